import numpy as np
from pytest import approx

from engine.recorded.bounds import bounded, bounded_courses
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


def test_a_review_with_inferred_limits_opens_whole():
    folder = ROOT / "tests/stored/v4"
    logbook = Logbook.model_validate_json((folder / "logbook.json").read_text())
    stored = Reviewed.model_validate_json((folder / "recorded.json").read_text())
    assert (stored.fingerprint, stored.full_braking) == (logbook.fingerprint, True)
    assert [row.limit_kmh for row in (*logbook.removed, *stored.restrictions)] == [29, 40]
    assert bounded(stored) is stored
    (course,) = bounded_courses(stored.scenario, stored)
    assert np.interp([1750, 3750], course.positions, course.flat_out) == approx([28, 11], abs=0.3)


def test_a_false_gain_that_an_earlier_release_stored_is_worked_out_again():
    text = (ROOT / "tests/stored/v4/recorded-unbounded.json").read_text()
    stored = Reviewed.model_validate_json(text)
    assert stored.runs[0].gain_kwh > 0.3 * stored.runs[0].model_kwh
    again = bounded(stored)
    assert (again.runs[0].model_kwh, again.runs[0].gain_kwh) == (stored.runs[0].model_kwh, 0)
    assert [row.limit_kmh for row in again.limits] == [101, 40]
    assert bounded(again) is again
