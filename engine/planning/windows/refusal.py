"""Find the window that cannot be kept, and the nearest bound that would do."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import CannotRunError
from engine.physics.records import Floats
from engine.planning.windows.clock import HIGH, LOW, NO_BOUNDS, SPEED, TIME, UNITS, misses
from engine.planning.windows.problem import Problem

_NAMES = (("earliest time", "latest time"), ("least speed", "greatest speed"))
_MOST_OTHERS_TRIED = 3
# A run within this many seconds or km/h of a bound is held by it.
_PRESSED = 0.2

# A window's index, and TIME or SPEED.
Bound = tuple[int, int]


@dataclass(frozen=True)
class _Remedy:
    """A bound and the nearest that would do, in words, and the values of the run that keeps it."""

    asked: str
    would_do: str
    values: Floats


def _only(bounds: Floats, kept: Sequence[Bound]) -> Floats:
    some = np.full(bounds.shape, NO_BOUNDS)
    for bound in kept:
        some[bound] = bounds[bound]
    return some


def _remedy(
    problem: Problem, bounds: Floats, deadlines: Sequence[float], bound: Bound
) -> _Remedy | None:
    """Find the nearest bound that can be kept, to a tenth, by bisecting toward the free optimum."""
    trial = bounds.copy()
    trial[bound] = NO_BOUNDS
    free = problem.solve(trial, deadlines)
    if not free or not (miss := misses(bounds, free.values)[bound]):
        return None
    side, way = (HIGH, 1) if miss > 0 else (LOW, -1)
    asked, trial, found = bounds[bound][side], bounds.copy(), {}
    tenths = range(math.floor(way * 10 * asked) + 1, math.ceil(way * 10 * free.values[bound]) + 1)

    def does(tenth: int) -> bool:
        trial[bound][side] = way * tenth / 10
        found[tenth] = problem.solve(trial, deadlines)
        return bool(found[tenth])

    nearest, unit = tenths[bisect_left(tenths[:-1], True, key=does)], UNITS[bound[1]]
    return _Remedy(
        f"{_NAMES[bound[1]][side]} of {asked:.10g} {unit}",
        f"{way * nearest / 10:.1f} {unit}",
        (found.get(nearest) or free).values,
    )


def refusal(problem: Problem, deadlines: Sequence[float], within: str) -> CannotRunError:
    """The fault is with the first window on the way that cannot be kept with those before it."""
    places, bounds = problem.clock.places, problem.clock.bounds
    on_the_way = sorted(range(len(places)), key=lambda w: (places[w].course, places[w].node))
    every = [(w, kind) for w in on_the_way for kind in (SPEED, TIME)]
    order = [bound for bound in every if tuple(bounds[bound]) != NO_BOUNDS]

    def fails(last: int) -> bool:
        return not problem.solve(_only(bounds, order[: last + 1]), deadlines)

    last = bisect_left(range(len(order) - 1), True, key=fails)
    some, (window, kind) = _only(bounds, order[: last + 1]), order[last]
    text = f"Window {places[window].name} cannot be kept{within}"
    if not (own := _remedy(problem, some, deadlines, order[last])):
        return CannotRunError(f"{text}, together with the windows before it.")
    text += f": it has {'an' if own.asked[0] == 'e' else 'a'} {own.asked}, and the nearest "
    text += f"{'time' if kind == TIME else 'speed'} that would do is {own.would_do}."
    pressed = [b for b in order[:last] if np.abs(some[b] - own.values[b]).min() < _PRESSED]
    for bound in pressed[::-1][:_MOST_OTHERS_TRIED]:
        if other := _remedy(problem, some, deadlines, bound):
            place = places[bound[0]].name
            text += f" Or change window {place}: its {other.asked} to {other.would_do}."
            break
    return CannotRunError(text)
