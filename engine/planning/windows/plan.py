"""A scenario's windows as an optimization needs them: solved, searched for, ridden and scored."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.driving.ato import Ato
from engine.driving.ride import AtoRide
from engine.model.result import Result
from engine.model.scenario import Scenario
from engine.model.window import Passing, Timekeeping
from engine.physics.course import Course
from engine.physics.records import Floats
from engine.planning.windows.clock import KEPT, NO_BOUNDS, SPEED, TIME, UNITS, Clock, misses
from engine.planning.windows.problem import Problem, keeps
from engine.planning.windows.refusal import refusal
from engine.solver import optimal
from engine.units import JOULES_PER_KWH
from engine.wording import some_of

# What a search pays, as a share of the flat-out work: for missing a window by the whole
# flat-out time, and for each km/h.
_TIME_PENALTY, _SPEED_PENALTY = 30.0, 0.03
# A window further than this from its bounds, in seconds or km/h, costs nothing.
_SLACK = 0.5
_MOST_RIDES = 6
_RIDE_MARGIN = 0.15
_MOST_NAMED = 3
_NOTICED_PCT = 0.05
_MISSED = (("early", "late"), ("too slow", "too fast"))


class WindowPlan:
    """The optimum that keeps the windows. Building one refuses those that cannot be kept.

    `deadlines` are the times to plan for, which leave room for what a ride adds.
    """

    def __init__(
        self,
        scenario: Scenario,
        courses: Sequence[Course],
        schedule: Sequence[float],
        deadlines: Sequence[float],
        shared: bool,
    ) -> None:
        self._courses, self._deadlines, self._clock = courses, deadlines, Clock(scenario, courses)
        self._problem = Problem(self._clock, courses, schedule, shared)
        if not (best := self._problem.solve(self._clock.bounds, deadlines)):
            total = sum(schedule)
            within = f" in a running time of {total:.1f} s" if shared else " on this schedule"
            raise refusal(self._problem, deadlines, "" if scenario.journey else within)
        self._best = best

    @property
    def times(self) -> list[float]:
        """The running time of each course."""
        return [c.totals(run)[0] for c, run in zip(self._courses, self._best.speeds, strict=True)]

    @property
    def arrival_s(self) -> float:
        return float(self._best.not_before[-1]) + self.times[-1]

    def iterates(self) -> Iterator[Iterator[optimal.Iterate]]:
        """The solver's rounds for each course."""
        for solution in self._best.solutions:
            rounds = list(map(solution.iterate, range(optimal.ROUNDS)))
            on_time, end = solution.gates[solution.gates["on_speed"] == 0], 0
            for i, course in enumerate(solution.courses):
                # A second more on this course is a second more at every later gate too.
                end += len(course.intervals)
                price = max(float(on_time["price"][on_time["node"] >= end].sum()), 0.0)
                value = price if len(solution.path) else None
                yield iter([optimal.Iterate([r.speeds[i]], value, r.steps) for r in rounds])

    def penalty(self, courses: Sequence[Course], speeds: Sequence[Floats]) -> Floats:
        """Joules for the windows that each of a search's runs misses on these courses."""
        profiles = [(course.positions, runs) for course, runs in zip(courses, speeds, strict=True)]
        first = courses[0].number - self._courses[0].number
        values = self._clock.read(profiles, self._best.not_before, first)[0]
        missed = np.nansum(np.abs(misses(self._clock.bounds, values)), axis=1)
        rates = _TIME_PENALTY / sum(course.flat_out_time for course in courses), _SPEED_PENALTY
        return missed @ rates * sum(course.energy_scale for course in courses)

    def ridden(self, atos: Sequence[Ato]) -> list[AtoRide]:
        """Ride the plan. If that misses a window, plan again with room for what a ride adds."""
        bounds, plan = self._clock.bounds, self._best
        margin = np.minimum(np.diff(bounds) / 2, _RIDE_MARGIN) * (1, -1)
        for _ in range(_MOST_RIDES):
            rides = [
                ato.on_time(speeds, ato.course.totals(speeds)[0] + ato.lost_s)
                for ato, speeds in zip(atos, plan.speeds, strict=True)
            ]
            profiles = [(run.course.positions, run.speeds[None]) for run in rides]
            values = self._problem.waited(bounds, profiles)[0]
            if keeps(bounds, values):
                break
            added = (values - plan.values)[..., None]
            if not (moved := self._problem.solve(bounds + margin - added, self._deadlines)):
                break
            plan = moved
        return rides

    def _cost_kwh(self, windows: int | slice) -> float:
        bounds = self._clock.bounds.copy()
        if np.abs(bounds[windows] - self._best.values[windows][..., None]).min() > _SLACK:
            return 0.0
        bounds[windows] = NO_BOUNDS
        without = self._problem.solve(bounds, self._deadlines) or self._best
        saved = self._best.energies - without.energies
        return round(max(float(saved.sum()), 0.0) / JOULES_PER_KWH, 4)

    def _notices(self, result: Result, missed: Floats) -> Iterator[str]:
        found = [
            f"window {self._clock.places[w].name} is {abs(missed[w, kind]):.1f} {UNITS[kind]} "
            + _MISSED[kind][int(missed[w, kind] > 0)]
            for w, kind in np.argwhere(np.abs(missed) > KEPT).tolist()
        ]
        if found:
            count = int((np.abs(missed) > KEPT).any(axis=1).sum())
            yield (
                f"This run does not keep {count} of {len(missed)} timing windows: "
                f"{some_of(found, _MOST_NAMED, ';')}."
            )
        if result.scenario.method == "optimal" and result.total.delay_s < -_SLACK:
            yield (
                f"The train uses {-result.total.delay_s:.1f} s less than its running time: within "
                "the windows, more time would save no energy."
            )
        if result.total.saving_vs_cruising_pct < -_NOTICED_PCT and not found:
            yield "Cruising uses less energy here, but it pays no heed to the timing windows."

    def _held_to_the_windows(self, result: Result) -> Result:
        """The result, with an optimum that keeps the windows too in the time that it took."""
        best = self._problem.solve(self._clock.bounds, [s.time_s for s in result.segments])
        if not best:
            return result
        kwh = best.energies / JOULES_PER_KWH
        segments = result.segments
        if len(best.solutions) == len(segments):
            segments = tuple(
                s.model_copy(update={"optimum_energy_kwh": own})
                for s, own in zip(segments, kwh.tolist(), strict=True)
            )
        total = result.total.changed(optimum_energy_kwh=kwh.sum())
        return result.changed(segments=segments, total=total)

    def scored(self, result: Result) -> Result:
        """The result with how it met each window, what each costs, and which it missed."""
        profiles = [
            (np.array(s.route.position_m), np.array([s.trajectory.speed_m_s]))
            for s in result.segments
        ]
        values, departures = self._problem.waited(self._clock.bounds, profiles)
        passings = tuple(
            Passing(
                position_m=place.position,
                time_s=round(values[w, TIME], 4),
                speed_kmh=round(values[w, SPEED], 4),
                kept=keeps(self._clock.bounds[w], values[w]),
                cost_kwh=self._cost_kwh(w),
            )
            for w, place in enumerate(self._clock.places)
        )
        exact = result.scenario.method == "optimal" and not result.scenario.drivable
        if not exact and all(passing.kept for passing in passings):
            result = self._held_to_the_windows(result)
        timekeeping = Timekeeping(
            passings=passings,
            departures_s=departures.round(4).tolist(),
            cost_kwh=self._cost_kwh(slice(None)),
        )
        notices = (*result.notices, *self._notices(result, misses(self._clock.bounds, values)))
        return result.changed(timekeeping=timekeeping, notices=notices)
