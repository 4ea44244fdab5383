"""What the command line shows. Results go to standard output, and all else to standard error."""

import json
import sys
from contextlib import AbstractContextManager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from engine import METHODS, Optimization, Result, wording
from engine.model.result import Figures
from engine.tables import headline_figures

_OWN_FIELDS = {"name", "number", "second_value_kwh", "stop_error_m", "emergency_brakes"}
_COLUMNS = (
    "Length\nm",
    "Flat-out\ns",
    "Schedule\ns",
    "Time\ns",
    "Flat-out\nkWh",
    "Energy\nkWh",
    "Saving vs\nflat-out",
    "Saving vs\ncruising",
    "Gap to\noptimum",
)


def printable(text: str) -> str:
    """Without control characters, which a name in a file could use to drive the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def notice(text: str) -> None:
    print(f"Notice: {printable(text)}", file=sys.stderr)


def waiting(text: str) -> AbstractContextManager[Any]:
    return Console(stderr=True).status(text)


def with_progress(optimization: Optimization) -> Result:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(METHODS[optimization.scenario.method].label)
        for progress in optimization:
            bar.update(task, completed=progress.number, total=progress.expected)
    return optimization.result()


def print_json(result: Result) -> None:
    segments = [
        s.model_dump(include=_OWN_FIELDS, exclude_none=True) | headline_figures(s)
        for s in result.segments
    ]
    total = headline_figures(result.total)
    print(json.dumps({"segments": segments, "total": total, "elapsed_s": result.elapsed_s}))


def _cells(figures: Figures) -> list[str]:
    return [
        wording.number(figures.length_m),
        wording.number(figures.flat_out_time_s, 1),
        wording.number(figures.scheduled_time_s, 1),
        wording.number(figures.time_s, 1),
        wording.number(figures.flat_out_energy_kwh, 2),
        wording.number(figures.energy_kwh, 2),
        wording.saving(figures, figures.flat_out_energy_kwh),
        wording.saving(figures, figures.cruising_energy_kwh),
        wording.gap(figures),
    ]


def print_table(result: Result) -> None:
    table = Table(box=box.SIMPLE, show_footer=True, pad_edge=False, collapse_padding=True)
    table.add_column("Segment", "Total")
    for heading, footer in zip(_COLUMNS, _cells(result.total), strict=True):
        table.add_column(heading, footer, justify="right")
    for segment in result.segments:
        table.add_row(Text(f"{segment.number:2} {printable(segment.name)}"), *_cells(segment))
    scenario = result.scenario
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    # Wide enough never to cut a figure short; a narrow terminal wraps the lines instead.
    console = Console(width=400, markup=False, highlight=False, emoji=False)
    console.print(f"{printable(scenario.line.name)}: {METHODS[scenario.method].label}")
    console.print(table)
    console.print(f"{wording.headline(result.total)}.", style="bold")
    console.print(wording.caveat(result.total))
