"""The least energy under timing windows: each becomes one or two of the solver's gates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.physics.course import Course
from engine.physics.records import UNLIMITED, Floats, Records
from engine.planning.windows.clock import HIGH, KEPT, LOW, SPEED, TIME, Clock, Profiles, misses
from engine.solver import optimal
from engine.solver.kernels.gates import GATE, gate_row
from engine.units import KMH_PER_M_S

# The solver aims this far inside a bound or the deadline, in seconds or km/h, and may use that up.
_MARGIN = 1e-3
# The penalty for missing a gate starts at the first and may grow to the second. Both are multiples
# of the flat-out work, for a miss by the whole flat-out time or by the squared top speed.
_FIRST_PENALTY, _MOST_PENALTY = 10.0, 1e6


@dataclass(frozen=True)
class Outcome:
    """`values` go by window, then TIME or SPEED. `not_before` holds each course's departure."""

    solutions: list[optimal.Solution]
    speeds: list[Floats]
    energies: Floats
    values: Floats
    not_before: Floats


class Problem:
    """With `shared`, all courses have one deadline, and a departure's window frees its dwell.

    Otherwise each course leaves by the schedule, and is solved alone.
    """

    def __init__(
        self, clock: Clock, courses: Sequence[Course], schedule: Sequence[float], shared: bool
    ) -> None:
        self.clock, self.courses, self.schedule, self.shared = clock, courses, schedule, shared
        count = len(courses)
        self._groups = [range(count)] if shared else [range(i, i + 1) for i in range(count)]
        self._opens = max([0.0, *clock.bounds[clock.leaving(0), TIME, LOW]])
        self._free = [i for i in range(count) if shared and clock.leaving(i)]
        if (clock.bounds[clock.leaving(0), TIME, HIGH] <= self._opens).any():
            self._free = [i for i in self._free if i]
        self._solved: dict[tuple[object, ...], optimal.Solution] = {}

    def _scheduled(self, bounds: Floats) -> Floats:
        departures = np.full(len(self.courses), self._opens)
        for i in range(1, 0 if self.shared else len(departures)):
            due = departures[i - 1] + self.schedule[i - 1] + self.clock.dwells[i]
            departures[i] = max([due, *bounds[self.clock.leaving(i), TIME, LOW]])
        return departures

    def _profiles(self, speeds: Iterable[Floats]) -> list[Profiles]:
        return [(c.positions, run[None]) for c, run in zip(self.courses, speeds, strict=True)]

    def waited(self, bounds: Floats, profiles: Sequence[Profiles]) -> tuple[Floats, Floats]:
        """The windows' values and the departures, after the shortest waits that make none early.

        No wait makes a window late, unless its own departure would be early otherwise.
        """
        values, departures = self.clock.read(profiles, self._scheduled(bounds))
        values, departures = values[0], departures[:, 0]
        courses = np.array([place.course for place in self.clock.places])
        for i, following in zip(self._free, [*self._free[1:], len(self.courses)], strict=False):
            early, spare = bounds[:, TIME].T - values[:, TIME]
            ahead = (courses >= i) & (courses < following)
            wait = max(
                0.0, min(early[ahead].max(), spare[ahead].min()), *early[self.clock.leaving(i)]
            )
            values[courses >= i, TIME] += wait
            departures[i:] += wait
        return values, departures

    def _gates(self, group: range, bounds: Floats, start: float) -> Records:
        """The gates on some courses, the first of which leaves at `start`, in order of travel."""
        courses, gates = self.courses[group.start : group.stop], []
        work, time = sum(c.energy_scale for c in courses), sum(c.flat_out_time for c in courses)
        top = max(float(course.flat_out.max()) for course in courses)
        for w, place in enumerate(self.clock.places):
            if place.course not in group:
                continue
            node = place.node + sum(len(c.intervals) for c in courses[: place.course - group.start])
            waits = sum(i <= place.course for i in self._free)
            ahead = start + self.clock.dwells[group.start + 1 : place.course + 1].sum()
            moves = {TIME: node or waits, SPEED: place.node and not place.arrives}
            for kind in (TIME, SPEED):
                low, high = bounds[w, kind]
                if not moves[kind] or (low < -UNLIMITED / 2 and high > UNLIMITED / 2):
                    continue
                margin = min(_MARGIN, (high - low) / 2)
                low, high = low + margin, high - margin
                head: tuple[float, ...]
                if kind == TIME:
                    head = node, waits, 0, low - ahead, high - ahead, _MARGIN
                else:
                    give = 2 * _MARGIN * min(abs(low), high)
                    squares = np.array([low * abs(low), high * high, give]) / KMH_PER_M_S**2
                    head = node, 0, 1, *squares
                unit = work / (time if kind == TIME else top**2)
                gates.append(gate_row(*head, _FIRST_PENALTY * unit, _MOST_PENALTY * unit))
        return np.array(sorted(gates), GATE)

    def solve(self, bounds: Floats, deadlines: Sequence[float]) -> Outcome | None:
        """The optimum, or None where the bounds and the deadlines cannot all be kept."""
        solutions, departures = [], self._scheduled(bounds)
        # Flat-out without waiting is the earliest run, so no wait need be longer than it is early.
        flat_out = self._profiles(course.flat_out for course in self.courses)
        soonest = self.clock.read(flat_out, departures)[0][0]
        early, late = (bounds[:, TIME].T - soonest[:, TIME]).tolist()
        waits = np.full(len(self._free), max(0.0, *early) / 2 + 1)
        for group in self._groups:
            courses = self.courses[group.start : group.stop]
            gates = self._gates(group, bounds, departures[group.start])
            least = sum(course.flat_out_time for course in courses)
            deadline = max(sum(deadlines[group.start : group.stop]), least)
            key = group, deadline, gates.tobytes()
            if key not in self._solved:
                start_s = max(1.02 * least, least + min(late)) if len(gates) else None
                aim = deadline - _MARGIN * bool(len(gates))
                self._solved[key] = optimal.solve(courses, aim, gates, waits, start_s)
            solutions.append(self._solved[key])
            if solutions[-1].gates["value"][-1] > deadline:
                return None
        speeds = [run for solution in solutions for run in solution.iterate().speeds]
        values, not_before = self.waited(bounds, self._profiles(speeds))
        if not keeps(bounds, values):
            return None
        energies = [c.totals(run)[1] for c, run in zip(self.courses, speeds, strict=True)]
        return Outcome(solutions, speeds, np.array(energies), values, not_before)


def keeps(bounds: Floats, values: Floats) -> bool:
    return bool((np.abs(misses(bounds, values)) <= KEPT).all())
