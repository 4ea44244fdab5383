"""The limits, gradients and other stretches that a table's placed rows give."""

import math
from collections.abc import Iterator
from itertools import pairwise

from engine.formats.draft import Draft
from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.placing import Placed, fault, number
from engine.formats.tables.columns import Layout, has_word
from engine.formats.tables.layouts import GRADIENTS, STRETCHES
from engine.formats.tables.survey import Table
from engine.formats.tables.table import LETTERS, PLACE, Row

# A layout's field is filled from the column of the same name, except for these.
_FILLED_FROM = {"start_radius_m": "radius_m"}
_HEIGHT_SLACK_M = 2.0


def value_of(layout: Layout) -> str | None:
    """Returns the column that makes a row one of this kind, or None if two ends are enough."""
    fields = [column.field for column in layout.columns[2:] if column.required]
    return _FILLED_FROM.get(fields[0], fields[0]) if fields else None


def _as_row_of(layout: Layout, row: Row) -> Row:
    meanings = {c.field: _FILLED_FROM.get(c.field, c.field) for c in layout.columns}
    letters = {field: row[LETTERS].get(meaning) for field, meaning in meanings.items()}
    cells = {field: row.get(meaning) for field, meaning in meanings.items()}
    return cells | {PLACE: row[PLACE], LETTERS: letters}


def _ordered_posts(rows: list[Row]) -> list[float]:
    posts = [number(row, "post_m") for row in rows]
    sign = -1 if posts[-1] < posts[0] else 1
    for row, (before, post) in zip(rows[1:], pairwise(posts), strict=True):
        if sign * (post - before) < 0:
            raise fault(row, "post_m", "is out of order; posts must rise or fall all the way")
    return posts


def _looks_back(table: Table, placed: Placed, field: str, lists_stops: bool) -> bool:
    """Whether a value holds up to its row's post. An empty first or last cell shows it."""
    ends = placed.rows[0].get(field), placed.rows[-1].get(field)
    first, last = (value is None or (field == "limit_kmh" and not value) for value in ends)
    is_dense = all(row.get(field) is not None for row in placed.rows[1:-1])
    if first and not last and is_dense and not (lists_stops or placed.looks_back):
        options = {"up-to": "up to its row's post", "from": "from its row's post on"}
        question = "The first row has no value. Where does each value hold?"
        return table.ask("values", question, options) == "up-to"
    if first != last and (is_dense or lists_stops):
        return first
    source = table.source(field)
    return placed.looks_back or bool(source and has_word(source.heading, words.PREVIOUS_WORDS))


def _from_posts(table: Table, placed: Placed, field: str) -> Iterator[Row]:
    """A value holds until the next. The last holds to the line's end, which is not known yet."""
    rows, posts = placed.rows, _ordered_posts(placed.rows)
    lists_stops = all(any(row.get(name) for name in words.NAMES) for row in rows)
    beyond = -math.inf if posts[-1] < posts[0] else math.inf
    if _looks_back(table, placed, field, lists_stops):
        spans = zip(rows, pairwise([-beyond, *posts]), strict=True)
    else:
        spans = zip(rows, pairwise([*posts, beyond]), strict=True)
        # Among curves, an empty cell is straight track, unless that is written as 0.
        is_kept = field != "radius_m" or any(row[field] == 0 for row in rows)
        if is_kept and not lists_stops and any(row.get(field) is None for row in rows[:-1]):
            given = [row for row in rows if row.get(field) is not None]
            ends = [*(row["post_m"] for row in given), beyond]
            spans = zip(given, pairwise(ends), strict=True)
    for row, (start, end) in spans:
        is_open = math.isinf(start) or math.isinf(end)
        is_empty = row.get(field) is None or (field == "limit_kmh" and not row[field])
        if start != end and not (is_open and (is_empty or lists_stops)):
            yield row | {"start_m": start, "end_m": end}


def _is_terminus(row: Row, field: str) -> bool:
    """Whether the row has no length, and is there only to name a stop."""
    if row["end_m"] is None:
        return row.get(field) is None
    return bool(row["start_m"] == row["end_m"])


