"""Gradients from the terrain: SRTM tiles and GeoTIFF, sampled along a line."""

from engine.formats.terrain import geotiff, srtm
from engine.formats.terrain.gradients import terrain_gradients, with_terrain
from engine.formats.terrain.grid import Source, Terrain
from engine.formats.terrain.ground import tiles_needed

__all__ = [
    "Terrain",
    "is_terrain",
    "read_terrain",
    "terrain_gradients",
    "tiles_needed",
    "with_terrain",
]


def is_terrain(name: str, source: Source) -> bool:
    return geotiff.is_tiff(source) or srtm.is_srtm(name, source)


def read_terrain(name: str, source: Source) -> Terrain:
    """Reads where the file lies. Its heights are read later, and only if a line runs there."""
    return (geotiff.read if geotiff.is_tiff(source) else srtm.read)(name, source)
