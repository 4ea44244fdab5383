"""Save a feed's routes as railways. A route that is here already is brought up to date instead.

Only the timetable and the service are ever replaced, and only while they are still the feed's.
A railway that has no track data yet also takes that of a map or terrain.
"""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from hashlib import sha256
from itertools import count
from typing import Any, Literal, NamedTuple

from engine.errors import InputError
from engine.formats import native
from engine.formats.caveats import without_outdated_caveats
from engine.formats.gtfs import FeedRoute
from engine.formats.network import notices_beyond_track, station_names
from engine.formats.tables.layouts import STRETCHES
from engine.model.base import Frozen
from engine.model.line import Line
from engine.model.train import Train
from engine.savings.network import unread_of
from engine.wording import listed
from runtime.storage import items, networks, railways
from runtime.storage.networks import Member, SavedNetwork
from runtime.storage.railways import SavedRailway
from runtime.storage.runs import checked_name
from runtime.storage.trains import put_on
from runtime.storage.workspace import workspace

ORIGIN = "origin"
# What a feed gives, each with the fields that hold its figures.
_FROM_THE_FEED = {"timetable": {"forward", "reverse", "headways"}, "service": {"days"}}
_TRACK = [layout.key for layout in STRETCHES]


class Origin(Frozen):
    """A part of a railway: its name in the feed, and a digest of each part that the feed gave."""

    version: Literal[1] = 1
    name: str
    digests: dict[str, str]


class Taken(NamedTuple):
    """The key of what was saved, and what the user should know of it."""

    key: str
    notices: list[str]


def _digest(line: Line, part: str) -> str:
    found = getattr(line, part)
    figures = found and found.model_dump(include=_FROM_THE_FEED[part])
    return sha256(json.dumps(figures, sort_keys=True).encode()).hexdigest()[:32]


def _origin_of(line: Line) -> Origin:
    return Origin(name=line.name, digests={part: _digest(line, part) for part in _FROM_THE_FEED})


def _origin(db: sqlite3.Connection, key: str) -> Origin | None:
    found = items.select(db, railways.PART, "parent = ? AND name = ?", key, ORIGIN)
    return Origin.model_validate_json(found[0].document) if found else None


def _is_same_route(ours: Line, theirs: Line) -> bool:
    """Two cities may both have a line 1, but they do not share half of its stations."""
    here, there = station_names(ours), station_names(theirs)
    return 2 * len(here & there) >= min(len(here), len(there))


def _has_same_stations(ours: Line, theirs: Line) -> bool:
    return [s.name for s in ours.stations] == [s.name for s in theirs.stations]


def _create(db: sqlite3.Connection, line: Line, origin: Origin | None) -> str:
    key = items.put(db, railways.KIND, line.name, native.to_text(line))
    if origin:
        items.put(db, railways.PART, ORIGIN, origin.model_dump_json(), parent=key)
    return key


def _is_bare(db: sqlite3.Connection, saved: SavedRailway) -> bool:
    """Whether it has nothing of its own that a map's posts would move."""
    has_track = any(getattr(saved.line, rows) for rows in _TRACK)
    parts = {part.name for part in items.select(db, railways.PART, "parent = ?", saved.key)}
    is_placed = parts - {ORIGIN, "given", "plan"}
    return not (has_track or is_placed or saved.line.has_passenger_counts)


def _refresh(db: sqlite3.Connection, saved: SavedRailway, line: Line) -> list[str]:
    """Take the feed's times and the chosen train. Returns a notice of what was kept instead."""
    origin = _origin(db, saved.key) or Origin(name=line.name, digests={})
    digests, parts, kept = dict(origin.digests), dict[str, Any](), []
    if not _has_same_stations(saved.line, line):
        kept = ["stations", *_FROM_THE_FEED]
    elif any(getattr(line, rows) not in ((), getattr(saved.line, rows)) for rows in _TRACK):
        if _is_bare(db, saved):
            own = ("name", "description", "receptivity", "train", *_FROM_THE_FEED)
            parts["line"] = line.changed(**{field: getattr(saved.line, field) for field in own})
        else:
            kept = ["track"]
    for part in () if "stations" in kept else _FROM_THE_FEED:
        on_its_track = parts.get("line", saved.line).changed(**{part: getattr(line, part)})
        now, new = getattr(saved.line, part), getattr(without_outdated_caveats(on_its_track), part)
        if now and _digest(saved.line, part) not in (digests.get(part), _digest(line, part)):
            kept.append(part)
        elif now != new:
            parts[part], digests[part] = new, _digest(line, part)
    if parts:
        railways.write(db, saved, items.new_id(), **parts, origin=origin.changed(digests=digests))
    if line.train:
        put_on(db, railways.saved_in(db, "id = ?", saved.key)[0], line.train)
    return [f"{saved.name} keeps its own {listed(kept)}, where the feed differs."] if kept else []


def save_route(line: Line, is_as_read: bool) -> Taken:
    """One route, under the name that the user chose. Unless it `is_as_read`, they added to it."""
    with workspace().database.transaction(locked=True) as db:
        for saved in railways.saved_in(db, "name = ? ORDER BY created LIMIT 1", line.name):
            if not (is_as_read and _has_same_stations(saved.line, line)):
                cause = "with other stations" if is_as_read else "and would lose its own tables"
                raise InputError(
                    f"Not saved: {line.name} is here already, {cause}. Give this railway "
                    "another name, or make your changes on that one."
                )
            said = f"{line.name} was here already, and keeps all that you have added to it."
            return Taken(saved.key, [said, *_refresh(db, saved, line)])
        return Taken(_create(db, line, _origin_of(line) if is_as_read else None), [])


def _known(
    db: sqlite3.Connection, line: Line, candidates: list[SavedRailway]
) -> list[SavedRailway]:
    """The railways that are this route, even under a new name. One with its name comes first."""
    found = [
        each
        for each in candidates
        if _is_same_route(each.line, line)
        and line.name in (each.name, getattr(_origin(db, each.key), "name", None))
    ]
    return sorted(found, key=lambda each: each.name != line.name)


def _unused(name: str, taken: Sequence[SavedRailway]) -> str:
    names = (f"{name[:190]} ({n})" if n > 1 else name for n in count(1))
    return next(each for each in names if all(other.name != each for other in taken))


def save_network(name: object, routes: Sequence[FeedRoute], trains: Mapping[str, Train]) -> Taken:
    """All or nothing. A network of this name is added to. A new railway needs its train."""
    notices: list[str] = []
    members: list[Member] = []
    with workspace().database.transaction(locked=True) as db:
        named = networks.saved_in(db, "name = ?", name := checked_name(name))
        network = named[0] if named else SavedNetwork(name=name)
        for route, line in ((each, each.line) for each in routes if each.line):
            line = line.changed(train=trains.get(route.route))
            used = [member.railway for member in members]
            saved = railways.saved_in(db, "1 ORDER BY created")
            known = _known(db, line, [each for each in saved if each.key not in used])
            if known:
                first = next((each for each in known if each.key in network.railway_keys), known[0])
                key, notices = first.key, notices + _refresh(db, first, line)
            elif line.train:
                key = _create(db, line.changed(name=_unused(line.name, saved)), _origin_of(line))
            else:
                raise InputError(f"Choose a train for all lines, or one for {line.name}.")
            members.append(
                Member(railway=key, route=route.route, notices=notices_beyond_track(route))
            )
        network = networks.joined(db, network, members).changed(unread=unread_of(routes))
        return Taken(networks.write(db, network), notices)
