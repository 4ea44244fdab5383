"""Read a table's cells, and give each of its rows a place on the line."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from engine.errors import InputError
from engine.formats.cells import no_number
from engine.formats.line_tables import vocabulary as words
from engine.formats.tables import notations
from engine.formats.tables.columns import POST, has_word, name_key
from engine.formats.tables.survey import Source, Table
from engine.formats.tables.table import LETTERS, PLACE, Row, empty_rows
from engine.formats.tables.values import Clue, Conventions, read_column

# Under this key a row keeps its index in the table.
INDEX = "_index"

WHERE_IN_A_ROW = {
    "start": "at the start of its row",
    "end": "at the end of its row",
    "middle": "in the middle of its row",
}

_SHARE_BEFORE = {"start": 0.0, "end": 1.0, "middle": 0.5}
_BEYOND_THE_ENDS_M = 2000


def fault(row: Row, field: str, cause: str) -> InputError:
    letter = row[LETTERS].get(field)
    column = f", column {letter} ({words.MEANING[field].title})" if letter else ""
    return InputError(f"{row[PLACE]}{column}: {cause}")


def number(row: Row, field: str) -> float:
    value = row.get(field)
    if isinstance(value, float):
        return value
    cause = "is empty; fill it in" if value is None else no_number(value, "digits")
    raise fault(row, field, cause)


def _post_clue(table: Table, rows: list[Row], shared: Conventions) -> Clue:
    beside = [s.read_in for s in table.sources if s.meaning and s.meaning.quantity is POST]
    if any(beside):
        return Clue([max(beside)], lambda posts: True)
    lengths = [row["length_m"] for row in rows if isinstance(row.get("length_m"), float)]
    if len(lengths) > 1 and not shared.greatest_post:
        # Posts span all the lengths, or all but one at either end.
        spans = sum(lengths), sum(lengths[1:]), sum(lengths[:-1])
        return Clue(
            list(POST.choices),
            lambda posts: any(
                math.isclose(max(posts) - min(posts), s, rel_tol=0.02) for s in spans
            ),
        )
    # Track lies near its stations, and metres and kilometres are a thousandfold apart.
    low, high = shared.greatest_post / 20, 1.5 * shared.greatest_post + _BEYOND_THE_ENDS_M
    units = [shared.post_unit, "m", "km"] if shared.greatest_post else []
    return Clue(units, lambda posts: low < max(map(abs, posts)) < high)


def _turn(source: Source) -> tuple[bool, bool, bool]:
    """Lengths and written units come first, since they are evidence for the others."""
    assert source.meaning
    return source.meaning.field != "length_m", not source.unit, source.meaning.field != "end_m"


def read_rows(table: Table, shared: Conventions) -> list[Row]:
    """Reads every column but the times, whose unit may have to be told from the distances."""
    rows = [row | {INDEX: index} for index, row in enumerate(empty_rows(table))]
    has_both_ends = {"start_m", "end_m"} <= table.fields
    sources = [s for s in table.sources if s.meaning and s.meaning.field not in words.TIMES]
    added = []
    for source in sorted(sources, key=_turn):
        assert source.meaning
        field = source.meaning.field
        if field == "length_m" and has_both_ends and not source.unit:
            continue
        clue = _post_clue(table, rows, shared) if source.meaning.quantity is POST else None
        values = read_column(table, source, shared, clue)
        if field == "added_m":
            whole = table.sources[source.index - 1].meaning
            added += [(whole, values)] if whole else []
        for row, value in zip(rows, values, strict=True):
            row[field] = value
    for whole, values in added:
        for row, value in zip(rows, values, strict=True):
            if value is not None:
                row["added_m"] = value
                row[whole.field] = round(number(row, whole.field) + number(row, "added_m"), 6)
    for row in rows:
        _sign_gradient(row)
    return rows


def _sign_gradient(row: Row) -> None:
    if row.get("fall_permille") is not None:
        rise = number(row, "gradient_permille") if row.get("gradient_permille") else 0.0
        row["gradient_permille"] = rise - number(row, "fall_permille")
    if "sense" not in row:
        return
    sense = notations.sense_of(row["sense"] or "?")
    if sense == 0:
        row["gradient_permille"] = 0.0
    elif row.get("gradient_permille"):
        if sense is None and row["sense"]:
            raise fault(row, "sense", f"{row['sense'][:40]!r} should be rising, falling or level")
        # A minus sign alone is taken for an empty cell, so an empty one cannot be trusted.
        if sense is None:
            raise fault(row, "sense", "is empty; write rising or falling")
        row["gradient_permille"] = sense * abs(number(row, "gradient_permille"))


@dataclass(frozen=True)
class Placed:
    """Rows with a `post_m` each, or else with a `start_m` and an `end_m`.

    `looks_back` says that a post's values are, for all the table shows, those of the track before.
    """

    rows: list[Row]
    are_stretches: bool
    looks_back: bool = False


def _lengths(table: Table, rows: list[Row]) -> list[float]:
    """Only the first row or the last may have none: it stands for a terminus."""
    column = table.source("length_m")
    assert column
    for at, (row, line) in enumerate(zip(rows, table.rows, strict=True)):
        if (line, column.index) in table.sheet.merged:
            raise fault(row, "length_m", "is merged with the row above; give each row its length")
        is_terminus = at in (0, len(rows) - 1) and not row["length_m"]
        if not is_terminus and number(row, "length_m") <= 0:
            raise fault(row, "length_m", "should be more than 0; check its sign and unit")
    return [row["length_m"] or 0.0 for row in rows]


def _lists_stops(table: Table, rows: list[Row]) -> bool:
    names = table.fields & words.NAMES
    return len(names) == 1 and all(row[min(names)] for row in rows)


def _by_lengths(table: Table, rows: list[Row], stations: Sequence[Row]) -> Placed:
    lengths = _lengths(table, rows)
    known = [row["post_m"] for row in stations if isinstance(row["post_m"], float)]
    posts, sign = [0.0], 1
    if len(known) > 1 and not table.fields & words.NAMES:
        posts, sign = known[:1], 1 if known[-1] > known[0] else -1
    for length in lengths:
        posts.append(round(posts[-1] + sign * length, 6))
    if _lists_stops(table, rows) and not (lengths[0] and lengths[-1]):
        looks_back = not lengths[0]
        at = posts[1:] if looks_back else posts
        rows = [row | {"post_m": post} for row, post in zip(rows, at, strict=False)]
        return Placed(rows, False, looks_back)
    return _spanning(rows, pairwise(posts))


def _spanning(rows: list[Row], spans: Iterable[tuple[Any, Any]]) -> Placed:
    pairs = zip(rows, spans, strict=True)
    return Placed([row | {"start_m": start, "end_m": end} for row, (start, end) in pairs], True)


def _pairs_by_posts(rows: list[Row], field: str) -> Placed:
    """Places rows that name From and To, but give the post of only one of them."""
    posts = [number(row, field) for row in rows]
    if not rows[-1]["to"]:
        return _spanning(rows, pairwise([*posts, posts[-1]]))
    if rows[0]["from"] in (None, rows[0]["to"]):
        return _spanning(rows, pairwise([posts[0], *posts]))
    longest = max((b - a for a, b in pairwise(posts)), default=math.inf)
    if not 0 < posts[0] < 4 * longest:
        advice = "add a row for it, with only its name and post"
        raise fault(rows[0], field, f"gives no post for one of the termini; {advice}")
    return _spanning(rows, pairwise([0.0, *posts]))


def _anchor(table: Table, field: str, posts: list[float], lengths: list[float]) -> str:
    """Tells where in its stretch each post lies: by stretches that join, or by the heading."""
    steps = [b - a for a, b in pairwise(posts)]

    def misfit(anchor: str) -> float:
        share = _SHARE_BEFORE[anchor]
        joined = ((1 - share) * a + share * b for a, b in pairwise(lengths))
        return round(sum(abs(a - b) for a, b in zip(steps, joined, strict=True)), 6)

    source = table.source(field)
    assert source
    is_centre = has_word(source.heading, words.CENTRE_WORDS)
    best = min(_SHARE_BEFORE, key=misfit)
    do_join = misfit(best) < 0.02 * abs(sum(steps))
    if is_centre and not (do_join and table.fields & words.NAMES):
        default: str | None = "middle"
    elif do_join:
        # Where all the lengths are alike, only the first post tells.
        is_end = misfit("end") == 0 and (posts[0] == lengths[0] or field == "end_m")
        return "end" if is_end else best
    elif field == "end_m":
        return "end"
    elif field == "start_m" or has_word(source.heading, words.START_WORDS):
        return "start"
    else:
        default = "start" if source.by_name or has_word(source.heading, words.POST_WORDS) else None
    question = f"Where in each stretch is the post of {source.named}?"
    return table.ask("posts", question, WHERE_IN_A_ROW, default)


def _by_posts_and_lengths(table: Table, rows: list[Row], field: str) -> Placed:
    posts = [number(row, "post_m") for row in rows]
    sign = -1 if posts[-1] < posts[0] else 1
    lengths = [sign * (number(row, "length_m") if row["length_m"] else 0) for row in rows]
    share = _SHARE_BEFORE[_anchor(table, field, posts, lengths)]
    starts = [post - length * share for post, length in zip(posts, lengths, strict=True)]
    spans = [(round(s, 6), round(s + length, 6)) for s, length in zip(starts, lengths, strict=True)]
    return _spanning(rows, spans)


def _by_names(table: Table, rows: list[Row], stations: Sequence[Row]) -> Placed:
    posts = {name_key(str(station["name"])): station["post_m"] for station in stations}

    def post(row: Row, field: str) -> float | str:
        if (key := name_key(row[field] or "")) in posts:
            return posts[key]
        some = ", ".join(str(station["name"]) for station in stations[:3])
        raise fault(row, field, f"{row[field]!r} is no station of the line, which has {some}, …")

    if table.is_paired:
        return _spanning(rows, [(post(row, "from"), post(row, "to")) for row in rows])
    field = min(table.fields & words.NAMES)
    return Placed([row | {"post_m": post(row, field)} for row in rows], False, field == "to")


def place(table: Table, rows: list[Row], stations: Sequence[Row]) -> Placed:
    """Gives each row its posts. `stations` are those that other tables have given."""
    fields = table.fields
    if {"start_m", "end_m"} <= fields:
        return Placed(rows, True)
    field = next((name for name in ("post_m", "start_m", "end_m") if name in fields), None)
    if not field:
        return (_by_lengths if "length_m" in fields else _by_names)(table, rows, stations)
    rows = [row | {"post_m": row[field]} for row in rows]
    if "length_m" in fields:
        has_terminus_row = not (rows[0]["length_m"] and rows[-1]["length_m"])
        if not _lists_stops(table, rows) or (fields & words.VALUES and not has_terminus_row):
            return _by_posts_and_lengths(table, rows, field)
    if table.is_paired:
        return _pairs_by_posts(rows, field)
    return Placed(rows, False, field == "end_m" or fields & words.NAMES == {"to"})
