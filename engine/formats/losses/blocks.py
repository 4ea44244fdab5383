"""Find the blocks of a sheet that hold losses or efficiencies, as rows or as a grid."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

from engine.errors import InputError
from engine.formats.datasheet.units import amount_of
from engine.formats.datasheet.words import says
from engine.formats.losses import labels
from engine.formats.tables.sheets import Cell, Sheet, column_letter

_MOST_TITLES = 4


class Spot(NamedTuple):
    row: int
    column: int


class Triple(NamedTuple):
    """Where a point's figures stand. Its `side` is traction (1), braking (-1), or by sign (0)."""

    speed: Spot
    force: Spot
    value: Spot
    side: int


@dataclass
class Block:
    """`labels` has the words that describe its speeds, its forces and its values.

    A grid is found with its speeds down the side, and may have to be turned.
    """

    sheet: Sheet
    row: int
    labels: tuple[str, str, str]
    is_grid: bool = False
    triples: list[Triple] = field(default_factory=list)
    spots: set[Spot] = field(default_factory=set)

    def cell(self, spot: Spot) -> Cell:
        return _at(self.sheet.rows[spot.row], spot.column)

    def place(self, spot: Spot) -> str:
        return f"{self.sheet.place(spot.row)}, column {column_letter(spot.column)}"

    def turned(self) -> "Block":
        triples = [each._replace(speed=each.force, force=each.speed) for each in self.triples]
        return replace(self, triples=triples)


def _at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else None


def _words(row: list[Cell]) -> dict[int, str]:
    return {i: cell for i, cell in enumerate(row) if isinstance(cell, str) and not amount_of(cell)}


def _is_filled(cell: Cell) -> bool:
    return cell is not None and any(map(str.isalnum, str(cell)))


def _below(sheet: Sheet, number: int) -> Iterator[int]:
    return (each for each in sheet.rows if each > number)


def _titles(sheet: Sheet, number: int) -> list[int]:
    """The rows of words alone that stand just above this one, the nearest first."""
    above = [each for each in sheet.rows if each < number][::-1][:_MOST_TITLES]
    return list(takewhile(lambda each: not any(map(amount_of, sheet.rows[each])), above))


def _said(sheet: Sheet, rows: list[int]) -> list[str]:
    return [*(" ".join(_words(sheet.rows[row]).values()) for row in rows), sheet.name]


def _partner(columns: list[int], values: list[int], value: int, place: str) -> int:
    """Tables that stand side by side each have their own speeds or forces."""
    if len(columns) not in (1, len(values)):
        raise InputError(f"{place}: has several columns of speed or of force; keep one of each")
    return columns[values.index(value) % len(columns)]


def _listed(sheet: Sheet, number: int) -> list[Block]:
    """A block for each column of values under these headings."""
    heads, below = _words(sheet.rows[number]), list(_below(sheet, number))
    units = sheet.rows[below[0]] if below else []
    top = [number]
    if (
        units
        and not any(map(amount_of, units))
        and any(map(labels.has_unit, _words(units).values()))
    ):
        heads = {i: f"{text} ({_at(units, i) or ''})" for i, text in heads.items()}
        top.append(below.pop(0))
    roles = {i: labels.role_of(text) for i, text in heads.items()}
    speeds, forces, losses, shares, modes = (
        [i for i in roles if roles[i] == r] for r in labels.ROLES
    )
    values, place = losses or shares, sheet.place(number)
    if not (speeds and forces and values):
        return []
    blocks, titles = [], _said(sheet, _titles(sheet, number))
    for value in values:
        columns = *(_partner(each, values, value, place) for each in (speeds, forces)), value
        speed, force, _ = columns
        block = Block(sheet, number, (heads[speed], heads[force], heads[value]))
        block.spots = {Spot(row, column) for row in top for column in roles if roles[column]}
        side = labels.side_of(heads[value], heads[force], *titles)
        _fill(block, below, (speed, force, value), side, modes)
        blocks.append(block)
    return blocks


