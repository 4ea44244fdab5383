"""The report as 16:9 slides, with charts that stay editable."""

import io
import math
from collections.abc import Sequence
from typing import Any

from pptx import Presentation
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_LEGEND_POSITION, XL_TICK_MARK
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Pt

from engine.reports.statement import ACCENT, COLOURS, INK, SOFT, Figure, Statement

_WIDTH, _HEIGHT, _MARGIN = 13.333, 7.5, 0.7
_BODY = _WIDTH - 2 * _MARGIN
_TITLE_ONLY = 5
_WASH = "#eef6f8"
_FIGURES_ON_A_SLIDE, _NOTES_ON_A_SLIDE = 14, 16
_REMARKS_IN_FRONT = 3
_TOP, _BOTTOM = 1.45, 6.8
# The waterfall's figures stand to the right of its bars, in this share of the bars' width.
_ROOM_FOR_FIGURES = 1.0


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
        run.text = text
        run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, _rgb(colour)


def _text(shapes: Any, top: float, height: float, size: int, *paragraphs: str) -> None:
    frame = shapes.add_textbox(*_box(_MARGIN, top, _BODY, height)).text_frame
    _say(frame, *((text, size, SOFT, False) for text in paragraphs))
    for paragraph in frame.paragraphs:
        paragraph.space_after = Pt(size / 2)


def _slide(deck: Any, said: Statement, title: str) -> Any:
    shapes = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY]).shapes
    heading = shapes.title
    heading.left, heading.top, heading.width, heading.height = _box(_MARGIN, 0.3, _BODY, 1.05)
    _say(heading.text_frame, (title, 26, INK, True))
    footer = shapes.add_textbox(*_box(_MARGIN, _HEIGHT - 0.6, _BODY, 0.45))
    _say(footer.text_frame, (said.title, 10, ACCENT, True), (said.subtitle, 10, ACCENT, False))
    return shapes


