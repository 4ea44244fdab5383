"""A trainee's drive over one segment, and its score."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from engine.model.base import Frozen, optional
from engine.operation.riding import Ride
from engine.physics.records import Floats

NOTCHES = 5
LONGEST_DRIVE_STEPS = 72_000
LONGEST_WAIT_STEPS = 864_000
WEIGHTS = {"energy": 30, "punctuality": 25, "stop": 20, "overspeed": 15, "comfort": 10}


class Drive(Frozen):
    """One segment as the lever was moved: pairs of a step and the notch from that step on.

    In a run with dwells the doors closed `carried_steps` late, after a late arrival, and the
    driver then stood for `waited_steps` more.
    """

    steps: int = Field(ge=1, le=LONGEST_DRIVE_STEPS)
    moves: tuple[tuple[int, int], ...] = Field(min_length=1, max_length=20_000)
    carried_steps: int = optional(0, ge=0)
    waited_steps: int = optional(0, ge=0, le=LONGEST_WAIT_STEPS)

    @model_validator(mode="after")
    def _is_a_levers_work(self) -> Self:
        steps, notches = np.array(self.moves).T
        if steps[0] != 0 or (np.diff(steps) <= 0).any() or np.abs(notches).max() > NOTCHES:
            raise ValueError(
                f"moves should start at step 0, rise, and stay within {NOTCHES} notches"
            )
        return self

    @property
    def late_steps(self) -> int:
        return self.carried_steps + self.waited_steps

    def commands(self) -> Floats:
        steps, notches = np.array(self.moves).T
        commands: Floats = notches[steps.searchsorted(np.arange(self.steps), "right") - 1] / NOTCHES
        return commands


@dataclass(frozen=True)
class Replayed(Ride):
    """A drive as the engine rode it. Its trace counts time from its own departure."""

    drive: Drive


def lateness_of(ridden: Ride) -> tuple[int, int]:
    """The steps by which a ride departed late, and how many of them it carried in."""
    if isinstance(ridden, Replayed):
        return ridden.drive.late_steps, ridden.drive.carried_steps
    return 0, 0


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
