"""A trainee's drive over one segment, and its score."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from engine.model.base import Frozen
from engine.physics.records import Floats

NOTCHES = 5
LONGEST_DRIVE_STEPS = 72_000
WEIGHTS = {"energy": 30, "punctuality": 25, "stop": 20, "overspeed": 15, "comfort": 10}


class Drive(Frozen):
    """One segment as the lever was moved: pairs of a step and the notch from that step on."""

    steps: int = Field(ge=1, le=LONGEST_DRIVE_STEPS)
    moves: tuple[tuple[int, int], ...] = Field(min_length=1, max_length=20_000)

    @model_validator(mode="after")
    def _is_a_levers_work(self) -> Self:
        steps, notches = np.array(self.moves).T
        if steps[0] != 0 or (np.diff(steps) <= 0).any() or np.abs(notches).max() > NOTCHES:
            raise ValueError(
                f"moves should start at step 0, rise, and stay within {NOTCHES} notches"
            )
        return self

    def commands(self) -> Floats:
        steps, notches = np.array(self.moves).T
        commands: Floats = notches[steps.searchsorted(np.arange(self.steps), "right") - 1] / NOTCHES
        return commands


class Score(Frozen):
    """Points from 0 to 100 under the keys of WEIGHTS, and what they stand on."""

    name: str
    points: dict[str, float]
    time_s: float
    delay_s: float
    energy_kwh: float
    optimum_kwh: float
    stop_error_m: float
    overspeed_s: float
    emergency_brakes: int

    @property
    def total(self) -> float:
        return sum(self.points[key] * weight for key, weight in WEIGHTS.items()) / 100
