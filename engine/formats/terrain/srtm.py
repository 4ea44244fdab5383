"""SRTM `.hgt` tiles: a square of big-endian heights, one degree wide, placed only by its name."""

import re
import zlib
from functools import partial
from math import floor
from pathlib import PurePath
from zipfile import BadZipFile, ZipFile, ZipInfo

import numpy as np

from engine.errors import InputError, located
from engine.formats.terrain.grid import Grid, Indices, Source, Terrain, opened
from engine.physics.records import Floats

# The heights along one side, by the size of a tile of 3 and of 1 arc seconds.
_SIDES = {2 * side**2: side for side in (1201, 3601)}
_CORNER = re.compile(r"([NS])(\d\d)([EW])(\d{3})(?!\d)", re.IGNORECASE)
_DAMAGED = "is a damaged or encrypted zip file; download it again"


def tile_name(latitude: float, longitude: float) -> str:
    south, west = floor(latitude), (floor(longitude) + 180) % 360 - 180
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def _zipped(source: Source) -> list[ZipInfo]:
    try:
        with opened(source) as file, ZipFile(file) as archive:
            members = archive.infolist()
    except (BadZipFile, NotImplementedError, ValueError):
        return []
    # A Mac adds a hidden twin of each file that it zips.
    return [m for m in members if re.fullmatch(r"(?i)(.*/)?[^./][^/]*\.hgt", m.filename)]


def is_srtm(name: str, source: Source) -> bool:
    return name.lower().endswith((".hgt", ".hgt.zip")) or bool(_zipped(source))


def _corner(*names: str) -> tuple[int, int]:
    """The south-west corner, from the first of these names that has one."""
    for name in names:
        if found := _CORNER.search(PurePath(name).name):
            south = int(found[2]) * (-1 if found[1] in "Ss" else 1)
            west = int(found[4]) * (-1 if found[3] in "Ww" else 1)
            if -90 <= south < 90 and -180 <= west < 180:
                return south, west
    raise InputError("only its name says where a tile lies; name it as it came, like N50E019.hgt")


def _heights(source: Source, member: str, side: int, rows: Indices, columns: Indices) -> Floats:

    first, count = int(rows.min()), int(np.ptp(rows)) + 1
    try:
        with opened(source) as file, ZipFile(file).open(member) if member else file as tile:
            tile.seek(2 * side * first)
            # A zipped file is checked for damage only when it is read to its end.
            band = np.frombuffer(tile.read(-1 if member else 2 * side * count), ">i2")
    except (BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        raise InputError(_DAMAGED) from None
    return band[(rows - first) * side + columns].astype(float)


def _grid(name: str, source: Source, member: str, size: int) -> Grid:
    if not (side := _SIDES.get(size)):
        sizes = " or ".join(f"{each:,}" for each in _SIDES)
        raise InputError(f"has {size:,} bytes, but an SRTM tile has {sizes}; download it again")
    (south, west), step = _corner(member, name), 1 / (side - 1)
    read = partial(_heights, source, member, side)
    return Grid(south + 1, west, (step, step), (side, side), read)


def read(name: str, source: Source) -> Terrain:
    grids, members = [], _zipped(source)
    for member in members:
        with located(member.filename):
            # The zip file's own name can place only one tile.
            grids.append(
                _grid(name * (len(members) == 1), source, member.filename, member.file_size)
            )
    if not members:
        with opened(source) as file:
            if file.read(2) == b"PK":
                raise InputError(f"holds no .hgt tile, or {_DAMAGED}")
            grids.append(_grid(name, source, "", file.seek(0, 2)))
    return Terrain(name, "SRTM (NASA)", tuple(grids))
