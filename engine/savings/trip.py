"""A drivable trip in one direction.

A `Result` would do, but its yardsticks take longer than the ride, and an account needs many rides.
The names here are a result's, so whatever reads a result's profile can read a trip's.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from engine.driving.ato import Ato
from engine.model.result import Motion, Result, Route, SegmentResult, Trajectory
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.physics.course import Course
from engine.physics.records import Floats
from engine.planning import scoring
from engine.planning.optimization import Optimization
from engine.recorded.segments import RecordedSegment
from engine.savings.runs import with_excess
from engine.studies.slack import share_slack
from engine.units import JOULES_PER_KWH

MOST_STRETCH = 1 + GREATEST_SUPPLEMENT_PCT / 100
SAME_TIME_S = 0.05
_CREEP_M_S = 0.1


@dataclass(frozen=True, eq=False)
class SegmentRide:
    """A segment in its scheduled time. `ato` is the ATO, or the `Crew` that drives in its place.

    Its speeds show neither `excess_kwh`, nor `spread_kwh`, which people take over the usual one.
    """

    ato: Ato
    time_s: float
    course: Course
    speeds: Floats
    energy_kwh: float
    excess_kwh: float = 0
    recorded: RecordedSegment | None = None
    spread_kwh: float = 0

    @classmethod
    def ridden(cls, ato: Ato, seconds: float, method: str) -> "SegmentRide":
        """Flat-out where the time is too short, and never past the greatest supplement."""
        seconds = max(min(seconds, ato.flat_out.time_s * MOST_STRETCH), ato.flat_out.time_s)
        run = ato.cruising(seconds) if method == "cruising" else ato.optimal(seconds)
        spread = run.energy_kwh - run.course.totals(run.speeds)[1] / JOULES_PER_KWH
        return cls(ato, seconds, run.course, run.speeds, run.energy_kwh, spread_kwh=spread)

    def as_recorded(self, recorded: RecordedSegment) -> "SegmentRide":
        """Turn the plan for the runs' mean time into a ride that takes their mean energy.

        A supply needs speeds too. They blend the plan's with a typical run's, the more so the more
        the runs lose to the plan. Runs that equal their plan then load a supply just as it does.
        """
        course, plan = self.course, self.speeds
        shares = (course.positions - course.positions[0]) / course.length
        places = recorded.position_m / recorded.position_m[-1]
        typical = np.maximum(np.sqrt(np.interp(shares, places, recorded.speed_m_s**2)), _CREEP_M_S)
        typical[[0, -1]] = 0
        typical *= course.totals(typical)[0] / course.totals(plan)[0]
        apart_kwh = course.totals(typical)[1] / JOULES_PER_KWH - self.energy_kwh
        speeds = plan + np.clip(recorded.gain_kwh / max(apart_kwh, 1e-6), 0, 1) * (typical - plan)
        excess = recorded.energy_kwh - course.totals(speeds)[1] / JOULES_PER_KWH
        changed = replace(self, speeds=speeds, energy_kwh=recorded.energy_kwh)
        return replace(changed, excess_kwh=excess, recorded=recorded, spread_kwh=0)

    def with_excess(self, kwh: float) -> "SegmentRide":
        return replace(self, energy_kwh=self.energy_kwh + kwh, excess_kwh=self.excess_kwh + kwh)

    @property
    def number(self) -> int:
        return self.course.number

    @property
    def name(self) -> str:
        return self.course.name

    @property
    def length_m(self) -> float:
        return self.course.length

    @property
    def flat_out_time_s(self) -> float:
        return self.ato.flat_out.time_s

    @property
    def supplement_pct(self) -> float:
        return min(100 * (self.time_s / self.flat_out_time_s - 1), GREATEST_SUPPLEMENT_PCT)

    @property
    def route(self) -> Route:
        return scoring.route(self.course)

    @property
    def trajectory(self) -> Trajectory:
        return scoring.trajectory(self.course, self.speeds)

    @property
    def flat_out(self) -> Motion:
        return scoring.motion(self.course, self.ato.flat_out.speeds_at(self.course.positions))


@dataclass(frozen=True, eq=False)
class Trip:
    """The scenario gives the track, the train and the way of driving. Energies are in motion."""

    scenario: Scenario
    segments: tuple[SegmentRide, ...]

    @classmethod
    def fastest(cls, run: Optimization) -> "Trip":
        rides = tuple(SegmentRide.ridden(Ato(course), 0, "cruising") for course in run.courses)
        return cls(run.scenario.timed(drivable=True), rides)

    @property
    def times_s(self) -> list[float]:
        return [ride.time_s for ride in self.segments]

    @property
    def names(self) -> list[str]:
        return [ride.name for ride in self.segments]

    @property
    def supplements_pct(self) -> Floats:
        return np.array([ride.supplement_pct for ride in self.segments])

    @property
    def time_s(self) -> float:
        return sum(self.times_s)

    @property
    def flat_out_time_s(self) -> float:
        return sum(ride.flat_out_time_s for ride in self.segments)

    @property
    def energy_kwh(self) -> float:
        return sum(ride.energy_kwh for ride in self.segments)

    def ridden(self, times_s: Iterable[float], method: str = "") -> "Trip":
        """To another schedule, or driven in another way."""
        scenario = self.scenario.changed(method=method or self.scenario.method)
        pairs = zip(self.segments, times_s, strict=True)
        rides = (SegmentRide.ridden(ride.ato, seconds, scenario.method) for ride, seconds in pairs)
        return Trip(scenario, tuple(rides))

    def retimed(self, times_s: Iterable[float]) -> "Trip":
        """To another schedule, with the same excess: new times do not make drivers steadier."""
        return self.ridden(times_s).with_excess(ride.excess_kwh for ride in self.segments)

    def shared(
        self,
        total_s: float,
        least_pct: ArrayLike = 0,
        greatest_pct: ArrayLike = GREATEST_SUPPLEMENT_PCT,
        step_s: float = 0,
    ) -> "Trip":
        """In this time, with the slack where it saves most. The bounds are supplements."""
        if total_s <= self.flat_out_time_s and not np.any(least_pct):
            return self.ridden([0] * len(self.segments))
        courses = [ride.ato.course for ride in self.segments]
        lost = [ride.ato.lost_s for ride in self.segments]
        times = share_slack(courses, total_s, least_pct, greatest_pct, step_s, lost_s=lost)
        return self.retimed(times)

    def with_excess(self, excess_kwh: Iterable[float]) -> "Trip":
        return Trip(self.scenario, tuple(map(SegmentRide.with_excess, self.segments, excess_kwh)))

    def result(self) -> Result:
        """The same energies, with all their yardsticks. The speeds are an ATO's."""
        scenario = self.scenario.changed(segment_times_s=self.times_s)
        found = Optimization(scenario, courses=[ride.ato.course for ride in self.segments]).result()
        return with_excess(found, list(map(_over_the_ato_kwh, self.segments, found.segments)))


def _over_the_ato_kwh(ride: SegmentRide, ridden: SegmentResult) -> float:
    is_ato = ride.ato.who.driver == "ato"
    return ride.excess_kwh if is_ato else ride.energy_kwh - ridden.energy_kwh


def any_recorded(trips: Iterable[Trip]) -> bool:
    return any(ride.recorded for trip in trips for ride in trip.segments)


def on_board(scenario: Scenario) -> list[float]:
    """The passengers on each segment: the train's load, and the line's counts where they ride."""
    train, stops = scenario.train, scenario.line.stops(scenario.reverse)
    assert train
    load = train.payload_kg / train.passenger_mass_kg
    counted = (stops[n if scenario.reverse else n - 1].passengers for n in scenario.segment_numbers)
    return [load + scenario.loaded * count for count in counted]
