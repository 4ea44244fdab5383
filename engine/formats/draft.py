"""A line or train as tables of cells, in the model's units: what a workbook and the editor hold.

A cell that is no number stays as its text, so that nothing is lost while the user mends it.
"""

from typing import Any

from engine.formats.tables.layouts import TRACK_LAYOUTS
from engine.formats.tables.table import Row
from engine.model.base import Provenance
from engine.model.line import Curve, Line, Stretch
from engine.model.train import Train

Draft = dict[str, list[Row]]

WORDED = {"name": "Name", "description": "Description", "source": "Source"}
FORMAT_VERSION = "Format version"
VERSION = 1


def _row(item: Any) -> Row:
    """Stretches run toward higher posts, so that a gradient's sign means the same either way."""
    row = dict(item)
    if isinstance(item, Curve):
        radii = [item.start_radius_m or 0, item.end_radius_m or 0]
        first, last = radii if item.start_m <= item.end_m else radii[::-1]
        row |= {"start_radius_m": first, "end_radius_m": None if last == first else last}
    if isinstance(item, Stretch):
        row["start_m"], row["end_m"] = item.span
    return row


def _properties(item: Line | Train) -> list[Row]:
    rows = []
    for name, field in type(item).model_fields.items():
        value = getattr(item, name)
        if name in WORDED:
            rows.append({"input": WORDED[name], "words": value})
        elif field.title:
            source: Provenance | None = item.provenance.get(name)
            number = None if isinstance(value, tuple) else value
            rows.append({"input": field.title, "value": number, **(dict(source) if source else {})})
    return rows


def draft_of(item: Line | Train) -> Draft:
    if isinstance(item, Train):
        curves = {
            key: list(map(_row, getattr(item, key))) for key in ("traction_curve", "tunnel_drag")
        }
        return {"train": _properties(item), **curves}
    track = {layout.key: list(map(_row, getattr(item, layout.key))) for layout in TRACK_LAYOUTS}
    return {**track, "line": _properties(item), **(draft_of(item.train) if item.train else {})}
