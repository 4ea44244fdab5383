from pytest import approx

from engine.recorded.logbook import Logbook, Review
from engine.recorded.model import Reviewed
from engine.recorded.review import review_logs
from engine.recorded.segments import recorded_segments
from tests.support import ROOT

STORED = ROOT / "tests/stored/v2"


def test_a_stored_logbook_and_its_review_open_whole():
    logbook = Logbook.model_validate_json((STORED / "logbook.json").read_text())
    stored = Reviewed.model_validate_json((STORED / "recorded.json").read_text())
    assert stored.fingerprint == logbook.fingerprint
    assert [(run.number, run.held) for run in stored.runs] == [(1, False), (2, True), (3, False)]
    assert [each.number for each in recorded_segments(stored, reverse=False)] == [1, 3]
    again = review_logs(Review(scenario=stored.scenario, logbook=logbook))
    assert [run.energy_kwh for run in again.runs] == approx(
        [run.energy_kwh for run in stored.runs], rel=0.02
    )
