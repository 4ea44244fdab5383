"""Where the bars of a ladder's waterfall lie, for the page, the PDF and the slides alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from engine.ladder import Ladder
from engine.wording import amount, three_digits


@dataclass(frozen=True)
class Fall:
    """A bar between two shares of the chart's width. Its kind is level, saving, time or cost."""

    note: str
    kind: str
    left: float
    right: float


@dataclass(frozen=True)
class Waterfall:
    """The chart's width stands for `span_mwh`, from `start_mwh` on."""

    falls: Sequence[Fall] = ()
    start_mwh: float = 0
    span_mwh: float = 1
    caption: str = ""


def waterfall_of(ladder: Ladder) -> Waterfall:
    first, steps = ladder.climb.start, ladder.climb.steps
    changes = (-ladder.worth(step).kwh / 1e3 for step in steps)
    levels = list(accumulate(changes, initial=ladder.worth(first).kwh / 1e3))
    least, most = min(levels), max(*levels, 0)
    # Steps of a few percent would be slivers on a scale from 0, so it starts higher, and says so.
    is_cut = 0 < most - least < least / 4 and three_digits(2 * least - most) < least
    start = three_digits(2 * least - most) if is_cut else min(least, 0)
    span = most - start or 1

    def fall(note: str, kind: str, *ends: float) -> Fall:
        return Fall(note, kind, *sorted(max(end - start, 0) / span for end in ends))

    kinds = ("cost" if s.kwh < 0 else "time" if s.changes_time else "saving" for s in steps)
    planned = f"With {ladder.assumptions.adherence_pct:g}% of trips driven as planned."
    falls = [
        fall(first.note, "level", 0, levels[0]),
        *map(fall, (step.note for step in steps), kinds, levels, levels[1:]),
        fall(planned, "level", 0, levels[-1]),
    ]
    caption = f"The scale starts at {amount(start)} MWh, so that the steps can be seen."
    return Waterfall(falls, start, span, caption if is_cut else "")
