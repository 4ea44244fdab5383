"""Survey an owner's sheets, and settle which of them are read, and as what."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath

from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.evidence import doubt_the_rest, is_label, may_name_stops, weigh
from engine.formats.line_tables.track import value_of
from engine.formats.reading import Reading
from engine.formats.tables.columns import LENGTH, Layout, slug
from engine.formats.tables.headings import TRACK_UNITS, written_unit
from engine.formats.tables.layouts import LAYOUTS, SEGMENTS, STATIONS, STRETCHES, TRACK_LAYOUTS
from engine.formats.tables.sheets import Sheet, column_letter
from engine.formats.tables.survey import NONE, Table, runs_one_way

READ = "read"
# Only a title can tell these kinds apart, since their rows have nothing but two ends.
BARE_KINDS = [layout for layout in STRETCHES if not value_of(layout)]
HOLDS = {READ: "Read by its columns"} | {kind.key: kind.title for kind in BARE_KINDS}
HOLDS |= {NONE: "Not used"}

Kinds = dict[Table, Layout | None]


def _block(sheet: Sheet, indices: list[int]) -> Sheet:
    """Cuts out some columns. They are padded on the left, so that they keep their letters."""
    first, last = indices[0], indices[-1]
    rows = {
        number: [*[None] * first, *cells[first : last + 1]]
        for number, cells in sheet.rows.items()
        if any(cell is not None for cell in cells[first : last + 1])
    }
    name = f"{sheet.name} {column_letter(first)}–{column_letter(last)}".strip()
    return replace(sheet, name=name, rows=rows)


def blocks_of(sheet: Sheet) -> list[Sheet]:
    """Splits tables that stand side by side, if each has posts and its own number of rows."""
    used = {i for cells in sheet.rows.values() for i, cell in enumerate(cells) if cell is not None}
    runs = groupby(range(max(used) + 1), key=used.__contains__)
    groups = [list(indices) for is_used, indices in runs if is_used]
    if len(groups) < 2 or min(map(len, groups)) < 2:
        return [sheet]
    blocks = [_block(sheet, indices) for indices in groups]
    tables = [Table(block, words.MEANINGS, Reading(), "") for block in blocks]
    have_posts = all(table.fields & {"post_m", "start_m"} for table in tables)
    return blocks if have_posts and len({len(table.rows) for table in tables}) > 1 else [sheet]


def _title(sheet: Sheet) -> str:
    return sheet.name or PurePath(sheet.file).stem


def _named_kind(text: str, kinds: Sequence[Layout]) -> Layout | None:
    return next((layout for layout in kinds if layout.names_sheet(text)), None)


def _keys(sheets: Sequence[Sheet]) -> list[str]:
    keys: list[str] = []
    for number, sheet in enumerate(sheets, start=1):
        title = _title(sheet)
        options = slug(title), slug(f"{PurePath(sheet.file).stem} {title}"), f"table-{number}"
        keys.append(next(key for key in options if key and key not in keys))
    return keys


def _surveyed(sheets: Sequence[Sheet], reading: Reading, is_alone: bool) -> list[Table]:
    if is_alone:
        aliases = [slug(_title(sheets[0])), STATIONS.key]
        return [Table(sheets[0], words.MEANINGS, reading, SEGMENTS.key, aliases)]
    tables, keys = [], _keys(sheets)
    for sheet, key in zip(sheets, keys, strict=True):
        # An answer may go by a table's layout, and those about a first file hold when more come.
        answered = LAYOUTS.get(reading.answers.get(f"sheet.{sheet.name}", ""))
        named = answered or _named_kind(_title(sheet), TRACK_LAYOUTS)
        is_first = sheet is sheets[0] or (sheet.file == sheets[0].file and not named)
        aliases = [kind.key for kind in (named, is_first and SEGMENTS) if kind]
        tables.append(Table(sheet, words.MEANINGS, reading, key, sorted({*aliases} - {*keys})))
    return tables


def _kind(table: Table) -> Layout | None:
    answer = table.reading.answer(f"{table.key}.holds", f"sheet.{table.sheet.name}")
    table.is_used = answer != NONE
    if answer is not None and answer not in HOLDS and answer not in LAYOUTS:
        table.ask("holds", "What does it hold?", HOLDS)
    if answer in LAYOUTS:
        return LAYOUTS[answer]
    title = _title(table.sheet)
    if answer == READ:
        return _named_kind(title, [k for k in TRACK_LAYOUTS if k not in BARE_KINDS])
    kind = _named_kind(title, [*BARE_KINDS, *TRACK_LAYOUTS])
    if not kind and not table.fields & (words.VALUES - {"cross_section_m2"}):
        above = [cells for n, cells in table.sheet.rows.items() if n <= table.header_row]
        kind = _named_kind(" ".join(str(cell) for row in above for cell in row), BARE_KINDS)
    if not kind and "cross_section_m2" in table.fields and len(table.fields & words.VALUES) == 1:
        return LAYOUTS["tunnels"]
    return kind


def speaks_of_track(sheet: Sheet) -> bool:
    """Whether its headings are those of a line's table, and not of a train's."""
    table = Table(sheet, words.MEANINGS, Reading(), "")
    has_lengths = any(written_unit(s.heading, TRACK_UNITS) in LENGTH.units for s in table.sources)
    return has_lengths or bool(table.fields & (words.POSITIONS | words.TIMES))


def gives_stations(table: Table) -> bool:
    return bool(table.fields & (words.NAMES | {"stops"}) and table.fields & words.POSITIONS)


def gives_limits_by_radius(table: Table) -> bool:
    return {"radius_m", "limit_kmh"} <= table.fields and not table.fields & words.POSITIONS


def _keep_ends_only(table: Table, kind: Layout) -> None:
    kept = words.POSITIONS | {"added_m", "group"} | {column.field for column in kind.columns}
    for source in table.sources:
        if source.meaning and source.meaning.field not in kept and not source.answered:
            source.meaning = None


def _may_be_track_data(table: Table, kind: Layout | None) -> bool:
    numeric = [source for source in table.sources if source.is_numeric]
    is_meant = kind or table.sheet.delimiter or table.fields & (words.POSITIONS | words.VALUES)
    return any(
        is_meant
        or source.unit in TRACK_UNITS
        or (len(source.numbers) > 2 and runs_one_way(source.numbers) and not is_label(source))
        for source in numeric
    )


def _may_list_stops(table: Table, kind: Layout | None) -> bool:
    """Whether it has nothing but positions, and leaves no gap between its rows."""
    if kind in BARE_KINDS or table.fields & words.VALUES or not table.fields & words.POSITIONS:
        return False
    start, end = table.source("start_m"), table.source("end_m")
    return start.numbers[1:] == end.numbers[:-1] if start and end else True


def _check_placed(table: Table, kind: Layout | None, has_others: bool, lists: list[Table]) -> None:
    """A table that gives nothing is passed over only if it holds no track data, or by answer.

    `lists` are the tables that may hold the stops, where none names any.
    """
    fields, unused = table.fields, {NONE: HOLDS[NONE]}
    is_by_names = has_others and fields & words.NAMES and fields & (words.VALUES | words.TIMES)
    if gives_limits_by_radius(table) or is_by_names:
        return
    if not fields & words.POSITIONS:
        if not has_others:
            raise table.lacks("length or the post", "Length (m)")
        table.ask("holds", "No column places its rows on the line. Is it of no use?", unused)
    has_ends = {"start_m", "end_m"} <= fields
    if kind and kind in BARE_KINDS:
        is_placed = fields & (words.POSITIONS | words.VALUES) > {"length_m"}
        if not has_ends and not is_placed:
            question = f"It gives no start and end of the {kind.title.lower()}. Is it of no use?"
            table.ask("holds", question, unused)
    elif has_others and kind is not STATIONS and not fields & (words.VALUES | words.TIMES):
        lists_extents = (has_ends or {"post_m", "length_m"} <= fields) and not fields & words.NAMES
        if lists_extents or not gives_stations(table):
            options = {READ: "The stops"} if table in lists else {}
            options |= {answer: text for answer, text in HOLDS.items() if answer != READ}
            table.ask("holds", "What does it hold?", options, READ if lists == [table] else None)


def sorted_out(sheets: Sequence[Sheet], reading: Reading, has: set[str]) -> Kinds:
    """Returns the tables to read, with all questions put. `has` names what the line has."""
    sheets = [block for sheet in sheets for block in blocks_of(sheet)]
    is_alone = len(sheets) == 1 and not has
    tables = _surveyed(sheets, reading, is_alone)
    kinds = {table: _kind(table) for table in tables}
    for table, kind in kinds.items():
        table.uses = {} if is_alone else HOLDS
        if table.is_used:
            weigh(table, kind, is_alone)
        if kind in BARE_KINDS and is_alone and table.fields & words.VALUES:
            kinds[table] = None
        elif kind and kind in BARE_KINDS:
            _keep_ends_only(table, kind)
        table.is_used &= (
            is_alone or table.answer("holds") is not None or _may_be_track_data(table, kind)
        )
    used = [table for table in tables if table.is_used]
    given = {field for table in used for field in table.fields}
    missing = {"limit_kmh"} - given if "speed_limits" not in has else set()
    missing |= set() if "gradients" in has or given & words.SLOPES else {"gradient_permille"}
    has_stations = "stations" in has or any(map(gives_stations, used))
    for table in used:
        is_bare = kinds[table] in BARE_KINDS
        doubt_the_rest(table, () if is_bare else missing, is_bare)
        is_placed = table.fields & words.POSITIONS and not is_bare
        for source in table.spare if is_placed and not has_stations else ():
            if may_name_stops(source):
                table.doubt(source, "may name the stations", [words.NAME, words.FROM, words.TO])
    for table in used:
        table.settle()
    lists = [] if has_stations else [t for t in used if _may_list_stops(t, kinds[t])]
    for table in used:
        _check_placed(table, kinds[table], len(used) > 1 or bool(has), lists)
    for table in tables:
        if not table.is_used:
            title = table.sheet.title or "the table"
            reading.notices.append(table.sentence(f"{title} was passed over."))
    return {table: kinds[table] for table in used}
