"""Read sheets into a draft, and write a draft as a workbook."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from engine.errors import InputError
from engine.formats.draft import FORMAT_VERSION, Draft, columns_shown, version_of
from engine.formats.line_tables.joining import read_tables
from engine.formats.reading import Reading
from engine.formats.tables import layouts
from engine.formats.tables.columns import Layout, name_key
from engine.formats.tables.layouts import LAYOUTS, LINE, TRACK_LAYOUTS, TRAIN
from engine.formats.tables.sheets import Sheet
from engine.formats.tables.table import TableReader, find_header
from engine.formats.tables.values import Conventions

_WIDEST_COLUMN = 60
_OF_A_REPORT = "Trajectory"
_OF_TRACK = (*TRACK_LAYOUTS, *layouts.MAP_LAYOUTS)


def _own_layout(sheet: Sheet) -> Layout | None:
    """Returns the layout of a sheet that still has the title and headings of our export."""
    layout = next((k for k in LAYOUTS.values() if name_key(k.title) == name_key(sheet.name)), None)
    if not layout or layout is layouts.SEGMENTS:
        return None
    header = find_header(sheet, layout)
    is_whole = all(column.field in header.matches for column in layout.columns if column.required)
    has_no_more = len(header.matches) == sum(cell is not None for cell in sheet.rows[header.row])
    return layout if is_whole and (has_no_more or layout not in _OF_TRACK) else None


def own_sheets(sheets: Sequence[Sheet]) -> dict[Layout, Sheet]:
    """Finds the sheets of a Coastline export, which is known by its "About the…" sheet."""
    pairs = [(layout, sheet) for sheet in sheets if (layout := _own_layout(sheet))]
    found = dict(pairs)
    files = [found[layout].file for layout in (LINE, TRAIN) if layout in found]
    kept = [*_OF_TRACK, *layouts.TIME_LAYOUTS, LINE] if LINE in found else []
    kept += layouts.TRAIN_LAYOUTS if TRAIN in found else ()
    return {layout: sheet for layout, sheet in pairs if sheet.file in files and layout in kept}


def is_report(sheets: Sequence[Sheet]) -> bool:
    return {LINE.title, _OF_A_REPORT} <= {sheet.name for sheet in sheets}


def read_draft(sheets: Sequence[Sheet], reading: Reading, base: Draft | None = None) -> Draft:
    """Reads the sheets. Where there is a `base` line, they add to it."""
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError("is empty")
    own, shared = own_sheets(sheets), Conventions()
    if base and LINE in own:
        raise InputError("is a whole line, and cannot be added to another")
    draft = (base or {}) | {
        layout.key: TableReader(sheet, layout, reading, shared).read()
        for layout, sheet in own.items()
    }
    # Our own sheets are dropped from the list, so that the page offers no menus for them.
    del reading.tables[len(reading.tables) - len(own) :]
    others = [sheet for sheet in sheets if all(sheet is not ours for ours in own.values())]
    if is_report(sheets):
        reading.notices.append("This is a report. Its line was read, and its results passed over.")
        return draft
    return read_tables(others, reading, draft) if others else draft


def write_sheets(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]) -> bytes:
    """Writes each sheet's headings and rows. Text never becomes a formula or a link."""
    # This is imported late, because most runs never write a workbook.
    from xlsxwriter import Workbook

    file = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with Workbook(file, options) as book:
        bold = book.add_format({"bold": True, "font_color": "#ffffff", "bg_color": "#0b7285"})
        for name, (headings, rows) in sheets.items():
            sheet, widths = book.add_worksheet(name), [len(text) for text in headings]
            sheet.write_row(0, 0, headings, bold)
            for number, row in enumerate(rows, start=1):
                for index, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, index, cell)
                        widths[index] = max(widths[index], len(cell))
                    elif cell is not None:
                        sheet.write(number, index, cell)
            for index, width in enumerate(widths):
                sheet.set_column(index, index, min(max(width, 10) + 2, _WIDEST_COLUMN))
            sheet.freeze_panes(1, 0)
    return file.getvalue()


def draft_sheets(draft: Draft) -> dict[str, tuple[list[str], list[list[Any]]]]:
    version = [{"input": FORMAT_VERSION, "value": version_of(draft)}]
    sheets = {}
    for key, rows in draft.items():
        columns = columns_shown(LAYOUTS[key], rows)
        rows = [*rows, *version] if key in ("line", "train") else rows
        cells = [[row.get(column.field) for column in columns] for row in rows]
        sheets[LAYOUTS[key].title] = [column.heading for column in columns], cells
    return sheets
