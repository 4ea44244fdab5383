"""People in the ATO's place: the same questions, each answered by a mean over their drives."""

from dataclasses import dataclass
from functools import cache, cached_property

from engine.driving.advice import advised
from engine.driving.ato import EARLY_S, Ato
from engine.driving.cues import chosen
from engine.driving.manual import Drives, Manual, Told
from engine.driving.person import people
from engine.driving.ride import AtoRide
from engine.errors import CannotRunError
from engine.model.driver import WhoDrives
from engine.physics.course import Course
from engine.physics.cruising import just_in_time
from engine.physics.modes import HOLD

# So many drives stand for a railway's. With 400, a line's gain moves by about a hundredth.
DRIVES = 16
_NEAR_S = 0.04
# People's mean speed for a time lies within this of the usual person's, but near flat-out.
_NEAR_M_S = 0.2


@dataclass(frozen=True)
class MeanRide(AtoRide):
    """The usual person's trace, with the time and the energy of all the drives as a mean."""

    mean_s: float
    mean_kwh: float
    drives: Drives

    @property
    def time_s(self) -> float:
        return self.mean_s

    @property
    def energy_kwh(self) -> float:
        return self.mean_kwh


class Crew(Ato):
    """A railway's drivers on one course. `ride` and `on_time` remain the ATO's."""

    def __init__(self, course: Course, who: WhoDrives, drives: int = DRIVES, seed: int = 0) -> None:
        super().__init__(course)
        self.who, self.people = who, people(drives, seed)
        self.manual = Manual(course, who.braking_pct)

    def _mean(self, told: Told, drives: Drives, seconds: float, kwh: float) -> MeanRide:
        course = self.course
        if not drives.made.all():
            raise CannotRunError(
                f"Segment {course.number} ({course.name}): with {self.who.braking_pct:g}% of this "
                "train's brakes, not every person keeps the limits and stops at the platform."
            )
        return MeanRide(course, self.manual.ride(told).trace.copy(), 0, seconds, kwh, drives)

    def _as_driven(self, told: Told, drives: Drives) -> MeanRide:
        means = float(drives.times_s.mean()), float(drives.energies_kwh.mean())
        return self._mean(told, drives, *means)

    @cached_property
    def flat_out(self) -> MeanRide:
        told = self.manual.flat_out
        return self._as_driven(told, self.manual.drives(told, self.people))

    def cruising(self, seconds: float) -> MeanRide:
        """Under the one steady speed with which they are on time, as a mean."""
        if seconds <= self.flat_out.time_s + EARLY_S:
            return self.flat_out
        course, manual = self.course, self.manual

        def told(speed: float) -> Told:
            return Told.of(seconds, (course.positions[0], HOLD, speed, 0, 0))

        drives = cache(lambda speed: manual.drives(told(speed), self.people))

        def delay(speed: float) -> float:
            return float(drives(speed).times_s.mean()) - seconds - _NEAR_S / 2

        ends = course.length / seconds / 2, float(course.flat_out.max()) + 1
        usual = just_in_time(lambda v: manual.ride(told(v)).time_s - seconds, *ends, 5 * _NEAR_S)
        way = 1 if delay(usual) > 0 else -1
        other = usual + way * _NEAR_M_S
        if delay(other) * way > 0:
            other = ends[way > 0]
        speed = just_in_time(delay, min(usual, other), max(usual, other), _NEAR_S)
        return self._as_driven(told(speed), drives(speed))

    def optimal(self, seconds: float) -> MeanRide:
        """By live advice, or by the card."""
        if seconds <= self.flat_out.time_s + EARLY_S:
            return self.flat_out
        choose = advised if self.who.driver == "advice" else chosen
        told, drives, kwh = choose(self.manual, seconds, self.people)
        return self._mean(told, drives, seconds, kwh)


def driver_of(course: Course, who: WhoDrives) -> Ato:
    return Ato(course) if who.driver == "ato" else Crew(course, who)
