import sqlite3
import stat
import subprocess
import sys

import pytest

from engine import InputError
from runtime.jobs import manager, running
from runtime.jobs.running import Outcome, Step, run_job
from runtime.storage import runs as runs_module
from runtime.storage.workspace import Workspace


@pytest.fixture
def space(tmp_path):
    return Workspace(tmp_path / "space")


def work(space, task):
    run_id, frames = space.runs.create("test", "A run", '{"seed": 7}'), []
    run_job(space.mailbox, run_id, {"test": lambda inputs: task(run_id, inputs)}, frames.append)
    return space.runs.get(run_id), frames


def echo(_, inputs):
    yield Step(0.5, "Halfway", dict)
    return Outcome(inputs, {"text": "Done"})


def test_a_finished_run_is_there_for_the_next_server(space):
    run, frames = work(space, echo)
    later = Workspace(space.database.folder).runs
    assert (later.get(run.id).status, later.result(run.id)) == ("finished", '{"seed": 7}')
    assert [frame["text"] for frame in frames] == ["Halfway"]


def test_a_trace_that_never_changes_is_sent_once_and_kept_for_a_reload(space, monkeypatch):
    monkeypatch.setattr(running, "_FRAME_S", 0)
    monkeypatch.setattr(running, "_WORK_PER_DRAWING", 0)
    limits, kept = {"y": [80]}, []

    def task(run_id, inputs):
        for kmh in (50, 60):
            yield Step(0, "", {"chart": {"figure": {"data": [limits, {"y": [kmh]}]}}}.copy)
        kept.append(space.runs.frame(run_id))
        assert space.runs.is_running(run_id)
        return Outcome(inputs, {})

    run, frames = work(space, task)
    assert [frame["props"]["chart"]["figure"]["data"] for frame in (*frames, *kept)] == [
        [limits, {"y": [50]}],
        [None, {"y": [60]}],
        [limits, {"y": [60]}],
    ]
    assert not space.runs.is_running(run.id)


def test_renaming(space):
    run, _ = work(space, echo)
    space.runs.rename(run.id, "'; DROP TABLE runs; --")
    assert [r.name for r in space.runs.all()] == ["'; DROP TABLE runs; --"]
    with pytest.raises(InputError, match="A name needs"):
        space.runs.rename(run.id, "  ")


@pytest.mark.parametrize(
    ("error", "said"), [(InputError("It stalls."), "It stalls."), (KeyError("secret"), "a fault")]
)
def test_a_failed_job_says_why_and_leaks_nothing(space, error, said):
    def failing(*_):
        yield Step(0, "", dict)
        raise error

    run, _ = work(space, failing)
    assert run.status == "failed"
    assert said in run.message
    assert "secret" not in run.message


def test_a_cancelled_job_stops_by_itself(space):
    def endless(run_id, _):
        space.runs.cancel(run_id)
        while True:
            yield Step(0, "", dict)

    assert work(space, endless)[0].status == "cancelled"


def test_a_ticket_is_worked_off_once(space):
    run, _ = work(space, echo)
    run_job(space.mailbox, run.id, {}, print)
    assert space.mailbox.read("outcome", run.id) is None


def test_a_job_whose_process_is_gone_is_interrupted(space):
    run_id = space.runs.create("test", "A run", "{}")
    with subprocess.Popen([sys.executable, "-c", ""]) as process:
        space.mailbox.post("beat", run_id, process.pid)
    assert space.runs.get(run_id).status == "interrupted"


def test_a_silent_job_is_interrupted_and_may_still_finish(space, monkeypatch):
    run_id = space.runs.create("test", "A run", "{}")
    assert space.runs.get(run_id).status == "running"
    monkeypatch.setattr(runs_module, "SILENCE_S", -1)
    assert space.runs.get(run_id).status == "interrupted"
    assert "never started" in space.runs.get(run_id).message
    run_job(space.mailbox, run_id, {"test": lambda inputs: echo(run_id, inputs)}, str)
    assert space.runs.get(run_id).status == "finished"


def test_a_job_waits_for_a_slow_fork_server_but_not_for_a_dead_one(space, monkeypatch):
    monkeypatch.setattr(runs_module, "SILENCE_S", -1)
    with subprocess.Popen(["sleep", "600"], stdin=subprocess.PIPE) as slow:
        monkeypatch.setattr(manager, "fork_server", lambda *_: (slow.pid, slow.stdin.fileno()))
        space.runner.open(print, print)
        run_id = space.runs.create("test", "A run", "{}")
        assert space.runs.get(run_id).status == "running"
        slow.kill()
    assert "never started" in space.runs.get(run_id).message


def test_a_newer_database_is_left_alone(space):
    work(space, echo)
    with sqlite3.connect(space.database.folder / "coastline.sqlite3") as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="newer Coastline"):
        space.runs.all()


def test_the_folders_are_private(space):
    space.runs.create("optimize", "First", "{}")
    for folder in (space.database.folder, space.database.folder / "jobs"):
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
