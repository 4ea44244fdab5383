"""How a drive was handled, measured beside the advised drive."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.operation.drives import NOTCHES, Score
from engine.operation.riding import Ride
from engine.operation.training import Lesson
from engine.physics import stepping
from engine.physics.stepping import STEP_S

Rows = NDArray[np.intp]

# A brake that slows the train by less than this only holds its speed, as on a descent.
_SLOWING_M_S2 = 0.1
_BRAKE_BUILDS_S = 2
# Braking that follows other braking sooner than this belongs to it.
_ONE_BRAKING_S = 8
# A notch that is held for less is only passed on the way to another.
_HELD_S = 1
_COASTS_S = 5
_NEAR_THE_LIMIT_M_S = 1.5
_LEAST_M_S = 0.1
ROLLING_IN_M = 40


def notches_of(ride: Ride) -> NDArray[np.int_]:
    """The lever at each step. An ATO's command is taken to the nearest notch."""
    return np.rint(ride.trace[:, stepping.COMMAND] * NOTCHES).astype(int)


def notch_name(notch: int) -> str:
    return f"P{notch}" if notch > 0 else f"B{-notch}" if notch else "coast"


def held_notches(notches: NDArray[np.int_]) -> tuple[Rows, NDArray[np.int_]]:
    """The row at which each notch that was held began, and that notch."""
    starts = np.flatnonzero(np.diff(notches, prepend=NOTCHES + 1))
    starts = starts[np.diff(starts, append=len(notches)) * STEP_S >= _HELD_S]
    starts = starts[np.diff(notches[starts], prepend=NOTCHES + 1) != 0]
    return starts, notches[starts]


def longest_coasts(ride: Ride) -> list[int]:
    """The rows at which the lever set off for the two longest, in their order.

    An ATO eases its command off as slowly as the force can follow. A driver gets the same by
    shutting off at once, where that easing begins.
    """
    lever = notches_of(ride)
    rows, notches = held_notches(lever)
    lasts_s = np.diff(rows, append=len(lever)) * STEP_S * (notches == 0)
    longest = sorted(i for i in lasts_s.argsort()[-2:] if i and lasts_s[i] >= _COASTS_S)
    return [int(np.flatnonzero(lever[: rows[i]] == notches[i - 1])[-1]) for i in longest]


def halts(ride: Ride) -> list[int]:
    """The rows at which the train came to a stand, and from which it went on."""
    (stands,) = np.nonzero((ride.speeds[1:] == 0) & (ride.speeds[:-1] > 0))
    return [row + 1 for row in stands.tolist() if ride.speeds[row + 1 :].any()]


def _slowing(ride: Ride) -> Rows:
    slows = ride.trace[:, stepping.ACCELERATION] < -_SLOWING_M_S2
    return np.flatnonzero(slows & (notches_of(ride) < 0))


@dataclass(frozen=True)
class Approach:
    """A ride from the `row` at which it began to brake for the station."""

    ride: Ride
    row: int

    @classmethod
    def slowing_at(cls, ride: Ride, row: int) -> "Approach":
        """The lever moved a little before the train began to slow."""
        before = notches_of(ride)[max(row - round(_BRAKE_BUILDS_S / STEP_S), 0) : row]
        return cls(ride, row - int((before < 0).sum()))

    @property
    def place(self) -> float:
        return float(self.ride.positions[self.row])

    @property
    def to_go_m(self) -> float:
        return float(self.ride.course.positions[-1]) - self.place

    @property
    def speed(self) -> float:
        return float(self.ride.speeds[self.row])

    @property
    def time_s(self) -> float:
        return STEP_S * (len(self.ride.trace) - 1 - self.row)

    @property
    def notches(self) -> NDArray[np.int_]:
        return notches_of(self.ride)[self.row :]

    @property
    def steps(self) -> int:
        """The first application, and each time that it was made stronger."""
        brake = np.minimum(held_notches(self.notches)[1], 0)
        return int((np.diff(brake, prepend=0) < 0).sum()) - self.releases

    @property
    def releases(self) -> int:
        """How often the brake was released and then put on again."""
        braking = held_notches(self.notches)[1] < 0
        return max(int((np.diff(braking.astype(int), prepend=0) > 0).sum()) - 1, 0)

    @property
    def roughness(self) -> list[float]:
        """What the comfort score adds up, before the approach and in it."""
        jerks = np.abs(self.ride.jerks)
        moving = int((self.ride.speeds[: self.row] > 0).sum())
        return [float(part.sum()) for part in np.split(jerks, [moving])]

    @property
    def rolling_in_s(self) -> float:
        places = self.ride.positions
        return STEP_S * int((places > places[-1] - ROLLING_IN_M).sum())


