"""Where the bars of an account's waterfall lie, for the page, the PDF and the slides alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from engine.savings import Account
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


def waterfall_of(account: Account) -> Waterfall:
    first, measures = account.trip.start, account.trip.counted
    changes = [-account.yearly(measure).kwh / 1e3 for measure in measures]
    levels = list(accumulate(changes, initial=account.today.kwh / 1e3))
    least, most = min(levels), max(*levels, 0)
    # Steps of a few percent would be slivers on a scale from 0, so it starts higher, and says so.
    is_cut = 0 < most - least < least / 4 and three_digits(2 * least - most) < least
    start = three_digits(2 * least - most) if is_cut else min(least, 0)
    span = most - start or 1

    def fall(note: str, kind: str, *ends: float) -> Fall:
        return Fall(note, kind, *sorted(max(end - start, 0) / span for end in ends))

    pairs = zip(measures, changes, strict=True)
    kinds = ("cost" if mwh > 0 else "time" if m.changes_time else "saving" for m, mwh in pairs)
    planned = f"With {account.assumptions.adherence_pct:g}% of trips driven as planned."
    falls = [
        fall(first.note, "level", 0, levels[0]),
        *map(fall, (measure.note for measure in measures), kinds, levels, levels[1:]),
        fall(planned, "level", 0, levels[-1]),
    ]
    caption = f"The scale starts at {amount(start)} MWh, so that the measures can be seen."
    return Waterfall(falls, start, span, caption if is_cut else "")
