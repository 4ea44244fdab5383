"""The CBTC paper's driving: coasting and traction points, ridden by ATO under protection."""

import numpy as np

from engine.model.settings import departure, percent, setting
from engine.physics import protection
from engine.physics.cores import in_slices
from engine.physics.course import Course
from engine.physics.driving import Conduct, Driving, Runs
from engine.physics.records import COAST, Floats
from engine.physics.stepping import STATE, STEP_S, response_record
from engine.physics.supervision import guard_of, rideable
from engine.search.strategies.base import Strategy

# The paper's schedule as a multiple of flat-out. Coasting is measured against its mean speed.
_USUAL_STRETCH = 1.15
_LONGEST_STRETCH = 8


class AtoTable(Strategy):
    """Each gene is a place where coasting or, in turn, traction begins. A gene of 1 is absent."""

    label = "ATO with protection"

    points: int = setting(
        7, "Most points", "Coasting and traction points in a segment.", "genes", ge=1, le=15
    )
    traction_pct: float = percent(100, "Traction", "The share of full traction in use.", ge=20)
    braking_pct: float = percent(
        100, "Braking", "The share of ATO's service braking in use.", ge=20
    )
    look_ahead_s: float = setting(
        1, "Look-ahead", "A slow drive looks further.", "s", ge=0.2, le=10
    )
    hysteresis_m_s: float = setting(
        1.4, "Hysteresis", "Protection hands back this far under the limit.", "m/s", ge=0.2, le=10
    )
    adapts: bool = departure(
        "Adapt the protection", "Look further for a slow drive, and hand back sooner at low limits."
    )

    def dimensions(self, course: Course) -> int:
        return self.points

    def decode(self, vectors: Floats, course: Course) -> Driving:
        starts = np.hstack((np.zeros((len(vectors), 1)), np.sort(vectors, axis=1) * course.length))
        return Driving.of(starts, np.resize([self.traction_pct / 100, COAST], self.points + 1))

    def canonical(self, vectors: Floats) -> Floats:
        return np.sort(vectors, axis=1)

    def run(self, vectors: Floats, course: Course) -> Runs:
        points = course.positions[0] + self.decode(vectors, course).orders["start"][:, 1:]
        response = response_record(course.train)
        cruising = course.length / (_USUAL_STRETCH * course.flat_out_time)
        longest = _LONGEST_STRETCH * course.flat_out_time + 60
        values = self.look_ahead_s, self.hysteresis_m_s, self.traction_pct / 100, cruising, longest
        profile = rideable(course, course.ceiling, response, self.braking_pct / 100)
        fixed = (
            *(course.vehicle, course.intervals, course.positions, course.interval_limits),
            *(guard_of(course), profile, course.floor),
            *(response, np.array([(*values, self.adapts)], protection.RULES)[0]),
        )
        speeds = np.zeros((len(vectors), len(course.positions)))
        found = np.zeros((len(vectors), protection.OUTCOME_COLUMNS))
        states = np.zeros(len(vectors), STATE)

        def ride_some(some: slice) -> None:
            protection.ride_tables(*fixed, points[some], states[some], speeds[some], found[some])

        in_slices(ride_some, len(vectors), int(course.flat_out_time / STEP_S))
        time, energy, missed, *conduct = found.T
        return Runs(speeds, time, energy, missed > 0, Conduct(*conduct))
