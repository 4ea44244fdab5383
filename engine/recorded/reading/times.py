"""A log's times as seconds, however they are written."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from dateutil import parser

from engine.errors import InputError
from engine.formats.clock import DAY_S, read_stamps
from engine.physics.records import Floats

_EPOCH = datetime(1970, 1, 1)
_UNWRITTEN = datetime(2000, 1, 1)
_SPREADSHEET_EPOCH_DAYS = 25_569
_MOST_DATES = 2000


@dataclass(frozen=True)
class Times:
    seconds: Floats
    clock: bool = False
    dated: bool = False


def _midnights(texts: Sequence[str], day_first: bool) -> Floats:
    found = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        with suppress(ValueError, OverflowError):
            year_first = text[:4].isdigit()
            day = parser.parse(text, default=_UNWRITTEN, dayfirst=day_first and not year_first)
            found[index] = (day.date() - _EPOCH.date()).days * DAY_S
    return found


def _days(dates: Sequence[str]) -> tuple[Floats, bool]:
    """Returns each date's midnight, and whether day and month could be told apart."""
    codes = {date: code for code, date in enumerate(dict.fromkeys(dates))}
    if len(codes) > _MOST_DATES:
        raise InputError(f"has more than {_MOST_DATES:,} different dates")
    ways = [_midnights(list(codes), day_first) for day_first in (True, False)]
    if np.isnan(ways).all():
        return np.zeros(len(dates)), False
    # Read the wrong way round, the days of one log lie months apart.
    spans = [np.nanmax(way) - np.nanmin(way) for way in ways]
    are_alike = np.array_equal(ways[0], ways[1], equal_nan=True)
    sure = spans[0] != spans[1] or are_alike or "." in dates[0]
    return ways[int(spans[1] < spans[0])][[codes[date] for date in dates]], sure


def _past_midnight(seconds: Floats, period: float, dated: bool) -> Floats:
    known = np.isfinite(seconds)
    steps = np.diff(seconds[known], prepend=seconds[known][:1])
    turns = np.round(steps / period)
    if dated:
        # The date of a working day stays the same past midnight.
        turns = np.where(np.abs(steps + period) < 3600, turns, 0)
    seconds[known] -= np.cumsum(turns) * period
    return seconds


def from_text(texts: Sequence[str], dates: Sequence[str] | None) -> Times:
    """Reads clock times, whose date is in the same cell, in a column of its own, or nowhere."""
    seconds, written, short = read_stamps(texts, dates)
    if short > np.isfinite(seconds).sum() / 2:
        if np.mean(np.diff(seconds) == 0) > 0.9:
            raise InputError(
                f"has times without seconds, such as {texts[0][:40]!r}; export them whole"
            )
        return Times(_past_midnight(seconds, 3600, False))
    return on_days(seconds, written)


def on_days(seconds: Floats, dates: Sequence[str] | None) -> Times:
    """Joins times of day to their dates, if they have any."""
    midnights, sure = _days(dates) if dates and dates[-1] else (np.zeros(len(seconds)), False)
    return Times(_past_midnight(seconds + midnights, DAY_S, bool(midnights.any())), True, sure)


def from_numbers(values: Floats) -> Times | None:
    """Reads numbers whose size shows them to be times of day. Returns None for any others."""
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return Times(values)
    usual, step = np.median(known), np.median(np.abs(np.diff(known)))
    for per_second in (1, 1e3, 1e6, 1e9):
        if 3e8 < usual / per_second < 4e9:
            return Times(values / per_second, True, True)
    if 0 < step < 2e-4 and (known.max() < 2 or 30_000 < usual < 80_000):
        dated = bool(usual > 2)
        seconds = ((values - dated * _SPREADSHEET_EPOCH_DAYS) * DAY_S).round(2)
        return Times(_past_midnight(seconds, DAY_S, dated), True, dated)
    # Digits without colons, as in 235001, never have a 6 or more in the tens.
    is_packed = step <= 15 and np.ptp(known) > 300 and (known % 100).max() < 60
    if is_packed and (known % 10_000).max() < 6000:
        seconds = values % 100 + values % 10_000 // 100 * 60 + values % 1e6 // 10_000 * 3600
        return Times(_past_midnight(seconds, DAY_S, False), True)
    return None
