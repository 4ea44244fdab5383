"""A train's table of losses, from a file of its own or from among a datasheet's cells."""

from collections.abc import Sequence
from pathlib import PurePath

from engine.errors import InputError
from engine.formats.assembly import assemble
from engine.formats.datasheet.units import amount_of
from engine.formats.datasheet.words import says
from engine.formats.loss_points import table_for
from engine.formats.losses import labels
from engine.formats.losses.blocks import Block, blocks_of, speaks_of_losses, without
from engine.formats.losses.figures import BlockReader
from engine.formats.reading import Reading
from engine.formats.tables.layouts import TRAIN, TRAIN_LAYOUTS
from engine.formats.tables.sheets import Sheet
from engine.formats.workbook import is_report, own_sheets, read_draft
from engine.model.base import Provenance
from engine.model.line import Line
from engine.model.train import Train

_NONE = (
    "has no table of losses. Give the columns Speed (km/h), Force (kN), and Loss (kW) or "
    "Efficiency (%), or a grid of speeds and forces. Force is at the wheel, and cannot be "
    "given as a power, a torque or a share"
)


def _rows(sheet: Sheet) -> list[int]:
    return [number for number, row in sheet.rows.items() if any(map(amount_of, row))]


def apart(sheets: Sequence[Sheet]) -> tuple[list[Block], list[Sheet]]:
    """Returns the blocks that say that they hold losses, and the sheets without their cells."""
    # An export's own table has a reader of its own.
    own = sheets if is_report(sheets) else own_sheets(sheets).values()
    found = [b for s in sheets if s not in own and speaks_of_losses(s) for b in blocks_of(s)]
    named = [block for block in found if says(labels.VALUE, block.labels[2])]
    rest = [without(sheet, named) for sheet in sheets]
    # A sheet that keeps only the table's titles has nothing more to read.
    kept = [left for left, sheet in zip(rest, sheets, strict=True) if left is sheet or _rows(left)]
    return [block for block in named if block.triples], kept


def owner(line: Line | None, sheets: list[Sheet], reading: Reading) -> Train:
    """The train of the line, or of an exported workbook among the sheets."""
    own = own_sheets(sheets)
    draft = read_draft([own[k] for k in TRAIN_LAYOUTS if k in own], reading) if TRAIN in own else {}
    train = assemble(draft, "Train") if draft else line and line.train
    if not isinstance(train, Train):
        raise InputError(
            "a table of losses needs its train. Give the train's file with it, load it in the "
            "train's form, or name it with --losses"
        )
    return train


def with_blocks(train: Train, blocks: Sequence[Block], file_name: str, reading: Reading) -> Train:
    points = [point for block in blocks for point in BlockReader(block, train, reading).points()]
    table = table_for(train, points)
    reading.understood.append(f"Table of losses: {table.extent}")
    if not table.has_braking and train.most_force_n(1, -1):
        reading.notices.append(
            "The table of losses has no braking side, so the regeneration efficiency of "
            f"{100 * train.regen_efficiency:.4g}% holds there."
        )
    name = PurePath(blocks[0].sheet.file or file_name).name[:200]
    return train.with_losses(table, Provenance(mark="published", note=f"From {name}."))


def read(sheets: Sequence[Sheet], file_name: str, train: Train, reading: Reading) -> Train:
    """The train, with the table that these sheets hold in place of its two efficiencies."""
    blocks = apart(sheets)[0] or [b for sheet in sheets for b in blocks_of(sheet) if b.triples]
    if not blocks:
        raise InputError(_NONE)
    for rest in (without(sheet, blocks) for sheet in sheets):
        if rows := _rows(rest):
            more = f" and {len(rows) - 1} more rows" if rows[1:] else ""
            reading.notices.append(f"Passed over the numbers in {rest.place(rows[0])}{more}.")
    return with_blocks(train, blocks, file_name, reading)
