"""Search for the rest of a segment's table, with the paper's optimizer and fitness."""

from collections import deque
from functools import partial

import numpy as np

from engine.operation.genetic.tables import OUTCOME_COLUMNS, TIME, drive_tables
from engine.physics.course import Course
from engine.physics.driving import Conduct
from engine.physics.records import Floats
from engine.search.objectives import Target, Weighted
from engine.search.optimizers.base import Problem
from engine.search.optimizers.variable_ga import ABSENT, VariableGa

_MOST_POINTS = 7
# A coasting point and a traction point at the same place cancel, which leaves full power.
_FASTEST = np.array([0, 0, *[ABSENT] * (_MOST_POINTS - 2)])


def searched_plan(
    course: Course,
    profile: Floats,
    node: int,
    speed: float,
    time_left: float,
    rng: np.random.Generator,
) -> Floats:
    """Speeds by node for the rest of a segment. Behind the train they are only placeholders."""
    distances = course.positions[node:] - course.positions[node]
    floor, cruising = np.minimum(course.floor, profile), distances[-1] / max(time_left, 1)
    track = course.vehicle, course.intervals[node:], distances, profile[node:], floor[node:]
    fitness, target = Weighted(), Target.of([course], time_left)

    def drive(vectors: Floats) -> tuple[Floats, Floats]:
        speeds = np.zeros((len(vectors), len(distances)))
        speeds[:, 0] = speed
        outcomes = np.zeros((len(vectors), OUTCOME_COLUMNS))
        drive_tables(*track, cruising, vectors * distances[-1], speeds, outcomes)
        return speeds, outcomes

    def cost(vectors: Floats) -> Floats:
        time, energy, variance, short = drive(vectors)[1].T
        none = np.zeros(len(vectors))
        surcharge = fitness.surcharge(Conduct(variance, -short, none, none, time))
        return fitness.cost(time, energy + surcharge, short > 0, target)

    speeds, outcomes = drive(_FASTEST[None])
    # A train that is late whatever it does has nothing to search for.
    if outcomes[0, TIME] < time_left:
        problem = Problem(_MOST_POINTS, cost, canonical=partial(np.sort, axis=1))
        (last,) = deque(VariableGa().search(problem, rng), 1)
        speeds = drive(last.best[None])[0]
    return np.concatenate((np.full(node, speed), speeds[0]))
