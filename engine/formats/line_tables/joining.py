"""Join what each table gives into one draft, on top of a line if there is one."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby

from engine.errors import InputError
from engine.formats.draft import Draft, unmark
from engine.formats.line_tables import overlay
from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.directions import not_replaced, with_directions
from engine.formats.line_tables.parts import LinePart, part_of
from engine.formats.line_tables.placing import number
from engine.formats.line_tables.restationing import carry_over
from engine.formats.line_tables.sorting import Kinds, gives_stations, sorted_out
from engine.formats.line_tables.times import fitted
from engine.formats.reading import Reading
from engine.formats.service_table import labels_of, stations_named
from engine.formats.tables.columns import Layout, has_word, name_key
from engine.formats.tables.layouts import SPEED_LIMITS, STATIONS, STRETCHES
from engine.formats.tables.sheets import Sheet
from engine.formats.tables.survey import Table
from engine.formats.tables.table import Row
from engine.formats.tables.values import Conventions

_BOTH, _LINE = "all", "line"
# Under this key a limit keeps its table, until the stations that its direction goes by are settled.
_TABLE = "_table"


def _names_other_things(table: Table, kind: Layout | None) -> bool:
    """A list of limits or of curves may well name its rows, and not stations."""
    source = table.source("name")
    if not source or source.answered or has_word(source.heading, words.STATION_WORDS):
        return False
    return kind in STRETCHES or (kind is not STATIONS and bool(table.fields & words.VALUES))


def _in_turn(kinds: Kinds, has_stations: bool) -> list[Table]:
    """Plain lists of stations come first, since the other tables are placed by them."""
    doubtful = [table for table, kind in kinds.items() if _names_other_things(table, kind)]
    if has_stations or any(gives_stations(table) for table in kinds if table not in doubtful):
        for source in filter(None, (table.source("name") for table in doubtful)):
            source.meaning = None
    return sorted(
        kinds,
        key=lambda table: (
            not gives_stations(table),
            kinds[table] is not STATIONS,
            not table.fields & words.POSITIONS,
            bool(table.fields & words.VALUES),
        ),
    )


def _one_list_of_stations(tables: list[Table], reading: Reading) -> list[Table]:
    """Asks which table has the stations, where several name different ones."""

    def names(table: Table) -> set[str]:
        sources = filter(None, map(table.source, words.NAMES))
        return {name_key(str(cell)) for source in sources for cell in source.filled}

    lists = [table for table in tables if gives_stations(table)]
    if all(names(table) <= names(lists[0]) for table in lists[1:]):
        return tables
    labelled = {LinePart(table).label: table for table in lists}
    options = {label: table.sheet.title for label, table in labelled.items()}
    question = "Several tables may hold the stations. Which is meant?"
    chosen = labelled[
        reading.ask("stations.sheet", question, options, reading.answer("segments.sheet"))
    ]
    for table in lists:
        if not names(table) <= names(chosen):
            table.is_used = False
            table.notice("It was passed over.")
    return [chosen, *(table for table in tables if table.is_used and table is not chosen)]


def _of_one_kind(parts: list[LinePart], layout: Layout, reading: Reading) -> list[Row]:
    given = [part for part in parts if part.stretches.get(layout.key)]
    spans = [overlay.span_of(part.stretches[layout.key]) for part in given]
    if any(max(a[0], b[0]) < min(a[1], b[1]) for a, b in combinations(spans, 2)):
        options = {part.label: part.table.sheet.title for part in given} | {_BOTH: "all together"}
        # Gradients that are written down are better than those worked out from altitudes.
        written = [part.label for part in given if "gradient_permille" in part.table.fields]
        default = written[0] if layout.key == "gradients" and len(written) == 1 else None
        question = f"Several tables hold {layout.title.lower()} for the same track. Which is meant?"
        answer = reading.ask(f"{layout.key}.sheet", question, options, default)
        given = [part for part in given if answer in (part.label, _BOTH)]
        reading.notices.append(f"The {layout.title.lower()} are those of {options[answer]}.")
    return [row for part in given for row in part.stretches[layout.key]]


def _limits_in_curves(table: Table, rows: list[Row], curves: list[Row]) -> list[Row]:
    """Each curve takes the limit of the nearest radius below its own, or of the tightest."""
    if not curves:
        raise InputError(table.about("gives a limit for each radius, but the line has no curves"))
    radii, limits = zip(
        *sorted((number(row, "radius_m"), number(row, "limit_kmh")) for row in rows), strict=True
    )
    table.notice("Each curve was given the limit of its radius.")
    rows = []
    for curve in curves:
        ends = overlay.posts_of([curve], "start_radius_m", "end_radius_m")
        if tightest := min(map(abs, filter(None, ends)), default=0):
            limit = limits[max(bisect_right(radii, tightest) - 1, 0)]
            rows.append({"start_m": curve["start_m"], "end_m": curve["end_m"], "limit_kmh": limit})
    return rows


def _with_coordinates(stations: list[Row], *sources: list[Row]) -> list[Row]:
    """Each station takes the coordinates that its name has in the last source that gives any."""
    places = {
        name: {field: row.get(field) for field in words.COORDINATES}
        for rows in sources
        for name, row in zip(overlay.names_of(rows), rows, strict=True)
        if any(row.get(field) is not None for field in words.COORDINATES)
    }
    names = overlay.names_of(stations)
    # A name that is there twice may stand for two places.
    return [
        row | places.get(name, {}) if names.count(name) == 1 else row
        for name, row in zip(names, stations, strict=True)
    ]


def _onto_the_line(draft: Draft, lead: LinePart, added: Draft, reading: Reading) -> Draft:
    """Settles whether the line's stations or the table's hold, and moves the stretches to fit."""
    pairs = overlay.shared_posts(lead.stations, draft["stations"])
    is_known = len(pairs) == len(lead.stations)
    if is_known and not overlay.differ(pairs):
        return added
    options = {_LINE: "the line's own", "table": "those of the table"}
    question = lead.table.about("Its stations differ from the line's. Which stations hold?")
    if reading.ask("stations", question, options, _LINE if is_known else None) != _LINE:
        carry_over(draft, lead.stations, lead.table)
        if times := fitted(draft.pop("timetable", []), lead.stations, reading, False):
            draft["timetable"] = times
        else:
            draft |= {"headways": [], "service": []}
        draft["stations"] = lead.stations
        unmark(draft, "stations")
        labels = labels_of(row.get("name") for row in lead.stations)
        if stations_named(draft.get("trips", ())) - set(map(name_key, labels)):
            del draft["trips"]
            lead.table.notice("The service is left out, as it names stations that the table lacks.")
    elif len(pairs) > 1:
        lead.table.notice(f"The tables were laid on the line by the {len(pairs)} stations in both.")
        return overlay.moved(added, pairs)
    return added


def _timetable(parts: list[LinePart], draft: Draft, reading: Reading) -> list[Row]:
    """A table that runs the other way gives the way back."""
    stations = draft["stations"]
    timed = {part.label: part for part in parts if part.timetable}
    first = overlay.names_of(stations)[0]
    back = [k for k, part in timed.items() if name_key(str(part.timetable[-1]["to"])) == first]
    keeps_way_out = draft.get("timetable") and back and len(back) == len(timed)
    chosen = [draft["timetable"]] if keeps_way_out else []
    for labels, way in (([k for k in timed if k not in back], "out"), (back, "back")):
        if len(labels) > 1:
            options = {label: timed[label].table.sheet.title for label in labels}
            question = f"Several tables hold times for the way {way}. Which is meant?"
            labels = [reading.ask(f"timetable.{way}", question, options)]
        chosen += [fitted(timed[label].timetable, stations, reading, True) for label in labels]
    if len(chosen) < 2:
        return chosen[0] if chosen else []
    return [
        out | {field: cell for field, cell in back.items() if "_back" in field}
        for out, back in zip(*chosen, strict=True)
    ]


def _conventions(tables: list[Table]) -> dict[str, Conventions]:
    """Each file has its own decimal mark, but feet or miles in one file cast doubt on all."""
    by_file = {table.sheet.file: Conventions() for table in tables}
    for table in tables:
        by_file[table.sheet.file].learn(table)
    for shared in by_file.values():
        shared.is_imperial = any(other.is_imperial for other in by_file.values())
    return by_file


def _parts(tables: list[Table], kinds: Kinds, stations: list[Row]) -> Iterator[LinePart]:
    """Places all tables by the posts of the first that has stations, or else by `stations`."""
    conventions, post_unit = _conventions(tables), ""
    for table in tables:
        shared = conventions[table.sheet.file]
        # A line's own posts say nothing of the unit in which its owner counts the stations.
        known = overlay.posts_of(stations) if post_unit or not gives_stations(table) else []
        shared.greatest_post, shared.post_unit = max(map(abs, known), default=0.0), post_unit or "m"
        part = part_of(table, kinds[table], stations, shared, len(tables) == 1 and not stations)
        if part.stations and not post_unit:
            stations = part.stations
            posts = filter(None, map(table.source, ("post_m", "start_m", "length_m")))
            post_unit = next((source.read_in for source in posts if source.read_in), "m")
        part.stretches = overlay.closed(part.stretches, stations)
        part.tell_of_unused_rows()
        pairs = overlay.shared_posts(part.stations, stations)
        if len(pairs) > 1 and overlay.differ(pairs):
            part.stretches = overlay.moved(part.stretches, pairs)
        yield part


def _add(draft: Draft, parts: list[LinePart], reading: Reading) -> None:
    listed = [draft.get("stations", []), *(part.stations for part in parts)]
    lead = next((part for part in parts if part.stations), None)
    for part in parts:
        for row in part.stretches.get(SPEED_LIMITS.key, ()):
            row[_TABLE] = part.table
    added = {layout.key: _of_one_kind(parts, layout, reading) for layout in STRETCHES}
    if lead and draft.get("stations"):
        added = _onto_the_line(draft, lead, added, reading)
    elif lead:
        draft["stations"] = lead.stations
    elif not draft.get("stations"):
        raise InputError("has no table of stations or segments")
    draft["stations"] = _with_coordinates(draft["stations"], *listed)
    limits = added[SPEED_LIMITS.key]
    added[SPEED_LIMITS.key] = [
        row
        for table, rows in groupby(limits, lambda row: row.pop(_TABLE))
        for row in with_directions(table, list(rows), draft["stations"], listed)
    ]
    for layout in STRETCHES:
        if rows := added[layout.key]:
            before = draft.get(layout.key, [])
            kept = not_replaced(before, rows)
            if kept != before:
                reading.notices.append(f"The new {layout.title.lower()} replace the line's own.")
            draft[layout.key] = [*kept, *rows]
            unmark(draft, layout.key)
    for part in (part for part in parts if part.by_radius):
        in_curves = _limits_in_curves(part.table, part.by_radius, draft.get("curves", []))
        draft[SPEED_LIMITS.key] = [*draft.get(SPEED_LIMITS.key, []), *in_curves]
        unmark(draft, SPEED_LIMITS.key)
    if timetable := _timetable(parts, draft, reading):
        if draft.get("timetable"):
            reading.notices.append("The new times replace the line's own.")
        draft["timetable"] = timetable
        unmark(draft, "timetable")


def read_tables(sheets: Sequence[Sheet], reading: Reading, base: Draft | None = None) -> Draft:
    """What the tables give replaces what `base` has, where they cover the same track."""
    draft = dict(base or {})
    kinds = sorted_out(sheets, reading, {key for key, rows in draft.items() if rows})
    stations = draft.get("stations", [])
    tables = _one_list_of_stations(_in_turn(kinds, bool(stations)), reading)
    parts = list(_parts(tables, kinds, stations))
    if parts and parts[0].segments is not None:
        draft["segments"] = parts[0].segments
    else:
        _add(draft, parts, reading)
    for table in tables:
        table.report()
    return draft
