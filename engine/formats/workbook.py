"""Sheets into a draft, and a draft into a workbook."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from engine.errors import InputError
from engine.formats.draft import FORMAT_VERSION, VERSION, Draft
from engine.formats.reading import Reading
from engine.formats.tables.columns import Layout, name_key
from engine.formats.tables.layouts import LAYOUTS, SEGMENTS, STATIONS, TRACK_LAYOUTS, TRAIN_LAYOUTS
from engine.formats.tables.sheets import Sheet
from engine.formats.tables.table import Conventions, TableReader, find_header

_WIDEST_COLUMN = 60
_PASS_OVER = "none"


def _fits(sheet: Sheet, layout: Layout) -> bool:
    matches = find_header(sheet, layout).matches
    return all(column.field in matches for column in layout.columns if column.required)


def _holds_stretches(sheet: Sheet) -> bool:
    return _fits(sheet, LAYOUTS["tunnels"]) and not _fits(sheet, SEGMENTS)


def _layout_of(sheet: Sheet, reading: Reading) -> Layout | None:
    for layout in LAYOUTS.values():
        if name_key(sheet.name) == name_key(layout.title) and _fits(sheet, layout):
            return layout
    fitting = [layout for layout in TRACK_LAYOUTS[:-1] if _fits(sheet, layout)]
    named = [layout for layout in TRACK_LAYOUTS if layout.names_sheet(sheet.name)]
    if both := [layout for layout in fitting if layout in named]:
        return both[0]
    if _fits(sheet, SEGMENTS) and not named:
        return SEGMENTS
    if len(fitting or named) == 1:
        return (fitting or named)[0]
    if fitting or _holds_stretches(sheet):
        options = {layout.key: layout.title.lower() for layout in fitting or TRACK_LAYOUTS[1:]}
        question = f"What does sheet {sheet.name!r} hold?"
        return LAYOUTS.get(
            reading.ask(f"sheet.{sheet.name}", question, options | {_PASS_OVER: "nothing to read"})
        )
    return None


def _one_of(sheets: list[Sheet], layout: Layout, reading: Reading) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    names = {sheet.name: f"sheet {sheet.name!r}" for sheet in sheets}
    question = f"Several sheets may hold the {layout.title.lower()}. Which is meant?"
    answer = reading.ask(f"{layout.key}.sheet", question, names)
    return next(sheet for sheet in sheets if sheet.name == answer)


def read_draft(sheets: Sequence[Sheet], reading: Reading) -> Draft:
    if not any(sheet.rows for sheet in sheets):
        raise InputError("is empty")
    found: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        if layout := _layout_of(sheet, reading) if sheet.name else None:
            found.setdefault(layout.key, []).append(sheet)
    if len(sheets) == 1 and "train" not in found:
        alone = _fits(sheets[0], STATIONS) and not _fits(sheets[0], SEGMENTS)
        found = {"stations" if alone else "segments": list(sheets)}
    if not {"stations", "segments", "train"} & set(found):
        found = {"segments": list(sheets)}
    other_kind = ("segments",) if "stations" in found else [layout.key for layout in TRACK_LAYOUTS]
    if "train" not in found:
        other_kind = [*other_kind, *(layout.key for layout in TRAIN_LAYOUTS)]
    chosen = {
        key: _one_of(found[key], layout, reading)
        for key, layout in LAYOUTS.items()
        if key in found and key not in other_kind
    }
    for sheet in sheets:
        if not any(sheet is used for used in chosen.values()):
            reading.notices.append(f"Sheet {sheet.name!r} was passed over.")
    shared = Conventions()
    return {
        key: TableReader(sheet, LAYOUTS[key], reading, shared).read()
        for key, sheet in chosen.items()
    }


def write_sheets(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]) -> bytes:
    """A workbook from each sheet's headings and rows. Text is never a formula or a link."""
    # Imported late: most runs never write a workbook.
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
    sheets = {}
    for key, rows in draft.items():
        columns = LAYOUTS[key].columns
        version = [{"input": FORMAT_VERSION, "value": VERSION}] if key in ("line", "train") else []
        cells = [[row.get(column.field) for column in columns] for row in (*rows, *version)]
        sheets[LAYOUTS[key].title] = [column.heading for column in columns], cells
    return sheets