def _fill(
    block: Block, rows: list[int], columns: tuple[int, int, int], side: int, modes: list[int]
) -> None:
    headed = {spot.column for spot in block.spots}
    for number in rows:
        row, (speed, force, value) = block.sheet.rows[number], (Spot(number, c) for c in columns)
        figures = [bool(amount_of(_at(row, column))) for column in columns]
        if sum(figures) < 2 and not figures[0]:
            # A remark or a subtitle may stand among the rows. Anything else ends them.
            if sum(map(_is_filled, row)) > 1 and _is_filled(_at(row, speed.column)):
                return
            side = labels.side_of(*_words(row).values()) or side
            continue
        width = len(block.sheet.rows[block.row])
        if block.sheet.delimiter == "," and amount_of(_at(row, width)):
            raise InputError(
                f"{block.sheet.place(number)}: has more cells than headings; write its numbers "
                "with a decimal point, or put them in quotes"
            )
        said = [str(row[column]) for column in modes if _at(row, column) is not None]
        if said and not labels.mode_of(said[0]):
            place = block.place(Spot(number, modes[0]))
            raise InputError(f"{place}: {said[0][:40]!r} should be traction or braking")
        block.triples.append(Triple(speed, force, value, labels.mode_of(*said[:1]) or side))
        block.spots |= {Spot(number, column) for column in headed}


def _goes_on(row: list[Cell], edge: int) -> bool:
    """Whether the row is the grid's. One with a mistyped figure at its edge is, to be refused."""
    if amount_of(cell := _at(row, edge)):
        return True
    is_corner = cell is None or labels.role_of(str(cell)) or labels.side_of(str(cell))
    return not is_corner and sum(map(bool, map(amount_of, row))) > 2


def _grid(sheet: Sheet, number: int) -> list[Block]:
    """The grid that has one of its axes in this row."""
    head = sheet.rows[number]
    first = next((i for i, cell in enumerate(head) if amount_of(cell)), 0)
    if not first or sum(map(bool, map(amount_of, head))) < 2:
        return []
    below, said = list(_below(sheet, number)), [number, *_titles(sheet, number)]
    # The name of the other axis may stand alone, under the corner.
    if below and not any(map(amount_of, name := sheet.rows[below[0]])) and len(_words(name)) == 1:
        said.append(below.pop(0))
    edge = first - 1
    # A mistyped first figure would else pass for the corner.
    if edge and below and amount_of(_at(sheet.rows[below[0]], edge - 1)):
        edge -= bool(labels.role_of(str(head[edge - 1])) and not labels.role_of(str(head[edge])))
    rows = list(takewhile(lambda each: _goes_on(sheet.rows[each], edge), below))
    if 2 * sum(bool(amount_of(sheet.rows[each][edge])) for each in rows) <= max(len(rows), 2):
        return []
    beside = [text for each in rows for text in _words(sheet.rows[each][:edge]).values()]
    texts = [*_said(sheet, said), *beside]
    block = Block(sheet, number, (" ; ".join([*texts, sheet.file]),) * 3, is_grid=True)
    side = labels.side_of(*texts)
    for each in rows:
        if any(map(amount_of, sheet.rows[each][len(head) :])):
            raise InputError(f"{sheet.place(each)}: has more cells than row {number} has headings")
        for column in range(edge + 1, len(head)):
            spots = Spot(each, edge), Spot(number, column), Spot(each, column)
            block.triples.append(Triple(*spots, side))
    block.spots = {Spot(row, column) for row in (number, *rows) for column in range(len(head))}
    return [block]


def speaks_of_losses(sheet: Sheet) -> bool:
    texts = {cell for row in sheet.rows.values() for cell in row if isinstance(cell, str)}
    worded = (text for text in (sheet.name, sheet.file, *texts) if not text[:1].isdigit())
    return any(says(labels.VALUE, text) for text in worded)


def blocks_of(sheet: Sheet) -> list[Block]:
    blocks: list[Block] = []
    taken: set[int] = set()
    for number, row in sheet.rows.items():
        if number in taken:
            continue
        named = {labels.role_of(text) for text in _words(row).values()}
        found = _listed(sheet, number) if {"speed", "force"} <= named else []
        for block in found or _grid(sheet, number):
            blocks.append(block)
            taken |= {spot.row for spot in block.spots}
    return blocks


def without(sheet: Sheet, blocks: list[Block]) -> Sheet:
    spots = {spot for block in blocks if block.sheet is sheet for spot in block.spots}
    if not spots:
        return sheet
    rows = {
        number: [None if (number, column) in spots else cell for column, cell in enumerate(row)]
        for number, row in sheet.rows.items()
    }
    return replace(sheet, rows={n: r for n, r in rows.items() if any(c is not None for c in r)})
