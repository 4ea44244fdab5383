"""Where the bars of a report lie, for the page, the PDF and the slides alike. No scale is cut."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from engine.reports.actions import Subject, accounts_of, actions_of


@dataclass(frozen=True)
class Fall:
    """A bar between two shares of the chart's width. Its kind is level, saving, time or cost."""

    note: str
    kind: str
    left: float
    right: float


@dataclass(frozen=True)
class Waterfall:
    """The chart's width stands for `span_mwh`, from `start_mwh` on, which is 0 or below."""

    falls: Sequence[Fall] = ()
    start_mwh: float = 0
    span_mwh: float = 1
    caption: str = ""


def placed(bars: Sequence[tuple[str, str, float, float]]) -> Waterfall:
    """Each bar is its note, its kind and its two ends in MWh."""
    ends = [0, *(end for bar in bars for end in bar[2:])]
    start, span = min(ends), max(ends) - min(ends) or 1
    falls = [
        Fall(note, kind, *sorted((end - start) / span for end in both))
        for note, kind, *both in bars
    ]
    return Waterfall(falls, start, span)


def waterfall_of(account: Subject) -> Waterfall:
    """From today down to the plan, true to scale."""
    accounts, actions = accounts_of(account), actions_of(account)
    changes = (-action.saving.kwh / 1e3 for action in actions)
    levels = list(accumulate(changes, initial=account.today.kwh / 1e3))
    todays = {each.trip.start.note for each in accounts}
    shares = {each.assumptions.adherence_pct for each in accounts}
    today = todays.pop() if len(todays) == 1 else "Each line as it runs now."
    plan = f"With {shares.pop():g}% of trips driven as planned." if len(shares) == 1 else ""
    ends = zip(actions, pairwise(levels), strict=True)
    steps = [(action.note, action.kind, before, after) for action, (before, after) in ends]
    return placed([(today, "level", 0, levels[0]), *steps, (plan, "level", 0, levels[-1])])
