"""The dates on which services run, and which of the feed's dates stand for a year.

A date is its number, as `date.toordinal` gives it, and a weekday counts from 0 for Monday.
"""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd

from engine.errors import located
from engine.formats.gtfs.cells import dates, refuse
from engine.formats.gtfs.feed import Feed
from engine.model.service import DAYS_A_YEAR
from engine.physics.records import Floats
from engine.wording import listed

WEEK = 7
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# A date outside these only says "always", as 99991231 does.
_EARLIEST, _LATEST = date(1990, 1, 1).toordinal(), date(2098, 12, 31).toordinal()
# Nobody plans further ahead, so a longer feed only repeats its last timetable.
_LONGEST_DAYS = 3 * 366
# A date at either end with less than this share of its weekday's trips is not fully in the feed.
_THIN = 0.2
# In a feed of less than a year, so are those with less than half, if they are few enough.
_HALF, _MOST_HALF_DATES = 0.5, 0.4
_MOST_LISTED_DATES = 3
# What each cell of a weekday means, and each type of exception. Some programs write 1 as 1.0.
_RUNS = {"": False, "0": False, "0.0": False, "1": True, "1.0": True}
_ADDS = {"1": True, "1.0": True, "2": False, "2.0": False}


def weekday(days: np.ndarray) -> np.ndarray:
    found: np.ndarray = (days - 1) % WEEK
    return found


def written(day: int) -> str:
    return date.fromordinal(day).isoformat()


def regular(counts: np.ndarray) -> list[int]:
    """The weekdays on which something runs at least half as often as on any other."""
    found: list[int] = np.flatnonzero(counts >= counts.max() / 2).tolist()
    return found


def named(weekdays: Collection[int]) -> str:
    """As a planner says them: "Monday to Thursday", or "Saturday and Sunday"."""
    if len(weekdays) == WEEK:
        return "Every day"
    words = []
    for runs, group in groupby(range(WEEK), weekdays.__contains__):
        row = [_WEEKDAYS[day] for day in group] if runs else []
        words += [f"{row[0]} to {row[-1]}"] if len(row) > 2 else row
    return listed(words) if words else ""


def _is_set(column: pd.Series, meanings: dict[str, bool], cause: str) -> np.ndarray:
    refuse(column, ~column.isin(meanings), cause)
    is_set: np.ndarray = column.map(meanings).to_numpy(bool)
    return is_set


def _whole_weeks(days: np.ndarray, running: Floats, valid: Floats, share: float) -> slice:
    """From the first to the last week in which every date has this share of its usual trips.

    A date that was removed is in the feed all the same, so it is judged by the `valid` trips.
    """
    week = np.ones(WEEK)
    weekly = np.convolve(running, week, "valid")
    is_busy = np.convolve(weekly >= share * weekly.max(), week) > 0
    usual = np.array([np.median(running[is_busy & (weekday(days) == n)]) for n in range(WEEK)])
    is_thin = valid < share * usual[weekday(days)]
    whole = np.flatnonzero(np.convolve(is_thin, week, "valid") == 0)
    return slice(whole[0], whole[-1] + WEEK) if len(whole) else slice(None)


def _complete(days: np.ndarray, running: Floats, valid: Floats) -> np.ndarray:
    """The dates without those at either end on which only a part of the service is in the feed."""
    if len(days) <= WEEK:
        return days
    kept = _whole_weeks(days, running, valid, _THIN)
    days, running, valid = days[kept], running[kept], valid[kept]
    if len(days) < DAYS_A_YEAR:
        fuller = days[_whole_weeks(days, running, valid, _HALF)]
        return fuller if len(fuller) >= (1 - _MOST_HALF_DATES) * len(days) else days
    # A year and a few months would count one season twice.
    if len(days) < 1.5 * DAYS_A_YEAR:
        first = np.convolve(running, np.ones(DAYS_A_YEAR), "valid").argmax()
        return days[first : first + DAYS_A_YEAR]
    return days


