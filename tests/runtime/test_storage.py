"""What is saved stays whole, and every stored version opens."""

import gzip
import io
import itertools
import multiprocessing
import os
import resource
import shutil
import signal
import sqlite3
import tempfile
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from engine import InputError, Optimization, Result, load_line, load_train
from runtime.errors import StorageError
from runtime.jobs.kinds import KINDS
from runtime.storage.archive import _PARTS, export_workspace, import_workspace
from runtime.storage.railways import WORDS
from runtime.storage.workspace import Workspace

STORED = Path(__file__).parent.parent / "stored" / "v1"
NOBODY = 65534


def opened(folder, stored=STORED):
    folder.mkdir(exist_ok=True)
    (folder / "coastline.sqlite3").write_bytes(
        gzip.decompress((stored / "coastline.sqlite3.gz").read_bytes())
    )
    return Workspace(folder)


def contents(space):
    with space.database.transaction() as db:
        tables = (
            "SELECT id, kind, name, created, status, summary FROM runs",
            "SELECT * FROM run_documents",
            "SELECT * FROM items",
        )
        return [sorted(map(tuple, db.execute(query))) for query in tables]


def exported(space):
    export_workspace(space, file := io.BytesIO())
    return file


def test_version_1_of_every_format_opens(tmp_path):
    old, new = opened(tmp_path / "old"), Workspace(tmp_path / "new")
    # Importing checks each document against today's models.
    with (STORED / "workspace.zip").open("rb") as file:
        import_workspace(new, file)
    assert contents(new) == contents(old)
    assert {run.kind for run in old.runs.all()} >= {
        "optimize",
        "compare",
        "trade-off",
        "what-if",
        "traffic",
        "identify",
    }
    assert {row[1] for row in contents(old)[2]} == {"line", "train", "study", "exercise", "attempt"}
    for run in old.runs.all():
        result = KINDS[run.kind].result.model_validate_json(old.runs.result(run.id))
        assert result.version == 1
        if isinstance(result, Result):
            assert Optimization(result.scenario).scenario == result.scenario
    line = load_line(STORED / "line.json")
    assert (line.length_m, line.train.mass_kg) == (400, 100e3)
    assert load_line(STORED / "line.xlsx", str) == line
    assert load_train(STORED / "train.json") == line.train


def test_an_import_adds_and_never_replaces(tmp_path):
    source, target = opened(tmp_path / "source"), Workspace(tmp_path / "target")
    import_workspace(target, exported(source))
    assert import_workspace(target, exported(source)).startswith("Added 0 ")
    (line,) = target.items.all("line")
    target.items.save("line", "Edited", line.document.replace("Test line", "Edited"), line.id)
    for added in (1, 0):
        assert import_workspace(target, exported(source)).startswith(f"Added {added} ")
    assert {item.name for item in target.items.all("line")} == {"Edited", "Test line"}


def test_a_damaged_export_adds_nothing(tmp_path):
    target, file = Workspace(tmp_path / "target"), exported(opened(tmp_path / "source"))
    with zipfile.ZipFile(file, "a") as package:
        package.writestr("runs/last.json", '{"id": "x"}')
    for bad, message in (
        (file, r"runs/last\.json: id"),
        (io.BytesIO(b"hello"), "not a Coastline workspace"),
    ):
        with pytest.raises(InputError, match=message):
            import_workspace(target, bad)
    assert contents(target) == [[], [], []]


def keep_saving(folder):
    items = Workspace(folder).items
    for number in itertools.count():
        items.save("line", "Big", str(number % 10) * 2_000_000, "same")


def test_a_kill_in_mid_write_leaves_the_old_or_the_new(tmp_path):
    space = opened(tmp_path / "data")
    runs, torn = contents(space)[:2], 0
    for _ in range(6):
        writer = multiprocessing.get_context("fork").Process(
            target=keep_saving, args=[tmp_path / "data"]
        )
        writer.start()
        time.sleep(0.1)
        journal = tmp_path / "data" / "coastline.sqlite3-journal"
        while not journal.exists():
            assert writer.is_alive()
        os.kill(writer.pid, signal.SIGKILL)
        writer.join()
        torn += journal.exists()
        saved = space.items.get("line", "same")
        assert saved is None or saved.document == saved.document[0] * 2_000_000
    assert torn
    assert contents(space)[:2] == runs
    with sqlite3.connect(tmp_path / "data" / "coastline.sqlite3") as db:
        assert db.execute("PRAGMA integrity_check").fetchone() == ("ok",)


@contextmanager
def no_room_beyond(size):
    """As on a full disk, a write past this size fails."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_result_waits_out_a_full_folder(tmp_path):
    space = opened(tmp_path / "data")
    run_id = space.runs.create("optimize", "Big", "{}")
    space.mailbox.post("outcome", run_id, {"status": "finished", "result": "x" * 3_000_000})
    before = contents(space)
    with no_room_beyond((tmp_path / "data" / "coastline.sqlite3").stat().st_size):
        assert "cannot be used" in space.runs.get(run_id).message
        with pytest.raises(StorageError):
            space.items.save("line", "Big", "x" * 3_000_000)
    assert contents(space) == before
    assert (space.runs.get(run_id).status, len(space.runs.result(run_id))) == (
        "finished",
        3_000_000,
    )


def test_a_read_only_folder_still_opens():
    # Not under tmp_path, which another user cannot enter. Root ignores permissions.
    folder, me = Path(tempfile.mkdtemp()), os.geteuid()
    try:
        before = contents(opened(folder))
        (folder / "coastline.sqlite3").chmod(0o444)
        folder.chmod(0o555)
        os.seteuid(me or NOBODY)
        space = Workspace(folder)
        assert (contents(space), len(space.secret_key())) == (before, 64)
        with pytest.raises(StorageError, match="Permission denied"):
            space.runs.create("optimize", "New", "{}")
    finally:
        os.seteuid(me)
        folder.chmod(0o700)
        shutil.rmtree(folder)


def test_every_part_of_a_railway_has_a_name_for_the_list_of_what_was_deleted():
    assert set(WORDS) == set(_PARTS)
