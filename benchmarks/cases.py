"""Inputs for the benchmarks."""

import os
from pathlib import Path
from typing import Any

from engine import Line, load_line

SHARED = Path(os.environ.get("COASTLINE_SHARED", Path(__file__).parents[2] / "shared"))


def repeated_milan(copies: int) -> Line:
    """Milan several times over, end to end."""
    milan = load_line("milan")
    offsets = [copy * milan.length_m for copy in range(copies)]
    tables: dict[str, Any] = {
        name: [
            row.changed(start_m=row.start_m + offset, end_m=row.end_m + offset)
            for offset in offsets
            for row in getattr(milan, name)
        ]
        for name in ("speed_limits", "gradients", "curves")
    }
    stations = [
        stop.changed(name=f"{stop.name}{copy}", post_m=stop.post_m + offset)
        for copy, offset in enumerate(offsets, start=1)
        for stop in milan.stations[1:]
    ]
    return milan.changed(
        name=f"Milan × {copies}", stations=[milan.stations[0], *stations], **tables
    )
