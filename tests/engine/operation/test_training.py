import pytest
from pytest import approx

from engine import Scenario
from engine.operation.training import Drive, in_words, lessons
from engine.physics import stepping
from tests.support import line, metro

(LESSON,) = lessons(Scenario(line=line(1200), train=metro(), supplement_pct=20))


def driven(coast_s, brake_m):
    """Full power, then coasting, then four notches of brake from a place."""
    moves = [(0, 5), (round(10 * coast_s), 0)]
    onset = int(LESSON.replay(Drive(steps=3000, moves=moves)).positions.searchsorted(brake_m))
    moves.append((onset, -4))
    halt = onset + int((LESSON.replay(Drive(steps=3000, moves=moves)).speeds[onset:] == 0).argmax())
    return LESSON.replay(Drive(steps=halt, moves=moves))


def test_the_advised_drive_is_on_time_and_scores_full_marks():
    score = LESSON.score(LESSON.model_ride)
    assert (score.total, score.delay_s) == approx((100, 0), abs=0.5)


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
