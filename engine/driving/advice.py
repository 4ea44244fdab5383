"""Live advice on one segment: one thing to do, and a countdown to the next."""

from dataclasses import dataclass

import numpy as np

from engine.driving import advice_rule as rule
from engine.driving.manual import Followed, Manual, Plan, Told
from engine.driving.person import USUAL
from engine.driving.pulls import curve_ends, electric_braking, pulls
from engine.model.driver import USUAL_BRAKING_PCT
from engine.model.result import MODES, Mode
from engine.physics.course import Course
from engine.physics.records import UNLIMITED, Floats, Record, Records
from engine.units import KMH_PER_M_S

# The coasting line is timed with these shifts, as shares of the plan's mean squared speed.
_SHIFTS = np.array([-1.2, -0.7, -0.4, -0.2, -0.08, 0, 0.08, 0.2, 0.4, 0.7, 1.2])
# The aim is moved within these shares of the time, until the mean arrival is this near.
_AIMS, _NEAR_S, _MOST_AIMS = np.array([0.94, 1.06]), 0.15, 4


@dataclass(frozen=True)
class Advice:
    """`speed_kmh` is the speed to pull to, hold or brake to. `then` follows in `in_s` seconds.

    Braking that is `electric` begins early, so that the electric brake alone does most of it.
    """

    action: Mode
    speed_kmh: int
    then: Mode | None = None
    in_s: float | None = None
    electric: bool = False


def _fill_in_braking(table: Floats, course: Course, plan: Floats) -> None:
    """The usual person's curves, and under them the plan's electric braking."""
    ceiling, places = table[rule.CEILING], course.positions
    ceiling[:] = np.append(course.ceiling[1], course.ceiling[1:]) ** 2
    for first, _, last in electric_braking(course, plan):
        # A faster train meets the curve sooner, so it is drawn on backwards.
        slope = (plan[first + 1] ** 2 - plan[first + 2] ** 2) / np.diff(places)[first + 1]
        curve = plan[first + 1] ** 2 + slope * (places[first + 1] - places[: last + 1])
        curve[first + 1 :] = plan[first + 1 : last + 1] ** 2
        first = int(np.flatnonzero(curve[: first + 1] >= ceiling[: first + 1]).max(initial=0))
        ceiling[first:last] = np.minimum(ceiling, np.resize(curve, len(ceiling)))[first:last]
        table[rule.UNTIL, first:last] = places[last]
    ends = curve_ends(ceiling)
    table[rule.FINAL] = np.where(ends > np.arange(len(ends)), np.sqrt(ceiling[ends]), -1)


def _tables(manual: Manual, seconds: float, plan: Floats) -> Told:
    course = manual.held
    shifts = _SHIFTS * (course.length / seconds) ** 2
    shifts = np.append(shifts, shifts[-1] + course.ceiling.max() ** 2)
    table = np.zeros((rule.TO_GO + len(shifts), len(plan)))
    _fill_in_braking(table, course, plan)
    table[rule.LINE], table[rule.FLOOR] = plan**2, np.minimum(manual.floor**2, table[rule.CEILING])
    for first, last, holds in pulls(course, plan):
        rule.trace_back(course.vehicle, course.intervals, table[rule.LINE], first, last)
        table[rule.HELD, first:] = UNLIMITED
        for node, speed in holds:
            table[rule.HELD, node:] = speed**2
    rule.time_the_shifts(course.vehicle, course.intervals, table, shifts)
    table[rule.TO_GO :] += manual.lost_s
    return Told(seconds, table=table, shifts=shifts)


def _aimed(manual: Manual, plan: Plan, people: Records) -> Followed:
    """The advice, aimed so that these people keep the plan's time as a mean."""
    told, tried = _tables(manual, plan.seconds, plan.speeds), []
    for trial in range(_MOST_AIMS):
        drives = manual.drives(told, people)
        late_s = float(drives.times_s.mean()) - plan.seconds
        tried.append((abs(late_s), trial, told, drives))
        if abs(late_s) <= _NEAR_S:
            break
        # A last dab of power makes the time jump, so later corrections are smaller.
        aim = told.seconds - late_s / (1 + trial)
        told = told._replace(seconds=float(np.clip(aim, *(plan.seconds * _AIMS))))
    *_, told, drives = min(tried)
    return Followed(told, drives, drives.energy_kwh(plan))


def advised(manual: Manual, seconds: float, people: Records) -> Followed:
    tried = (_aimed(manual, plan, people) for plan in manual.plans(seconds))
    return min(tried, key=lambda each: each.energy_kwh)


class Adviser:
    """Advice for one drive, which is to take `seconds`. It remembers what it said last."""

    def __init__(
        self, course: Course, seconds: float, braking_pct: float = USUAL_BRAKING_PCT
    ) -> None:
        self._manual = Manual(course, braking_pct)
        told = advised(self._manual, seconds, USUAL).told
        # A cab is sent these tables, so they are short, and here just what they are there.
        self.told = told._replace(table=told.table.round(2))
        self._said = np.zeros(1, rule.SAID)
        self._said["since"] = self.told.seconds

    def advice(self, state: Record, delay_s: float = 0) -> Advice:
        """For a train in the state that `stepping` keeps, which set off `delay_s` late."""
        course, said = self._manual.course, self._said[0]
        left = self.told.seconds - delay_s - state["time"]
        tables = course.positions, self.told.table, self.told.shifts, self._manual.response
        rule.advise(*tables, state, said, left, 0.0)
        later = self._said.copy()[0]
        in_s = rule.foresee(course.vehicle, course.intervals, *tables, state, later, left)
        now = MODES[said["action"]], round(said["speed"] * KMH_PER_M_S)
        then: tuple[Mode | None, float | None] = None, None
        if in_s >= 0:
            then = MODES[later["action"]], in_s
        return Advice(*now, *then, now[0] == "brake" and bool(said["until"]))
