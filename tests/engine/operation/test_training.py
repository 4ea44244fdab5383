import pytest
from pytest import approx

from engine import Scenario
from engine.operation.training import Drive, lessons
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


@pytest.mark.parametrize("moves", [[(3, 5)], [(0, 6)], [(0, 5), (9, 0), (4, 1)], []])
def test_moves_that_no_lever_makes_are_refused(moves):
    with pytest.raises(ValueError, match="moves"):
        Drive(steps=100, moves=moves)
