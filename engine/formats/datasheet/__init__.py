"""A train from its datasheet: parameters with values and units, and a table of tractive effort."""

from collections.abc import Sequence

from engine.errors import InputError
from engine.formats.datasheet.effort import split_tables
from engine.formats.datasheet.entries import MOST_CELLS, Grid, entries_of, upright
from engine.formats.datasheet.train import train_of
from engine.formats.datasheet.units import amount_of
from engine.formats.datasheet.words import DIMENSION_OF
from engine.formats.line_tables.sorting import speaks_of_track
from engine.formats.reading import Reading
from engine.formats.tables.sheets import Sheet
from engine.formats.text import name_of
from engine.formats.workbook import is_report, own_sheets, write_sheets
from engine.model.brochure import FIGURES
from engine.model.generic_trains import GENERIC_TRAINS
from engine.model.train import Train

# Coastline's own workbooks list parameters too, and have a reader of their own.
_OWN_SHEETS = ("about the train", "about the line")
_HEADINGS = ["Parameter", "Value", "Unit", "Note"]


def _cells(sheet: Sheet) -> int:
    return sum(map(len, sheet.rows.values()))


def is_template(sheet: Sheet) -> bool:
    return next(iter(sheet.rows.values()), None) == _HEADINGS


def _lists_a_train(sheet: Sheet) -> bool:
    """Whether it has three kinds of figure, of which one is a mass, a force or a power."""
    if is_template(sheet):
        return True
    grid = upright(split_tables(Grid.of(sheet))[1])
    entries = [entry for entry in entries_of(grid) if entry.has_figure]
    kinds = {entry.unit.dimension for entry in entries if entry.unit}
    # A, B and C name stations as often as terms of resistance.
    named = (entry.meaning.field for entry in entries if entry.meaning)
    kinds |= {DIMENSION_OF[field] for field in named if not field.startswith("davis")}
    # A sheet that runs across needs two of these, as it may be a line's table with a load.
    return len(kinds) > 2 and len(kinds & {"mass", "force", "power"}) > grid.turned


def is_datasheet(sheets: Sequence[Sheet]) -> bool:
    if any(sheet.name.lower() in _OWN_SHEETS for sheet in sheets):
        return False
    return any(_lists_a_train(sheet) for sheet in sheets if _cells(sheet) <= MOST_CELLS)


def read(sheets: Sequence[Sheet], name: str, reading: Reading) -> Train:
    """`name` is used where the datasheet gives none."""
    if sum(map(_cells, sheets)) > MOST_CELLS:
        raise InputError(f"is past the limit of {MOST_CELLS:,} cells for a datasheet")
    reading.understood.append("Format: train datasheet")
    entries, tables = [], []
    for sheet in sheets:
        found, rest = split_tables(Grid.of(sheet))
        listed = entries_of(upright(rest), reading)
        if not listed and any(map(amount_of, rest.cells.values())):
            reading.notices.append(
                f"Passed over the numbers in {sheet.title or 'a table'}"
                ", which are neither parameters nor tractive effort against speed."
            )
        tables += found
        entries += listed
    return train_of(entries, tables, name, reading)


def _is_of_track(sheet: Sheet) -> bool:
    """The template's row for the length, left empty, would pass for a line's headings."""
    return not is_template(sheet) and speaks_of_track(sheet)


def _has_effort(sheet: Sheet) -> bool:
    return _cells(sheet) <= MOST_CELLS and bool(split_tables(Grid.of(sheet))[0])


def apart(
    sheets: list[Sheet], file_name: str, reading: Reading, train_only: bool
) -> tuple[Train | None, list[Sheet]]:
    """Returns the train that some of the sheets list, and the sheets left for the line."""
    if is_report(sheets):
        return None, sheets
    own = list(own_sheets(sheets).values())
    others = [sheet for sheet in sheets if sheet.rows and sheet not in own]
    listing = [s for s in others if is_datasheet([s]) and not _is_of_track(s)]
    if not listing and not (train_only and others):
        return None, sheets
    of_line = list(filter(_is_of_track, others))
    if train_only:
        # A train has a length and times too, so its sheets may look like a line's.
        listing = listing or [sheet for sheet in others if is_datasheet([sheet])]
        of_line = [s for s in of_line if s not in listing and not _has_effort(s)]
        if not listing and (own or of_line):
            if not own:
                raise InputError("holds a line without a train, where a train is needed")
            of_line = others
        reading.notices += [f"Passed over {s.title}, which lists no train." for s in of_line]
    of_train = [sheet for sheet in others if sheet not in of_line]
    name = name_of((listing or others)[0].file or file_name)
    train = read(of_train, name, reading) if of_train else None
    return train, own if train_only else [*own, *of_line]


def template() -> bytes:
    """A workbook to fill in. Its examples are notes, so that none passes for the owner's figure."""
    rows: list[list[str | None]] = [["Name", None, None, "Only mass and top speed are needed."]]
    for field, figure in FIGURES.items():
        usual = getattr(GENERIC_TRAINS["metro"], field)
        note = None if usual is None else f"A metro might have {figure.shown(usual):g}."
        rows.append([figure.title, None, figure.unit, note])
    effort = ["Speed (km/h)", "Tractive effort (kN)"]
    losses = ["Speed (km/h)", "Force (kN)", "Loss (kW)"]
    return write_sheets(
        {"Datasheet": (_HEADINGS, rows), "Tractive effort": (effort, []), "Losses": (losses, [])}
    )
