"""The report as 16:9 slides: at most eight with one message each, and then an appendix."""

import io
import math
from collections.abc import Sequence
from typing import Any

from pptx import Presentation
from pptx.util import Inches

from engine.reports import map_shapes
from engine.reports import shapes as draw
from engine.reports.appendix import cases_of, costs_of, doubts_of, saves
from engine.reports.colours import ACCENT, COLOURS, GREY, INK, PALE, WHITE
from engine.reports.decision import Decision, decision_of
from engine.reports.map.colouring import Colouring
from engine.reports.map.sheet import sheet_of
from engine.reports.sentences import duration
from engine.reports.shapes import BODY, BOTTOM, HEIGHT, MARGIN, TOP, WIDTH, Bar, Words
from engine.reports.statement import Statement
from engine.reports.table import Table
from engine.wording import amount

_TITLE_ONLY = 5
_ROWS_ON_A_SLIDE, _LINES_IN_A_CHART, _LETTERS_ON_A_SLIDE = 16, 10, 2300
_CAPTION = 0.75


class _Deck:
    def __init__(self, said: Statement) -> None:
        self.said, self.file = said, Presentation()
        self.file.slide_width, self.file.slide_height = Inches(WIDTH), Inches(HEIGHT)
        about = self.file.core_properties
        about.title, about.author = said.title[:255], "Coastline"
        about.last_modified_by = about.comments = ""

    def _titled(self, title: Words, top: float) -> Any:
        slide = self.file.slides.add_slide(self.file.slide_layouts[_TITLE_ONLY])
        heading = slide.shapes.title
        heading.left, heading.top, heading.width, heading.height = draw.box(MARGIN, top, BODY, 1.1)
        draw.say(heading.text_frame, *draw.fitted([title], BODY, 1))
        return slide

    def divider(self, title: str, text: str) -> None:
        draw.backdrop(slide := self._titled(Words(title, 40, WHITE, True), 2.6))
        draw.text(slide.shapes, 3.7, 0.6, Words(text, 20, WHITE))

    def slide(self, title: str, caption: str = "", top: float = 0.3) -> Any:
        shapes = self._titled(Words(title, 26, INK, True), top).shapes
        if caption:
            draw.text(shapes, BOTTOM - _CAPTION + 0.1, _CAPTION, Words(caption, 14))
        footer = (
            f"{self.said.name} · Simulated figures · {self.said.date} · {len(self.file.slides)}"
        )
        draw.text(shapes, HEIGHT - 0.5, 0.35, Words(footer, 10, ACCENT))
        return shapes

    def bars(self, title: str, caption: str, bars: Sequence[Bar]) -> None:
        draw.bars(self.slide(title, caption), bars, BOTTOM - TOP - _CAPTION)

    def table(self, title: str, text: list[list[str]], widths: Sequence[float] = ()) -> None:
        """Spread evenly over enough slides. One of words has widths, one of figures none."""
        heading, *rows = text
        count = math.ceil(len(rows) / _ROWS_ON_A_SLIDE)
        shares = widths or (1.9 if len(heading) <= 5 else 3.2, *[1] * (len(heading) - 1))
        for index in range(count):
            part = rows[index * len(rows) // count : (index + 1) * len(rows) // count]
            shapes = self.slide(f"{title} ({index + 1} of {count})" if count > 1 else title)
            draw.table(shapes, [heading, *part], shares, 13 if widths else 18, not widths)

    def paragraphs(self, title: str, texts: Sequence[str]) -> None:
        slides: list[list[str]] = []
        for text in texts:
            if not slides or sum(len(each) + 80 for each in slides[-1]) > _LETTERS_ON_A_SLIDE:
                slides.append([])
            slides[-1].append(text)
        for part in slides:
            draw.text(self.slide(title), TOP, BOTTOM - TOP, *(Words(text, 15) for text in part))


def _headline(deck: _Deck, said: Statement) -> None:
    shapes = deck.slide(said.conclusion, top=1.1)
    draw.text(shapes, 0.35, 0.75, Words(said.title, 16, ACCENT, True), Words(said.subtitle, 12))
    draw.text(shapes, 2.2, 0.8, Words(said.caveat, 17, INK))
    tiles = [
        (Words(f.label, 15, bold=True), Words(f.value, 34, ACCENT, True), Words(f.detail, 14))
        for f in said.figures
    ]
    if saves(said):
        draw.cards(shapes, tiles, 2, 3.15, BOTTOM)


def _measures(shapes: Any, decision: Decision, top: float = TOP) -> None:
    """A table, or cards where there is only one measure."""
    (headings, *rows), notes = decision.measures.text, [fall.note for fall in decision.bars.falls]
    if len(rows) > 1:
        draw.table(shapes, [headings, *rows], (4.6, 1.1, 1.5, 1.3, 1.6), 17, True, notes, top)
    elif rows:
        (label, *cells), middle = rows[0], (top + BOTTOM) / 2
        draw.cards(shapes, [(Words(label, 26, INK, True), Words(notes[0], 19))], 1, top, middle)
        figures = [
            (Words(heading, 14, bold=True), Words(cell, 22, ACCENT, True))
            for heading, cell in zip(headings[1:], cells, strict=True)
            if cell
        ]
        draw.cards(shapes, figures, len(figures), middle + draw.GAP, BOTTOM - 0.5)


def _first_step(said: Statement) -> str:
    """The message of the measures: the one that saves most, and when it has paid for itself."""
    first = max(said.actions, key=lambda action: action.saving.kwh)
    if first.saving.kwh <= 0:
        return "No measure saves energy"
    pays = f"pays back in {duration(first.payback).lower()}" if first.payback else "never pays back"
    most = (
        "saves most" if sum(action.saves for action in said.actions) > 1 else "is the one measure"
    )
    unpriced = "is costed only in part" if first.cost else "has yet to be costed"
    return f"“{first.label}” {most}, and {pays if first.is_priced else unpriced}"


def _year(deck: _Deck, said: Statement) -> None:
    (today, *_, plan, saved), (_, *text) = said.ladder.rows, said.ladder.text
    bars = [
        Bar(row[0], row[1], colour, f"{mwh} MWh · {money} {said.currency} · {tonnes} t CO₂")
        for row, (_, mwh, money, tonnes), colour in zip(
            (today, plan, saved),
            (text[0], *text[-2:]),
            (GREY, GREY, COLOURS["saving" if saved[1] >= 0 else "cost"]),
            strict=True,
        )
    ]
    title = f"The plan takes {text[-2][1]} MWh a year, in place of {text[0][1]}"
    first, *_, last = said.waterfall.falls
    deck.bars(
        title, f"{today[0]}: {first.note} {plan[0]}: {last.note} The bars start at zero.", bars
    )


def _ranking(deck: _Deck, ranking: Table) -> None:
    *lines, whole = ranking.rows
    bars = [
        Bar(
            name,
            mwh,
            COLOURS["saving" if mwh >= 0 else "cost"],
            f"{amount(mwh)} MWh ({amount(low)} to {amount(high)})",
        )
        for name, mwh, low, high, *_ in lines[:_LINES_IN_A_CHART]
    ]
    caption = "Each line's saving in a year, with its 90% range."
    if rest := lines[_LINES_IN_A_CHART:]:
        caption += f" {len(rest)} more save {amount(sum(row[1] for row in rest))} MWh together."
    (name, most, *_), in_all = lines[0], amount(whole[1])
    title = f"{name} saves most: {amount(most)}{f' of {in_all}' * (most <= whole[1])} MWh"
    deck.bars(title if most > 0 else "No line saves energy", caption, bars)


def _range(deck: _Deck, said: Statement) -> None:
    rows, text = said.ranged.rows[:3], said.ranged.text[1:4]
    bars = [
        Bar(row[0], row[1], colour, " · ".join(cells[1:3]))
        for row, cells, colour in zip(rows, text, (PALE, ACCENT, PALE), strict=True)
    ]
    odds = ", nine times in ten" * bool(said.doubts.rows)
    title = f"The saving lies between {text[0][1]} and {text[2][1]}{odds}"
    deck.bars(title, "The range comes from what had to be assumed. Better data narrows it.", bars)


def _premises(deck: _Deck, said: Statement) -> None:
    cards = [
        (
            Words(p.label, 15),
            Words(p.value, 22, INK, True),
            Words(f"{p.share}. {p.step}", 15, ACCENT),
        )
        for p in said.premises
    ]
    label = said.premises[0].label
    title = f"The assumption that matters most is {label[0].lower()}{label[1:]}"
    draw.cards(deck.slide(title), cards, 1, TOP, TOP + (BOTTOM - TOP) * len(cards) / 3)


def _cautions(deck: _Deck, said: Statement, decision: Decision) -> None:
    shapes = deck.slide("A pilot should confirm these figures first")
    size, height = (19, 1.5) if decision.remarks else (26, 4)
    draw.cards(shapes, [[Words(said.simulated, size, INK)]], 1, TOP, TOP + height)
    if decision.remarks:
        draw.text(shapes, TOP + 1.8, 3.5, *(Words(text, 17) for text in decision.remarks))


def _speeds(deck: _Deck, said: Statement) -> None:
    shapes = deck.slide(said.profile.title, said.profile.caption)
    draw.speeds(shapes, said.profile, BOTTOM - TOP - _CAPTION)


def _map(deck: _Deck, colouring: Colouring) -> None:
    sheet = sheet_of(colouring, map_shapes.WIDTH, map_shapes.HEIGHT, map_shapes.HEIGHT)
    map_shapes.draw(deck.slide(sheet.title), sheet)


def _appendix(deck: _Deck, said: Statement, decision: Decision) -> None:
    if said.drivers:
        deck.table(said.drivers.table.title, said.drivers.side_by_side)
        deck.paragraphs("How the drivers are compared", said.drivers.notes)
    deck.paragraphs("More notices", decision.later)
    deck.table(said.unread.title, said.unread.text, (1, 2, 5))
    deck.table(said.ranking.title, said.ranking.without_zeros().text)
    for line in said.lines:
        shapes = deck.slide(f"{line.name} {line.conclusion[0].lower()}{line.conclusion[1:]}")
        ranged = f"{line.figures[0].detail}. " * saves(line)
        draw.text(shapes, TOP - 0.1, 0.9, Words(ranged + line.caveat, 16))
        _measures(shapes, decision_of(line), TOP + 0.9)
    for table in (said.ladder, costs_of(said), cases_of(said), *said.details, *said.directions):
        deck.table(table.title, table.without_zeros().shortened())
    doubts = doubts_of(said)
    deck.table(doubts.title, doubts.text, (1.9, 4, 1))
    steps = (f"{action.label}: {action.note}" for action in said.actions)
    deck.paragraphs("How this was worked out", [*steps, *said.uncounted, *said.notes, said.marks])
    deck.table("Assumptions", said.assumptions, (1.6, 1.3, 0.85, 3.6))
    deck.table("Where the inputs come from", said.inputs, (0.5, 2.4, 0.9, 0.8, 4.2))


def write(said: Statement, colouring: Colouring | None = None) -> bytes:
    deck, decision = _Deck(said), decision_of(said)
    # A ranking and a map leave no room among the eight for the speed chart.
    is_full = len(said.lines) > 1 and colouring is not None
    _headline(deck, said)
    if decision.measures.rows:
        _measures(deck.slide(_first_step(said)), decision)
    if saves(said):
        _year(deck, said)
        if len(said.lines) > 1:
            _ranking(deck, said.ranking)
    if colouring:
        _map(deck, colouring)
    if saves(said) and not is_full:
        _speeds(deck, said)
    if len({row[1] for row in said.cases[1:4]}) > 1:
        _range(deck, said)
    if said.premises:
        _premises(deck, said)
    _cautions(deck, said, decision)
    deck.divider("Appendix", "The figures, and how they were worked out")
    if saves(said) and is_full:
        _speeds(deck, said)
    _appendix(deck, said, decision)
    deck.file.save(file := io.BytesIO())
    return file.getvalue()
