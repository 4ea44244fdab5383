"""Settle what a table's headings leave open, by its units, values and neighbouring columns."""

import re
from collections.abc import Collection
from itertools import groupby, pairwise, permutations

from engine.formats.clock import DAY_S
from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.directions import doubt_directions, find_direction
from engine.formats.line_tables.positions import find_positions, seems_cumulative
from engine.formats.line_tables.vocabulary import MEANING, MEANINGS
from engine.formats.tables import columns, notations
from engine.formats.tables.columns import DURATION, LIMIT, SLOPE, Column, Layout, has_word, name_key
from engine.formats.tables.headings import TRACK_UNITS, as_text
from engine.formats.tables.layouts import CURVES, GRADIENTS, SPEED_LIMITS
from engine.formats.tables.survey import NONE, Source, Table, runs_one_way

YES = {"1", "x", "y", "yes", "true", "thetruthvaluetrue", "ja", "j", "oui", "si", "evet", "是"}
_NO = {"0", "n", "no", "false", "thetruthvaluefalse", "nein", "non", "hayir", "否"}
# This finds "STATION: Mill Lane" in a column that also lists switches and bridges.
LABELLED_STOP = re.compile(r"\bstation\b\s*(?:[;:]\s*([^;]*)|$)", re.IGNORECASE)
_BY_TITLE = {SPEED_LIMITS: words.LIMIT, GRADIENTS: words.GRADIENT, CURVES: words.RADIUS}
_MOST_GROUPS = 12
_ALL = "all"


def _keys(source: Source) -> list[str]:
    return [name_key(as_text(cell) or "") for cell in source.cells]


def _is_varied(source: Source) -> bool:
    return len(set(source.filled)) > 0.7 * len(source.filled)


def has_labelled_stops(source: Source) -> bool:
    found = [LABELLED_STOP.search(str(cell)) for cell in source.filled]
    return sum(bool(label and label[1]) for label in found) > 1


def _choose_group(table: Table) -> None:
    """Several lines or tracks in one table must not be joined end to end."""
    source = table.source("group")
    groups = [(as_text(k) or "", len(list(g))) for k, g in groupby(source.filled)] if source else []
    names = [name for name, _ in groups]
    if not source or not 1 < len(set(names)) <= _MOST_GROUPS:
        return
    is_sense = all(notations.sense_of(name) is not None for name in names) and len(groups) > 2
    if not source.answered and (is_sense or 2 * len(groups) > len(table.rows)):
        source.meaning = None
        return
    options = {name: f"those of {name}" for name in names} | {_ALL: "all, as one line"}
    question = f"The rows are of {', '.join(dict.fromkeys(names))}. Which are meant?"
    chosen = table.ask("rows", question, options)
    current, wanted = "", []
    for cell in source.cells:
        current = as_text(cell) or current
        wanted.append(chosen in (current, _ALL))
    table.keep(wanted)


def _find_names(table: Table) -> None:
    for source in table.sources:
        is_stop = source.meaning is words.NAME or has_word(source.heading, words.STATION_WORDS)
        keys = set(_keys(source)) - {""}
        if source.answered or not source.filled:
            continue
        if is_stop and not source.unit and keys & YES and keys <= YES | _NO:
            is_first = not table.source("stops") and not has_word(source.heading, "last|next")
            source.meaning, source.doubt = words.STOPS_HERE if is_first else None, None
        elif source.meaning in (words.NAME, words.FROM, words.TO) and not source.by_name:
            is_remark = has_word(source.heading, words.REMARK_WORDS)
            source.meaning = source.meaning if _is_varied(source) and not is_remark else None
    texts = [source for source in table.spare if not source.is_numeric]
    named = [s for s in map(table.source, ("from", "to", "name")) if s and not s.answered]
    if not table.is_paired and len(table.rows) > 1:
        for first, second in permutations([*named, *filter(_is_varied, texts[:12])], 2):
            if _keys(first)[1:] == _keys(second)[:-1] and all(_keys(first)[1:]):
                for source in named:
                    source.meaning = None
                first.meaning, second.meaning = words.FROM, words.TO
                return
    if table.fields & words.NAMES:
        return
    likely = [s for s in texts if has_labelled_stops(s) or _names_all_stops(s)]
    if likely:
        max(likely, key=lambda source: len("".join(_keys(source)))).meaning = words.NAME


def _names_all_stops(source: Source) -> bool:
    is_remark = has_word(source.heading, words.REMARK_WORDS)
    return (
        may_name_stops(source) and not is_remark and None not in (source.cells[0], source.cells[-1])
    )


