"""Read a block's figures. A unit is written, or shown by the train's own range, or asked for."""

import re
from collections.abc import Sequence

from engine.errors import InputError
from engine.formats.datasheet import words
from engine.formats.datasheet.units import CHOICES, amount_of
from engine.formats.loss_points import Point, absurdity
from engine.formats.losses import labels
from engine.formats.losses.blocks import Block, Spot
from engine.formats.reading import Reading
from engine.formats.tables.numbers import converted
from engine.formats.units import spelling, spellings
from engine.model.train import Train
from engine.units import KMH_PER_M_S

_EMPTY = r"(?i)\W*|x|n[./]? ?a\.?|nan|#n/a|none|null"
_VALUES = {"kW": "losses in kW", "W": "losses in W", "MW": "losses in MW"}
_VALUES |= {"%": "efficiencies in percent", "share": "efficiencies as shares of 1"}
# An axis that ends within these shares of the train's own range can be in only one unit.
_LEAST, _MOST = 0.95, 1.5


def _factor(unit: str, dimension: str) -> float | None:
    return spellings(dimension).get(spelling(unit))


class BlockReader:
    def __init__(self, block: Block, train: Train, reading: Reading) -> None:
        self._block, self._train, self._reading = block, train, reading
        self._where = block.sheet.place(block.row)
        self._key = ".".join(filter(None, ("losses", block.sheet.name, str(block.row))))
        amounts = (amount_of(block.cell(spot)) for spot in block.spots)
        self._marks = {amount.number.mark for amount in amounts if amount} - {None}

    def _number(self, spot: Spot, factor: float = 1, dimension: str = "") -> float:
        """`factor` is that of the column's unit. In a `dimension`, a cell may have its own."""
        cell = self._block.cell(spot)
        if not (amount := amount_of(cell)) or amount.times != 1:
            said = "is empty" if cell is None else f"{str(cell)[:40]!r} is not a number"
            raise InputError(f"{self._block.place(spot)}: {said}")
        own = _factor(amount.unit, dimension) if amount.unit and dimension else factor
        if own is None:
            raise InputError(f"{self._block.place(spot)}: {cell!r} is not a {dimension}")
        mark = self._mark(spot) if amount.number.is_ambiguous else None
        return converted(amount.number.value(mark), own) + 0.0

    def _mark(self, spot: Spot) -> str | None:
        cell = str(self._block.cell(spot))
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if self._block.sheet.delimiter == "," and "," not in cell:
            return "."
        question = f"In {self._block.place(spot)} ({cell}), which is the decimal mark?"
        options = {"point": "decimal point", "comma": "decimal comma"}
        return "." if self._reading.ask("decimal", question, options) == "point" else ","

    def _written(self, spots: Sequence[Spot], label: str, dimension: str) -> str:
        amounts = filter(None, (amount_of(self._block.cell(spot)) for spot in spots))
        own = next((each.unit for each in amounts if _factor(each.unit, dimension)), "")
        return labels.unit_in(label, dimension) or own

    def _fitting(self, spots: Sequence[Spot], dimension: str) -> list[str]:
        """The units in which this axis would end about where the train's range does."""
        train, end = self._train, max(abs(self._number(spot)) for spot in set(spots))
        own = train.max_speed_kmh
        if dimension == "force":
            own = train.most_force_n(0, self._block.triples[0].side or 1)
        ends = {unit: end * (_factor(unit, dimension) or 0) for unit in CHOICES[dimension]}
        return [unit for unit in ends if _LEAST * own <= ends[unit] <= _MOST * own]

    def _settled(self, what: str, options: dict[str, str], evident: Sequence[str]) -> str:
        text = f"The table of losses at {self._where} does not say what its {what} are in."
        key, default = f"{self._key}.{what}", evident[0] if len(evident) == 1 else None
        answer = self._reading.ask(key, f"{text} Which is it?", options, default)
        if key not in self._reading.answers:
            self._reading.notices.append(f"{text} They fit the train only as {options[answer]}.")
        return answer

    def _axis(self, spots: Sequence[Spot], label: str, dimension: str) -> list[float]:
        unit = self._written(spots, label, dimension)
        if not unit and not self._block.is_grid and re.search(r"(?i)%|rpm|/min|\bk?n.?m\b", label):
            raise InputError(
                f"{self._where}: {label[:60]!r} cannot be read; give the train's {dimension} "
                f"at the wheel, in {' or '.join(CHOICES[dimension])}"
            )
        options = {name: name for name in CHOICES[dimension]}
        unit = unit or self._settled(f"{dimension}s", options, self._fitting(spots, dimension))
        factor = _factor(unit, dimension) or 1
        found = {spot: self._number(spot, factor, dimension) for spot in dict.fromkeys(spots)}
        return [found[spot] for spot in spots]

    def _may_be_upright(self, block: Block, by_range: bool) -> bool:
        speeds, forces, *_ = zip(*block.triples, strict=True)
        if by_range:
            return bool(self._fitting(speeds, "speed") and self._fitting(forces, "force"))
        is_swapped = self._written(speeds, "", "force") or self._written(forces, "", "speed")
        return not is_swapped and min(map(self._number, dict.fromkeys(speeds))) >= 0

    def _upright(self) -> Block:
        """A grid's speeds are told by signs and units, by its corner, or by the train's range."""
        ways = {"down": self._block, "across": self._block.turned()}
        left = [way for way, block in ways.items() if self._may_be_upright(block, False)]
        corner = self._block.cell(Spot(self._block.row, self._block.triples[0].speed.column))
        halves = [words.says(words.SPEED, half) for half in str(corner).split("\\")]
        if len(left) != 1 and halves in ([True, False], [False, True]):
            left = ["down" if halves[0] else "across"]
        if len(left) == 1:
            return ways[left[0]]
        left = [way for way in left if self._may_be_upright(ways[way], True)]
        options = {"down": "down the side", "across": "across the top"}
        question = f"Where are the speeds of the table of losses at {self._where}?"
        default = left[0] if len(left) == 1 else None
        return ways[self._reading.ask(f"{self._key}.axes", question, options, default)]

    def _losses(self, cells: list[tuple[Point, Spot]], unit: str) -> list[Point]:
        dimension = "power" if _factor(unit, "power") else "share"
        factor, points = _factor(unit, dimension) or 1, []
        for point, spot in cells:
            cell, power = self._block.cell(spot), point.force_n * point.speed_kmh / KMH_PER_M_S
            # Without speed or force, an efficiency says nothing of the loss.
            is_silent = dimension == "share" and not power
            if not (is_silent or cell is None or re.fullmatch(_EMPTY, str(cell))):
                value = self._number(spot, factor, dimension)
                loss = value if dimension == "power" else _loss(point, power, value)
                point = point._replace(loss_w=loss)
            points.append(point)
        return points + (_silent_zeros(points) if dimension == "share" else [])

    def _may_be_in(self, cells: list[tuple[Point, Spot]], unit: str) -> bool:
        try:
            return not absurdity(self._losses(cells, unit))
        except InputError:
            return False

    def _unit_of_values(self, cells: list[tuple[Point, Spot]]) -> str:
        label, spots = self._block.labels[2], [spot for _, spot in cells]
        is_loss, is_share = (words.says(each, label) for each in (labels.LOSS, labels.EFFICIENCY))
        power, share = (self._written(spots, label, each) for each in ("power", "share"))
        if is_share and not is_loss:
            figures = sorted(self._number(s) for s in spots if amount_of(self._block.cell(s)))
            return share or ("%" if figures and figures[len(figures) * 3 // 4] > 2 else "share")
        if is_loss and share and not (power or is_share):
            raise InputError(f"{self._where}: give the losses as a power, or give efficiencies")
        if bool(power) != bool(share):
            return power or share
        options = dict(list(_VALUES.items())[: 3 if is_loss and not is_share else None])
        return self._settled("values", options, [u for u in options if self._may_be_in(cells, u)])

    def points(self) -> list[Point]:
        block = self._upright() if self._block.is_grid else self._block
        speeds = self._axis([each.speed for each in block.triples], block.labels[0], "speed")
        forces = self._axis([each.force for each in block.triples], block.labels[1], "force")
        # Where forces have both signs, the signs tell the side, whatever a title says.
        is_signed, cells = min(forces) < 0 < max(forces), []
        for triple, speed, force in zip(block.triples, speeds, forces, strict=True):
            is_braking = triple.side < 0 and not is_signed
            # A speed has one loss without force, and that is traction's.
            if force or not is_braking:
                force = -abs(force) if is_braking else force
                cells.append((Point(speed, force, None, block.place(triple.value)), triple.value))
        return self._losses(cells, self._unit_of_values(cells))


def _silent_zeros(points: list[Point]) -> list[Point]:
    """Efficiencies may start one step from standstill and from no force, which tell nothing."""
    speeds, forces = (
        sorted({abs(each) for each in axis}) for axis in list(zip(*points, strict=True))[:2]
    )
    starts = [len(axis) > 2 and axis[0] <= 0.51 * axis[1] for axis in (speeds, forces)]
    standstill = [Point(0, points[0].force_n, None)] * starts[0]
    return standstill + [Point(speed, 0, None) for speed in speeds] * starts[1]


def _loss(point: Point, power: float, efficiency: float) -> float | None:
    if efficiency > 1:
        raise point.fault(f"gives more than it takes: its efficiency is {100 * efficiency:.6g}%")
    if power < 0:
        return -power * (1 - efficiency)
    if efficiency < 0:
        raise point.fault("has a negative efficiency")
    # Maps fill the cells that a drive cannot reach with 0.
    return power * (1 / efficiency - 1) if efficiency else None
