import io

from pytest import approx

from engine.recorded.calibration import CALIBRATED
from engine.recorded.calibration.calibrate import calibrate
from runtime.jobs.kinds import KINDS
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.railways import parsed
from runtime.storage.workspace import Workspace
from tests.support import ROOT


def test_a_stored_calibration_opens_whole_and_travels_in_a_workspace(tmp_path):
    first, second = Workspace(tmp_path / "first"), Workspace(tmp_path / "second")
    with (ROOT / "tests/stored/v4/calibration-workspace.zip").open("rb") as file:
        import_workspace(first, file)
    export_workspace(first, exported := io.BytesIO())
    import_workspace(second, exported)
    (run,) = (run for run in second.runs.all() if run.kind == "identify")
    found = KINDS["identify"].result.model_validate_json(second.runs.result(run.id)).root
    (line,) = (parsed(item.document) for item in second.items.all("line"))
    assert line == found.applied_to(found.scenario.line)
    assert line.train.provenance["davis_a"].note.startswith(CALIBRATED)
    again = calibrate(KINDS["identify"].inputs.model_validate_json(second.runs.inputs(run.id)).root)
    assert [v.after for v in again.values] == approx([v.after for v in found.values], rel=0.05)
