"""Heights on a grid of latitude and longitude, whatever file they come from."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.physics.records import Floats

Source = Path | bytes
Indices = NDArray[np.int64]

# No railway lies outside these heights, and the usual marks of a void do.
_LOWEST_M, _HIGHEST_M = -500, 9000


def opened(source: Source) -> BinaryIO:
    try:
        return source.open("rb") if isinstance(source, Path) else io.BytesIO(source)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


@dataclass(frozen=True)
class Grid:
    """`north` and `west` place the first height, and `steps` are degrees a row and a column.

    `read` gives the heights at some rows and columns. The grid reaches `rim` cells beyond its
    outer heights.
    """

    north: float
    west: float
    steps: tuple[float, float]
    shape: tuple[int, int]
    read: Callable[[Indices, Indices], Floats]
    rim: float = 1e-6

    def _cells(self, latitudes: Floats, longitudes: Floats) -> Floats:
        east = (longitudes - self.west + self.steps[1]) % 360 - self.steps[1]
        return np.array([(self.north - latitudes) / self.steps[0], east / self.steps[1]])

    def covers(self, latitudes: Floats, longitudes: Floats) -> NDArray[np.bool_]:
        cells, last = self._cells(latitudes, longitudes), np.array(self.shape)[:, None] - 1
        return np.asarray(((cells >= -self.rim) & (cells <= last + self.rim)).all(axis=0))

    def heights(self, latitudes: Floats, longitudes: Floats) -> Floats:
        """Bilinear between the four heights around each place, and NaN beside a void."""
        cells = self._cells(latitudes, longitudes)
        first = np.clip(cells.astype(int), 0, np.array(self.shape)[:, None] - 2)
        (row, column), (south, east) = first, cells - first
        rows, columns = np.add.outer([0, 0, 1, 1], row), np.add.outer([0, 1, 0, 1], column)
        around = self.read(rows.ravel(), columns.ravel()).reshape(2, 2, -1)
        around[(around < _LOWEST_M) | (around > _HIGHEST_M)] = np.nan
        upper, lower = around[:, 0] * (1 - east) + around[:, 1] * east
        return np.asarray(upper * (1 - south) + lower * south)


@dataclass(frozen=True)
class Terrain:
    """One file. `credit` says whose heights they are, as far as the file tells."""

    name: str
    credit: str
    grids: tuple[Grid, ...]
