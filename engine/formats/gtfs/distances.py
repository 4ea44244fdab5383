"""How far a trip's stops are from its first: as the feed says, along its shape, or straight."""

from contextlib import suppress

import numpy as np

from engine.errors import InputError, located
from engine.formats.caveats import STRAIGHT
from engine.formats.gtfs.cells import numbers
from engine.formats.gtfs.feed import Feed
from engine.formats.gtfs.trips import FeedTrip
from engine.formats.reading import Reading
from engine.formats.units import named
from engine.model.base import Provenance
from engine.model.geography import PathPoint
from engine.model.line import SHORTEST_SEGMENT_M
from engine.model.paths import path_of
from engine.physics.records import Floats

_METRES_A_DEGREE = 6_371_008.8 * np.pi / 180
_UNITS = named("m", "m|km|mi|ft")
_UNIT_NAMES = {"m": "metres", "km": "kilometres", "mi": "miles", "ft": "feet"}
# These bound track length over straight distance. The first cannot fit both km and miles.
_USUAL_WINDING, _POSSIBLE_WINDING = (0.95, 1.35), (0.5, 3.0)
_FARTHEST_FROM_SHAPE_M = 500
_MOST_PAIRS = 20_000_000


def _offsets(origins: Floats, places: Floats) -> Floats:
    """Metres north and east, from latitudes and longitudes that are not far apart."""
    north, east = np.moveaxis(places - origins, -1, 0)
    shrink = np.cos(np.radians(origins[..., 0] + north / 2))
    return np.stack((north, ((east + 180) % 360 - 180) * shrink), axis=-1) * _METRES_A_DEGREE


def apart(origins: Floats, places: Floats) -> Floats:
    distances: Floats = np.linalg.norm(_offsets(origins, places), axis=-1)
    return distances


def _running(places: Floats) -> Floats:
    return np.concatenate(([0.0], np.cumsum(apart(places[:-1], places[1:]))))


def _rises(posts: Floats) -> bool:
    return bool(np.all(np.diff(posts) >= SHORTEST_SEGMENT_M))


def projected(places: Floats, shape: Floats) -> Floats | None:
    """The nearest points of the shape that keep the stops' order, which matters on a loop."""
    steps, along = _offsets(shape[:-1], shape[1:]), _running(shape)
    squares = np.maximum((steps**2).sum(axis=1), 1e-9)
    pieces = np.arange(len(steps))

    def nearest(place: Floats) -> tuple[Floats, Floats]:
        offsets = _offsets(shape[:-1], place)
        share = np.clip((offsets * steps).sum(axis=1) / squares, 0, 1)
        gap = np.linalg.norm(offsets - share[:, None] * steps, axis=1)
        return along[:-1] + share * np.diff(along), gap

    best, before, choices = np.zeros(len(steps)), np.full(len(steps), -np.inf), []
    for place in places:
        posts, gap = nearest(place)
        # The stop before lies on the best of the earlier pieces, or further back on this one.
        least = np.minimum.accumulate(best)
        where = np.maximum.accumulate(np.where(best == least, pieces, 0))
        earlier, same = np.r_[np.inf, least[:-1]], np.where(before < posts, best, np.inf)
        choices.append(np.where(same <= earlier, pieces, np.r_[0, where[:-1]]).astype(np.int32))
        best, before = np.minimum(same, earlier) + gap, posts
    piece, found = int(best.argmin()), []
    for place, choice in zip(places[::-1], choices[::-1], strict=True):
        found.append([values[piece] for values in nearest(place)])
        piece = choice[piece]
    posts, gaps = np.array(found[::-1]).T
    return posts if gaps.max() <= _FARTHEST_FROM_SHAPE_M and _rises(posts) else None


def _on_shape(feed: Feed, trip: FeedTrip) -> tuple[Floats, Floats] | None:
    """The trip's shape in the order of travel, and how far along it each stop is."""
    if not trip.shape or np.isnan(trip.places).any():
        return None
    columns = ("shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")
    rows = feed.table("shapes.txt", columns, shape_id={trip.shape})
    if len(rows) < 2:
        return None
    with located("shapes.txt"):
        if len(rows) * len(trip.stops) > _MOST_PAIRS:
            raise InputError(f"shape {trip.shape} has too many points, {len(rows):,}, to measure")
        order, *degrees = (numbers(rows[column]) for column in columns)
    shape = np.column_stack(degrees)[np.argsort(order)]
    # Some feeds draw one shape for both directions.
    for drawn in (shape, shape[::-1]):
        if (posts := projected(trip.places, drawn)) is not None:
            return drawn, posts
    return None


