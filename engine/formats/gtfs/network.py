"""All of a feed's routes on rails, from one reading of its large tables."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from engine.errors import InputError
from engine.formats.gtfs.feed import Feed
from engine.formats.gtfs.line import route_line
from engine.formats.gtfs.listing import Listing, is_replacement
from engine.formats.gtfs.route import FeedRoute
from engine.formats.reading import AmbiguousError, Progress, Reading
from engine.model.base import LONGEST_NAME

# Routes are read together up to this many trips, whose stop times can all be kept in memory.
_MOST_TRIPS_AT_ONCE = 50_000


class Steps:
    """Progress over all routes. It never runs back, although each table's starts at nothing."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._done, self._step, self._shown = progress, 0.0, 0.0, 0.0

    def reading(self, share: float, text: str) -> None:
        self._shown = max(self._shown, self._done + share * self._step)
        if self._progress:
            self._progress(self._shown, text)

    def begin(self, number: int, count: int, text: str) -> None:
        self._done, self._step = number / count, 1 / count
        self.reading(0, text)


def _names(listing: Listing, fallback: str) -> dict[str, str]:
    """Routes that share a name are told apart by their long names, or else by their ids."""
    credits = {str(key): listing.credit(row, fallback) for key, row in listing.routes.iterrows()}
    names = {key: credit["name"] for key, credit in credits.items()}
    for further in ({k: c["description"] for k, c in credits.items()}, {k: k for k in credits}):
        shared = Counter(names.values())
        for key, name in names.items():
            if shared[name] > 1 and not name.endswith(further[key]):
                names[key] = f"{name} ({further[key]})"[-LONGEST_NAME:]
    return names


def _batches(listing: Listing) -> Iterator[list[str]]:
    counts, trips = listing.trips["route_id"].value_counts().to_dict(), 0
    batch: list[str] = []
    for route in listing.routes.index:
        if batch and trips + counts.get(route, 0) > _MOST_TRIPS_AT_ONCE:
            yield batch
            batch, trips = [], 0
        batch.append(route)
        trips += counts.get(route, 0)
    yield batch


def _read(listing: Listing, route: pd.Series, name: str, reading: Reading) -> FeedRoute:
    """An answer that does not fit this route gives way to the default, with a notice."""
    key, answers = str(route.name), dict(reading.answers)
    notices: list[str] = []
    if is_replacement(route):
        return FeedRoute(key, name, None, reason="Its name says that it is a replacement bus.")
    while True:
        own = Reading(answers, notices=[*notices], heard=reading.heard)
        try:
            line = route_line(listing, route, name, own).changed(name=name)
            if listing.never_runs(route):
                raise InputError("The feed's calendar gives it no date on which it runs.")
            return FeedRoute(key, name, line, tuple(dict.fromkeys(reading.notices + own.notices)))
        except AmbiguousError as error:
            if (asked := error.question.key) not in answers:
                return FeedRoute(key, name, None, reason=str(error))
            notices.append(f"The answer {asked}={answers.pop(asked)} does not fit this route.")
        except InputError as error:
            return FeedRoute(key, name, None, reason=str(error))


def routes_of(feed: Feed, fallback: str, reading: Reading, steps: Steps) -> Iterator[FeedRoute]:
    listing = Listing(feed)
    if listing.routes.empty:
        raise InputError("routes.txt: no route runs on rails")
    reading.understood.append("Format: GTFS")
    names = _names(listing, fallback)
    numbers = {key: number for number, key in enumerate(names)}
    for batch in _batches(listing):
        listing.expect(batch)
        for key in batch:
            steps.begin(numbers[key], len(names), f"Reading {names[key]}")
            yield _read(listing, listing.routes.loc[key], names[key], reading)
    steps.reading(1, "All routes are read")
