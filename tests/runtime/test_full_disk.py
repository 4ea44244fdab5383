"""A disk that is really full, where one can be mounted, and a limit on files' size elsewhere."""

import os
import shutil
import subprocess
import threading
from contextlib import contextmanager, suppress

import pytest
import requests

from benchmarks.client import Client
from benchmarks.dashboard import serving
from benchmarks.services import eventually
from runtime.errors import StorageError
from runtime.jobs.disk_mailbox import DiskMailbox
from runtime.jobs.running import Outcome, Step, run_job
from runtime.storage.workspace import Workspace
from tests.runtime.serving_support import QUICK
from tests.runtime.test_storage import no_room_beyond


@pytest.fixture
def disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("No file system can be mounted here.")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk):
    with suppress(OSError):
        (disk / "filler").write_bytes(bytes(2**23))
    assert shutil.disk_usage(disk).free == 0
    yield
    (disk / "filler").unlink()


@pytest.fixture(params=["mounted", "limited"])
def folder_and_fill(request, tmp_path):
    if request.param == "limited":
        return tmp_path / "data", lambda: no_room_beyond(0)
    disk = request.getfixturevalue("disk")
    return disk / "data", lambda: filled(disk)


def test_a_server_on_a_full_disk_says_so_and_recovers(disk):
    def assert_refuses():
        for _ in range(9):
            assert "its disk is full" in str(client.press("optimize-launch"))
        health = requests.get(f"{server.url}/healthz", timeout=30)
        assert (health.ok, health.text) == (True, "The server cannot save: its disk is full.")

    (from_the_start := filled(disk)).__enter__()
    with serving(disk / "data") as server:
        client = Client(server.url)
        client.open("/?railway=cbtc")
        assert_refuses()
        from_the_start.__exit__(None, None, None)
        assert requests.get(f"{server.url}/healthz").text == "OK"
        run_id = client.start("optimize", **QUICK)
        assert client.follow(run_id)[0] == run_id
        eventually(lambda: not server.jobs())
        with filled(disk):
            client.open(f"/?railway=cbtc&run={run_id}", drawn=True)
            assert client.page["optimize-shown"]["data"]["status"] == "finished"
            assert_refuses()


def test_a_workspace_that_cannot_be_made_is_empty_until_it_can(folder_and_fill):
    folder, full = folder_and_fill
    with full():
        space = Workspace(folder)
        assert (space.runs.all(), space.items.all("line")) == ([], [])
        with pytest.raises(StorageError):
            space.items.save("line", "New", "{}")
        with pytest.raises(StorageError):
            space.runs.create("optimize", "New", "{}")
    space.items.save("line", "New", "{}")
    assert [item.name for item in space.items.all("line")] == ["New"]


def test_a_job_outlasts_a_full_disk(folder_and_fill):
    folder, full = folder_and_fill
    space, begun, is_full = Workspace(folder), threading.Event(), threading.Event()

    def task(_):
        begun.set()
        is_full.wait()
        yield Step(0.5, "Halfway", dict)
        return Outcome("the result", {})

    run_id = space.runs.create("optimize", "Long", "{}")
    job = threading.Thread(target=run_job, args=(space.mailbox, run_id, {"optimize": task}, id))
    job.start()
    begun.wait()
    with full():
        is_full.set()
        eventually(lambda: not space.mailbox.has("beat", run_id))
        held_up = space.runs.get(run_id)
    assert held_up.status == "interrupted"
    assert "saved once there is room" in held_up.message
    job.join()
    assert (space.runs.get(run_id).status, space.runs.result(run_id)) == ("finished", "the result")


def test_notes_lapse_and_are_swept_away(tmp_path):
    DiskMailbox(tmp_path).post("frame", "old", 1)
    (old,) = (tmp_path / "jobs").iterdir()
    os.utime(old, (0, 0))
    mailbox = DiskMailbox(tmp_path)
    assert mailbox.read("frame", "old") is None
    mailbox.post("ticket", "new", 2)
    assert not old.exists()
    assert [mailbox.take("ticket", "new") for _ in range(2)] == [2, None]