def may_name_stops(source: Source) -> bool:
    return (
        not source.is_numeric
        and len(source.filled) > 1
        and _is_varied(source)
        and not all(notations.sense_of(str(cell)) is not None for cell in source.filled)
    )


def _take_only(table: Table, column: Column, found: list[Source]) -> None:
    found = [source for source in found if not has_word(source.heading, column.but)]
    if len(found) == 1 and not table.source(column.field) and table.answer(column.field) != NONE:
        found[0].meaning = column


def _find_values(table: Table, kind: Layout | None) -> None:
    def spare() -> list[Source]:
        return [source for source in table.spare if source.is_numeric]

    def is_slope(source: Source) -> bool:
        if SLOPE.choice(source.unit) != "percent":
            return source.is_in(SLOPE)
        # Loads and margins are in percent too, but are never negative.
        is_only_value = not table.fields & (words.VALUES | words.NAMES) and len(spare()) == 1
        sizes = source.numbers or [0]
        return max(map(abs, sizes)) <= 20 and (min(sizes) < 0 or is_only_value)

    _take_only(table, words.LIMIT, [source for source in spare() if source.is_in(LIMIT)])
    _take_only(table, words.GRADIENT, list(filter(is_slope, spare())))
    if kind in _BY_TITLE and not table.fields & words.VALUES and table.fields & words.POSITIONS:
        unlabelled = [source for source in spare() if not is_label(source)]
        _take_only(table, _BY_TITLE[kind], [s for s in unlabelled if s.may_be(_BY_TITLE[kind])])
    fall, slope = table.source("fall_permille"), table.source("gradient_permille")
    if fall and not slope and not fall.answered:
        cause = "may count a fall as positive, or a rise"
        table.doubt(fall, cause, [words.FALL, words.GRADIENT])
    if slope and not table.source("sense") and min(slope.numbers, default=0) >= 0:
        _find_sense(table, slope)


def _find_sense(table: Table, slope: Source) -> None:
    texts = [s for s in table.sources if s.filled and s.meaning in (None, words.GROUP)]
    for source in (s for s in texts if not s.is_numeric and not s.answered):
        senses = {notations.sense_of(str(cell)) for cell in source.filled}
        if None not in senses and (-1 in senses or abs(source.index - slope.index) == 1):
            source.meaning, source.doubt = words.SENSE, None
            return
        is_beside = abs(source.index - slope.index) == 1 and slope.unit in notations.ONE_IN
        if is_beside and 1 < len(set(source.filled)) <= 3:
            table.doubt(source, f"may say which way {slope.named} slopes", [words.SENSE])


def _find_times(table: Table) -> None:
    def spare() -> list[Source]:
        return [s for s in table.spare if s.is_numeric and s.is_in(DURATION)]

    running = table.source("running_s")
    running = running if running and not running.answered else None
    is_plain = running and has_word(running.heading, words.RUNNING_WORDS)
    clocks = [s for s in table.sources if s in spare() or (s is running and not is_plain)]
    pair = next((pair for pair in pairwise(clocks) if _tell_the_time(*pair)), None)
    if pair and not table.fields & {"arrival_s", "departure_s"}:
        # A run leaves and then arrives; at a station it is the other way round.
        order = -1 if table.is_paired else 1
        pair[0].meaning, pair[1].meaning = (words.ARRIVAL, words.DEPARTURE)[::order]
    elif running and len(running.numbers) > 2:
        rises = runs_one_way(running.numbers) or _tell_the_time(running)
        if seems_cumulative(running.numbers) or (rises and not is_plain):
            cause = "may hold the time of each run, or the time of day or since the start"
            table.doubt(running, cause, [words.RUNNING, words.DEPARTURE, words.ARRIVAL])
    # A line has a running time for each segment, and a dwell for each station but the termini.
    segments = len(table.rows) - (not table.is_paired)
    for column, count in ((words.RUNNING, segments), (words.DWELL, segments - 1)):
        found = [s for s in spare() if sum(map(bool, s.numbers)) == count and not _tell_the_time(s)]
        if table.fields & words.NAMES and (column is words.RUNNING or table.source("running_s")):
            _take_only(table, column, found)