def _tiles(shapes: Any, figures: Sequence[Figure], across: int, top: float, height: float) -> None:
    gap = 0.15
    width = (_BODY + gap) / across - gap
    for index, figure in enumerate(figures):
        row, column = divmod(index, across)
        place = _MARGIN + column * (width + gap), top + row * (height + gap)
        tile = shapes.add_textbox(*_box(*place, width, height))
        _fill(tile, _WASH)
        frame = tile.text_frame
        frame.auto_size = MSO_AUTO_SIZE.NONE
        frame.margin_left, frame.vertical_anchor = Inches(0.3), MSO_ANCHOR.MIDDLE
        _say(
            frame,
            (figure.label, 15, SOFT, True),
            (figure.value, 16 + 40 // across, ACCENT, True),
            (figure.detail, 13, SOFT, False),
        )


def _headline(shapes: Any, said: Statement) -> None:
    texts = (said.caveat, *said.remarks[:_REMARKS_IN_FRONT])
    # A line of 16 points holds about 110 characters.
    size = 16 if sum(math.ceil(len(text) / 110) for text in texts) <= 4 else 13
    height = min(sum(math.ceil(len(text) * size / 1760) + 0.4 for text in texts) * size / 58, 2.5)
    _text(shapes, _TOP - 0.1, height, size, *texts)
    top = _TOP + height + 0.1
    _tiles(shapes, said.figures, 2, top, (_BOTTOM - top) / 2 - 0.15)


def _chart(shapes: Any, kind: Any, data: Any) -> Any:
    chart = shapes.add_chart(kind, *_box(_MARGIN, _TOP, _BODY, _BOTTOM - _TOP), data).chart
    chart.has_title, chart.has_legend, chart.value_axis.has_major_gridlines = False, False, False
    chart.font.size, chart.font.color.rgb = Pt(16), _rgb(SOFT)
    return chart


def _waterfall(shapes: Any, said: Statement) -> None:
    """Stacked bars, of which the first lifts each bar into place and the last holds its figures."""
    waterfall, rows = said.waterfall, said.ladder.text[1:-1]
    falls, span, start = waterfall.falls, waterfall.span_mwh, max(waterfall.start_mwh, 0)
    mwh = [abs(row[1]) for row in said.ladder.rows[:-1]]
    data = CategoryChartData()
    data.categories = [row[0] for row in rows]
    before_mwh = [max(start + f.right * span - v, 0) for f, v in zip(falls, mwh, strict=True)]
    data.add_series("Before the bar", before_mwh)
    data.add_series("MWh a year", mwh)
    data.add_series("Room for figures", [_ROOM_FOR_FIGURES * span] * len(falls))
    chart = _chart(shapes, XL_CHART_TYPE.BAR_STACKED, data)
    if waterfall.caption:
        _text(shapes, _TOP - 0.3, 0.3, 12, waterfall.caption)
    scale, names = chart.value_axis, chart.category_axis
    scale.minimum_scale, scale.maximum_scale = start, start + (1.01 + _ROOM_FOR_FIGURES) * span
    scale.visible, names.reverse_order, names.major_tick_mark = False, True, XL_TICK_MARK.NONE
    chart.plots[0].gap_width = 50
    before, bars, after = chart.series
    before.format.fill.background()
    after.format.fill.background()
    for fall, row, bar, room in zip(falls, rows, bars.points, after.points, strict=True):
        _fill(bar.format, COLOURS[fall.kind])
        _, energy, money, carbon = row
        figures = f"{energy} MWh · {money} {said.currency} · {carbon} t CO₂"
        _say(room.data_label.text_frame, (figures, 14, INK, fall.kind == "level"))
        room.data_label.text_frame.word_wrap = False
        room.data_label.position = XL_LABEL_POSITION.INSIDE_BASE


def _profile(shapes: Any, said: Statement) -> None:
    data, profile = XyChartData(), said.profile
    for name, speeds, _, _ in profile.curves():
        series = data.add_series(name)
        for point in zip(profile.distance_m, speeds, strict=True):
            series.add_data_point(*point)
    chart = _chart(shapes, XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, data)
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for axis, title in ((chart.category_axis, "Distance (m)"), (chart.value_axis, "Speed (km/h)")):
        axis.minimum_scale = 0
        _say(axis.axis_title.text_frame, (title, 16, SOFT, False))
    for series, (_, _, colour, weight) in zip(chart.series, profile.curves(), strict=True):
        series.format.line.color.rgb, series.format.line.width = _rgb(colour), Pt(1.6 * weight)


def _doubts(shapes: Any, said: Statement) -> None:
    data, rows = CategoryChartData(number_format='0"%"'), said.doubts.rows
    data.categories = [f"{label}: {step[0].lower()}{step[1:]}" for label, _, step, _ in rows]
    data.add_series(said.doubts.headings[-1], [row[-1] for row in rows])
    chart = _chart(shapes, XL_CHART_TYPE.BAR_CLUSTERED, data)
    chart.value_axis.visible, chart.value_axis.minimum_scale = False, 0
    chart.category_axis.reverse_order, chart.category_axis.major_tick_mark = True, XL_TICK_MARK.NONE
    chart.plots[0].gap_width, chart.series[0].data_labels.show_value = 50, True
    _fill(chart.series[0].format, ACCENT)


def _table(
    shapes: Any, rows: Sequence[Sequence[str]], widths: Sequence[float], size: int, numbers: bool
) -> None:
    height = len(rows) * size / 38
    table = shapes.add_table(len(rows), len(widths), *_box(_MARGIN, _TOP, _BODY, height)).table
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Inches(_BODY * width / sum(widths))
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            cell = table.cell(r, c)
            _fill(cell, ACCENT if r == 0 else _WASH if r % 2 == 0 else "#ffffff")
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            align = PP_ALIGN.RIGHT if numbers and c else PP_ALIGN.LEFT
            _say(cell.text_frame, (text or " ", size, INK if r else "#ffffff", r == 0), align=align)


def _tables(
    deck: Any, said: Statement, title: str, text: list[list[str]], widths: Sequence[float] = ()
) -> None:
    """Spread a table evenly over enough slides. One of words has widths, one of figures none."""
    heading, *rows = text
    count = math.ceil(len(rows) / (_NOTES_ON_A_SLIDE if widths else _FIGURES_ON_A_SLIDE)) or 1
    each = math.ceil(len(rows) / count)
    size = 10 if widths else 18 if each <= 8 and len(heading) <= 5 else 12
    for index in range(count):
        shapes = _slide(deck, said, f"{title} ({index + 1} of {count})" if count > 1 else title)
        part = [heading, *rows[index * each : (index + 1) * each]]
        shares = widths or (1.9 if len(heading) <= 5 else 3.2, *[1] * (len(heading) - 1))
        _table(shapes, part, shares, size, not widths)


def write(said: Statement) -> bytes:
    deck = Presentation()
    deck.slide_width, deck.slide_height = Inches(_WIDTH), Inches(_HEIGHT)
    deck.core_properties.title, deck.core_properties.author = said.title[:255], "Coastline"
    deck.core_properties.last_modified_by = deck.core_properties.comments = ""
    _headline(_slide(deck, said, said.conclusion), said)
    if more := said.remarks[_REMARKS_IN_FRONT:]:
        _text(
            _slide(deck, said, "What else to know of this figure"), _TOP, _BOTTOM - _TOP, 15, *more
        )
    _waterfall(_slide(deck, said, said.ladder.title), said)
    shapes = _slide(deck, said, "What each measure saves")
    size = 16 if len(said.ladder.rows) <= 6 else 12
    _table(shapes, said.ladder.text, (2, 1, 1, 1), size, True)
    _tables(deck, said, said.costs.title, said.costs.text)
    _profile(_slide(deck, said, said.profile.title), said)
    _tables(deck, said, "The range", said.cases)
    if said.doubts.rows:
        _doubts(_slide(deck, said, said.doubts.title), said)
    for table in (*said.details, *said.directions):
        _tables(deck, said, table.title, table.shortened())
    steps = zip(said.ladder.text[1:], said.waterfall.falls, strict=False)
    notes = [*(f"{row[0]}: {fall.note}" for row, fall in steps), *said.uncounted]
    notes += [said.marks, *said.notes]
    size = 15 if sum(map(len, notes)) < 1100 else 12
    _text(_slide(deck, said, "How this was worked out"), _TOP, _BOTTOM - _TOP, size, *notes)
    _tables(deck, said, "Assumptions", said.assumptions, (1.3, 1.2, 0.6, 4))
    if said.doubts.rows:
        _tables(deck, said, "The spreads", [row[:2] for row in said.doubts.text], (1, 3))
    _tables(deck, said, "Where the inputs come from", said.inputs, (0.5, 2.4, 0.9, 0.8, 4.2))
    deck.save(file := io.BytesIO())
    return file.getvalue()
