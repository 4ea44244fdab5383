"""OpenStreetMap's nodes, ways and relations, from any of its formats, made into a map."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.formats.maps import tags
from engine.formats.maps.geometry import apart_m, points_of
from engine.formats.maps.pairing import paired
from engine.formats.maps.railmap import RailMap, Route, Stop, Tags, Track, check_on_earth
from engine.formats.maps.stop_order import by_nearness
from engine.model.geography import MAP_CREDIT
from engine.physics.records import Floats

# A platform or a station belongs to a stop this near, or to one of its name further away.
_SAME_STOP_M, _NAMESAKE_M = 120, 400


class Member(NamedTuple):
    """`kind` is n, w or r, for a node, a way or a relation."""

    kind: str
    id: int
    role: str


class Relation(NamedTuple):
    id: int
    tags: Tags
    members: list[Member]

    @property
    def ways(self) -> frozenset[int]:
        return frozenset(m.id for m in self.members if m.kind == "w" and "platform" not in m.role)


@dataclass
class Elements:
    """A way's points are NaN where the file lacks its nodes."""

    nodes: dict[int, tuple[Floats, Tags]] = field(default_factory=dict)
    ways: dict[int, Track] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)


def _whole_parts(way: Track) -> Iterator[Track]:
    """An extract cuts ways at its border, and a way may come back in."""
    holes = np.flatnonzero(np.isnan(way.points[:, 0])).tolist()
    for before, after in zip([-1, *holes], [*holes, len(way.points)], strict=True):
        if after - before > 2:
            points = check_on_earth(way.points[before + 1 : after], f"way {way.id}")
            yield way._replace(points=points)


def _is_same(one: Stop, other: Stop) -> bool:
    reach = _NAMESAKE_M if one.name and one.name == other.name else _SAME_STOP_M
    return bool(apart_m(one[1:], other[1:]) < reach)


class _Stops:
    """Finds each relation's stops, and a name for each."""

    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._named = [
            Stop(said["name"], *point.tolist())
            for point, said in elements.nodes.values()
            if said.get("name") and (tags.is_stop(said) or tags.is_platform(said))
        ]
        self._points = points_of(self._named)
        self._at = {stop[1:]: stop for stop in self._named}

    def _listed(self, member: Member) -> tuple[Stop, bool] | None:
        """A member as a stop, and whether it is only a platform."""
        if member.kind == "n" and member.id in self._elements.nodes:
            point, said = self._elements.nodes[member.id]
        elif member.kind == "w" and member.id in self._elements.ways:
            _, points, said = self._elements.ways[member.id]
            if not len(points := points[~np.isnan(points[:, 0])]):
                return None
            point = (points.min(axis=0) + points.max(axis=0)) / 2
        else:
            return None
        is_platform = "platform" in member.role or tags.is_platform(said)
        if not (is_platform or "stop" in member.role or tags.is_stop(said)):
            return None
        point = check_on_earth(point, f"stop {member.id}")
        return Stop(said.get("name", ""), *point.tolist()), is_platform

    def _with_name(self, stop: Stop, others: list[Stop], number: int) -> Stop:
        name = stop.name.strip()
        name = name or next((o.name for o in others if o.name and _is_same(o, stop)), "")
        if not name and self._named:
            closest = self._named[apart_m(self._points, stop[1:]).argmin()]
            name = closest.name * _is_same(closest, stop)
        return stop._replace(name=name.strip()[:200] or f"Stop {number}")

    def _on_its_ways(self, relation: Relation) -> list[Stop]:
        ways = (self._elements.ways.get(m.id) for m in relation.members if m.kind == "w")
        points = (tuple(point) for way in ways if way for point in way.points.tolist())
        return by_nearness([self._at[point] for point in points if point in self._at])

    def of(self, relation: Relation) -> tuple[Stop, ...]:
        listed = list(filter(None, map(self._listed, relation.members)))
        stops: list[Stop] = []
        positions = [stop for stop, is_platform in listed if not is_platform]
        points = points_of(positions)
        for stop, is_platform in listed:
            if is_platform:
                near = np.flatnonzero(apart_m(points, stop[1:]) < _NAMESAKE_M)
                if any(_is_same(stop, o) for o in (*stops[-1:], *(positions[n] for n in near))):
                    continue
            if not stops or stops[-1][1:] != stop[1:]:
                stops.append(stop)
        others = [stop for stop, _ in listed]
        stops = stops or self._on_its_ways(relation)
        return tuple(self._with_name(stop, others, n) for n, stop in enumerate(stops, start=1))


def _route(relation: Relation, stops: tuple[Stop, ...], elements: Elements) -> Route:
    said, ref = relation.tags, relation.tags.get("ref", "")
    ends = " – ".join(filter(None, (said.get("from"), said.get("to"))))
    label = said.get("name", "").strip() or f"{ref} {ends}".strip() or f"Relation {relation.id}"
    listed = [m.id for m in relation.members if m.kind == "n" and "stop" in m.role]
    missing = sum(node not in elements.nodes for node in listed)
    return Route(
        str(relation.id), label[:200], ref, stops, relation.ways, said["route"], None, missing
    )


def railmap_of(elements: Elements, name: str) -> RailMap:
    members = {way for relation in elements.relations for way in relation.ways}
    tracks = (
        part
        for way in elements.ways.values()
        if way.tags.get("railway") in tags.IN_USE
        or (way.id in members and not tags.is_platform(way.tags))
        for part in _whole_parts(way)
    )
    stops = _Stops(elements)
    routes = [_route(relation, stops.of(relation), elements) for relation in elements.relations]
    # Padding the numbers puts line 2 before line 10.
    routes.sort(key=lambda route: (route.kind, route.ref.zfill(8), route.label))
    return RailMap(name, MAP_CREDIT, tuple(tracks), paired(routes))
