"""Which way each trip goes, and which of them run the whole line."""

from collections.abc import Callable, Hashable, Iterable

import numpy as np

from engine.formats.gtfs.distances import apart
from engine.formats.gtfs.trips import FeedTrip
from engine.formats.reading import Reading

# A tram's two stops of one place may have other names, and lie on either side of a junction.
_SAME_STATION_M = 200
_MOST_OFFERED = 20


def grouped(trips: Iterable[FeedTrip], key: Callable[[FeedTrip], Hashable]) -> list[list[FeedTrip]]:
    groups: dict[Hashable, list[FeedTrip]] = {}
    for trip in trips:
        groups.setdefault(key(trip), []).append(trip)
    return list(groups.values())


def count(trips: Iterable[FeedTrip]) -> int:
    return sum(len(trip.starts) for trip in trips)


def commonest(trips: Iterable[FeedTrip], key: Callable[[FeedTrip], Hashable]) -> list[FeedTrip]:
    return max(grouped(trips, key), key=count)


def patterns(trips: Iterable[FeedTrip]) -> list[list[FeedTrip]]:
    """Trips that call at the same stations: those with most stops first, then the commonest."""
    groups = grouped(trips, lambda trip: trip.names)
    return sorted(groups, key=lambda group: (-len(group[0].stops), -count(group)))


def _runs_with(trip: FeedTrip, model: FeedTrip) -> bool:
    gaps = np.nan_to_num(apart(trip.places[:, None], model.places), nan=1e9)
    gaps[np.equal.outer(trip.names, model.names)] = -1
    return bool(np.sign(np.diff(gaps.argmin(axis=1))).sum() >= 0)


def directions(trips: list[FeedTrip], reading: Reading) -> dict[str, list[FeedTrip]]:
    """The trips of direction "0" and "1", as far as there are any."""
    if {trip.direction for trip in trips} == {"0", "1"}:
        return {way: [trip for trip in trips if trip.direction == way] for way in "01"}
    model = max(trips, key=lambda trip: len(trip.stops))
    ways = "10" if model.direction == "1" else "01"
    found: dict[str, list[FeedTrip]] = {}
    for group in grouped(trips, lambda trip: trip.names):
        found.setdefault(ways[0 if _runs_with(group[0], model) else 1], []).extend(group)
    if any(trip.direction != way for way, group in found.items() for trip in group):
        reading.caveat(
            "The feed does not give each trip's direction, so that was told from the order of "
            "its stops.",
            f"Direction {ways[0]} starts at {model.names[0]}.",
        )
    return dict(sorted(found.items()))


def turns_back(out: FeedTrip, back: FeedTrip) -> bool:
    """Whether one calls at the other's stations in the opposite order."""
    if len(out.stops) != len(back.stops):
        return False
    gaps = apart(out.places[:, None], back.places[::-1])
    near = np.diag(gaps) <= np.minimum(gaps.min(axis=1), _SAME_STATION_M)
    return bool(np.all(near | np.equal(out.names, back.names[::-1])))


def ends(trip: FeedTrip) -> str:
    return f"{trip.names[0]} to {trip.names[-1]}, {len(trip.stops)} stops"


def full_trips(trips: list[FeedTrip], reading: Reading) -> list[FeedTrip]:
    """Returns the trips with most stops. The user may choose if they are few, or on a branch."""
    found = patterns(trips)[:_MOST_OFFERED]
    stations = set(found[0][0].names)
    branches = [group for group in found if not stations.issuperset(group[0].names)]
    if not branches and count(found[0]) == max(map(count, found)):
        return found[0]
    labels = {str(n): f"{ends(g[0])}, {count(g)} a day" for n, g in enumerate(found, start=1)}
    answer = reading.ask("pattern", "Which trips make the line?", labels, "1")
    others = [f"pattern={n} ({label})" for n, label in labels.items() if n != answer]
    reading.caveat(
        f"The route has several patterns of stops, and the line follows one: {labels[answer]}.",
        f"For another, answer {' or '.join(others[:3])}.",
    )
    return found[int(answer) - 1]
