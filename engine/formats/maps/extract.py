"""OpenStreetMap's own files, which may hold a country. They are read twice, and never held."""

from array import array
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from engine.errors import InputError
from engine.formats.maps import tags
from engine.formats.maps.elements import Elements, Member, Relation
from engine.formats.maps.railmap import Tags, Track, check_points
from engine.formats.reading import Progress
from engine.physics.records import Floats

_WANTED = (
    *(("railway", kind) for kind in (*tags.IN_USE, *tags.OUT_OF_USE, *tags.STOPS, "platform")),
    *(("public_transport", kind) for kind in ("stop_position", "platform")),
    *(("route", kind) for kind in tags.ROUTES),
)
# osmium's filter of ids takes up to 1.6 GB, however few they are. In a smaller file than this, it
# is cheaper to keep every node's place.
_FILTERED_BYTES = 400 * 2**20
# A file lists its nodes, then its ways, then its relations. These are rough shares of the time.
_REACHED = {"n": 0.1, "w": 0.35, "r": 0.55}
_FIRST_PASS = 0.6
_TOLD_EVERY = 2000


def _kept(element: Any) -> Tags:
    return {key: value for key, value in element.tags if key in tags.KEPT}


def _railways(file: Any, elements: Elements, progress: Progress) -> dict[int, tuple[Tags, Any]]:
    """Adds the stops and the routes, and returns each way's tags and nodes."""
    ways: dict[int, tuple[Tags, Any]] = {}
    points = 0
    found: Iterator[Any] = iter(
        osmium.FileProcessor(file).with_filter(osmium.filter.TagFilter(*_WANTED))
    )
    for count, element in enumerate(found):
        if count % _TOLD_EVERY == 0:
            progress(_REACHED[element.type_str()], f"Finding the railways: {len(ways):,} ways")
        if element.is_relation():
            if element.tags.get("route") in tags.ROUTES:
                members = [Member(m.type, m.ref, m.role) for m in element.members]
                elements.relations.append(Relation(element.id, dict(element.tags), members))
        elif element.is_way():
            ways[element.id] = _kept(element), array("q", [node.ref for node in element.nodes])
            check_points(points := points + len(element.nodes))
        elif element.location.valid():
            elements.nodes[element.id] = np.array((element.lat, element.lon)), _kept(element)
    return ways


def _places(file: Any, ids: Any, is_large: bool, progress: Progress) -> Floats:
    """The points of these nodes, whose ids rise."""
    points = np.full((len(ids), 2), np.nan)
    index = osmium.index.create_map("sparse_mem_array")
    store = osmium.NodeLocationsForWays(index)
    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
    # An editor gives new nodes negative ids, which the index cannot hold.
    if ids[0] >= 0:
        if is_large:
            nodes.with_filter(osmium.filter.IdFilter(ids.tolist()))
        nodes.with_filter(store).with_filter(osmium.filter.KeyFilter("railway"))
    for count, node in enumerate(nodes):
        row = min(int(ids.searchsorted(node.id)), len(ids) - 1)
        if ids[row] == node.id and node.location.valid():
            points[row] = node.lat, node.lon
        if count % _TOLD_EVERY == 0:
            progress(_FIRST_PASS + (1 - _FIRST_PASS) * row / len(ids), "Placing the tracks")
    # The index sorts itself when it meets a way.
    osmium.apply(osmium.io.FileBuffer(b"w1\n", "opl"), store)
    for row, node in enumerate(ids.tolist() if ids[0] >= 0 else ()):
        with suppress(KeyError):
            place = index.get(node)
            points[row] = place.lat_without_check(), place.lon_without_check()
    return points


def _read(file: Any, is_large: bool, progress: Progress) -> Elements:
    elements = Elements()
    ways = _railways(file, elements, progress)
    listed = {m.id for relation in elements.relations for m in relation.members if m.kind == "n"}
    untagged = np.array(list(listed - elements.nodes.keys()), dtype=np.int64)
    ids = np.unique(np.concatenate([untagged, *(nodes for _, nodes in ways.values())]))
    if len(ids):
        points = _places(file, ids, is_large, progress)
        for key, (said, nodes) in ways.items():
            elements.ways[key] = Track(key, points[ids.searchsorted(nodes)], said)
        stops = zip(untagged.tolist(), points[ids.searchsorted(untagged)], strict=True)
        elements.nodes |= {key: (point, {}) for key, point in stops if not np.isnan(point[0])}
    return elements


def elements_of(source: Path | bytes, form: str, size: int, progress: Progress) -> Elements:
    """`form` is osmium's name for the format."""
    # An absolute path can never be taken for a web address, which osmium would fetch.
    file = (
        osmium.io.File(str(source.absolute()), form)
        if isinstance(source, Path)
        else osmium.io.FileBuffer(source, form)
    )
    try:
        return _read(file, size > _FILTERED_BYTES, progress)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"is damaged or cut short ({str(error)[:200]})") from None
