"""A map on a slide, as shapes that stay editable."""

from typing import Any

import numpy as np
from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Pt

from engine.physics.records import Floats
from engine.reports.colours import INK, SOFT, WHITE
from engine.reports.map.colouring import Key
from engine.reports.map.labels import LETTER, Label
from engine.reports.map.sheet import Sheet
from engine.reports.shapes import BODY, BOTTOM, MARGIN, TOP, Words, fill, rgb, say

# A pixel of the sheet is a point of the slide. The legend stands to the right.
_LEGEND, _ROW, _TOP = 150, 22, 72 * TOP - 20
WIDTH, HEIGHT = 72 * BODY - _LEGEND, 72 * BOTTOM - _TOP
_CORNER = np.array([72 * MARGIN, _TOP])


def _box(left: float, top: float, right: float, bottom: float) -> list[int]:
    return [*map(Pt, _CORNER + np.array([left, top])), Pt(right - left), Pt(bottom - top)]


def _without_shadow(shape: Any) -> None:
    """LibreOffice draws the theme's shadow for as long as a shape has a style."""
    shape.element.remove(shape.element.find(qn("p:style")))


def _stroke(shapes: Any, key: Key, piece: Floats) -> None:
    first, *rest = ((_CORNER + piece) * Pt(1)).tolist()
    shape = shapes.build_freeform(*first).add_line_segments(rest, close=False).convert_to_shape()
    shape.fill.background()
    _without_shadow(shape)
    shape.line.color.rgb, shape.line.width = rgb(key.colour), Pt(key.width)
    shape.line.color.brightness = 1 - key.opacity
    shape.line.dash_style = MSO_LINE.SQUARE_DOT if key.dashed else MSO_LINE.SOLID


def _name(shapes: Any, label: Label) -> None:
    # A wider font than was allowed for must not break the name in two.
    frame = shapes.add_textbox(*_box(*label._replace(text=f"{label.text}mm").box)).text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.auto_size, frame.vertical_anchor = MSO_AUTO_SIZE.NONE, MSO_ANCHOR.MIDDLE
    align = (PP_ALIGN.RIGHT, PP_ALIGN.CENTER, PP_ALIGN.LEFT)[label.side + 1]
    say(frame, Words(label.text, LETTER, INK if label.bold else SOFT, label.bold), align=align)


def draw(shapes: Any, sheet: Sheet) -> None:
    for key, pieces in sheet.strokes:
        for piece in pieces:
            _stroke(shapes, key, piece)
    for stop in sheet.stops:
        x, y, half = stop.x, stop.y, stop.size / 2
        dot = shapes.add_shape(MSO_SHAPE.OVAL, *_box(x - half, y - half, x + half, y + half))
        fill(dot, WHITE)
        _without_shadow(dot)
        dot.line.color.rgb, dot.line.width = rgb(INK), Pt(1.3)
    labels, left = list(sheet.labels), sheet.width + 14
    for row, key in enumerate(sheet.legend, 1):
        _stroke(shapes, key, np.array([(left, row * _ROW), (left + 22, row * _ROW)]))
        labels.append(Label(key.name, left + 30, row * _ROW, side=1))
    for label in labels:
        _name(shapes, label)