def _tell_the_time(*sources: Source) -> bool:
    """Whether their cells, row by row, are times of day in the course of one trip."""
    rows = zip(*(source.cells for source in sources), strict=True)
    cells = [cell for row in rows for cell in row if cell is not None]
    times = [float(time.value()) for cell in cells if (time := notations.clock(cell, ""))]
    is_clock = len(times) == len(cells) > 2 and all(map(notations.is_time, cells))
    return is_clock and sum((b - a) % DAY_S for a, b in pairwise(times)) < DAY_S * 0.75


def _check_coordinates(table: Table) -> None:
    """They are read only as a pair of columns in degrees, where each row names one station."""
    sources = [source for source in map(table.source, words.COORDINATES) if source]
    are_degrees = all(
        (found := columns.DEGREES.parse(cell, "")) and abs(found.value()) <= most
        for source, most in zip(sources, (90, 180), strict=False)
        for cell in source.filled
    )
    if len(sources) < 2 or not are_degrees or "name" not in table.fields:
        for source in sources:
            source.meaning = source.meaning if source.answered else None


def is_label(source: Source) -> bool:
    values = source.numbers
    counts = len(values) > 2 and values == [values[0] + step for step in range(len(values))]
    return not source.unit and (counts or has_word(source.heading, words.LABEL_WORDS))


def weigh(table: Table, kind: Layout | None, is_alone: bool) -> None:
    """Gives the columns their meanings. `kind` is the layout that the table's title names."""
    for source in table.sources:
        is_guess = source.is_numeric and not (source.by_name or source.answered or source.unit)
        if is_guess and has_word(source.heading, words.LABEL_WORDS):
            source.meaning = source.doubt = None
    find_direction(table, kind, is_alone)
    _choose_group(table)
    _find_names(table)
    _check_coordinates(table)
    _find_values(table, None)
    find_positions(table, is_alone)
    _find_values(table, kind)
    _find_times(table)
    doubt_directions(table)


def _offered(table: Table, source: Source) -> list[Column]:
    """Returns the meanings that are still free and that fit the column, the likeliest first."""
    values = source.numbers or [0]
    is_placed = bool(table.fields & words.POSITIONS)
    allows = {
        "post_m": not is_placed and runs_one_way(values, strictly=False),
        "length_m": not is_placed,
        "limit_kmh": min(values) >= 0 and 0 < max(values) <= 1000,
        "gradient_permille": max(map(abs, values)) <= 200 or is_placed or source.unit,
        **dict.fromkeys(("altitude_m", "radius_m", "running_s", "dwell_s"), True),
        **dict.fromkeys(("arrival_s", "departure_s"), source.is_in(DURATION)),
        "rise_m": source.is_in(columns.HEIGHT),
    }
    fields = [field for field, is_allowed in allows.items() if is_allowed]
    return [MEANING[f] for f in fields if not table.source(f) and source.may_be(MEANING[f])]


def _is_by_segment(table: Table, source: Source) -> bool:
    """Whether only a terminus has an empty cell, as is usual for running times and dwells."""
    cells = source.cells
    return bool(table.fields & words.NAMES) and None in cells and None not in cells[1:-1]


def _may_place_lengths(table: Table, source: Source, lie_apart: bool) -> bool:
    """Lengths alone are laid end to end, which is wrong if this column holds their posts."""
    if table.fields & (words.POSITIONS | words.NAMES) != {"length_m"} or is_label(source):
        return False
    is_in_order = len(source.numbers) > 2 and runs_one_way(source.numbers)
    return source.may_be(words.POST) and (lie_apart or is_in_order)


def doubt_the_rest(table: Table, missing: Collection[str], needs_no_values: bool) -> None:
    """Puts unused columns of numbers in doubt, so that no track data is dropped unasked."""
    refused = [column for column in MEANINGS if table.answer(column.field) == NONE]
    lacks = set(missing) - {column.field for column in refused}
    is_idle = not (needs_no_values or table.fields & (words.VALUES | words.NAMES))
    is_idle |= not table.fields & words.POSITIONS
    for source in table.spare:
        if not source.is_numeric or (source.numbers and not any(source.numbers)):
            continue
        offered = _offered(table, source)
        if _may_place_lengths(table, source, needs_no_values):
            table.doubt(source, "may say where each length lies", [words.POST, *offered])
        elif source.unit in TRACK_UNITS:
            if not any(column.quantity and source.is_in(column.quantity) for column in refused):
                table.doubt(source, "has a unit of track data, but no known meaning", offered)
        elif not is_label(source) and (
            is_idle
            or not source.heading
            or any(column.field in lacks for column in offered)
            or _is_by_segment(table, source)
        ):
            table.doubt(source, "holds numbers whose meaning is not known", offered)
