"""What slides are drawn with: text, cards, tables, and charts that stay editable."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Pt

from engine.reports.colours import ACCENT, INK, SOFT, WASH, WHITE
from engine.reports.profile import Profile

# In inches.
WIDTH, HEIGHT, MARGIN = 13.333, 7.5, 0.7
BODY, TOP, BOTTOM = WIDTH - 2 * MARGIN, 1.5, 6.8
GAP = 0.15
# A letter is about this many points wide, and a line this many high, for each point of its size.
_LETTER, _LINE = 0.58, 1.25


class Words(NamedTuple):
    """A paragraph."""

    text: str
    size: float
    colour: str = SOFT
    bold: bool = False


def box(*inches: float) -> list[int]:
    return [Inches(value) for value in inches]


def rgb(colour: str) -> Any:
    return RGBColor.from_string(colour[1:])


def fill(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = rgb(colour)


def backdrop(slide: Any) -> None:
    fill(slide.background, ACCENT)


def height_of(paragraphs: Sequence[Words], width: float, gap: float = 0) -> float:
    """An estimate in inches, since only the program that shows the slides knows its fonts."""
    lines = ((len(p.text) * p.size * _LETTER // (72 * width) + 1, p.size) for p in paragraphs)
    return sum((count * _LINE + gap) * size for count, size in lines) / 72


def say(frame: Any, *paragraphs: Words, align: Any = PP_ALIGN.LEFT, gap: float = 0) -> None:
    frame.word_wrap = True
    for index, (text, size, colour, bold) in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = align, Pt(gap * size * bool(index))
        run = paragraph.add_run()
        run.text = text
        run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, rgb(colour)


def fitted(paragraphs: Sequence[Words], width: float, height: float, gap: float = 0) -> list[Words]:
    """In smaller letters, if they need that to fit."""
    found = list(paragraphs)
    while height_of(found, width, gap) > height and min(p.size for p in found) > 6:
        found = [p._replace(size=round(0.95 * p.size, 1)) for p in found]
    return found


def text(shapes: Any, top: float, height: float, *paragraphs: Words) -> None:
    frame = shapes.add_textbox(*box(MARGIN, top, BODY, height)).text_frame
    say(frame, *fitted(paragraphs, BODY, height, 0.6), gap=0.6)


def cards(
    shapes: Any, found: Sequence[Sequence[Words]], across: int, top: float, end: float
) -> None:
    width = (BODY + GAP) / across - GAP
    height = (end - top + GAP) / -(-len(found) // across) - GAP
    for index, paragraphs in enumerate(found):
        row, column = divmod(index, across)
        place = MARGIN + column * (width + GAP), top + row * (height + GAP)
        card = shapes.add_textbox(*box(*place, width, height))
        fill(card, WASH)
        frame = card.text_frame
        frame.auto_size, frame.vertical_anchor = MSO_AUTO_SIZE.NONE, MSO_ANCHOR.MIDDLE
        frame.margin_left = frame.margin_right = Inches(0.3)
        say(frame, *fitted(paragraphs, width - 0.6, height - 0.1, 0.2), gap=0.2)


def table(
    shapes: Any,
    rows: Sequence[Sequence[str]],
    widths: Sequence[float],
    size: float,
    numbers: bool = True,
    notes: Sequence[str] = (),
    top: float = TOP,
) -> None:
    """The first row holds the headings. Each of `notes` stands under a row's first cell."""
    inches = [BODY * width / sum(widths) for width in widths]

    def words(r: int, c: int) -> list[Words]:
        note = notes[r - 1] if notes and r and not c else ""
        is_bold = not r or (bool(notes) and not c)
        said = Words(rows[r][c] or " ", size, INK if r else WHITE, is_bold)
        return [said, *[Words(note, 0.8 * size)] * bool(note)]

    def heights() -> list[float]:
        return [
            max(height_of(words(r, c), width - 0.2) for c, width in enumerate(inches)) + size / 90
            for r in range(len(rows))
        ]

    while sum(heights()) > BOTTOM - top and size > 6:
        size -= 0.5
    # A table with notes is its slide's message, and may take more room.
    air = min(max(BOTTOM - top - sum(heights()), 0) / len(rows), 0.45 if notes else 0.05)
    grid = shapes.add_table(len(rows), len(widths), *box(MARGIN, top, BODY, 1)).table
    for column, width in zip(grid.columns, inches, strict=True):
        column.width = Inches(width)
    for r, (row, height) in enumerate(zip(grid.rows, heights(), strict=True)):
        row.height = Inches(height + air * bool(r))
        for c, cell in enumerate(row.cells):
            fill(cell, ACCENT if r == 0 else WASH if r % 2 == 0 else WHITE)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            align = PP_ALIGN.RIGHT if numbers and c else PP_ALIGN.LEFT
            say(cell.text_frame, *words(r, c), align=align)


def _chart(shapes: Any, kind: Any, data: Any, height: float) -> Any:
    chart = shapes.add_chart(kind, *box(MARGIN, TOP, BODY, height), data).chart
    chart.has_title, chart.has_legend, chart.value_axis.has_major_gridlines = False, False, False
    chart.font.size, chart.font.color.rgb = Pt(16), rgb(SOFT)
    return chart


class Bar(NamedTuple):
    label: str
    mwh: float
    colour: str
    figures: str


def bars(shapes: Any, found: Sequence[Bar], height: float) -> None:
    """Bars from zero. A second, unseen series holds each bar's figures, to the right of it."""
    values = [bar.mwh for bar in found]
    least, most = min(0, *values), max(0, *values)
    room = 0.9 * (most - least) or 1
    data = CategoryChartData()
    data.categories = [bar.label for bar in found]
    data.add_series("MWh a year", values)
    data.add_series("Room for figures", [room] * len(found))
    chart = _chart(shapes, XL_CHART_TYPE.BAR_STACKED, data, min(height, 1.3 * len(found) + 0.4))
    scale, names = chart.value_axis, chart.category_axis
    scale.minimum_scale, scale.maximum_scale, scale.visible = least, most + room, False
    names.reverse_order, names.major_tick_mark = True, XL_TICK_MARK.NONE
    names.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    chart.plots[0].gap_width, (drawn, unseen) = 55, chart.series
    drawn.invert_if_negative = False
    unseen.format.fill.background()
    for bar, point, beside in zip(found, drawn.points, unseen.points, strict=True):
        fill(point.format, bar.colour)
        say(beside.data_label.text_frame, Words(f" {bar.figures}", 16, INK))
        beside.data_label.text_frame.word_wrap = False
        beside.data_label.position = XL_LABEL_POSITION.INSIDE_BASE


def speeds(shapes: Any, profile: Profile, height: float) -> None:
    data = XyChartData()
    for name, kmh, _, _ in profile.curves():
        series = data.add_series(name)
        for point in zip(profile.distance_m, kmh, strict=True):
            series.add_data_point(*point)
    chart = _chart(shapes, XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, data, height)
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for axis, title in ((chart.category_axis, "Distance (m)"), (chart.value_axis, "Speed (km/h)")):
        axis.minimum_scale = 0
        say(axis.axis_title.text_frame, Words(title, 16))
    chart.category_axis.maximum_scale = profile.distance_m[-1]
    for series, (_, _, colour, weight) in zip(chart.series, profile.curves(), strict=True):
        series.format.line.color.rgb, series.format.line.width = rgb(colour), Pt(1.6 * weight)
