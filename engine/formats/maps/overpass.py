"""Overpass JSON, as `out body` writes it with the nodes, or `out geom` without them."""

from typing import Any

import numpy as np

from engine.errors import InputError
from engine.formats.maps import tags
from engine.formats.maps.elements import Elements, Member, Relation
from engine.formats.maps.railmap import Tags, Track, check_points

_NOWHERE = (np.nan, np.nan)


def _tags(element: Any) -> Tags:
    return {key: str(value) for key, value in element.get("tags", {}).items()}


def _point(element: Any) -> tuple[float, float]:
    return (float(element["lat"]), float(element["lon"])) if element else _NOWHERE


def _merged(listed: list[Any]) -> dict[str, dict[int, Any]]:
    """A query may write an element twice, once without its tags, or only inside a relation."""
    found: dict[str, dict[int, Any]] = {"node": {}, "way": {}, "relation": {}}
    for element in listed:
        if element["type"] in found:
            found[element["type"]].setdefault(element["id"], {}).update(element)
    for relation in found["relation"].values():
        for member in relation.get("members", ()):
            if "geometry" in member or "lat" in member:
                known = found[member["type"]]
                known[member["ref"]] = member | known.get(member["ref"], {})
    return found


def elements_of(document: dict[str, Any]) -> Elements:
    if "error" in str(remark := document.get("remark", "")):
        raise InputError(f"is incomplete, since Overpass said: {str(remark)[:200]}")
    found, elements = _merged(document["elements"]), Elements()
    points = {key: _point(node) for key, node in found["node"].items() if "lat" in node}
    check_points(len(points))
    for key, relation in found["relation"].items():
        if _tags(relation).get("route") in tags.ROUTES:
            listed = relation.get("members", ())
            members = [Member(m["type"][0], m["ref"], str(m.get("role", ""))) for m in listed]
            elements.relations.append(Relation(key, _tags(relation), members))
    for key, way in found["way"].items():
        drawn = [_point(point) for point in way.get("geometry", ())]
        drawn = drawn or [points.get(node, _NOWHERE) for node in way.get("nodes", ())]
        elements.ways[key] = Track(key, np.reshape(drawn, (-1, 2)), _tags(way))
    wanted = {m.id for relation in elements.relations for m in relation.members if m.kind == "n"}
    for key, point in points.items():
        if key in wanted or "tags" in found["node"][key]:
            elements.nodes[key] = np.array(point), _tags(found["node"][key])
    return elements
