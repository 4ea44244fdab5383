"""Make a line's path from many positions, with no more points than its shape needs."""

import numpy as np
from numpy.typing import NDArray

from engine.model.geography import MOST_PATH_POINTS, PathPoint

Floats = NDArray[np.float64]

EARTH_RADIUS_M = 6_371_000


def points_of(latitude: Floats, longitude: Floats) -> Floats:
    """Metres from the Earth's centre, whose differences hold near a pole or the date line too."""
    north, east = np.radians(latitude), np.radians(longitude)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return EARTH_RADIUS_M * np.stack(axes, axis=-1)


def corners(posts: Floats, spots: Floats, tolerance: float) -> NDArray[np.intp]:
    """The spots to keep, so that straight lines between them put every post this near its place.

    The posts rise. After Douglas and Peucker, each round splits every piece at its worst spot.
    """
    kept = np.array([0, len(posts) - 1])
    while True:
        drawn = np.column_stack([np.interp(posts, posts[kept], axis[kept]) for axis in spots.T])
        off = np.linalg.norm(drawn - spots, axis=1)
        worst = np.repeat(np.maximum.reduceat(off, kept), np.diff(kept, append=len(posts)))
        if not len(more := np.flatnonzero((off == worst) & (off > tolerance))):
            return kept
        kept = np.union1d(kept, more)


def path_of(posts: Floats, places: Floats, tolerance_m: float = 3) -> tuple[PathPoint, ...]:
    """`places` are latitudes and longitudes. Unknown ones, and repeated posts, are left out."""
    known = (np.abs(places) <= (90, 180)).all(axis=1) & np.isfinite(posts)
    posts, first = np.unique(posts[known].round(1), return_index=True)
    if len(posts) < 2:
        return ()
    places = places[known][first]
    while len(kept := corners(posts, points_of(*places.T), tolerance_m)) > MOST_PATH_POINTS:
        tolerance_m *= 2
    return tuple(map(tuple, np.column_stack((posts, places.round(6)))[kept].tolist()))
