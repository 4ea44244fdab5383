"""The whole workspace as one file: a zip with a JSON document for each run and item."""

import json
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO, Any, Literal

from pydantic import BaseModel, Field

from engine.errors import InputError, located
from engine.formats import native
from engine.formats.text import check_limit
from engine.model.base import Frozen, Name
from engine.operation.exercise import Attempt, Exercise, Review, Start
from engine.recorded.logbook import Logbook
from engine.recorded.model import Reviewed
from engine.savings import Plan
from engine.studies.proposal import SegmentBounds
from engine.studies.variants import Variants
from engine.supply.power import Power
from engine.wording import listed
from runtime.jobs.kinds import KINDS
from runtime.storage.exercises import Link
from runtime.storage.feeds import ORIGIN, Origin
from runtime.storage.items import new_id
from runtime.storage.networks import KIND as NETWORK
from runtime.storage.networks import SavedNetwork
from runtime.storage.railways import PART, Given
from runtime.storage.runs import SavedRun, Status, insert
from runtime.storage.studies import SavedStudy
from runtime.storage.workspace import Workspace

FORMAT, VERSION = "coastline-workspace", 2
LARGEST_ENTRY_BYTES = 128 * 2**20
LARGEST_UNPACKED_BYTES = 4 * 2**30

_MANIFEST = "manifest.json"
_STILL_RUNNING = "It was still running when it was exported."
_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("line", "train"), lambda text: native.from_document(json.loads(text))),
    "study": SavedStudy.model_validate_json,
    "exercise": Exercise.model_validate_json,
    "attempt": Attempt.model_validate_json,
    "start": Start.model_validate_json,
    "review": Review.model_validate_json,
    "link": Link.model_validate_json,
    NETWORK: SavedNetwork.model_validate_json,
}
# The parts of a railway, by name.
_PARTS: dict[str, type[BaseModel]] = {
    "given": Given,
    "bounds": SegmentBounds,
    "plan": Plan,
    "logs": Logbook,
    "recorded": Reviewed,
    "supply": Power,
    "variants": Variants,
    ORIGIN: Origin,
}
# What users call the kinds of item that are not a part of another, for one and for several.
_NOUNS = {
    "line": ("railway", "railways"),
    NETWORK: ("network", "networks"),
    "train": ("train", "trains"),
    "run": ("run", "runs"),
    "study": ("study", "studies"),
    "exercise": ("exercise", "exercises"),
    "attempt": ("attempt", "attempts"),
}
_EXPORTED_ITEMS = (
    "SELECT id, kind, name, parent, created, document FROM items WHERE NOT deleted "
    "AND parent NOT IN (SELECT id FROM items WHERE deleted) ORDER BY parent != ''"
)


class _Entry(Frozen):
    id: str = Field(pattern=r"^[0-9a-f]{16}$")
    kind: str
    name: Name
    created: float


class _Run(_Entry):
    status: Status
    message: str
    summary: dict[str, str]
    version: Literal[1]
    inputs: str
    result: str | None
    railway: str = ""

    def check(self) -> None:
        KINDS[self.kind].inputs.model_validate_json(self.inputs)
        if self.status == "finished":
            KINDS[self.kind].result.model_validate_json(self.result or "")


class _Item(_Entry):
    parent: str
    document: str

    def check(self) -> None:
        read = _PARTS[self.name].model_validate_json if self.kind == PART else _READERS[self.kind]
        read(self.document)


def export_workspace(space: Workspace, file: IO[bytes]) -> str:
    """Say what was exported, such as "2 railways and 1 run"."""
    counts: Counter[str] = Counter()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as package:
        package.writestr(_MANIFEST, json.dumps({"format": FORMAT, "version": VERSION}))
        for run in space.runs.all():
            with space.database.transaction() as db:
                documents = db.execute(
                    "SELECT * FROM run_documents WHERE id = ?", (run.id,)
                ).fetchone()
            if documents:
                fields = {n: value for n, value in vars(run).items() if n in _Run.model_fields}
                package.writestr(f"runs/{run.id}.json", json.dumps(fields | dict(documents)))
                counts["run"] += 1
        with space.database.transaction() as db:
            items = [dict(row) for row in db.execute(_EXPORTED_ITEMS)]
        for item in items:
            package.writestr(f"items/{item['id']}.json", json.dumps(item))
            counts[item["kind"]] += 1
    if not counts:
        raise InputError(f"Nothing is saved in {space.database.folder}, so nothing was exported.")
    said = [f"{n:,} {nouns[n > 1]}" for kind, nouns in _NOUNS.items() if (n := counts[kind])]
    return listed(said) if said else "the settings of built-in railways"


