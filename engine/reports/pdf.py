"""The report as a PDF. Typst gets the statement as data, so no name is ever read as markup."""

import io
import json
import warnings
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import findSystemFonts
from matplotlib.ft2font import FT2Font

from engine.reports.statement import ACCENT, GREY, SOFT, Statement
from engine.wording import amount

# Matplotlib ships DejaVu Sans, so a server without fonts still sets Latin, Greek and Cyrillic.
_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_TEMPLATE = Path(__file__).with_name("report.typ")
# More would not fit on the second page; the workbook has them all.
_MOST_SEGMENTS = 30


def _svg(figure: Figure) -> str:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)
        axes.tick_params(colors=SOFT, labelsize=8, length=2)
    with warnings.catch_warnings(action="ignore"):
        FigureCanvasSVG(figure).print_svg(text := io.StringIO())
    return text.getvalue()


def _split_chart(said: Statement) -> str:
    figure = Figure(figsize=(7, 1.6), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(
        [b.label for b in said.bars],
        [b.mwh for b in said.bars],
        0.62,
        color=[b.colour for b in said.bars],
    )
    axes.bar_label(bars, [f"{amount(bar.mwh)} MWh" for bar in said.bars], padding=4, fontsize=9)
    axes.set(xticks=[], xmargin=0.18)
    axes.invert_yaxis()
    axes.spines["bottom"].set_visible(False)
    return _svg(figure)


def _profile_chart(said: Statement) -> str:
    figure, profile = Figure(figsize=(7, 3.1), layout="constrained"), said.profile
    axes = figure.subplots()
    axes.plot(profile.distance_m, profile.flat_out_kmh, color=GREY, linewidth=1.2, label="Flat-out")
    axes.plot(profile.distance_m, profile.planned_kmh, color=ACCENT, linewidth=2.2, label="Planned")
    axes.set(xmargin=0.005, ylim=(0, 1.2 * max(profile.flat_out_kmh)))
    axes.set_xlabel("Distance (m)", color=SOFT, fontsize=8)
    axes.set_ylabel("Speed (km/h)", color=SOFT, fontsize=8)
    axes.legend(frameon=False, fontsize=8, ncols=2, loc="upper left")
    return _svg(figure)


def _unprintable(text: str) -> set[str]:
    """The characters that no font on this machine has."""
    missing = {character for character in text if character.isprintable()}
    for path in (str(_FONTS / "DejaVuSans.ttf"), *findSystemFonts()):
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        missing = {character for character in missing if not font.get_char_index(ord(character))}
        if not missing:
            break
    return missing


def write(said: Statement) -> tuple[bytes, list[str]]:
    heading, *rows, total = said.segments
    if len(rows) > _MOST_SEGMENTS:
        more = [f"and {len(rows) - _MOST_SEGMENTS} more, in the workbook", *[""] * (len(total) - 1)]
        said = replace(said, segments=[heading, *rows[:_MOST_SEGMENTS], more, total])
    data: dict[str, Any] = asdict(said)
    notices = []
    if _unprintable(json.dumps(data, ensure_ascii=False)):
        notices.append(
            "Some characters in names appear as boxes, because the server has no font for them. "
            "Install one, such as Noto Sans CJK, or use the slides or the workbook."
        )
    data |= {"warnings": notices, "split": _split_chart(said), "chart": _profile_chart(said)}
    return typst.compile(
        str(_TEMPLATE), font_paths=[str(_FONTS)], sys_inputs={"data": json.dumps(data)}
    ), notices
