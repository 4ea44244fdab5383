"""The report as a PDF. Typst gets the statement as data, so no name is ever read as markup."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.font_manager import findSystemFonts
from matplotlib.ft2font import FT2Font
from matplotlib.ticker import MaxNLocator

from engine.reports import colours
from engine.reports.appendix import cases_of, costs_of, saves
from engine.reports.decision import decision_of
from engine.reports.map.colouring import Colouring
from engine.reports.map.sheet import sheet_of
from engine.reports.profile import Profile
from engine.reports.statement import Statement
from engine.reports.table import Table, is_zeros
from engine.reports.waterfall import Fall, placed

# Matplotlib ships DejaVu Sans, so a server without fonts still sets Latin, Greek and Cyrillic.
_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_TEMPLATE = Path(__file__).with_name("report.typ")
_NO_FONT = (
    "Some characters in names appear as boxes, because the server has no font for them. "
    "Install one, such as Noto Sans CJK, or use the slides or the workbook."
)


def _unprintable(text: str) -> set[str]:
    """The characters that no font on this machine has."""
    missing = {character for character in set(text) if character.isprintable()}
    for path in (str(_FONTS / "DejaVuSans.ttf"), *findSystemFonts()):
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        missing = {character for character in missing if not font.get_char_index(ord(character))}
        if not missing:
            break
    return missing


def _chart(profile: Profile) -> dict[str, Any]:
    """Points and ticks are shares of the chart's width and height."""
    length = profile.distance_m[-1]
    top = 10 * (max(max(speeds) for _, speeds, _, _ in profile.curves()) // 10 + 1)

    def ticks(end: float, count: int) -> list[tuple[float, str]]:
        values = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(0, end)
        return [(value / end, f"{value:,g}") for value in values if value <= end]

    curves = [
        (
            name,
            colour,
            weight,
            [(x / length, y / top) for x, y in zip(profile.distance_m, speeds, strict=True)],
        )
        for name, speeds, colour, weight in profile.curves()
    ]
    said = {"title": profile.title, "caption": profile.caption}
    return said | {"curves": curves, "across": ticks(length, 10), "up": ticks(top, 7)}


def _map(colouring: Colouring) -> dict[str, Any]:
    sheet = sheet_of(colouring, 820, 620 if len(colouring.lines) > 1 else 440)
    return {name: getattr(sheet, name) for name in ("title", "width", "height", "legend")} | {
        "strokes": [(key, piece.tolist()) for key, pieces in sheet.strokes for piece in pieces],
        "stops": [(stop.x, stop.y, stop.size) for stop in sheet.stops],
        "labels": sheet.labels,
    }


def _listed(table: Table) -> dict[str, Any]:
    return {"title": table.title, "rows": table.without_zeros().shortened() if table.rows else []}


def _barred(table: Table, falls: Sequence[Fall], **more: Any) -> dict[str, Any]:
    """A table with a bar and a note in each row. Rows beyond the bars have neither."""
    heading, *rows = table.text
    bars = [*map(asdict, falls), *[None] * (len(rows) - len(falls))]
    kept = [(row, bar) for row, bar in zip(rows, bars, strict=True) if not is_zeros(row[1:])]
    return {"title": table.title, "heading": heading, "rows": kept, **more}


def _ranking(table: Table) -> dict[str, Any]:
    """The network's own row has no bar, which would dwarf the lines'."""
    lines = table.rows[:-1]
    bars = [("", "saving" if row[1] >= 0 else "cost", 0, row[1]) for row in lines]
    falls = placed([*bars, *(("", "", row[2], row[3]) for row in lines)]).falls
    rows = [
        row if any(row[1:4]) else [row[0], "Nothing", None, None, row[4], None, None]
        for row in table.rows
    ]
    ranges = [(fall.left, fall.right) for fall in falls[len(lines) :]]
    return _barred(replace(table, rows=rows), falls[: len(lines)], ranges=ranges)


def _doubts(table: Table) -> dict[str, Any]:
    falls = placed([(f"Spread: {row[1]}", "saving", 0, row[3]) for row in table.rows]).falls
    rows = [[row[0], row[3]] for row in table.rows]
    return _barred(Table(table.title, table.columns[::3], rows), falls)


def _first_page(said: Statement) -> dict[str, Any]:
    """A line's page in a network's report is the first page of its own."""
    decision = decision_of(said)
    words = ("name", "title", "subtitle", "date", "conclusion", "caveat", "simulated")
    return {name: getattr(said, name) for name in words} | {
        "figures": [asdict(figure) for figure in said.figures] * saves(said),
        "measures": _barred(decision.measures, decision.bars.falls, total=decision.has_total),
        "premises": [asdict(premise) for premise in said.premises],
        "remarks": decision.remarks,
        "later": decision.later,
        "chart": _chart(said.profile),
        "service": _listed(said.service),
    }


def _data(said: Statement) -> dict[str, Any]:
    return _first_page(said) | {
        "lines": [_first_page(line) for line in said.lines],
        "ranking": _ranking(said.ranking),
        "unread": _listed(said.unread),
        "ladder": _barred(said.ladder, said.waterfall.falls, total=saves(said)),
        "costs": _listed(costs_of(said)),
        "cases": _listed(cases_of(said)),
        "drivers": said.drivers
        and {
            "title": said.drivers.table.title,
            "rows": said.drivers.side_by_side,
            "notes": said.drivers.notes,
        },
        "doubts": _doubts(said.doubts),
        "details": [_listed(table) for table in said.details],
        "directions": [_listed(table) for table in said.directions],
        **{name: getattr(said, name) for name in ("uncounted", "assumptions", "inputs", "notes")},
        "marks": said.marks,
        "kinds": colours.COLOURS,
        "colours": [
            colours.INK,
            colours.SOFT,
            colours.ACCENT,
            colours.WASH,
            colours.EDGE,
            colours.NOTICE,
        ],
    }


def write(said: Statement, colouring: Colouring | None = None) -> tuple[bytes, list[str]]:
    data = _data(said)
    data["map"] = colouring and _map(colouring)
    notices = [_NO_FONT] if _unprintable(json.dumps(data, ensure_ascii=False)) else []
    data["remarks"] = [*data["remarks"], *notices]
    return typst.compile(
        str(_TEMPLATE), font_paths=[str(_FONTS)], sys_inputs={"data": json.dumps(data)}
    ), notices
