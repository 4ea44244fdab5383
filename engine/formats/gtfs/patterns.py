"""Which way each trip goes, and which of them run the whole line."""

from collections.abc import Callable, Hashable, Iterable

import numpy as np

from engine.formats.gtfs.distances import apart
from engine.formats.gtfs.trips import FeedTrip
from engine.formats.reading import Reading
from engine.physics.records import Floats

# A tram's two stops of one place may have other names, and lie on either side of a junction.
_SAME_STATION_M = 200
_MOST_OFFERED = 20
_CLEAR_AGREEMENT = 0.5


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


def best_measured(trips: list[FeedTrip]) -> FeedTrip:
    given = [trip for trip in trips if not np.isnan(trip.travelled).any()]
    drawn = [trip for trip in trips if trip.shape]
    best = given or drawn or trips
    return commonest(best, lambda trip: (trip.shape, trip.travelled.tobytes()))[0]


def _gaps(trip: FeedTrip, model: FeedTrip) -> Floats:
    """Metres from each stop of the trip to each of the model's, or -1 where they share a name."""
    gaps = np.nan_to_num(apart(trip.places[:, None], model.places), nan=1e9)
    gaps[np.equal.outer(trip.names, model.names)] = -1
    return gaps


def same_stations(trip: FeedTrip, model: FeedTrip) -> np.ndarray:
    """Whether each stop of the trip is each of the model's. On a loop it may be two of them."""
    gaps = _gaps(trip, model)
    same: np.ndarray = gaps <= np.minimum(gaps.min(axis=1, keepdims=True), _SAME_STATION_M)
    return same


def _agreement(nearest: np.ndarray) -> float:
    """From 1 for stops that all follow the model's order, to -1 for those that all run back."""
    moves = np.sign(np.diff(nearest))
    return float(moves.sum() / max(abs(moves).sum(), 1))


def _runs_with(trip: FeedTrip, model: FeedTrip, is_said: bool) -> bool | None:
    """None where the feed says which way it runs, and its stops do not clearly tell."""
    if not is_said:
        return _agreement(_gaps(trip, model).argmin(axis=1)) >= 0
    same = same_stations(trip, model)
    # A station that the model passes twice says nothing of the order.
    agreement = _agreement(same[same.sum(axis=1) == 1].argmax(axis=1))
    return agreement > 0 if abs(agreement) > _CLEAR_AGREEMENT else None


def directions(trips: list[FeedTrip], reading: Reading) -> dict[str, list[FeedTrip]]:
    """The trips of direction "0" and "1", as far as there are any."""
    is_said = {trip.direction for trip in trips} == {"0", "1"}
    model = max(trips, key=lambda trip: len(trip.stops))
    groups = grouped(trips, lambda trip: trip.names)
    along = {group[0].names: _runs_with(group[0], model, is_said) for group in groups}

    def told(ways: str) -> list[str]:
        runs = (along[trip.names] for trip in trips)
        return [t.direction if r is None else ways[not r] for t, r in zip(trips, runs, strict=True)]

    def wrong(ways: str) -> int:
        return count(t for t, way in zip(trips, told(ways), strict=True) if way != t.direction)

    # The longest trip may itself be the one that is wrong, so most trips decide.
    ways = "10" if model.direction == "1" else "01"
    ways = min(ways, ways[::-1], key=wrong) if is_said else ways
    if mistaken := wrong(ways):
        text = (
            f"The feed gives {mistaken} of the day's trips the wrong direction, so theirs was told "
            "from the order of their stops."
            if is_said
            else "The feed does not give each trip's direction, so that was told from the order "
            "of its stops."
        )
        reading.caveat(text, f"Direction {ways[0]} starts at {model.names[0]}.")
    found: dict[str, list[FeedTrip]] = {}
    for trip, way in zip(trips, told(ways), strict=True):
        found.setdefault(way, []).append(trip)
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
