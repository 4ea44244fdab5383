"""What a drive loses, against speed and wheel force."""

from collections.abc import Callable
from itertools import pairwise, takewhile
from typing import Self

from pydantic import Field, model_validator

from engine.model.base import Frozen

Row = tuple[float | None, ...]
# A train's greatest force at a speed, in traction (1) or braking (-1).
MostForce = Callable[[float, int], float]

MOST_SPEEDS, MOST_FORCES, MOST_CELLS = 200, 400, 20_000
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
    losses_w: tuple[Row, ...]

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

    @property
    def extent(self) -> str:
        speeds, forces = self.speeds_kmh, self.forces_n
        return (
            f"{speeds[0]:.4g} to {speeds[-1]:.4g} km/h, "
            f"{forces[0] / 1e3:,.4g} to {forces[-1] / 1e3:,.4g} kN"
        )

    def scaled(self, speed: float = 1, force: float = 1, loss: float = 1) -> Self:
        """The speeds, the forces and the losses, each times its factor."""
        return self.changed(
            speeds_kmh=[kmh * speed for kmh in self.speeds_kmh],
            forces_n=[newtons * force for newtons in self.forces_n],
            losses_w=[[watts and watts * loss for watts in row] for row in self.losses_w],
        )

    def stretched(self, top_kmh: float, most_n: MostForce) -> Self:
        """As for a motor of the same efficiency that is just large enough for this range."""
        sides = (1, -1)[: 1 + self.has_braking]
        rows = zip(self.speeds_kmh, self.losses_w, strict=True)
        reaches = {kmh: [self._reach(row, side) for side in sides] for kmh, row in rows}
        filled = [kmh for kmh, reach in reaches.items() if reach[0]]
        speed = max(1, top_kmh / filled[-1] * (1 + 1e-9))
        force = max(
            most_n(kmh * speed, side) / reach
            for before, kmh in pairwise((0, *self.speeds_kmh))
            for side, reach in zip(sides, reaches[kmh], strict=True)
            if reach and before * speed < top_kmh
        )
        return self.scaled(speed, max(1, force), speed * max(1, force))

    def _side(self, row: Row, side: int) -> list[tuple[float, float | None]]:
        """The forces and losses of traction (1) or braking (-1), from the smallest force up."""
        cells = zip(self.forces_n, row, strict=True)
        return sorted((force * side, loss) for force, loss in cells if force * side > 0)

    def _reach(self, row: Row, side: int) -> float:
        filled = takewhile(lambda cell: cell[1] is not None, self._side(row, side))
        return max((force for force, _ in filled), default=0)

    def check_covers(self, top_kmh: float, most_n: MostForce) -> None:
        first, last = self.speeds_kmh[0], self.speeds_kmh[-1]
        if last < top_kmh * (1 - _SHORT) or first > last * _NEAR_ZERO:
            lacking = (top_kmh, most_n(top_kmh, 1)) if first <= last * _NEAR_ZERO else (0, 0)
            raise ValueError(
                f"losses: {cell(lacking[0], round(lacking[1]))} is missing: the table runs from "
                f"{first:g} to {last:g} km/h, and the train from 0 to {top_kmh:g} km/h"
            )
        for before, speed, row in zip(
            (0, *self.speeds_kmh), self.speeds_kmh, self.losses_w, strict=False
        ):
            # A table of efficiencies says nothing at standstill, and is drawn on to it.
            if not speed and set(row) == {None} and len(self.speeds_kmh) > 2:
                continue
            for side in (1, -1)[: (1 + self.has_braking) * (before < top_kmh)]:
                self._check_row(speed, row, side, most_n(speed, side))

    def _check_row(self, speed: float, row: Row, side: int, most: float) -> None:
        cells = self._side(row, side)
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
