"""Railways: a line with its train and timetable, and the parts that an owner adds to it.

A railway is a saved line, and goes by that item's id. Its other parts are items that belong to it.
The bundled lines, and the copy of a line that a saved run holds, are railways that cannot change.
"""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeVar

from pydantic import BaseModel

from engine.errors import InputError, located
from engine.formats import native
from engine.library import BUNDLED, DEFAULT_TRAIN, load_line, load_train
from engine.model.base import Frozen
from engine.model.line import MAP_FIELDS, Line
from engine.model.scenario import Scenario, Setting
from engine.model.train import Train
from engine.savings import Assumptions
from runtime.storage import items
from runtime.storage.results import saved_scenario
from runtime.storage.workspace import workspace

KIND, PART = "line", "part"
FIRST = BUNDLED[0]
# Addresses of the first release put this before an id.
OWN = "own:"
OF_RUN = "run:"

_IN_THE_LINE = ("train", "timetable", "service")
_LIVE_PART = "NOT deleted AND kind = ? AND parent = ? AND name = ?"
WORDS = {
    "bounds": "bounds on the slack",
    "given": "service and prices",
    "logs": "logs",
    "origin": "origin in a feed",
    "plan": "measures",
    "recorded": "recorded runs",
    "supply": "power supply",
    "variants": "variants",
}

Model = TypeVar("Model", bound=BaseModel)
# For each part, the mark of its last change: the editor, a colon, and a number.
Edits = dict[str, str]


class ConflictError(InputError):
    """Someone else changed a part since this editor read it. `edits` are the present ones."""

    def __init__(self, name: str, parts: list[str], edits: Edits) -> None:
        changed = " and ".join(WORDS.get(part, part) for part in parts)
        super().__init__(
            f"Not saved: someone else, or another tab, has changed the {changed} of {name} since "
            "this page opened. Reload to see their work, or save once more to replace it."
        )
        self.edits = {part: edits[part] for part in parts}


class Given(Frozen):
    """The assumptions that an owner has set. The rest are still the defaults."""

    version: Literal[1] = 1
    values: dict[str, Setting | None] = {}


@lru_cache(maxsize=64)
def parsed(document: str) -> Any:
    return native.from_document(json.loads(document))


@dataclass(frozen=True)
class SavedRailway:
    key: str
    line: Line
    own: bool = False
    edits: Edits = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.line.name + (" (as saved)" if self.key.startswith(OF_RUN) else "")

    @property
    def train(self) -> Train:
        return self.line.train or load_train(DEFAULT_TRAIN)

    @cached_property
    def given(self) -> Given:
        return self.part("given", Given) or Given()

    @property
    def assumptions(self) -> Assumptions:
        return Assumptions(**self.given.values)

    @property
    def loaded(self) -> bool:
        return self.assumptions.loaded and self.line.has_passenger_counts

    def has(self, name: str) -> bool:
        if not self.own:
            return False
        query = f"SELECT 1 FROM items WHERE {_LIVE_PART}"
        with workspace().database.transaction() as db:
            return bool(db.execute(query, (PART, self.key, name)).fetchone())

    def part(self, name: str, model: type[Model]) -> Model | None:
        if not self.own:
            return None
        with workspace().database.transaction() as db:
            found = items.select(db, PART, "parent = ? AND name = ?", self.key, name)
        with located(f"The {WORDS.get(name, name)} of {self.name}"):
            return model.model_validate_json(found[0].document) if found else None

    def changes_since(self, scenario: Scenario) -> list[str]:
        """The parts that differ from those that a run was made with."""
        bare = dict.fromkeys((*_IN_THE_LINE, *MAP_FIELDS)) | {"name": self.line.name}
        then = scenario.line
        differs = {"line": then.model_copy(update=bare) != self.line.model_copy(update=bare)}
        differs["train"] = then.train != self.line.train
        # A proposal holds a stand-in timetable where its railway has none.
        differs["timetable"] = bool(self.line.timetable) and then.timetable != self.line.timetable
        return [name for name, changed in differs.items() if changed]


def _saved(item: items.Item) -> SavedRailway:
    return SavedRailway(item.id, parsed(item.document), True, json.loads(item.edits))


def every() -> list[SavedRailway]:
    """The user's own, oldest first, and then the bundled ones."""
    return [*map(_saved, workspace().items.all(KIND)), *map(get, BUNDLED)]


def get(key: str) -> SavedRailway:
    key = str(key).removeprefix(OWN)
    if key in BUNDLED:
        return SavedRailway(key, load_line(key))
    if key.startswith(OF_RUN):
        scenario = saved_scenario(key.removeprefix(OF_RUN))
        return SavedRailway(key, scenario.line.changed(train=scenario.train or scenario.line.train))
    if item := workspace().items.get(KIND, key):
        return _saved(item)
    raise InputError("There is no such railway. It may have been deleted.")


