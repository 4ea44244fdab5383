"""Find the stops among a table's placed rows."""

from itertools import pairwise
from statistics import median

from engine.errors import InputError
from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.evidence import LABELLED_STOP, YES, has_labelled_stops
from engine.formats.line_tables.placing import (
    INDEX,
    WHERE_IN_A_ROW,
    Placed,
    fault,
    number,
)
from engine.formats.tables.columns import name_key
from engine.formats.tables.layouts import STATIONS
from engine.formats.tables.survey import Table
from engine.formats.tables.table import LETTERS, PLACE, Row, check_length
from engine.model.line import SHORTEST_SEGMENT_M

# Rows that are mostly shorter are more likely pieces of track than runs between stations.
_USUAL_SEGMENT_M = 300
_EACH = "each"


def _named_rows(table: Table, rows: list[Row]) -> list[Row]:
    """Returns the rows that have a stop. A stop without a name gets None for it."""
    field = min(table.fields & words.NAMES, default="name")
    source = table.source(field)
    rows = [row | {"name": row.get(field)} for row in rows]
    if source and has_labelled_stops(source):
        labels = [LABELLED_STOP.search(row["name"] or "") for row in rows]
        pairs = zip(rows, labels, strict=True)
        return [row | {"name": (label[1] or "").strip() or None} for row, label in pairs if label]
    if "stops" in table.fields:
        return [row for row in rows if name_key(row["stops"] or "") in YES]
    if source and not table.fields & words.VALUES:
        # In a list of nothing but stations, a missing name is a slip, and stays a fault.
        return [row | {"name": row["name"] or ""} for row in rows]
    named = [row for row in rows if row["name"]]
    # A name may be merged across, or repeated in, all the rows up to the next stop.
    if field == "to":
        return [a for a, b in pairwise([*named, {"name": None}]) if a["name"] != b["name"]]
    return [b for a, b in pairwise([{"name": None}, *named]) if a["name"] != b["name"]]


def _of_pairs(rows: list[Row]) -> list[Row]:
    """Makes a stop of each From, with its row's cells, and of each To that no From repeats."""
    stops: list[Row] = []
    for row in rows:
        start, end = number(row, "start_m"), number(row, "end_m")
        if stops and stops[-1]["post_m"] == start:
            arrived = stops.pop()["name"]
            if row["from"] and name_key(row["from"]) != name_key(arrived) and len(stops) > 0:
                cause = f"should be {arrived!r}, where the row before ends; list the rows in order"
                raise fault(row, "from", cause)
            row = row | {"from": row["from"] or arrived}
        if row["from"]:
            stops.append(row | {"name": row["from"], "post_m": start})
        if row["to"] and (start != end or not row["from"]):
            stops.append(row | {"name": row["to"], "post_m": end, "passengers": None})
    return stops


def _where_in_the_row(table: Table, rows: list[Row], named: list[Row]) -> str:
    indices = {row[INDEX] for row in named}
    first, last = rows[0], rows[-1]
    names_first, names_last = first[INDEX] in indices, last[INDEX] in indices
    default = None
    if names := table.fields & {"from", "to"}:
        default = "start" if "from" in names else "end"
    elif names_last and last["end_m"] in (None, last["start_m"]):
        default = "start"
    elif names_first and first["start_m"] == first["end_m"]:
        default = "end"
    elif names_first != names_last:
        default = "start" if names_first else "end"
    question = "The rows are stretches of track. Where is each station?"
    return table.ask("stations", question, WHERE_IN_A_ROW, default)


