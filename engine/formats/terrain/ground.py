"""The height of the ground along a line, and the tiles that hold it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import located
from engine.formats.terrain.grid import Terrain
from engine.formats.terrain.profile import Mask
from engine.formats.terrain.srtm import tile_name
from engine.model.line import Line
from engine.physics.records import Floats

STEP_M = 20


@dataclass(frozen=True)
class Ground:
    """Samples at evenly rising posts. A height is NaN in a void, and where no file covers it."""

    posts: Floats
    latitudes: Floats
    longitudes: Floats
    heights: Floats
    is_covered: Mask
    used: list[Terrain]

    def tiles(self, under: Mask) -> list[str]:
        corners = np.unique(np.floor(self.latitudes[under]) + 1j * np.floor(self.longitudes[under]))
        return sorted(tile_name(corner.real, corner.imag) for corner in corners)


def _samples(line: Line) -> tuple[Floats, Floats, Floats]:
    """Even posts between the termini, as far as the line has coordinates, and their places."""
    posts, latitudes, longitudes = np.array(sorted(line.places)).reshape(-1, 3).T
    first, last = sorted((line.stations[0].post_m, line.stations[-1].post_m))
    if len(posts) < 2 or (start := max(first, posts[0])) >= (end := min(last, posts[-1])):
        return np.empty(0), np.empty(0), np.empty(0)
    even = np.linspace(start, end, int((end - start) / STEP_M) + 2)
    longitudes = np.unwrap(longitudes, period=360)
    return even, np.interp(even, posts, latitudes), np.interp(even, posts, longitudes)


def ground_under(line: Line, terrains: Sequence[Terrain]) -> Ground:
    """Where files overlap, the finest gives the height, and the others fill its voids."""
    posts, latitudes, longitudes = _samples(line)
    heights, is_covered = np.full(len(posts), np.nan), np.zeros(len(posts), bool)
    grids, used = [(grid, terrain) for terrain in terrains for grid in terrain.grids], []
    for grid, terrain in sorted(grids, key=lambda pair: abs(pair[0].steps[0])):
        wanted = grid.covers(latitudes, longitudes) & np.isnan(heights)
        if wanted.any():
            with located(terrain.name):
                heights[wanted] = grid.heights(latitudes[wanted], longitudes[wanted])
            is_covered |= wanted
            used.append(terrain)
    return Ground(posts, latitudes, longitudes, heights, is_covered, used)


def tiles_needed(line: Line) -> list[str]:
    """The SRTM tiles under a line, such as N50E019. A line without coordinates has none."""
    bare = ground_under(line, ())
    return bare.tiles(~bare.is_covered)