def _stretches(table: Table, placed: Placed, field: str) -> list[Row]:
    if placed.are_stretches:
        rows = [row for row in placed.rows if not _is_terminus(row, field)]
        is_chain = all(a["end_m"] == b["start_m"] for a, b in pairwise(rows))
        is_mixed = len(table.fields & words.VALUES) > 1 and not is_chain
    else:
        rows, is_mixed = list(_from_posts(table, placed, field)), False
    # Any other empty cell among full ones is more likely a slip than a choice, and stays a fault.
    may_be_empty = is_mixed or field == "radius_m"
    return [row for row in rows if row.get(field) is not None or not may_be_empty]


def _heights(table: Table, placed: Placed) -> list[tuple[float, float, Row]]:
    """Returns the post, the altitude and the row of each point that has an altitude."""
    if not placed.are_stretches:
        rows = [row for row in placed.rows if row["altitude_m"] is not None]
        posts = _ordered_posts(rows) if rows else []
        return [(post, number(r, "altitude_m"), r) for post, r in zip(posts, rows, strict=True)]
    if "end_altitude_m" in table.fields:
        ends = [("start_m", "altitude_m"), ("end_m", "end_altitude_m")]
    else:
        options = {"start": "at the start of each row", "end": "at the end of each row"}
        default = "end" if "gradient_permille" in table.fields else None
        at = default or table.ask("altitudes", "Where are the altitudes measured?", options)
        ends = [(f"{at}_m", "altitude_m")]
    return [
        (number(row, post), number(row, height), row)
        for row in placed.rows
        for post, height in ends
        if row[height] is not None
    ]


def _slopes_of_heights(table: Table, placed: Placed) -> list[Row]:
    def sloped(row: Row, start: float, end: float, rise: float) -> Row:
        slope = round(1000 * rise / abs(end - start), 9)
        return row | {"start_m": start, "end_m": end, "gradient_permille": slope}

    if "rise_m" in table.fields:
        rows = _stretches(table, placed, "rise_m")
        rows = [row for row in rows if abs(number(row, "end_m")) < math.inf]
        return [sloped(r, number(r, "start_m"), r["end_m"], number(r, "rise_m")) for r in rows]
    return [
        sloped(row, start, end, high - low)
        for (start, low, _), (end, high, row) in pairwise(_heights(table, placed))
        if start != end
    ]


def _climbs(rows: list[Row]) -> list[float]:
    cells = [(row["start_m"], row["end_m"], row["gradient_permille"]) for row in rows]
    known = [c for c in cells if all(isinstance(v, float) and math.isfinite(v) for v in c)]
    return [abs(end - start) * slope / 1000 for start, end, slope in known] or [0.0]


def _check_heights(table: Table, placed: Placed, gradients: list[Row]) -> None:
    """Gradients are used where there are both, but not if the two tell different stories."""
    source = table.source("rise_m") or table.source("altitude_m")
    assert source
    given, found = _climbs(gradients), sum(_climbs(_slopes_of_heights(table, placed)))
    slack = _HEIGHT_SLACK_M + 0.2 * abs(found) + placed.are_stretches * abs(given[0])
    if abs(sum(given) - found) > slack:
        cause = f"climbs {found:,.1f} m in all, and the gradients {sum(given):,.1f} m; use only one"
        table.doubt(source, cause, [])
        table.settle()
    table.notice(f"The gradients were used, and agree with {source.named}.")


def stretches_of(table: Table, placed: Placed, kind: Layout | None) -> Draft:
    """`kind` is needed for tunnels and neutral sections, which no column of values shows."""
    found: dict[Layout, list[Row]] = {}
    for layout in STRETCHES:
        field = value_of(layout)
        if field == "limit_kmh" and "way" in table.fields and not placed.are_stretches:
            raise table.lacks("end of each limit, which its direction needs", "End (m)")
        if field and any(field in row for row in placed.rows):
            found[layout] = _stretches(table, placed, field)
        elif not field and layout is kind and placed.are_stretches:
            found[layout] = placed.rows
    if table.fields & {"altitude_m", "rise_m"}:
        if GRADIENTS in found:
            _check_heights(table, placed, found[GRADIENTS])
        else:
            found[GRADIENTS] = _slopes_of_heights(table, placed)
    return {layout.key: [_as_row_of(layout, row) for row in rows] for layout, rows in found.items()}