class Calendar:
    """`trips` says how many trips each service has. `covered` are the dates that they fill."""

    def __init__(self, feed: Feed, trips: Mapping[str, int]) -> None:
        self._trips = trips
        self._weeks: dict[str, list[tuple[int, int, np.ndarray]]] = {}
        self._added: dict[str, np.ndarray] = {}
        self._removed: dict[str, np.ndarray] = {}
        self._listed: set[str] = set()
        self._read_weeks(feed)
        self._read_exceptions(feed)
        self.covered = self._span(trips)

    def _read_weeks(self, feed: Feed) -> None:
        days, ends = [day.lower() for day in _WEEKDAYS], ["start_date", "end_date"]
        rows = feed.table("calendar.txt", [*days, *ends], service_id=self._trips.keys())
        self._listed.update(rows["service_id"])
        with located("calendar.txt"):
            runs = np.column_stack([_is_set(rows[day], _RUNS, "should be 0 or 1") for day in days])
            firsts, lasts = (dates(rows[end]).clip(_EARLIEST, _LATEST).tolist() for end in ends)
        weeks = zip(firsts, lasts, runs, strict=True)
        for service, week in zip(rows["service_id"], weeks, strict=True):
            if week[0] <= week[1] and week[2].any():
                self._weeks.setdefault(service, []).append(week)

    def _read_exceptions(self, feed: Feed) -> None:
        columns = ("date", "exception_type")
        rows = feed.table("calendar_dates.txt", columns, service_id=self._trips.keys())
        with located("calendar_dates.txt"):
            days = dates(rows["date"]).clip(_EARLIEST, _LATEST)
            cause = "should be 1 to add a date, or 2 to remove it"
            adds = _is_set(rows["exception_type"], _ADDS, cause)
        for service, at in rows.groupby("service_id").indices.items():
            for found, own in ((self._added, at[adds[at]]), (self._removed, at[~adds[at]])):
                if len(own):
                    found[service] = days[own]

    def _range(self, services: Iterable[str]) -> np.ndarray:
        """Every date from the first to the last that these services name."""
        ends = []
        for service in services:
            ends += [end for week in self._weeks.get(service, ()) for end in week[:2]]
            if service in self._added:
                ends += [self._added[service].min(), self._added[service].max()]
        return np.arange(min(ends, default=0), max(ends, default=-1) + 1)

    def _is_valid(self, service: str, days: np.ndarray) -> np.ndarray:
        """Whether it would run on each of these successive dates, if none were removed."""
        valid = np.zeros(len(days), bool)
        for first, last, runs in self._weeks.get(service, ()):
            within = slice(*np.searchsorted(days, (first, last + 1)))
            valid[within] |= runs[weekday(days[within])]
        return valid | np.isin(days, self._added[service]) if service in self._added else valid

    def runs(self, service: str, days: np.ndarray) -> np.ndarray:
        """Whether it runs on each of these successive dates."""
        valid = self._is_valid(service, days)
        return valid & ~np.isin(days, self._removed[service]) if service in self._removed else valid

    def lists(self, service: str) -> bool:
        return any(service in each for each in (self._listed, self._added, self._removed))

    def described(self, service: str) -> str:
        days = self._range([service])
        if not len(running := days[self.runs(service, days)]):
            return "on no date"
        if len(running) <= _MOST_LISTED_DATES and not self._weeks.get(service):
            return f"on {listed(map(written, running))}"
        usual = regular(np.bincount(weekday(running), minlength=WEEK))
        days = np.arange(running[0], running[-1] + 1)
        is_sparse = len(running) < np.isin(weekday(days), usual).sum() / 2
        what = f"on {len(running)} dates" if is_sparse else named(usual).replace("Every", "every")
        if running[-1] > _LATEST - WEEK:
            return f"{what}, from {written(running[0])}"
        return f"{what}, {' to '.join(dict.fromkeys(map(written, running[[0, -1]])))}"

    def _daily(self, services: Collection[str]) -> tuple[np.ndarray, Floats, Floats]:
        """These services' dates, the trips that run on each, and those that are valid."""
        days = self._range(services)
        running, valid = np.zeros((2, len(days)))
        for service in services:
            if len(own := self._range([service])):
                running[own - days[0]] += self._trips[service] * self.runs(service, own)
                valid[own - days[0]] += self._trips[service] * self._is_valid(service, own)
        return (days if running.any() else days[:0]), running, valid

    def _span(self, services: Collection[str]) -> np.ndarray:
        """Where the feed has no real end, it is a year of the last timetable, with its holidays."""
        days = _complete(*self._daily(services))
        if len(days) <= _LONGEST_DAYS:
            return days
        starts = [week[0] for service in services for week in self._weeks.get(service, ())]
        first = max((start for start in starts if start <= days[-1]), default=days[0])
        excepted = [each[s] for each in (self._added, self._removed) for s in services if s in each]
        special = np.intersect1d(np.concatenate([days[:0], *excepted]), days)
        if len(special := special[special > first - DAYS_A_YEAR]):
            within_a_year = np.searchsorted(special, special + DAYS_A_YEAR) - np.arange(
                len(special)
            )
            first = special[within_a_year.argmax()]
        return days[days >= min(first, days[-DAYS_A_YEAR])][:DAYS_A_YEAR]

    def counted(self, services: Collection[str]) -> np.ndarray:
        """The dates that stand for a year of these services. There are none if they never run."""
        if any(self.runs(service, self.covered).any() for service in services):
            return self.covered
        if not len(own := self._span(services)):
            return own
        # A few dates beside the rest of the feed are still only a part of a year.
        both = np.r_[own, self.covered]
        return np.arange(both.min(), both.max() + 1) if np.ptp(both) < _LONGEST_DAYS else own
