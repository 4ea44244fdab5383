"""The whole workspace as one file: a zip with a JSON document for each run and item."""

import json
import secrets
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, Literal

from pydantic import Field

from engine.errors import InputError, located
from engine.formats import native
from engine.model.base import Frozen, Name
from engine.operation.training import Attempt, Exercise
from runtime.jobs.kinds import KINDS
from runtime.storage.runs import DOCUMENT_VERSION, Status
from runtime.storage.studies import SavedStudy
from runtime.storage.workspace import Workspace

FORMAT, VERSION = "coastline-workspace", 1
LARGEST_ENTRY_BYTES = 128 * 2**20
LARGEST_UNPACKED_BYTES = 4 * 2**30

_MANIFEST = "manifest.json"
_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("line", "train"), lambda text: native.from_document(json.loads(text))),
    "study": SavedStudy.model_validate_json,
    "exercise": Exercise.model_validate_json,
    "attempt": Attempt.model_validate_json,
}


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

    def check(self) -> None:
        KINDS[self.kind].inputs.model_validate_json(self.inputs)
        if self.status == "finished":
            KINDS[self.kind].result.model_validate_json(self.result or "")


class _Item(_Entry):
    parent: str
    document: str

    def check(self) -> None:
        _READERS[self.kind](self.document)


def export_workspace(space: Workspace, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as package:
        package.writestr(_MANIFEST, json.dumps({"format": FORMAT, "version": VERSION}))
        for run in space.runs.all():
            with space.database.transaction() as db:
                documents = db.execute(
                    "SELECT * FROM run_documents WHERE id = ?", (run.id,)
                ).fetchone()
            if documents:
                fields = {name: value for name, value in vars(run).items() if name != "owner"}
                package.writestr(f"runs/{run.id}.json", json.dumps(fields | dict(documents)))
        with space.database.transaction() as db:
            items = [dict(row) for row in db.execute("SELECT * FROM items ORDER BY parent != ''")]
        for item in items:
            package.writestr(f"items/{item['id']}.json", json.dumps(item))


def _entries(file: IO[bytes]) -> Iterator[_Run | _Item]:
    try:
        with zipfile.ZipFile(file) as package:
            sizes = [part.file_size for part in package.infolist()]
            if max(sizes, default=0) > LARGEST_ENTRY_BYTES or sum(sizes) > LARGEST_UNPACKED_BYTES:
                raise InputError("unpacks to more than the limit of 4 GB, or of 128 MB for one run")
            manifest = json.loads(package.read(_MANIFEST))
            if manifest["format"] != FORMAT:
                raise KeyError(FORMAT)
            if manifest["version"] > VERSION:
                raise InputError("was exported by a newer Coastline: upgrade to import it")
            for name in package.namelist():
                if name != _MANIFEST:
                    with located(name):
                        entry = (_Run if name.startswith("runs/") else _Item).model_validate_json(
                            package.read(name)
                        )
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


def _add_run(db: Any, run: _Run) -> bool:
    if db.execute("SELECT 1 FROM runs WHERE id = ?", (run.id,)).fetchone():
        return False
    status, message = (
        ("interrupted", "It was still running when it was exported.")
        if run.status == "running"
        else (run.status, run.message)
    )
    db.execute(
        "INSERT INTO runs VALUES (?, ?, ?, '', ?, ?, ?, ?)",
        (run.id, run.kind, run.name, run.created, status, message, json.dumps(run.summary)),
    )
    db.execute(
        "INSERT INTO run_documents VALUES (?, ?, ?, ?)",
        (run.id, DOCUMENT_VERSION, run.inputs, run.result),
    )
    return True


def _add_item(db: Any, item: _Item) -> bool:
    """An item that was edited here since is kept, and the imported one is added beside it."""
    taken = db.execute("SELECT 1 FROM items WHERE id = ?", (item.id,)).fetchone()
    query = "SELECT 1 FROM items WHERE kind = ? AND created = ? AND document = ?"
    if taken and db.execute(query, (item.kind, item.created, item.document)).fetchone():
        return False
    key = secrets.token_hex(8) if taken else item.id
    db.execute(
        "INSERT INTO items VALUES (?, ?, ?, ?, ?, ?)",
        (key, item.kind, item.name, item.parent, item.created, item.document),
    )
    return True


def import_workspace(space: Workspace, file: IO[bytes]) -> str:
    """Add all that the file holds or nothing, replace nothing, and say what was added."""
    with space.database.transaction() as db:
        added = [
            _add_run(db, e) if isinstance(e, _Run) else _add_item(db, e) for e in _entries(file)
        ]
    if not added:
        raise InputError("holds an empty workspace")
    return f"Added {sum(added)} runs and items; {len(added) - sum(added)} were here already."
