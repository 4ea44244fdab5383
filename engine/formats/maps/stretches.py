"""What holds along a run, as stretches by post: limits, tunnels, bridges and mended places."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.formats.maps import tags
from engine.formats.maps.curves import bends_of
from engine.formats.maps.graph import Passage
from engine.formats.maps.run import Run
from engine.model.line import SpeedLimit


class Span(NamedTuple):
    start_m: float
    end_m: float
    value: Any


class Limit(NamedTuple):
    kmh: float
    is_tagged: bool


def joined(spans: Iterable[Span]) -> list[Span]:
    """Rounds rising spans to a decimetre, joins neighbours that agree, and drops empty ones."""
    kept: list[Span] = []
    for start, end, value in spans:
        start, end = round(float(start), 1) + 0.0, round(float(end), 1) + 0.0
        if value and end > start:
            goes_on = kept and kept[-1][1:] == (start, value)
            kept.append(Span(kept.pop().start_m if goes_on else start, end, value))
    return kept


def spans_of(run: Run, value: Callable[[Passage], Any]) -> list[Span]:
    return joined(map(Span, run.posts[:-1], run.posts[1:], map(value, run.passages)))


def moved(spans: Iterable[Span], origin_m: float, sign: int) -> list[Span]:
    ends = ((origin_m + sign * s.start_m, origin_m + sign * s.end_m, s.value) for s in spans)
    return joined(sorted(Span(min(a, b), max(a, b), value) for a, b, value in ends))


def _side_by_side(one: list[Span], other: list[Span]) -> Iterator[tuple[float, float, Any, Any]]:
    """Cuts two lists at each other's ends, and gives the value of each on every piece."""
    edges = sorted({post for span in (*one, *other) for post in span[:2]})
    values: list[list[Any]] = [[None] * len(edges), [None] * len(edges)]
    for spans, row in zip((one, other), values, strict=True):
        for span in spans:
            first, last = np.searchsorted(edges, span[:2])
            row[first:last] = [span.value] * (last - first)
    for (start, end), first, second in zip(pairwise(edges), *values, strict=False):
        yield start, end, first, second


def limits_of(run: Run) -> list[Span]:
    """A tagged limit wins. Elsewhere a curve sets one, and straight track has none."""
    tagged = spans_of(run, lambda p: tags.limit_kmh(tags.limit_text(p.track.tags, p.along)))
    curved = joined(Span(bend.start_m, bend.end_m, bend.limit_kmh) for bend in bends_of(run))
    return joined(
        Span(start, end, (given or inferred) and Limit(given or inferred, bool(given)))
        for start, end, given, inferred in _side_by_side(tagged, curved)
    )


def speed_limits(forward: list[Span], reverse: list[Span]) -> list[SpeedLimit]:
    """One row where both directions agree, and otherwise a row for each."""
    ways: dict[Any, list[Span]] = {"both": [], "forward": [], "reverse": []}
    for start, end, out, back in _side_by_side(forward, reverse):
        for way, limit in (
            {"both": out} if out == back else {"forward": out, "reverse": back}
        ).items():
            ways[way].append(Span(start, end, limit))
    rows = [
        SpeedLimit(
            start_m=start,
            end_m=end,
            limit_kmh=limit.kmh,
            mark="published" if limit.is_tagged else "inferred",
            unconfirmed=not limit.is_tagged,
            way=way,
        )
        for way, spans in ways.items()
        for start, end, limit in joined(spans)
    ]
    return sorted(rows, key=lambda row: row.start_m)
