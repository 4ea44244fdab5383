"""Lay rows that are counted in one way over a line that may be counted in another."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence

from engine.formats.draft import Draft
from engine.formats.tables.columns import name_key
from engine.formats.tables.survey import runs_one_way
from engine.formats.tables.table import Row

_ENDS = ("start_m", "end_m")
_SAME_POST_M = 0.5


def names_of(stations: Sequence[Row]) -> list[str]:
    return [name_key(str(station["name"])) for station in stations]


def posts_of(rows: Sequence[Row], *fields: str) -> list[float]:
    """Skips cells that are no numbers, since assembling the draft will report them."""
    cells = (row.get(field) for row in rows for field in fields or ["post_m"])
    return [cell for cell in cells if isinstance(cell, int | float)]


def shared_posts(these: Sequence[Row], those: Sequence[Row]) -> list[tuple[float, float]]:
    """Pairs the posts of the stations that are in both lists, if these agree on the order."""
    here, there = (
        {name_key(str(row["name"])): row["post_m"] for row in rows if posts_of([row])}
        for rows in (these, those)
    )
    pairs = sorted((post, there[name]) for name, post in here.items() if name in there)
    return pairs if all(runs_one_way(posts) for posts in zip(*pairs, strict=True)) else []


def is_turned(these: Sequence[Row], those: Sequence[Row]) -> bool:
    """Whether two lists of stations run against each other, by their names or else their posts."""
    series = posts_of(these), posts_of(those), [post for _, post in shared_posts(these, those)]
    falling = sum(len(posts) > 1 and posts[-1] < posts[0] for posts in series)
    return bool(these) and falling % 2 == 1


def differ(pairs: Sequence[tuple[float, float]]) -> bool:
    return any(abs(here - there) > _SAME_POST_M for here, there in pairs)


def _each_post(stretches: Draft, change: Callable[[float], float]) -> Draft:
    def changed(row: Row) -> Row:
        return row | {end: change(row[end]) for end in (*_ENDS, "post_m") if posts_of([row], end)}

    return {key: list(map(changed, rows)) for key, rows in stretches.items()}


def moved(stretches: Draft, pairs: Sequence[tuple[float, float]]) -> Draft:
    """Each post keeps its share of the way between the stations on either side."""
    here = [post for post, _ in pairs]

    def there(post: float) -> float:
        at = min(max(bisect_left(here, post), 1), len(pairs) - 1)
        (a, new_a), (b, new_b) = pairs[at - 1], pairs[at]
        return round(new_a + (post - a) * (new_b - new_a) / (b - a), 6)

    return _each_post(stretches, there)


def closed(stretches: Draft, stations: Sequence[Row]) -> Draft:
    """A stretch with an open end runs to the terminus, unless it lies wholly beyond that."""
    posts = posts_of(stations) or [0.0]
    ends = {-math.inf: min(posts), math.inf: max(posts)}
    kept = {key: [row for row in rows if _reaches(row, ends)] for key, rows in stretches.items()}
    return _each_post(kept, lambda post: ends.get(post, post))


def _reaches(row: Row, ends: dict[float, float]) -> bool:
    low, high = span_of([row])
    return (high < math.inf or low < ends[high]) and (low > -math.inf or high > ends[low])


def span_of(rows: Sequence[Row]) -> tuple[float, float]:
    posts = posts_of(rows, *_ENDS) or [0.0]
    return min(posts), max(posts)


def uncovered(rows: Sequence[Row], cover: Sequence[Row]) -> Iterator[Row]:
    """Yields the pieces of the rows that lie outside every row of `cover`."""
    covered: list[float] = []
    for low, high in sorted(span_of([row]) for row in cover):
        if covered and low <= covered[-1]:
            covered[-1] = max(covered[-1], high)
        else:
            covered += [low, high]
    for row in rows:
        low, high = span_of([row])
        first, last = bisect_right(covered, low), bisect_left(covered, high)
        cuts = [low, *covered[first:last], high][first % 2 :]
        for ends in zip(cuts[::2], cuts[1::2], strict=False):
            is_falling = posts_of([row], "start_m") == [high]
            yield row | dict(zip(_ENDS, ends[::-1] if is_falling else ends, strict=True))
