"""The report as 16:9 slides, with charts that stay editable."""

import io
import math
from collections.abc import Sequence
from typing import Any

from pptx import Presentation
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Pt

from engine.reports.statement import ACCENT, GREY, INK, SOFT, Statement
from engine.wording import three_digits

_WIDTH, _HEIGHT, _MARGIN = 13.333, 7.5, 0.7
_BODY = _WIDTH - 2 * _MARGIN
_TITLE_ONLY = 5
_WASH = "#eef6f8"
_ROWS_ON_A_SLIDE = 14


def _rgb(colour: str) -> Any:
    return RGBColor.from_string(colour[1:])


def _box(*inches: float) -> list[int]:
    return [Inches(value) for value in inches]


def _fill(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = _rgb(colour)


def _say(frame: Any, *lines: tuple[str, int, str, bool], align: Any = PP_ALIGN.LEFT) -> None:
    """Each line is its text, size, colour and boldness."""
    frame.word_wrap = True
    for index, (text, size, colour, bold) in enumerate(lines):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.alignment = align
        run = paragraph.add_run()
        run.text, run.font.size, run.font.bold, run.font.color.rgb = (
            text,
            Pt(size),
            bold,
            _rgb(colour),
        )


def _slide(deck: Any, said: Statement, title: str, lead: str = "") -> Any:
    shapes = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY]).shapes
    heading = shapes.title
    heading.left, heading.top, heading.width, heading.height = _box(_MARGIN, 0.3, _BODY, 1.05)
    _say(heading.text_frame, (title, 26, INK, True))
    if lead:
        _say(
            shapes.add_textbox(*_box(_MARGIN, 1.4, _BODY, 0.8)).text_frame, (lead, 18, SOFT, False)
        )
    footer = shapes.add_textbox(*_box(_MARGIN, _HEIGHT - 0.55, _BODY, 0.35))
    _say(footer.text_frame, (f"{said.title} · {said.subtitle}", 11, ACCENT, False))
    return shapes


def _figures(shapes: Any, said: Statement) -> None:
    width = (_BODY - 0.2) / 2
    for index, figure in enumerate(said.figures):
        tile = shapes.add_textbox(
            *_box(_MARGIN + index % 2 * (width + 0.2), 2.45 + index // 2 * 2.15, width, 1.95)
        )
        _fill(tile, _WASH)
        frame = tile.text_frame
        frame.auto_size = MSO_AUTO_SIZE.NONE
        frame.margin_left, frame.vertical_anchor = Inches(0.35), MSO_ANCHOR.MIDDLE
        _say(
            frame,
            (figure.label, 16, SOFT, True),
            (figure.value, 40, ACCENT, True),
            (figure.detail, 14, SOFT, False),
        )


def _chart(shapes: Any, kind: Any, data: Any, top: float) -> Any:
    chart = shapes.add_chart(kind, *_box(_MARGIN, top, _BODY, 6.8 - top), data).chart
    chart.has_title, chart.has_legend, chart.value_axis.has_major_gridlines = False, False, False
    chart.font.size, chart.font.color.rgb = Pt(16), _rgb(SOFT)
    return chart


def _split(shapes: Any, said: Statement) -> None:
    # The bars hold the rounded figures, so that their labels match the text and follow an edit.
    shown = [three_digits(bar.mwh) for bar in said.bars]
    data = CategoryChartData()
    data.categories = [bar.label for bar in said.bars]
    data.add_series("MWh a year", shown)
    chart = _chart(shapes, XL_CHART_TYPE.BAR_CLUSTERED, data, 2.4)
    chart.value_axis.visible, chart.category_axis.reverse_order = False, True
    plot = chart.plots[0]
    plot.gap_width, plot.has_data_labels = 60, True
    plot.data_labels.show_value, plot.data_labels.font.size = True, Pt(18)
    plot.data_labels.number_format = '[>=100]#,##0 "MWh";[<=-100]-#,##0 "MWh";0.0# "MWh"'
    for point, bar in zip(plot.series[0].points, said.bars, strict=True):
        _fill(point.format, bar.colour)


def _profile(shapes: Any, said: Statement) -> None:
    data, profile = XyChartData(), said.profile
    for name, speeds in (("Flat-out", profile.flat_out_kmh), ("Planned", profile.planned_kmh)):
        series = data.add_series(name)
        for point in zip(profile.distance_m, speeds, strict=True):
            series.add_data_point(*point)
    chart = _chart(shapes, XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, data, 1.5)
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for axis, title in ((chart.category_axis, "Distance (m)"), (chart.value_axis, "Speed (km/h)")):
        axis.minimum_scale = 0
        _say(axis.axis_title.text_frame, (title, 16, SOFT, False))
    for series, colour, width in zip(chart.series, (GREY, ACCENT), (2, 4), strict=True):
        series.format.line.color.rgb, series.format.line.width = _rgb(colour), Pt(width)


def _table(
    shapes: Any, rows: Sequence[Sequence[str]], widths: Sequence[float], size: int, numbers: bool
) -> None:
    height = len(rows) * size / 32
    table = shapes.add_table(len(rows), len(widths), *_box(_MARGIN, 1.5, _BODY, height)).table
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Inches(_BODY * width / sum(widths))
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            cell = table.cell(r, c)
            _fill(cell, ACCENT if r == 0 else _WASH if r % 2 == 0 else "#ffffff")
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            align = PP_ALIGN.RIGHT if numbers and c else PP_ALIGN.LEFT
            _say(cell.text_frame, (text or " ", size, INK if r else "#ffffff", r == 0), align=align)


def write(said: Statement) -> bytes:
    deck = Presentation()
    deck.slide_width, deck.slide_height = Inches(_WIDTH), Inches(_HEIGHT)
    deck.core_properties.title, deck.core_properties.author = said.title[:255], "Coastline"
    deck.core_properties.last_modified_by = deck.core_properties.comments = ""
    _figures(_slide(deck, said, said.conclusion, said.caveat), said)
    _split(_slide(deck, said, "Where a year's saving comes from", said.caveat), said)
    _profile(_slide(deck, said, said.profile.title), said)
    _table(
        _slide(deck, said, "The range, from load and adherence"),
        said.cases,
        (2, 1, 1.1, 0.8),
        20,
        True,
    )
    _table(_slide(deck, said, "Assumptions"), said.assumptions, (1.2, 1.2, 0.6, 3.6), 12, False)
    heading, *rows = said.inputs
    each = math.ceil(len(rows) / math.ceil(len(rows) / _ROWS_ON_A_SLIDE))
    for start in range(0, len(rows), each):
        shapes = _slide(deck, said, "Where the inputs come from")
        _table(shapes, [heading, *rows[start : start + each]], (1.1, 2, 0.8, 0.8, 4), 10, False)
    deck.save(file := io.BytesIO())
    return file.getvalue()
