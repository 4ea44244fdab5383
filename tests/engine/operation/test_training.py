import json
import zipfile

import pytest
from pytest import approx

from engine import CannotRunError, Scenario, load_line, optimize
from engine.operation.drives import Drive
from engine.operation.exercise import Attempt, Exercise
from engine.operation.training import Lesson, in_words, judged, lessons
from engine.physics import stepping
from tests.support import ROOT, line, metro

(LESSON,) = lessons(Scenario(line=line(1200), train=metro(), supplement_pct=20))


def driven(coast_s, brake_m):
    """Full power, then coasting, then four notches of brake from a place."""
    moves = [(0, 5), (round(10 * coast_s), 0)]
    onset = int(LESSON.replay(Drive(steps=3000, moves=moves)).positions.searchsorted(brake_m))
    moves.append((onset, -4))
    halt = onset + int((LESSON.replay(Drive(steps=3000, moves=moves)).speeds[onset:] == 0).argmax())
    return LESSON.replay(Drive(steps=halt, moves=moves))


def lasting_modes(trajectory, positions):
    """The phases that the cab announces."""
    return [mode for mode, a, b in trajectory.phases() if positions[b] - positions[a] > 10]


def test_the_advised_drive_is_on_time_and_scores_full_marks():
    score = LESSON.score(LESSON.model_ride)
    assert (score.total, score.delay_s) == approx((100, 0), abs=0.5)


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(("name", "segments"), [("milan", (5, 6)), ("eskisehir", (1, 2))])
def test_the_advised_drive_is_the_drivable_optimum(name, segments, shared):
    scenario = Scenario(line=load_line(name), segments=segments, drivable=True, share_slack=shared)
    for lesson, segment in zip(lessons(scenario), optimize(scenario).segments, strict=True):
        advised = lesson.model_ride
        assert (advised.time_s, advised.energy_kwh) == approx((segment.time_s, segment.energy_kwh))
        # A trainee's energy is summed step by step, which must come to nearly the same.
        assert advised.trace[-2, stepping.ENERGY] / 3.6e6 == approx(segment.energy_kwh, abs=0.01)
        told = lasting_modes(lesson.advice, lesson.course.positions)
        assert told == lasting_modes(segment.trajectory, segment.route.position_m)


def test_an_exercise_that_ato_cannot_finish_still_opens():
    dead = line(1500, neutral_sections=[{"start_m": 30, "end_m": 260}], gradients=[(30, 900, 8)])
    scenario = Scenario(line=dead, train=metro(max_jerk_m_s3=0.3))
    with pytest.raises(CannotRunError, match="stalls"):
        optimize(scenario.changed(drivable=True))
    (lesson,) = lessons(scenario)
    ridden = lesson.replay(Drive(steps=1500, moves=[(0, 5)]))
    assert lesson.advice.phases() and lesson.findings(ridden)
    assert lesson.score(ridden).total == 0


@pytest.mark.parametrize("path", ["v1/workspace.zip", "v2/classroom.zip"])
def test_stored_attempts_replay_as_they_were_scored(path):
    with zipfile.ZipFile(ROOT / "tests/stored" / path) as package:
        items = [json.loads(package.read(n)) for n in package.namelist() if n.startswith("items/")]
    documents = {item["id"]: item["document"] for item in items}
    attempts = [item for item in items if item["kind"] == "attempt"]
    assert attempts
    for item in attempts:
        stored = Attempt.model_validate_json(item["document"])
        plan = lessons(Exercise.model_validate_json(documents[item["parent"]]).scenario)
        again, rides = judged(plan, stored.drives, stored.trainee, stored.advice)
        for then, now in zip(stored.scores, again.scores, strict=True):
            for name in ("time_s", "delay_s", "energy_kwh", "stop_error_m"):
                assert getattr(now, name) == approx(getattr(then, name), abs=1e-3)
        assert all(map(Lesson.findings, plan, rides))


def test_coasting_late_is_named_and_the_findings_add_up():
    late = driven(30, 930)
    findings = LESSON.findings(late)
    what, kwh = findings[0]
    assert (what.startswith("Coasted"), what.endswith("m late"), kwh > 0) == (True, True, True)
    assert sum(kwh for _, kwh in findings) == approx(late.energy_kwh - LESSON.model_ride.energy_kwh)
    assert late.energy_kwh * 3.6e6 == late.trace[-1, stepping.ENERGY]


def test_an_emergency_stop_and_a_train_left_on_the_line_lose_their_points():
    assert LESSON.score(driven(24, 1150)).points["overspeed"] == 0
    assert LESSON.score(driven(10, 200)).total == 0


@pytest.mark.parametrize(
    ("moves", "remedy"),
    [([(0, 5)], "Ease off"), ([(0, 5), (240, 0)], "Brake sooner")],
    ids=["limit", "braking curve"],
)
def test_an_emergency_stop_is_coached_as_one(moves, remedy):
    ridden = LESSON.replay(Drive(steps=1200, moves=moves))
    # The emergency brake is the only brake here, and takes hold in one step.
    onset = ridden.positions[(ridden.trace[:, stepping.ACCELERATION] < -0.5).argmax() - 1]
    assert f"brake at {onset:,.0f} m" in LESSON.emergency(ridden)
    assert remedy in LESSON.emergency(ridden)
    findings = LESSON.findings(ridden)
    assert "Coasted" not in str(findings)
    assert f"Emergency brake at {onset:,.0f} m" in str(findings)
    assert sum(kwh for _, kwh in findings) == approx(
        ridden.energy_kwh - LESSON.model_ride.energy_kwh
    )


def test_starting_again_after_a_stop_is_no_late_coasting():
    ridden = LESSON.replay(Drive(steps=800, moves=[(0, 5), (150, -5), (400, 5), (550, -5)]))
    assert LESSON.emergency(ridden) == ""
    assert "and started again" in str(LESSON.findings(ridden))
    assert "Coasted" not in str(LESSON.findings(ridden))


def test_no_difference_is_not_called_one():
    assert in_words(LESSON.findings(LESSON.model_ride)) == [
        "In all, the same as the advised drive."
    ]


@pytest.mark.parametrize("moves", [[(3, 5)], [(0, 6)], [(0, 5), (9, 0), (4, 1)], []])
def test_moves_that_no_lever_makes_are_refused(moves):
    with pytest.raises(ValueError, match="moves"):
        Drive(steps=100, moves=moves)
