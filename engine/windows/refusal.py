"""Find the window that cannot be kept, and the nearest bound that would do."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from engine.errors import CannotRunError
from engine.physics.records import Floats
from engine.windows.clock import HIGH, KEPT, LOW, NO_BOUNDS, SPEED, TIME, misses
from engine.windows.problem import Bound, Problem, keeps

BOUND_NAMES = (("earliest time", "latest time"), ("least speed", "greatest speed"))
UNITS = ("s", "km/h")
_MOST_OTHERS_TRIED = 4
# In tenths. The solver stays a hair under a speed limit, which is no reason to offer less.
_HAIR = 0.01


def only(bounds: Floats, kept: Sequence[Bound]) -> Floats:
    some = np.full(bounds.shape, NO_BOUNDS)
    for bound in kept:
        some[bound] = bounds[bound]
    return some


def _nearest(
    problem: Problem, bounds: Floats, deadlines: Sequence[float], bound: Bound
) -> tuple[str, str, Floats] | None:
    """The side of a bound that has to move, how far, and the values of the run that gets there."""
    values = problem.solve(bounds, deadlines, bound).values
    others, value = bounds.copy(), values[bound]
    others[bound] = NO_BOUNDS
    miss, unit = misses(bounds, values)[bound], UNITS[bound[1]]
    if not miss or not keeps(others, values):
        return None
    side = HIGH if miss > 0 else LOW
    tenths = math.ceil(10 * value - _HAIR) if miss > 0 else math.floor(10 * value + _HAIR)
    asked = f"{BOUND_NAMES[bound[1]][side]} of {bounds[bound][side]:.10g} {unit}"
    return asked, f"{tenths / 10:.1f} {unit}", values


def refusal(problem: Problem, deadlines: Sequence[float], within: str) -> CannotRunError:
    """The fault is with the first window on the way that cannot be kept with those before it."""
    places, bounds = problem.clock.places, problem.clock.bounds
    on_the_way = sorted(range(len(places)), key=lambda w: (places[w].course, places[w].node))
    every = [(w, kind) for w in on_the_way for kind in (SPEED, TIME)]
    order = [bound for bound in every if tuple(bounds[bound]) != NO_BOUNDS]

    def fails(last: int) -> bool:
        some = only(bounds, order[: last + 1])
        return not keeps(some, problem.solve(some, deadlines).values)

    last = bisect_left(range(len(order) - 1), True, key=fails)
    some, (window, kind) = only(bounds, order[: last + 1]), order[last]
    text = f"Window {places[window].name} cannot be kept{within}"
    if not (nearest := _nearest(problem, some, deadlines, order[last])):
        return CannotRunError(f"{text}, together with the windows before it.")
    asked, would_do, values = nearest
    text += f": it has {'an' if asked[0] == 'e' else 'a'} {asked}, and the nearest "
    text += f"{'time' if kind == TIME else 'speed'} that would do is {would_do}."
    pressed = [b for b in reversed(order[:last]) if np.abs(some[b] - values[b]).min() < 2 * KEPT]
    for bound in pressed[:_MOST_OTHERS_TRIED]:
        if other := _nearest(problem, some, deadlines, bound):
            text += f" Or change window {places[bound[0]].name}: its {other[0]} to {other[1]}."
            break
    return CannotRunError(text)
