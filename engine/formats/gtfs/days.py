"""Which of a route's trips run on each date, and on each kind of day."""

from typing import NamedTuple

import numpy as np

from engine.formats.gtfs.calendar import WEEK, Calendar, weekday, written
from engine.formats.gtfs.kinds import sorted_dates
from engine.formats.gtfs.trips import FeedTrip
from engine.model.service import DAYS_A_YEAR
from engine.physics.records import Floats

HOURS = 24
_HOUR_S = 3600
# A route that rests this many days in a row has a season, or is closed for works.
_LONG_REST_DAYS = 14


class Kind(NamedTuple):
    """A kind of day. `shares` says on what share of its days each of the route's trips runs."""

    name: str
    days_a_year: float
    shares: Floats


def _identity(trip: FeedTrip) -> tuple[object, ...]:
    """Two trains cannot leave together, call at the same stations, and arrive together."""
    ends = trip.departures[0], trip.arrivals[-1]
    return trip.names, trip.windows or (trip.id if np.isnan(sum(ends)) else ends)


def _hourly(trips: list[FeedTrip]) -> Floats:
    """For each trip, how often it is halfway along in each hour of the day."""
    owners = np.repeat(np.arange(len(trips)), [len(trip.starts) for trip in trips])
    halves = np.array([trip.arrivals[-1] - trip.departures[0] for trip in trips]) / 2
    times = np.nan_to_num(np.concatenate([trip.starts for trip in trips]) + halves[owners])
    hourly = np.zeros((len(trips), HOURS))
    np.add.at(hourly, (owners, (times // _HOUR_S % HOURS).astype(int)), 1)
    return hourly


def _weights(dates: np.ndarray) -> Floats:
    """How many days of a year each date stands for. In a short feed, no weekday may count twice."""
    if not WEEK <= len(dates) < DAYS_A_YEAR:
        return np.full(len(dates), DAYS_A_YEAR / len(dates))
    weights: Floats = DAYS_A_YEAR / WEEK / np.bincount(weekday(dates))[weekday(dates)]
    return weights


class RouteDays:
    """`services` lists the route's, those with most trips in a year first.

    A roster is the services that run together on a date. Without any dates, the busiest service
    is taken to run on every day.
    """

    def __init__(self, calendar: Calendar, trips: list[FeedTrip]) -> None:
        self.calendar, self.trips, self.hourly = calendar, trips, _hourly(trips)
        ids: dict[str, int] = {}
        seen: dict[object, int] = {}
        self._service = np.array([ids.setdefault(trip.service, len(ids)) for trip in trips])
        self._identity = np.array([seen.setdefault(_identity(trip), len(seen)) for trip in trips])
        departures = np.bincount(self._service, self.hourly.sum(axis=1))
        self._ids, self.dates = ids, calendar.counted(ids)
        if len(self.dates):
            runs = np.array([calendar.runs(service, self.dates) for service in ids]).T
            self._weights = _weights(self.dates)
        else:
            runs = np.arange(len(ids))[None] == departures.argmax()
            self._weights = np.array([float(DAYS_A_YEAR)])
        rosters: dict[bytes, int] = {}
        self._roster = np.array([rosters.setdefault(day.tobytes(), len(rosters)) for day in runs])
        self._rosters = runs[np.unique(self._roster, return_index=True)[1]]
        self._running = [self._once(roster) for roster in self._rosters]
        self._is_running = runs.any(axis=1)
        yearly = self._weights @ runs * departures
        self.services = sorted(ids, key=lambda service: -yearly[ids[service]])

    def _once(self, roster: np.ndarray) -> np.ndarray:
        """The numbers of the trips of these services, without duplicates."""
        listed = np.flatnonzero(roster[self._service])
        return listed[np.sort(np.unique(self._identity[listed], return_index=True)[1])]

    @property
    def duplicates(self) -> int:
        """The most trips that one date lists again."""
        listed = self._rosters @ np.bincount(self._service)
        return int(max(listed - [len(running) for running in self._running]))

    def day_of(self, service: str) -> list[FeedTrip]:
        """All the trips of the service's most usual day. Its own come before their duplicates."""
        is_own = np.arange(len(self._ids)) == self._ids[service]
        days = np.bincount(self._roster, self._weights) * self._rosters[:, self._ids[service]]
        yearly = days * [self.hourly[running].sum() for running in self._running]
        own, day = self._once(is_own), self._running[yearly.argmax()]
        others = day[~np.isin(self._identity[day], self._identity[own])] if days.any() else day[:0]
        return [self.trips[number] for number in np.sort(np.r_[own, others])]

    def kinds(self) -> list[Kind]:
        calls = self.hourly * np.array([len(trip.stops) for trip in self.trips])[:, None]
        profiles = np.array([calls[running].sum(axis=0) for running in self._running])
        kinds = []
        for name, dates in sorted_dates(self.dates, self._roster, profiles).items():
            days = np.bincount(self._roster[dates], self._weights[dates])
            shares = np.zeros(len(self.trips))
            for roster in np.flatnonzero(days):
                shares[self._running[roster]] += days[roster] / days.sum()
            kinds.append(Kind(name, float(days.sum()), shares))
        return kinds

    @property
    def is_known(self) -> bool:
        """Whether the feed has a date for every day of the week."""
        return len(self.dates) >= WEEK

    @property
    def span(self) -> str:
        return " to ".join(dict.fromkeys(map(written, self.dates[[0, -1]])))

    def caveats(self) -> list[str]:
        if not (count := len(self.dates)):
            return [
                f"The feed gives the route no dates, so service {self.services[0][:200]} was "
                "taken to run on every day of the year."
            ]
        found = []
        if not self.is_known:
            found.append(
                f"The feed covers less than a week, {self.span}, so every day of the year was "
                "taken to be like that."
            )
        elif count < DAYS_A_YEAR:
            found.append(
                f"The feed covers {count} days, {self.span}, which were scaled to a year. Seasons "
                "and holidays outside them are not known."
            )
        if unlisted := [service for service in self.services if not self.calendar.lists(service)]:
            found.append(
                "The feed's calendar lacks some services, so their trips were not counted: "
                f"{', '.join(unlisted)[:200]}."
            )
        at = np.flatnonzero(self._is_running)
        if np.diff(np.r_[-1, at, count]).max() > _LONG_REST_DAYS:
            found.append(
                f"The route runs on only {len(at)} of the {count} days from {self.span}, and on "
                "the same share of the year."
            )
        return found