@dataclass(frozen=True)
class Handling:
    lesson: Lesson
    ridden: Ride
    score: Score

    def metres(self, place: float) -> str:
        """A place as the debrief's chart shows it."""
        return f"{place - self.lesson.course.positions[0]:,.0f} m"

    @cached_property
    def advised_score(self) -> Score:
        return self.lesson.score(self.lesson.model_ride)

    @cached_property
    def is_checked(self) -> NDArray[np.bool_]:
        """For each row, whether the authority ended before the mark."""
        ends = self.lesson.authority_m(self.ridden)
        if ends is None:
            return np.zeros(len(self.ridden.trace), bool)
        return np.less(ends, self.lesson.course.positions[-1])

    @cached_property
    def _advised_braking(self) -> tuple[float, Approach]:
        """Where the advised drive's braking for limits is over, and its approach."""
        ride = self.lesson.model_ride
        rows = _slowing(ride)
        if not len(rows):
            return float(ride.positions[0]), Approach(ride, len(ride.trace) - 1)
        (gaps,) = np.nonzero(np.diff(rows) * STEP_S > _ONE_BRAKING_S)
        if not len(gaps):
            return float(ride.positions[0]), Approach.slowing_at(ride, rows[0])
        return float(ride.positions[rows[gaps[-1]]]), Approach.slowing_at(ride, rows[gaps[-1] + 1])

    @property
    def advised(self) -> Approach:
        return self._advised_braking[1]

    @cached_property
    def approach(self) -> Approach | None:
        """None if the lever never braked for the station."""
        ride, since = self.ridden, self._advised_braking[0]
        # Braking was not yet for the station while a limit or a train ahead still called for it.
        at_the_limit = (ride.over_the_limit > -_NEAR_THE_LIMIT_M_S) & (notches_of(ride) >= 0)
        too_soon = (ride.positions <= since) | at_the_limit & (ride.positions < self.advised.place)
        # Nor was it, where power followed while the station was still far off.
        far = ride.positions < self.advised.place - self.advised.to_go_m
        too_soon |= self.is_checked | far & (notches_of(ride) > 0)
        rows = _slowing(ride)
        rows = rows[rows > np.flatnonzero(too_soon)[-1]]
        return Approach.slowing_at(ride, rows[0]) if len(rows) else None

    @property
    def needless_braking(self) -> Rows:
        """Rows of braking that power followed, beyond the advised braking for limits."""
        ride, rows = self.ridden, _slowing(self.ridden)
        last_power = np.flatnonzero(notches_of(ride) > 0).max(initial=0)
        return rows[(rows < last_power) & (ride.positions[rows] > self._advised_braking[0])]

    def needed_m(self, speed: float) -> float:
        """The way that the advised braking takes from a speed."""
        return self.advised.to_go_m * (speed / max(self.advised.speed, _LEAST_M_S)) ** 2

    @property
    def braking_lost_s(self) -> float:
        """How much sooner the train would have arrived, had it run on and braked as advised."""
        if not (own := self.approach):
            return 0
        speed, advised = max(own.speed, _LEAST_M_S), self.advised
        braking_s = advised.time_s * speed / max(advised.speed, _LEAST_M_S)
        # Coasting on, it would have slowed as the advised drive does.
        passing = np.interp(own.place, advised.ride.positions, advised.ride.speeds)
        slowed = advised.speed / max(passing, advised.speed, _LEAST_M_S)
        running_s = (own.to_go_m - self.needed_m(speed)) / (speed * (1 + slowed) / 2)
        return float(own.time_s - running_s - braking_s)

    @property
    def running_ends(self) -> float:
        """The place up to which neither drive had braked for the station."""
        return min(self.advised.place, (self.approach or self.advised).place)

    @property
    def behind_s(self) -> float:
        """How much later than the advised drive the train came to `running_ends`."""
        rides = self.ridden, self.lesson.model_ride
        own, advised = (ride.positions.searchsorted(self.running_ends) for ride in rides)
        return STEP_S * int(own - advised)
