"""The report as a PDF. Typst gets the statement as data, so no name is ever read as markup."""

import io
import json
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import findSystemFonts
from matplotlib.ft2font import FT2Font

from engine.reports.statement import COLOURS, GREY, SOFT, Profile, Statement
from engine.reports.table import Table

# Matplotlib ships DejaVu Sans, so a server without fonts still sets Latin, Greek and Cyrillic.
_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_TEMPLATE = Path(__file__).with_name("report.typ")


def _profile_chart(profile: Profile) -> str:
    figure = Figure(figsize=(7, 2.3), layout="constrained")
    axes = figure.subplots()
    for name, speeds, colour, weight in profile.curves():
        axes.plot(profile.distance_m, speeds, color=colour, linewidth=weight, label=name)
    axes.set(xmargin=0.005, ylim=(0, 1.25 * max(profile.flat_out_kmh)))
    axes.set_xlabel("Distance (m)", color=SOFT, fontsize=8)
    axes.set_ylabel("Speed (km/h)", color=SOFT, fontsize=8)
    axes.legend(frameon=False, fontsize=8, ncols=3, loc="upper left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.tick_params(colors=SOFT, labelsize=8, length=2)
    with warnings.catch_warnings(action="ignore"):
        FigureCanvasSVG(figure).print_svg(text := io.StringIO())
    return text.getvalue()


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
    def shown(table: Table) -> dict[str, Any]:
        return {"title": table.title, "rows": table.shortened()}

    data = asdict(said) | {
        "ladder": shown(said.ladder),
        "costs": shown(said.costs),
        "doubts": shown(said.doubts) | {"shares": [row[-1] for row in said.doubts.rows]},
        "details": [shown(table) for table in said.details],
        "directions": [shown(table) for table in said.directions],
        "colours": COLOURS,
    }
    notices = []
    if _unprintable(json.dumps(data, ensure_ascii=False)):
        notices.append(
            "Some characters in names appear as boxes, because the server has no font for them. "
            "Install one, such as Noto Sans CJK, or use the slides or the workbook."
        )
    data |= {"remarks": [*said.remarks, *notices], "chart": _profile_chart(said.profile)}
    return typst.compile(
        str(_TEMPLATE), font_paths=[str(_FONTS)], sys_inputs={"data": json.dumps(data)}
    ), notices
