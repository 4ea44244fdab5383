import zipfile

import pytest

from commands import BAD_INPUT, main, terminal
from commands import workspace as command
from engine import InputError
from runtime.storage.workspace import Workspace
from tests.runtime.test_storage import no_room_beyond


@pytest.fixture
def space(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "workspace", lambda: Workspace(tmp_path / "data"))
    return command.workspace()


def names(folder):
    return [path.name for path in folder.iterdir()]


def export(folder):
    return main(["workspace", "export", str(folder / "backup.zip")])


def test_a_missing_or_empty_workspace_is_refused_and_nothing_is_made(space, tmp_path, capsys):
    assert (export(tmp_path), names(tmp_path)) == (BAD_INPUT, [])
    assert "does not exist" in capsys.readouterr().err
    space.database.folder.mkdir()
    assert (export(tmp_path), names(space.database.folder)) == (BAD_INPUT, [])
    assert space.runs.all() == []
    assert (export(tmp_path), names(tmp_path)) == (BAD_INPUT, ["data"])
    assert "Nothing is saved" in capsys.readouterr().err


def test_an_export_is_whole_or_absent_and_keeps_an_older_one(space, tmp_path, capsys):
    for kind in ("line", "line", "study"):
        space.items.save(kind, "Mine", "{}")
    with no_room_beyond(100):
        assert export(tmp_path) == BAD_INPUT
    assert names(tmp_path) == ["data"]
    assert export(tmp_path) == 0
    assert "Exported 2 railways and 1 study from" in capsys.readouterr().out
    space.items.save("train", "Later", "{}")
    assert export(tmp_path) == BAD_INPUT
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        assert len(backup.namelist()) == 4


def test_a_failed_write_keeps_the_older_file_and_a_good_one_its_link_and_mode(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.write_bytes(b"old")
    real.chmod(0o600)
    link.symlink_to(real)
    with no_room_beyond(10), pytest.raises(InputError, match="cannot be written"):
        terminal.write(link, bytes(100))
    assert (real.read_bytes(), len(names(tmp_path))) == (b"old", 2)
    terminal.write(link, b"new")
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o600)
