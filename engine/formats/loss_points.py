"""Make a train's table of losses from points, which need not lie on a grid."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from engine.errors import InputError, describe
from engine.model.losses import MOST_CELLS, MOST_FORCES, MOST_SPEEDS, LossTable, cell
from engine.model.train import Train

# Points off a grid are put on this many forces, where their own would be too many.
_EVEN_FORCES = 81
# A speed's losses are drawn on by these shares of its greatest force, toward no force and beyond.
_BELOW, _BEYOND = 0.25, 0.02
# A force that this share of the speeds have belongs to a grid, so the other speeds lack a cell.
_ON_A_GRID = 0.8
# Past these efficiencies, a wrong unit is likelier than a real drive.
_WORST_BEST, _BEST_USUAL = 0.4, 0.998

Losses = dict[float, float | None]


class Point(NamedTuple):
    """`place` is where the file has it. A point without a loss is an empty cell."""

    speed_kmh: float
    force_n: float
    loss_w: float | None
    place: str = ""

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cell(self.speed_kmh, self.force_n)} {cause}")


def points_of(table: LossTable) -> list[Point]:
    return [
        Point(speed, force, loss)
        for speed, row in zip(table.speeds_kmh, table.losses_w, strict=True)
        for force, loss in zip(table.forces_n, row, strict=True)
    ]


def _by_speed(points: Iterable[Point]) -> dict[float, Losses]:
    rows: dict[float, Losses] = {}
    seen: dict[tuple[float, float], Point] = {}
    for point in sorted(points, key=lambda point: point[:2]):
        if point.speed_kmh < 0:
            raise point.fault("has a negative speed; braking is a negative force")
        if (point.loss_w or 0) < 0:
            raise point.fault("gives more than it takes: its loss is negative")
        row = rows.setdefault(point.speed_kmh, {})
        if point.loss_w is None:
            row.setdefault(point.force_n, None)
        elif (first := seen.setdefault(point[:2], point)).loss_w == point.loss_w:
            row[point.force_n] = point.loss_w
        else:
            raise point.fault(f"is also in {first.place}, with another value")
    return rows


def _between(row: Losses, forces: Sequence[float], side: int) -> Losses:
    """A speed's losses at other forces of traction (1) or of braking (-1)."""
    known = sorted(
        (f * side, loss) for f, loss in row.items() if f * side >= 0 and loss is not None
    )
    if len(known) < 2:
        return {}
    sizes, losses = np.array(known).T
    least = 0 if sizes[0] <= _BELOW * sizes[-1] else sizes[0]
    wanted = np.array([f * side for f in forces if least <= f * side <= sizes[-1] * (1 + _BEYOND)])
    slope = (losses[1] - losses[0]) / (sizes[1] - sizes[0])
    found = np.interp(wanted, sizes, losses) + slope * np.minimum(wanted - sizes[0], 0)
    return dict(zip((wanted * side).tolist(), np.maximum(found, 0).tolist(), strict=True))


def table_of(points: Iterable[Point]) -> LossTable:
    rows = _by_speed(points)
    counts = Counter(force for row in rows.values() for force in row)
    if not 2 <= len(rows) <= MOST_SPEEDS or sum(force >= 0 for force in counts) < 2:
        raise InputError(
            f"the table of losses needs 2 to {MOST_SPEEDS} speeds, each with two forces or more "
            f"in traction; it has {len(rows)} speeds, and {sum(f > 0 for f in counts)} such forces"
        )
    forces = sorted(counts)
    if len(forces) > min(MOST_FORCES, MOST_CELLS // len(rows)):
        forces = np.union1d(np.linspace(min(forces[0], 0), forces[-1], _EVEN_FORCES), 0).tolist()
        counts.clear()
    off_grid = [force for force in forces if counts[force] < _ON_A_GRID * len(rows)]
    filled = (_between(r, off_grid, -1) | _between(r, off_grid, 1) | r for r in rows.values())
    losses = [[row.get(force) for force in forces] for row in filled]
    return LossTable(speeds_kmh=list(rows), forces_n=forces, losses_w=losses)


def absurdity(points: Iterable[Point]) -> str:
    """Why no drive has these losses, or nothing if one may."""
    shares = [
        (power := speed / 3.6 * force) / (power + loss)
        for speed, force, loss, _ in points
        if speed > 0 and force > 0 and loss is not None and loss >= 0
    ]
    if shares and max(shares) < _WORST_BEST:
        return f"its best efficiency in traction is only {100 * max(shares):.2g}%"
    if shares and _BEST_USUAL < (usual := np.median(shares)) < 1:
        return f"its usual efficiency in traction is {usual:.3%}"
    return ""


def table_for(train: Train, points: Sequence[Point]) -> LossTable:
    """Refuses a table that is absurd, or that does not cover the train's range."""
    try:
        table = table_of(points)
        if cause := absurdity(points):
            raise InputError(f"the table of losses is no real drive's: {cause}; check its units")
        train.changed(losses=table)
    except ValidationError as error:
        cause = describe(error).removeprefix("losses: ")
        place = next((f"{p.place}: " for p in points if cell(*p[:2]) in cause), "")
        raise InputError(place + cause) from None
    return table
