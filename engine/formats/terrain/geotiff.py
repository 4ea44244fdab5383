"""A GeoTIFF of heights in degrees of latitude and longitude. Only the blocks needed are read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from math import prod
from pathlib import PurePath
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.formats.terrain.grid import Grid, Indices, Source, Terrain, opened
from engine.physics.records import Floats

LARGEST_BLOCK_BYTES = 128 * 2**20
# About 280 m. A coarser grid misses the hills that the smoothing keeps.
COARSEST_ARC_S = 9

_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# Codes of the GeoTIFF standard.
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREE, _METRE = 2, 2, 9102, 9001
_METRES_IN = {_METRE: 1, 9002: 0.3048, 9003: 1200 / 3937}
_CONVERT = "convert it with: gdalwarp -t_srs EPSG:4326 -r bilinear -co TILED=YES in.tif out.tif"


def is_tiff(source: Source) -> bool:
    with opened(source) as file:
        return file.read(4) in _STARTS


@contextmanager
def _first_page(source: Source) -> Iterator[Any]:
    from tifffile import TiffFile

    try:
        with opened(source) as file, TiffFile(file) as tiff:
            yield tiff.pages.first
    except InputError:
        raise
    # tifffile and its codecs raise errors of many kinds on a damaged file.
    except Exception:
        raise InputError("is a damaged TIFF file; download it again") from None


def _check_blocks(page: Any) -> None:
    from tifffile import TIFF

    if len(page.shape) != 2 or min(page.shape) < 2 or page.dtype.itemsize < 2:
        raise InputError("is a picture, not one band of heights")
    if prod(page.chunks) * page.dtype.itemsize > LARGEST_BLOCK_BYTES:
        limit = LARGEST_BLOCK_BYTES // 2**20
        raise InputError(f"is stored in blocks larger than the limit of {limit} MB; {_CONVERT}")
    try:
        TIFF.UNPREDICTORS[page.predictor]
        TIFF.DECOMPRESSORS[page.compression]
    except KeyError:
        packing = getattr(page.compression, "name", page.compression)
        raise InputError(
            f"its compression ({packing}, predictor {int(page.predictor)}) needs an optional "
            f"package; run pip install imagecodecs, or {_CONVERT}"
        ) from None


def _heights(source: Source, metres: float, rows: Indices, columns: Indices) -> Floats:
    heights = np.full(len(rows), np.nan)
    with _first_page(source) as page:
        (high, wide), file = page.chunks, page.parent.filehandle
        blocks = rows // high * page.chunked[-1] + columns // wide
        for block in np.unique(blocks).tolist():
            # A sparse file leaves out the blocks that hold nothing.
            if size := page.databytecounts[block]:
                file.seek(page.dataoffsets[block])
                cells = page.decode(file.read(min(size, 2 * LARGEST_BLOCK_BYTES)), block)[0]
                here = blocks == block
                heights[here] = cells[0, rows[here] % high, columns[here] % wide, 0]
        if "GDAL_NODATA" in page.tags:
            heights[np.isclose(heights, float(page.tags["GDAL_NODATA"].value), 1e-7)] = np.nan
    return heights * metres


def _placing(keys: dict[str, Any]) -> tuple[float, float, float, float]:
    """The north and west of the raster's origin, and the degrees of a row and of a column."""
    if "ModelTransformation" in keys:
        (across, turn, _, west), (other_turn, up, _, north) = keys["ModelTransformation"][:2]
        if not turn and not other_turn:
            return north, west, -up, across
    elif "ModelPixelScale" in keys and np.shape(keys.get("ModelTiepoint", ())) == (6,):
        column, row, _, longitude, latitude, _ = keys["ModelTiepoint"]
        across, down = keys["ModelPixelScale"][:2]
        return latitude + row * down, longitude - column * across, down, across
    raise InputError(f"its rows do not run from west to east; {_CONVERT}")


def _grid(page: Any, source: Source) -> Grid:
    if not (keys := page.geotiff_tags):
        raise InputError("is a TIFF picture that does not say where it lies; use a GeoTIFF")
    is_in_degrees = keys.get("GeogAngularUnitsGeoKey", _DEGREE) == _DEGREE
    if keys.get("GTModelTypeGeoKey") != _GEOGRAPHIC or not is_in_degrees:
        raise InputError(
            f"is in a projection, not in degrees of latitude and longitude; {_CONVERT}"
        )
    north, west, down, across = _placing(keys)
    if not (0 < abs(down) * 3600 <= COARSEST_ARC_S + 1e-6 and across > 0):
        raise InputError(
            f"its heights are {abs(down) * 3600:.3g} arc seconds apart; "
            f"gradients need {COARSEST_ARC_S} or less"
        )
    if not (metres := _METRES_IN.get(keys.get("VerticalUnitsGeoKey", _METRE))):
        raise InputError("its heights are neither in metres nor in feet")
    scaling = re.findall(r'role="(scale|offset)">([^<]*)', page.tags.valueof("GDAL_METADATA", ""))
    if any(float(value) != (role == "scale") for role, value in scaling):
        raise InputError("its heights are scaled; run gdal_translate -unscale -ot Float32 on it")
    if keys.get("GTRasterTypeGeoKey") != _PIXEL_IS_POINT:
        # A pixel that is an area is placed by its corner, and its height is that of its middle.
        north, west = north - down / 2, west + across / 2
    return Grid(north, west, (down, across), page.shape, partial(_heights, source, metres), 0.5)


def read(name: str, source: Source) -> Terrain:
    with _first_page(source) as page:
        _check_blocks(page)
        return Terrain(name, PurePath(name).name, (_grid(page, source),))
