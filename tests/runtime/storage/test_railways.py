"""Railways: copies, shared editing, trains that reach their lines, and undoing."""

import io
import sqlite3

import pytest

from engine import InputError, Result, Scenario, load_line, wording
from engine.model.timetable import Timetable, Timings
from engine.studies.proposal import SegmentBounds
from runtime.storage import railways, trains, trash
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.railways import ConflictError, Given
from runtime.storage.workspace import workspace
from tests.runtime.test_storage import STORED, opened
from tests.support import line, metro

ANN, BEN = "a" * 16, "b" * 16


@pytest.fixture(autouse=True)
def _fresh_workspace():
    workspace.cache_clear()
    yield
    workspace.cache_clear()


def times(seconds):
    return Timetable(forward=Timings(running_s=[seconds]))


def tariff(price):
    return Given(values={"tariff": price})


def test_changing_a_bundled_railway_makes_one_copy_for_each_page():
    for price in (0.2, 0.3):
        copy = railways.change("ankaray", ANN, {}, given=tariff(price))
    other = railways.change("ankaray", BEN, {}, given=tariff(0.4))
    assert [(r.name, r.assumptions.tariff) for r in railways.every() if r.own] == [
        ("Ankaray (copy)", 0.3),
        ("Ankaray (copy 2)", 0.4),
    ]
    assert copy.key != other.key
    assert railways.get("ankaray").assumptions.tariff == 0.18


def test_two_editors_keep_each_others_parts_and_are_warned_of_the_same_one():
    key = railways.create(line(1000, train=metro()))
    before = railways.get(key)
    railways.change(key, ANN, before.edits, timetable=times(90))
    railways.change(key, BEN, before.edits, train=metro(mass_kg=90e3))
    # Ben's save of the train does not make Ann's timetable his to overwrite.
    for parts in ({"timetable": times(80)}, {"line": before.line}):
        with pytest.raises(ConflictError, match="has changed the timetable of Test line") as told:
            railways.change(key, BEN, before.edits, **parts)
    now = railways.get(key).line
    assert (now.timetable, now.train.mass_kg) == (times(90), 90e3)
    warned = railways.change(key, BEN, before.edits | told.value.edits, timetable=times(80))
    assert warned.line.timetable == times(80)
    assert warned.changes_since(Scenario(line=now)) == ["timetable"]


def test_an_edited_train_reaches_its_lines_and_keeps_one_card():
    old, new = metro(), metro(mass_kg=90e3)
    key = trains.create(old)
    users = [railways.create(line(length, train=old)) for length in (500, 900)]
    assert trains.replace(old, new) == key
    assert [railways.get(user).train for user in users] == [new, new]
    assert [t for k, t in trains.every().items() if trains.is_own(k)] == [new]
    with pytest.raises(InputError, match="someone else"):
        trains.replace(old, metro(mass_kg=80e3))


def test_a_deleted_railway_comes_back_whole_until_it_lapses(monkeypatch):
    key = railways.change("cbtc", ANN, {}, given=tariff(0.3)).key
    trash.delete(key)
    with pytest.raises(InputError, match="no such railway"):
        railways.get(key)
    trash.restore(key)
    assert railways.get(key).assumptions.tariff == 0.3

    kept = trash.keep(workspace().items.all(railways.PART, key))
    edits = railways.change(key, ANN, {}, given=tariff(0.5)).edits
    trash.restore(*kept)
    assert railways.get(key).assumptions.tariff == 0.3
    assert railways.get(key).edits != edits

    monkeypatch.setattr(trash, "KEPT_DAYS", -1)
    trash.delete(key)
    with workspace().database.transaction() as db:
        assert db.execute("SELECT count(*) FROM items").fetchone()[0] == 0


def test_an_imported_railway_that_was_edited_here_comes_in_beside_it():
    key = railways.change("cbtc", ANN, {}, given=tariff(0.3)).key
    export_workspace(workspace(), file := io.BytesIO())
    railways.change(key, ANN, {}, given=tariff(0.5))
    for added in (1, 0):
        assert import_workspace(workspace(), file).startswith(f"Added {added} ")
    assert sorted(r.assumptions.tariff for r in railways.every() if r.own) == [0.3, 0.5]


def test_what_the_first_release_stored_is_a_railway_by_its_old_address(tmp_path):
    (item,) = opened(tmp_path / "data").items.all("line")
    assert railways.get(f"own:{item.id}").line.name == "Test line"
    for run in workspace().runs.all():
        assert railways.of_run(run.id).line.stations


def test_a_run_that_is_made_again_gets_a_name_of_its_own():
    inputs = Scenario(line=load_line("cbtc")).model_dump_json()
    for _ in range(3):
        workspace().runs.create("optimize", "Same", inputs)
    assert [run.name for run in workspace().runs.all()] == ["Same (3)", "Same (2)", "Same"]


@pytest.mark.parametrize("form", ["database", "export"])
def test_version_2_opens(tmp_path, form):
    stored = STORED.with_name("v2")
    if form == "database":
        opened(tmp_path / "data", stored)
        assert [entry.kind for entry in trash.contents()] == ["train"]
    else:
        with (stored / "workspace.zip").open("rb") as file:
            import_workspace(workspace(), file)
    (run,) = workspace().runs.all()
    railway = railways.of_run(run.id)
    assert (railway.key, railway.line.timetable) == (run.railway, times(55))
    assert railway.assumptions.tariff == 0.31
    assert railway.part("bounds", SegmentBounds).segments["S1 – S2"].least_pct == 4
    assert all(map(railway.has, ("supply", "logs", "recorded")))
    total = Result.model_validate_json(workspace().runs.result(run.id)).total
    assert wording.headline(total, timetabled=True).endswith("cruising, at today's timetable")


def test_a_read_only_database_of_the_first_release_still_opens(tmp_path, monkeypatch):
    opened(tmp_path / "data")
    space, connect = workspace(), sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda path, **_: connect(f"file:{path}?mode=ro", uri=True)
    )
    assert (len(space.runs.all()), railways.every()[0].name) == (6, "Test line")
    with pytest.raises(InputError, match="readonly"):
        railways.create(line(500))