def _along_shape(feed: Feed, trip: FeedTrip) -> Floats | None:
    return found[1] if (found := _on_shape(feed, trip)) else None


def path_along(feed: Feed, trip: FeedTrip, posts: Floats) -> tuple[PathPoint, ...]:
    """The shape from stop to stop, stretched so that each stop is at its one of `posts`."""
    # A shape that only the picture needs is no reason to refuse a feed.
    with suppress(InputError):
        if found := _on_shape(feed, trip):
            (shape, stops), along = found, _running(found[0])
            marks = np.union1d(stops, along[(along > stops[0]) & (along < stops[-1])])
            north = np.interp(marks, along, shape[:, 0])
            east = np.interp(marks, along, np.unwrap(shape[:, 1], period=360))
            places = np.column_stack((north, (east + 180) % 360 - 180))
            return path_of(np.interp(marks, stops, posts), places)
    return ()


def _likely_unit(travelled: Floats, lengths: Floats, winding: tuple[float, float]) -> str | None:
    """The unit that makes the feed's distances just as long as those on the map, or longer."""
    ratios = np.diff(travelled) / np.maximum(lengths, 1e-9)
    if np.isnan(ratios).all():
        return None
    fitting = {unit: float(np.nanmedian(ratios)) * factor for unit, factor in _UNITS.items()}
    fitting = {unit: r for unit, r in fitting.items() if winding[0] <= r <= winding[1]}
    return min(fitting, key=lambda unit: max(fitting[unit], fitting[unit] ** -4), default=None)


def unit_of(feed: Feed, trip: FeedTrip, reading: Reading) -> str | None:
    """Returns None where no distances fit a unit, so that the shape is measured instead."""
    if not np.all(np.diff(trip.travelled) > 0):
        return None
    unit = None
    if not reading.answer("distance_unit"):
        straight = apart(trip.places[:-1], trip.places[1:])
        if unit := _likely_unit(trip.travelled, straight, _USUAL_WINDING):
            return unit
        if (drawn := _along_shape(feed, trip)) is not None:
            return _likely_unit(trip.travelled, np.diff(drawn), _USUAL_WINDING)
        if unit := _likely_unit(trip.travelled, straight, _POSSIBLE_WINDING):
            reading.notices.append(
                "The feed's distances have no unit, and fit the map only roughly. They were read "
                f"in {_UNIT_NAMES[unit]}: check the line's length, or answer distance_unit."
            )
    span = trip.travelled[-1] - trip.travelled[0]
    question = f"The feed's distances have no unit, and the line is {span:g} long. In what?"
    return reading.ask("distance_unit", question, _UNIT_NAMES, unit)


def _checked(trip: FeedTrip, posts: Floats) -> Floats:
    for number in np.flatnonzero(~(np.diff(posts) >= SHORTEST_SEGMENT_M))[:1]:
        raise InputError(
            f"trip {trip.id}: no distance can be found from {trip.names[number]} to "
            f"{trip.names[number + 1]}; check their places in stops.txt, or shape_dist_traveled"
        )
    return np.round(posts - posts[0], 3)


def along_track(feed: Feed, trip: FeedTrip, reading: Reading) -> tuple[Floats, Provenance] | None:
    """As `measured`, but None where the feed has no usable distances or shape."""
    if unit := unit_of(feed, trip, reading):
        note = f"From the feed's distances, in {_UNIT_NAMES[unit]}."
        source = Provenance(mark="published", note=note)
        return _checked(trip, trip.travelled * _UNITS[unit]), source
    if (drawn := _along_shape(feed, trip)) is None:
        return None
    source = Provenance(mark="inferred", note="Taken along the feed's shapes.")
    return _checked(trip, drawn), source


def measured(feed: Feed, trip: FeedTrip, reading: Reading) -> tuple[Floats, Provenance]:
    """Returns each stop's metres from the first, and how they were found."""
    if found := along_track(feed, trip, reading):
        return found
    reading.caveat(
        f"{STRAIGHT}, since the feed has no usable distances or shapes. Where the track "
        "bends they are too short."
    )
    source = Provenance(mark="inferred", note="Taken as straight lines between the stops.")
    return _checked(trip, _running(trip.places)), source
