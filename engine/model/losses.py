"""What a drive loses, against speed and wheel force."""

from collections.abc import Callable
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from engine.model.base import Frozen

MOST_SPEEDS, MOST_FORCES = 200, 400
# A table may stop this share short of the train's range, since its figures are rounded.
_SHORT = 0.02
# It is drawn on to standstill and to no force from this near, as shares of its range.
_NEAR_ZERO = 0.15


def cell(speed_kmh: float, force_n: float) -> str:
    return f"the cell at {speed_kmh:g} km/h and {force_n / 1e3:g} kN"


class LossTable(Frozen):
    """A row of losses for each speed. The line gives the wheel's power and the loss.

    A negative force is electric braking. Without one, the train's regeneration efficiency holds.
    A cell that the train cannot reach may be None.
    """

    speeds_kmh: tuple[float, ...] = Field(min_length=2, max_length=MOST_SPEEDS)
    forces_n: tuple[float, ...] = Field(min_length=2, max_length=MOST_FORCES)
    losses_w: tuple[tuple[float | None, ...], ...]

    @model_validator(mode="after")
    def _is_a_grid_of_losses(self) -> Self:
        for name, axis in (("speeds", self.speeds_kmh), ("forces", self.forces_n)):
            if any(later <= earlier for earlier, later in pairwise(axis)):
                raise ValueError(f"list the {name} once each, in rising order")
        if self.speeds_kmh[0] < 0 or self.forces_n[-2] < 0:
            raise ValueError("needs speeds from 0 up, and two forces or more for traction")
        if [len(row) for row in self.losses_w] != [len(self.forces_n)] * len(self.speeds_kmh):
            raise ValueError("needs a row of losses for each speed, with one for each force")
        for speed, row in zip(self.speeds_kmh, self.losses_w, strict=True):
            for force, loss in zip(self.forces_n, row, strict=True):
                if loss is not None and not 0 <= loss <= 1e9:
                    fault = "gives more than it takes" if loss < 0 else "is past any drive's"
                    raise ValueError(f"{cell(speed, force)} {fault}: it loses {loss / 1e3:g} kW")
        return self

    @property
    def has_braking(self) -> bool:
        return self.forces_n[0] < 0

    def check_covers(self, top_kmh: float, most_n: Callable[[float, int], float]) -> None:
        """`most_n` gives the train's greatest force at a speed, in traction (1) or braking (-1)."""
        first, last = self.speeds_kmh[0], self.speeds_kmh[-1]
        if last < top_kmh * (1 - _SHORT) or first > top_kmh * _NEAR_ZERO:
            lacking = (top_kmh, most_n(top_kmh, 1)) if first <= top_kmh * _NEAR_ZERO else (0, 0)
            raise ValueError(
                f"losses: {cell(lacking[0], round(lacking[1]))} is missing: the table runs from "
                f"{first:g} to {last:g} km/h, and the train from 0 to {top_kmh:g} km/h"
            )
        for before, speed, row in zip(
            (0, *self.speeds_kmh), self.speeds_kmh, self.losses_w, strict=False
        ):
            for side in (1, -1)[: (1 + self.has_braking) * (before < top_kmh)]:
                self._check_row(speed, row, side, most_n(speed, side))

    def _check_row(
        self, speed: float, row: tuple[float | None, ...], side: int, most: float
    ) -> None:
        cells = sorted(
            (f * side, loss) for f, loss in zip(self.forces_n, row, strict=True) if f * side > 0
        )
        needed, reached = most * (1 - _SHORT), 0.0
        if most and cells[0][0] > cells[-1][0] * _NEAR_ZERO and 0 not in self.forces_n:
            raise ValueError(f"losses: {cell(speed, 0)} is missing, and no force is near it")
        for force, loss in cells:
            # An empty cell past the train's greatest force is one that it never reaches.
            if reached >= needed or (loss is None and force > most and reached):
                return
            if loss is None:
                raise ValueError(
                    f"losses: {cell(speed, force * side)} is empty, and the train reaches it"
                )
            reached = force
        if reached < needed:
            raise ValueError(
                f"losses: {cell(speed, round(most) * side)} is missing: the train reaches it, "
                f"and the table ends at {reached * side / 1e3:g} kN"
            )
