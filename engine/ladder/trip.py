"""A drivable trip in one direction.

A `Result` would do, but its yardsticks take longer than the ride, and a ladder needs eight rides.
The names here are a result's, so whatever reads a result's profile can read a trip's.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import add

from engine.driving.ato import Ato
from engine.model.result import Motion, Result, Route, Trajectory
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.physics.course import Course
from engine.physics.records import Floats
from engine.planning import scoring
from engine.planning.optimization import Optimization, optimize
from engine.recorded.segments import RecordedSegment
from engine.studies.savings import with_excess
from engine.studies.slack import share_slack

MOST_STRETCH = 1 + GREATEST_SUPPLEMENT_PCT / 100


@dataclass(frozen=True)
class Leg:
    """A segment in its scheduled time. `excess_kwh` is energy that its speeds do not show."""

    ato: Ato
    time_s: float
    course: Course
    speeds: Floats
    energy_kwh: float
    excess_kwh: float = 0
    habit: RecordedSegment | None = None

    @classmethod
    def ridden(cls, ato: Ato, seconds: float, method: str) -> "Leg":
        """Flat-out where the time is too short, and never past the greatest supplement."""
        seconds = max(min(seconds, ato.course.flat_out_time * MOST_STRETCH), ato.flat_out.time_s)
        run = ato.cruising(seconds) if method == "cruising" else ato.optimal(seconds)
        return cls(ato, seconds, run.course, run.speeds, run.energy_kwh)

    def with_excess(self, kwh: float) -> "Leg":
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
    def route(self) -> Route:
        return scoring.route(self.course)

    @cached_property
    def trajectory(self) -> Trajectory:
        return scoring.trajectory(self.course, self.speeds)

    @property
    def flat_out(self) -> Motion:
        return scoring.motion(self.course, self.ato.flat_out.speeds_at(self.course.positions))


@dataclass(frozen=True)
class Trip:
    """The scenario gives the track, the train and the way of driving; the legs give the times."""

    scenario: Scenario
    segments: tuple[Leg, ...]

    @classmethod
    def fastest(cls, run: Optimization) -> "Trip":
        legs = tuple(Leg.ridden(Ato(course), 0, "cruising") for course in run.courses)
        return cls(run.scenario.timed(drivable=True), legs)

    @property
    def times_s(self) -> list[float]:
        return [leg.time_s for leg in self.segments]

    @property
    def time_s(self) -> float:
        return sum(self.times_s)

    @property
    def flat_out_time_s(self) -> float:
        return sum(leg.flat_out_time_s for leg in self.segments)

    @property
    def energy_kwh(self) -> float:
        return sum(leg.energy_kwh for leg in self.segments)

    def ridden(self, times_s: Iterable[float], method: str = "") -> "Trip":
        """To another schedule, or driven in another way."""
        scenario = self.scenario.changed(method=method or self.scenario.method)
        pairs = zip(self.segments, times_s, strict=True)
        return Trip(scenario, tuple(Leg.ridden(leg.ato, t, scenario.method) for leg, t in pairs))

    def shared(self, total_s: float) -> "Trip":
        """In this time, with the slack where it saves most."""
        if total_s <= self.flat_out_time_s or len(self.segments) == 1:
            return self.ridden(t * total_s / self.time_s for t in self.times_s)
        courses = [leg.ato.course for leg in self.segments]
        lost = [leg.ato.lost_s for leg in self.segments]
        ideal_s = min(total_s - sum(lost), MOST_STRETCH * sum(c.flat_out_time for c in courses))
        return self.ridden(map(add, lost, share_slack(courses, ideal_s)))

    def with_excess(self, excess_kwh: Iterable[float]) -> "Trip":
        return replace(self, segments=tuple(map(Leg.with_excess, self.segments, excess_kwh)))

    def result(self) -> Result:
        """The same ride, with all its yardsticks."""
        found = optimize(self.scenario.changed(segment_times_s=self.times_s))
        return with_excess(found, [leg.excess_kwh for leg in self.segments])