def _with_termini(table: Table, placed: Placed, stops: list[Row], unnamed: str) -> list[Row]:
    """Track beyond the outer stations leads to another, or is an overrun.

    At the `unnamed` end, the table has no cell in which to name a terminus.
    """
    posts = [stop["post_m"] for stop in stops]
    if not all(isinstance(post, float) for post in posts):
        return stops
    shortest = min((abs(b - a) for a, b in pairwise(posts)), default=0)
    for at, end in ((0, "start"), (-1, "end")):
        row = placed.rows[at]
        post = row[f"{end}_m" if placed.are_stretches else "post_m"]
        beyond = abs(post - posts[at]) if isinstance(post, float) and posts else None
        if not isinstance(post, float) or (beyond is not None and beyond < SHORTEST_SEGMENT_M):
            continue
        is_short = beyond is not None and beyond < shortest / 2
        default = "no" if is_short else "yes" if end == unnamed or len(posts) < 2 else None
        where = f"post {post:,.10g} m, where the table {end}s"
        question = f"No station is named at {where}. Does the train stop there?"
        options = {"yes": "yes, it is a terminus", "no": f"no, the line {end}s at a named station"}
        if table.ask(f"stop-at-{end}", question, options, default) == "yes":
            stop = {PLACE: row[PLACE], LETTERS: row[LETTERS], "name": None, "post_m": post}
            stops = [stop, *stops] if at == 0 else [*stops, stop]
            table.notice(f"A terminus was added at {where}.")
        else:
            table.notice(f"The track to {where}, lies beyond the terminus.")
    return stops


def stops_of(table: Table, placed: Placed) -> list[Row]:
    rows, where = placed.rows, ""
    stops = _of_pairs(rows) if table.is_paired else _named_rows(table, rows)
    if placed.are_stretches and not table.is_paired:
        where = _where_in_the_row(table, rows, stops)
        for stop in stops:
            start = number(stop, "start_m")
            end = start if stop["end_m"] is None else number(stop, "end_m")
            stop["post_m"] = {"start": start, "end": end, "middle": (start + end) / 2}[where]
    if not table.fields & words.POSITIONS:
        return stops
    if where and not table.fields & words.VALUES and "start_m" in table.fields:
        return stops
    return _with_termini(table, placed, stops, {"start": "end", "end": "start"}.get(where, ""))


def unnamed_stops(placed: Placed, at_each_row: bool) -> list[Row]:
    """Makes the stops of a table that names none: one at each row, or just the two ends."""
    rows = placed.rows
    if placed.are_stretches:
        rows = [row | {"post_m": row["start_m"]} for row in rows if row["start_m"] != row["end_m"]]
        rows.append(placed.rows[-1] | {"post_m": placed.rows[-1]["end_m"], "passengers": None})
    return [row | {"name": None} for row in (rows if at_each_row else [rows[0], rows[-1]])]


def _stops_at_zeros(table: Table, placed: Placed) -> list[Row]:
    """Makes a stop of each limit of 0 and of the two ends, if there is a 0 between those."""
    first, last = unnamed_stops(placed, at_each_row=False)
    field = "start_m" if placed.are_stretches else "post_m"
    zeros = {row[field]: row for row in placed.rows if row.get("limit_kmh") == 0}
    if not zeros.keys() - {first["post_m"], last["post_m"]}:
        return []
    options = {"stop": "the train stops there", "none": "nothing; pass it over"}
    if table.ask("zero-limit", "What does a limit of 0 mean?", options, "stop") != "stop":
        return []
    rows = {first["post_m"]: first} | zeros
    rows.setdefault(last["post_m"], last)
    return [row | {"name": None, "post_m": post} for post, row in rows.items()]


def stops_at_each_row(table: Table, rows: list[Row]) -> bool:
    lengths = [row["length_m"] for row in rows if isinstance(row.get("length_m"), float)]
    is_usual = table.fields & words.POSITIONS == {"length_m"} and (
        len(lengths) < 3 or median(lengths) >= _USUAL_SEGMENT_M
    )
    question = (
        "No stations are named; a table of them may be added. Or else, where does the train stop?"
    )
    options = {"ends": "only at the two ends", _EACH: "at the start and end of every row"}
    return table.ask("stops-at", question, options, _EACH if is_usual else None) == _EACH


def find_stops(table: Table, placed: Placed, needs_stops: bool) -> list[Row]:
    if table.fields & (words.NAMES | {"stops"}):
        stops = stops_of(table, placed)
    elif needs_stops and "way" in table.fields:
        raise InputError(table.about("has limits by direction, so add a table of the stations"))
    elif needs_stops:
        is_list = not table.fields & words.VALUES or bool(table.fields & words.TIMES)
        stops = _stops_at_zeros(table, placed) or unnamed_stops(
            placed, is_list or stops_at_each_row(table, placed.rows)
        )
    else:
        return []
    check_length(table.sheet, STATIONS, len(stops))
    return [
        stop | {"name": f"Stop {count}"} if stop["name"] is None else stop
        for count, stop in enumerate(stops, start=1)
    ]
