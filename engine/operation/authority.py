"""The movement authority behind a train ahead, and how ATP holds a trainee to it.

assets/js/train.js supervises the browser's train alike, so a change here is needed there too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.driver import USUAL_BRAKING_PCT
from engine.operation.riding import Ride, guard_of
from engine.operation.traffic import CYCLE_STEPS, NO_LEADER_M, Convoy
from engine.physics import stepping
from engine.physics.course import Course
from engine.physics.records import Floats, Record

# Where a descent all but overcomes the brakes, the curve must still rise away from its end.
_LEAST_BRAKING_M_S2 = 0.05
# A driver who is this near to having to brake for the train ahead is checked by it.
_CHECKED_WITHIN_S = 4.0
# The share of a braking curve's speeds from which a person's usual braking stops the train.
USUAL_SPEED_SHARE = (USUAL_BRAKING_PCT / 100) ** 0.5


@dataclass(frozen=True)
class Authority:
    """`ends_m` has its end for each second from the lesson's departure. The last one holds on."""

    course: Course
    convoy: Convoy
    ends_m: Floats

    @classmethod
    def over(cls, course: Course, convoy: Convoy, ends_m: Floats) -> "Authority":
        """Keep the ends only until the train ahead is a whole segment beyond this one."""
        far = course.positions[-1] + course.length + convoy.secure_section_m
        return cls(course, convoy, np.append(ends_m[ends_m < far], NO_LEADER_M))

    @cached_property
    def stopping(self) -> tuple[Floats, Floats]:
        """Places, and the squared speed that the brakes are sure to take off up to each."""
        course, rates = self.course, []
        for interval, limit in zip(course.intervals, course.interval_limits, strict=True):
            ends = (stepping.efforts(course.vehicle, interval, speed) for speed in (0.0, limit))
            rates.append(min(drag + hold for drag, _, hold in ends) / interval["inertia"])
        # The track beyond the stop is taken to be as the track at the stop.
        places = np.append(course.positions, NO_LEADER_M)
        sure = np.maximum([*rates, rates[-1]], _LEAST_BRAKING_M_S2)
        return places, np.append(0, np.cumsum(2 * sure * np.diff(places)))

    def permitted(self, positions: Floats, ends: Floats | float) -> Floats:
        """The speeds from which the brakes are sure to stop the train by these ends."""
        squares = np.interp(ends, *self.stopping) - np.interp(positions, *self.stopping)
        speeds: Floats = np.sqrt(np.maximum(squares, 0))
        return speeds

    def by_row(self, rows: int, late_steps: int) -> Floats:
        """The end in force at each step. A train hears it once in each second of its drive."""
        heard = np.arange(rows) // CYCLE_STEPS + late_steps // CYCLE_STEPS
        return self.ends_m.take(heard, mode="clip")

    def checks(self, ridden: Ride, late_steps: int = 0) -> bool:
        """Whether a ride nears braking for the secure section, where Traffic's ATO halts."""
        halts = self.by_row(len(ridden.trace), late_steps) - self.convoy.secure_section_m
        soon = ridden.positions + _CHECKED_WITHIN_S * ridden.speeds
        usual = USUAL_SPEED_SHARE * self.permitted(soon, halts)
        return bool(((ridden.speeds > usual) & (halts < self.course.positions[-1])).any())

    def replay(self, state: Record, commands: Floats, late_steps: int) -> Floats:
        """The trace of a drive, second by second, each under the guard of its own authority."""
        course, response = self.course, stepping.response_record(self.course.train)
        track, plain = (course.vehicle, course.intervals, course.positions), guard_of(course)
        ends = self.by_row(len(commands), late_steps)
        parts: list[Floats] = []
        for first in range(0, len(commands), CYCLE_STEPS):
            guard = np.minimum(plain, self.permitted(course.positions, ends[first]))
            sent = commands[first : first + CYCLE_STEPS]
            if state["position"] > ends[first]:
                # ATP's margin of speed would let a train creep on into the one ahead.
                sent = np.full(len(sent), -1.0)
                if state["speed"] > 0 and not state["emergency"]:
                    state["emergency"], state["trips"] = 1, state["trips"] + 1
            trace = stepping.replay(*track, guard, response, state, sent)
            parts.append(trace[1:] if parts else trace)
        return np.vstack(parts)
