"""Exercises over several stations, and behind a train ahead."""

import numpy as np
import pytest
from pytest import approx

from engine import InputError, Scenario
from engine.operation.drives import Drive
from engine.operation.exercise import Attempt, Exercise
from engine.operation.traffic import Convoy, Traffic, simulate
from engine.operation.training import Lesson, judged, lessons, lessons_of
from engine.physics.stepping import COMMAND
from tests.support import ROOT, line, metro

SCENARIO = Scenario(line=line(1200, 900, 900), train=metro(), supplement_pct=20)
CONVOY = Convoy(trains=2, headway_s=75, delay_s=40)
STOPPING = lessons_of(Exercise(name="Run", scenario=SCENARIO, dwells_s=(20, 30)))
BEHIND = lessons_of(Exercise(name="Behind", scenario=SCENARIO, ahead=CONVOY))


def to_a_stand(lesson, moves, place):
    """These moves, and then four notches of brake from the last moment that stops by a place."""

    def braked(onset):
        moved = [*(move for move in moves if move[0] < onset), (onset, -4)]
        ridden = lesson.replay(Drive(steps=onset + 600, moves=moved))
        halt = onset + int((ridden.speeds[onset:] == 0).argmax())
        return Drive(steps=halt, moves=moved), ridden

    low, high = moves[-1][0] + 1, 3000
    while high - low > 1:
        ridden = braked(middle := (low + high) // 2)[1]
        short = ridden.positions[-1] <= place and not ridden.emergency_brakes
        low, high = (middle, high) if short else (low, middle)
    return braked(low)[0]


def like_the_advice(lesson):
    pulled = int((lesson.model_ride.trace[10:, COMMAND] < 0.5).argmax()) + 12
    return to_a_stand(lesson, [(0, 5), (pulled, 0)], lesson.course.positions[-1])


GOOD = list(map(like_the_advice, STOPPING))


def test_dwells_put_the_segments_on_one_clock():
    first, second, _ = (lesson.schedule for lesson in lessons(SCENARIO))
    departures = [lesson.departure_step / 10 for lesson in STOPPING]
    assert departures == approx([0, first + 20, first + 20 + second + 30], abs=0.1)


@pytest.mark.parametrize("dwells", [(20,), (20, -1)])
def test_dwells_that_do_not_fit_are_refused(dwells):
    with pytest.raises(InputError, match="for each stop on the way: 2"):
        lessons_of(Exercise(name="Run", scenario=SCENARIO, dwells_s=dwells))


def test_lateness_is_carried_whatever_a_drive_claims_and_earliness_is_not():
    def delays(*drives):
        return [score.delay_s for score in judged(STOPPING, drives, "Ana", True)[0].scores]

    alone = [d.steps / 10 - lesson.schedule for d, lesson in zip(GOOD, STOPPING, strict=True)]
    slow = GOOD[0].changed(steps=GOOD[0].steps + 400)
    assert delays(slow, *GOOD[1:]) == approx(40 + np.cumsum(alone), abs=0.11)
    early = GOOD[0].changed(steps=300)
    assert delays(early, GOOD[1].changed(carried_steps=500))[1] == approx(alone[1])


def test_lateness_costs_points_once_and_dawdling_is_not_excused():
    def punctuality(plan, *drives):
        return judged(plan, drives, "Ana", True)[0].scores[1].points["punctuality"]

    slow, dawdled = GOOD[0].changed(steps=GOOD[0].steps + 400), GOOD[1].changed(waited_steps=400)
    hurried = to_a_stand(STOPPING[1], [(0, 5), (260, 0)], STOPPING[1].course.positions[-1])
    assert punctuality(STOPPING, slow, hurried) == 100
    assert 0 < punctuality(STOPPING, slow, GOOD[1]) < 100
    assert punctuality(STOPPING, GOOD[0], dawdled) == 0
    # Without dwells each segment has a clock of its own.
    assert punctuality(lessons(SCENARIO), slow, dawdled) == punctuality(lessons(SCENARIO), *GOOD)


def test_the_authority_is_the_one_that_traffic_gives_its_second_train():
    *_, found = simulate(Traffic(scenario=SCENARIO, service=CONVOY))
    follower, lesson = found.journeys[1], BEHIND[0]
    ours = lesson.authority_m(lesson.model_ride)[::10]
    times = CONVOY.headway_s + lesson.departure_step / 10 + np.arange(len(ours))
    # Traffic notes an authority at the end of the second in which it held.
    theirs = np.interp(times + 1, follower.time_s, follower.authority_m)
    assert ours == approx(np.minimum(theirs, 1200 + CONVOY.secure_section_m), abs=0.01)
    # The leader stands at the next platform, less its length and the margin.
    assert np.median(ours[40:70]) == approx(1200 - 120 - 30, abs=0.5)
    assert STOPPING[0].authority_m(STOPPING[0].model_ride) is None


def test_the_lessons_time_is_the_earliest_that_the_train_ahead_allows():
    lesson = BEHIND[0]
    assert lesson.schedule > STOPPING[0].schedule + 10
    assert not lesson.authority.checks(lesson.model_ride)
    assert lesson.authority.checks(Lesson(lesson.course, lesson.schedule - 1).model_ride)
    assert lesson.score(lesson.model_ride).total == approx(100, abs=0.5)
    far = lessons_of(Exercise(name="Far", scenario=SCENARIO, ahead=Convoy(headway_s=600)))
    assert [each.schedule for each in far] == [each.schedule for each in STOPPING]


@pytest.mark.parametrize("convoy", [Convoy(delay_s=900), Convoy(delayed_at=1, headway_s=20)])
def test_a_long_wait_is_spent_at_the_platform(convoy):
    plan = lessons_of(Exercise(name="Held", scenario=SCENARIO, ahead=convoy))
    assert plan[0].departure_step > 400
    for lesson, plain in zip(plan, STOPPING, strict=True):
        assert lesson.schedule < 2 * plain.schedule + 1
        assert (lesson.model_ride.positions < lesson.authority_m(lesson.model_ride) - 85).all()


def test_easing_off_beats_running_up_and_being_stopped():
    lesson = BEHIND[0]
    eased = lesson.score(lesson.replay(like_the_advice(lesson)))
    stopped = to_a_stand(lesson, list(GOOD[0].moves[:2]), 1000)
    # It sets off again as soon as the train ahead moves.
    again = max(stopped.steps + 1, 10 * int((lesson.authority.ends_m > 1060).argmax()))
    drive = to_a_stand(lesson, [*stopped.moves, (again, 5), (again + 120, 0)], 1200)
    ran_up = lesson.score(lesson.replay(drive))
    assert (ran_up.emergency_brakes, ran_up.stop_error_m) == approx((0, 0), abs=2)
    assert eased.total > max(85, ran_up.total + 15)
    assert eased.energy_kwh < 0.7 * ran_up.energy_kwh


def test_atp_keeps_a_train_off_the_one_ahead_however_it_is_driven():
    lesson = lessons_of(Exercise(name="Held", scenario=SCENARIO, ahead=Convoy(delay_s=150)))[0]
    creeping = [(step, 1 if step % 60 else -1) for step in range(1000, 3000, 20)]
    for moves in ([(0, 5), (250, 0), (800, 5)], [(0, 5), (220, 0), *creeping]):
        ridden = lesson.replay(Drive(steps=3000, moves=moves))
        assert "behind the train ahead" in lesson.emergency(ridden)
        assert (ridden.positions - lesson.authority_m(ridden))[:1300].max() < 5


def test_a_stored_run_behind_a_train_scores_as_it_did():
    stored = Attempt.model_validate_json((ROOT / "tests/stored/v4/run-attempt.json").read_text())
    assert stored.drives[1].carried_steps and stored.drives[1].waited_steps
    again, _ = judged(BEHIND, stored.drives, stored.trainee, stored.advice)
    for then, now in zip(stored.scores, again.scores, strict=True):
        assert (now.delay_s, now.energy_kwh) == approx((then.delay_s, then.energy_kwh), abs=1e-3)
        assert now.points == approx(then.points, abs=0.1)
