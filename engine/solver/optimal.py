"""The optimal-control solver: least net energy over some courses, under one deadline."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.physics.course import Course
from engine.physics.envelopes import max_effort_envelope
from engine.physics.records import Floats, Record, Records, without_losses
from engine.solver.kernels.barrier import descend
from engine.solver.kernels.gates import deadline_gate

ROUNDS = 8
# The barrier's bias on the energy in each round, as a share of the flat-out work.
_BIASES = np.geomspace(0.05, 0.05 / 4**10, ROUNDS)
_CENTRED = 0.3

# The first starting point uses up this share of the spare time.
_FIRST_SHARE = 0.8
_FIRST_DERATING = 0.2
# With less margin than this inside the limits, flat-out is the only run to within rounding.
_LEAST_DERATING = 1e-9
# A warm start resumes where the bias is this many times the relative change in spare time.
_WARM_BIAS = 0.002
_NO_WAITS = np.empty(0)


@dataclass(frozen=True)
class Solution:
    """A row for each round: squared speeds of all courses end to end, and the notes of `descend`.

    `gates` have their final prices, and the last of them is the deadline.
    """

    courses: Sequence[Course]
    path: Floats
    notes: Floats
    gates: Records

    def iterate(self, number: int = -1) -> "Iterate":
        if not len(self.path):
            return Iterate([course.flat_out for course in self.courses], None, 0)
        speeds, by_course, first = np.sqrt(self.path[number]), [], 0
        for course in self.courses:
            by_course.append(speeds[first : first + len(course.positions)])
            first += len(course.intervals)
        steps, second_value = self.notes[number].tolist()
        return Iterate(by_course, second_value, int(steps), self)


@dataclass(frozen=True)
class Iterate:
    """A run that keeps every limit and the deadline: speeds for each course.

    `second_value` is the energy, in joules, that one more second would save.
    """

    speeds: list[Floats]
    second_value: float | None
    steps: int
    solution: Solution | None = field(default=None, repr=False, compare=False)


def _joined(by_course: Sequence[Floats]) -> Floats:
    """Values by node, end to end, with 0 at every stop."""
    joined, first = np.zeros(sum(map(len, by_course)) - len(by_course) + 1), 0
    for values in by_course:
        joined[first + 1 : first + len(values) - 1] = values[1:-1]
        first += len(values) - 1
    return joined


def _starts(courses: Sequence[Course], seconds: float) -> Iterator[Floats]:
    """Squared speeds that take less than this time, and are likely to be inside every limit.

    Flat-out scaled down mostly is. Otherwise it is derated, as far as time and the slopes allow.
    """
    least_time = sum(course.flat_out_time for course in courses)
    derating = min(_FIRST_DERATING, seconds / least_time - 1)
    if derating > _LEAST_DERATING:
        stretch = 1 + _FIRST_SHARE * (seconds / least_time - 1)
        yield (_joined([course.flat_out for course in courses]) / stretch) ** 2
    while derating > _LEAST_DERATING:
        share = 1 - derating
        runs = [
            max_effort_envelope(course.vehicle, course.intervals, course.ceiling_at(share), share)
            for course in courses
        ]
        time = sum(course.totals(run)[0] for course, run in zip(courses, runs, strict=True))
        if time < (least_time + seconds) / 2:
            yield _joined(runs) ** 2
        derating /= 2


def _warm_start(
    courses: Sequence[Course], deadline: float, near: Solution
) -> tuple[Floats, int] | None:
    """A round of a neighbour's path, moved to this deadline, and its number.

    The further the deadline has moved, the earlier the round.
    """
    flat_out = _joined([course.flat_out for course in courses])
    least_time = sum(course.flat_out_time for course in courses)
    if near.path.shape != (ROUNDS, len(flat_out)) or deadline <= least_time:
        return None
    change = (deadline - least_time) / max(near.gates["high"][-1] - least_time, _LEAST_DERATING) - 1
    number = min(int((_WARM_BIAS * abs(change) <= _BIASES).sum()) - 1, ROUNDS - 2)
    if number < 1:
        return None
    # Time is convex in the squares, so a blend with flat-out is at least as early as its share.
    squares = near.path[number] + max(-change, 0) * (flat_out**2 - near.path[number])
    runs = Solution(courses, squares[None], near.notes, near.gates).iterate().speeds
    time = sum(course.totals(run)[0] for course, run in zip(courses, runs, strict=True))
    return (squares, number) if time < deadline else None


def solve(
    courses: Sequence[Course],
    deadline: float,
    gates: Records | None = None,
    waits: Floats = _NO_WAITS,
    start_s: float | None = None,
    near: Solution | None = None,
) -> Solution:
    """The whole way to the optimum. It has no rounds where flat-out is the only run.

    `gates` and `waits` are as `descend` takes them, without the deadline. `start_s` is about how
    long the run will take, where that is well under the deadline.
    """
    vehicle, problem = courses[0].vehicle, (courses, deadline, gates, waits, start_s, near)
    if not vehicle["loss_speeds"]:
        return _solved(vehicle, *problem)
    # The solver sees a smooth fit of the table, which may mislead it where the table is rough.
    return min((_solved(each, *problem) for each in (vehicle, without_losses(vehicle))), key=_rank)


def _rank(solution: Solution) -> tuple[bool, int, float]:
    """Keeping the gates comes first, and then the true energy."""
    gates, runs = solution.gates, zip(solution.courses, solution.iterate().speeds, strict=True)
    beyond = np.maximum(gates["value"] - gates["high"], gates["low"] - gates["value"])
    energy = sum(course.totals(speeds)[1] for course, speeds in runs)
    return not len(solution.path), int((beyond > gates["give"]).sum()), energy


def _solved(
    vehicle: Record,
    courses: Sequence[Course],
    deadline: float,
    gates: Records | None,
    waits: Floats,
    start_s: float | None,
    near: Solution | None,
) -> Solution:
    intervals = (
        np.concatenate([c.intervals for c in courses]) if courses[1:] else courses[0].intervals
    )
    limits = _joined([course.node_limits for course in courses])
    barriers = _BIASES * (sum(course.energy_scale for course in courses) / len(intervals))
    last = deadline_gate(len(intervals), deadline)
    gates = last if gates is None else np.concatenate((gates, last))
    problem = vehicle, intervals, limits, gates
    if near and (warm := _warm_start(courses, deadline, near)):
        start, first = warm
        path, notes = descend(*problem, start, waits, barriers[first:], _CENTRED)
        if len(path):
            # The neighbour's early rounds stand in for those that were skipped.
            rows = np.vstack((near.path[:first], path)), np.vstack((near.notes[:first], notes))
            return Solution(courses, *rows, gates)
    for start in _starts(courses, min(start_s or deadline, deadline)):
        path, notes = descend(*problem, start, waits, barriers, _CENTRED)
        if len(path):
            return Solution(courses, path, notes, gates)
    return Solution(courses, np.empty((0, 0)), np.empty((0, 0)), gates)


def iterates(courses: Sequence[Course], deadline: float) -> Iterator[Iterate]:
    """One iterate for each round of the barrier. The last is the optimum."""
    yield from map(solve(courses, deadline).iterate, range(ROUNDS))


def optimum(courses: Sequence[Course], deadline: float, near: Iterate | None = None) -> Iterate:
    """`near` is an optimum of the same courses under another deadline, to start from."""
    return solve(courses, deadline, near=near.solution if near else None).iterate()