def of_run(run_id: str) -> SavedRailway:
    """The railway that a run was made on, or else the copy that the run holds."""
    run, known = workspace().runs.get(run_id), every()
    if found := next((each for each in known if run and each.key == run.railway), None):
        return found
    line = saved_scenario(run_id).line
    return next((each for each in known if each.line == line), None) or get(OF_RUN + run_id)


def alike(railway: SavedRailway) -> set[str]:
    """The keys of the railways that have this one's stations, such as its original and copies."""
    same = (each.key for each in every() if each.line.stations == railway.line.stations)
    return {railway.key, *same}


def create(line: Line) -> str:
    return workspace().items.save(KIND, line.name, native.to_text(line))


def copy_name(name: str) -> str:
    taken = {railway.line.name for railway in every()}
    names = (f"{name[:185]} (copy{f' {n}' if n > 1 else ''})" for n in range(1, len(taken) + 2))
    return next(copy for copy in names if copy not in taken)


def duplicate(railway: SavedRailway, key: str = "") -> SavedRailway:
    line = railway.line.changed(name=copy_name(railway.line.name))
    with workspace().database.transaction(locked=True) as db:
        if not (key and items.select(db, KIND, "id = ?", key)):
            key = items.put(db, KIND, line.name, native.to_text(line), key)
            for part in items.select(db, PART, "parent = ?", railway.key):
                items.put(db, PART, part.name, part.document, parent=key)
    return get(key)


def write(db: sqlite3.Connection, railway: SavedRailway, editor: str, **parts: Any) -> None:
    """Replace some parts of a railway that this transaction has read."""
    line = parts.get("line", railway.line)
    line = line.changed(**{name: parts[name] for name in _IN_THE_LINE if name in parts})
    items.put(db, KIND, line.name, native.to_text(line), railway.key)
    apart = [name for name in parts if name not in ("line", *_IN_THE_LINE)]
    for name in apart:
        db.execute(f"DELETE FROM items WHERE {_LIVE_PART}", (PART, railway.key, name))
        if parts[name] is not None:
            items.put(db, PART, name, parts[name].model_dump_json(), parent=railway.key)
    changed = [name for name in _IN_THE_LINE if getattr(line, name) != getattr(railway.line, name)]
    edits = railway.edits | dict.fromkeys((*parts, *changed), f"{editor}:{items.new_id()}")
    db.execute("UPDATE items SET edits = ? WHERE id = ?", (json.dumps(edits), railway.key))


def saved_in(db: sqlite3.Connection, clause: str = "1", *values: str) -> list[SavedRailway]:
    return [_saved(item) for item in items.select(db, KIND, clause, *values)]


def swap_part(db: sqlite3.Connection, part_id: str, deleted: float) -> None:
    """Make way for a deleted part that comes back: the one in its place is deleted in turn."""
    query = "SELECT parent, name FROM items WHERE id = ? AND kind = ? AND deleted"
    for parent, name in db.execute(query, (part_id, PART)).fetchall():
        db.execute(
            f"UPDATE items SET deleted = ? WHERE {_LIVE_PART}", (deleted, PART, parent, name)
        )
        mark = "UPDATE items SET edits = json_set(edits, ?, ?) WHERE id = ?"
        db.execute(mark, (f"$.{name}", f":{items.new_id()}", parent))


def change(key: str, editor: str, seen: Mapping[str, str], **parts: Any) -> SavedRailway:
    """Save `line`, `train`, `timetable`, `service` or other parts by name. None removes a part.

    `editor` is an id of the page that asks, and `seen` the edits that the page has read. A railway
    that cannot change is copied first, under the editor's id, so that one page makes one copy.
    """
    railway = get(key)
    if not railway.own:
        copy = duplicate(railway, editor)
        if "line" in parts and parts["line"].name == railway.line.name:
            parts["line"] = parts["line"].changed(name=copy.line.name)
        railway = copy
    with workspace().database.transaction(locked=True) as db, located():
        (railway,) = saved_in(db, "id = ?", railway.key)
        stale = [
            name
            for name in dict.fromkeys((*parts, *(_IN_THE_LINE if "line" in parts else ())))
            if (mark := railway.edits.get(name))
            and mark != seen.get(name)
            and not mark.startswith(f"{editor}:")
        ]
        if stale:
            raise ConflictError(railway.name, stale, railway.edits)
        write(db, railway, editor, **parts)
    return get(railway.key)
