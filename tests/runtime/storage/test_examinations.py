import io

from runtime.storage import attempts, exercises, trash
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.workspace import Workspace, workspace
from tests.support import ROOT

SAMPLE = ROOT / "tests/stored/v4/examination-workspace.zip"


def test_a_stored_examination_survives_a_zip_and_a_deletion(tmp_path):
    import_workspace(first := Workspace(tmp_path / "first"), io.BytesIO(SAMPLE.read_bytes()))
    export_workspace(first, exported := io.BytesIO())
    workspace.cache_clear()
    import_workspace(workspace(), exported)
    (key,) = exercises.names()
    task, link = exercises.get(key), exercises.link(key)
    assert (task.most_attempts, task.pass_mark, task.braking_pct) == (3, 0, 70)
    assert (link.closed, len(link.closings)) == (True, 2)
    entries = attempts.entries(key)
    handed, left = sorted(entries, key=lambda each: each.result, reverse=True)
    assert left.remarks == "Left after 0:35 of driving. ATP had braked."
    assert (handed.result, handed.review.comment) == ("Passed", "Brake sooner.")
    assert (handed.attempt.pace, len(handed.attempt.flags), len(handed.attempt.notes)) == (2, 2, 1)

    for ids in ([key], [left.id, handed.id]):
        trash.delete(*ids)
        assert attempts.every_entry() == []
        trash.restore(*ids)
        assert attempts.every_entry() == entries

    attempts.review(key, handed.id, comment="Better.")
    assert import_workspace(workspace(), exported).startswith("Added 0")
    assert attempts.entry(key, handed.id).review.comment == "Better."
    workspace.cache_clear()