def _entries(file: IO[bytes]) -> Iterator[_Run | _Item]:
    try:
        with zipfile.ZipFile(file) as package:
            sizes = [part.file_size for part in package.infolist()]
            check_limit(sum(sizes), LARGEST_UNPACKED_BYTES, "unpacks to more than")
            check_limit(max(sizes, default=0), LARGEST_ENTRY_BYTES, "unpacks to more than", "a run")
            manifest = json.loads(package.read(_MANIFEST))
            if manifest["format"] != FORMAT:
                raise KeyError(FORMAT)
            if manifest["version"] > VERSION:
                raise InputError("was exported by a newer Coastline: upgrade to import it")
            for name in package.namelist():
                if name != _MANIFEST:
                    model = _Run if name.startswith("runs/") else _Item
                    with located(name):
                        entry = model.model_validate_json(package.read(name))
                        entry.check()
                    yield entry
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        RuntimeError,
    ):
        raise InputError("is not a Coastline workspace, or is damaged") from None


def _restored(db: Any, table: str, key: str) -> bool:
    query = f"UPDATE {table} SET deleted = 0 WHERE id = ? AND deleted"
    return bool(db.execute(query, (key,)).rowcount)


def _add_run(db: Any, run: _Run) -> bool:
    if db.execute("SELECT 1 FROM runs WHERE id = ?", (run.id,)).fetchone():
        return _restored(db, "runs", run.id)
    saved = SavedRun(owner="", **run.model_dump(exclude={"version", "inputs", "result"}))
    if run.status == "running":
        saved = replace(saved, status="interrupted", message=_STILL_RUNNING)
    insert(db, saved, run.inputs, run.result)
    return True


def _twin(db: Any, item: _Item, parts: list[_Item]) -> str | None:
    """The id of an item here that is the same as this one, with the same parts."""
    query = "SELECT id FROM items WHERE kind = ? AND created = ? AND document = ?"
    theirs = {(part.name, part.document) for part in parts}
    for (key,) in db.execute(query, (item.kind, item.created, item.document)).fetchall():
        ours = db.execute(
            "SELECT name, document FROM items WHERE NOT deleted AND kind = ? AND parent = ?",
            (PART, key),
        )
        if set(map(tuple, ours)) == theirs:
            return str(key)
    return None


def _add_items(db: Any, entries: list[_Item]) -> Iterator[bool]:
    """An item that was edited here since is kept, and the imported one is added beside it."""
    parts: dict[str, list[_Item]] = defaultdict(list)
    for part in (entry for entry in entries if entry.kind == PART):
        parts[part.parent].append(part)
    keys: dict[str, str] = {}

    def add(item: _Item) -> None:
        taken = db.execute("SELECT 1 FROM items WHERE id = ?", (item.id,)).fetchone()
        keys[item.id] = new_id() if taken else item.id
        parent = keys.get(item.parent, item.parent)
        db.execute(
            "INSERT INTO items (id, kind, name, parent, created, document) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (keys[item.id], item.kind, item.name, parent, item.created, item.document),
        )

    # What points to other items comes after them, since they may be given new ids.
    wholes = (entry for entry in entries if entry.kind != PART)
    for item in sorted(wholes, key=lambda e: bool(e.parent) or e.kind == NETWORK):
        if item.kind == NETWORK:
            network = SavedNetwork.model_validate_json(item.document).rekeyed(keys)
            item = item.changed(document=network.model_dump_json())
        if twin := _twin(db, item, parts[item.id]):
            keys[item.id], is_new = twin, _restored(db, "items", twin)
        else:
            is_new = True
            for each in (item, *parts[item.id]):
                add(each)
        # To a user, a link is a part of its exercise, and a review of its attempt.
        if item.kind not in ("link", "review"):
            yield is_new


def import_workspace(space: Workspace, file: IO[bytes]) -> str:
    """Add all that the file holds or nothing, replace nothing, and say what was added."""
    added, items = [], []
    with space.database.transaction() as db:
        for entry in _entries(file):
            if isinstance(entry, _Run):
                added.append(_add_run(db, entry))
            else:
                items.append(entry)
        added += _add_items(db, items)
    if not added:
        raise InputError("holds an empty workspace")
    return f"Added {sum(added)} runs and items; {len(added) - sum(added)} were here already."
