"""Where limits are not given, the runs bound the plan and show the limits."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from engine import Scenario, SpeedLimit, load_train
from engine.driving.ato import Ato
from engine.physics.course import courses_of
from engine.physics.stepping import ACCELERATION, POSITION, SPEED
from engine.recorded import findings
from engine.recorded.advice import advice, exercise
from engine.recorded.bounds import bounded, bounded_courses
from engine.recorded.limits import limits_given, with_limits
from engine.recorded.logbook import Review
from engine.recorded.review import logbook_of, review_logs
from engine.recorded.segments import all_recorded_segments
from engine.savings import Railway, account
from tests.engine.recorded.rides import BACK, LINE, OUT, TRAIN, file_of, review, ride
from tests.engine.recorded.simulator import drive, phone, positions, recorder
from tests.support import DATA, line, needs_data, ttobench

SLOW = [(0, 300, 40), (3000, 3400, 45), (6800, 7100, 30)]
TRUE = LINE.changed(speed_limits=line(1, limits=[(0, 7950, 72), *SLOW]).speed_limits)
BARE = LINE.changed(speed_limits=())
STYLES = ("holder", "coaster", "sawtooth")
LONG, SUBURBAN = line(7000), load_train("suburban")
LIMITED = line(7000, limits=[(0, 7000, 102), (3500, 4000, 41)])


@cache
def trips(count, calls=OUT + BACK[1:]):
    return [drive(TRUE, TRAIN, calls, STYLES[seed % 3], seed) for seed in range(count)]


def files(count, sensor=recorder):
    return [file_of(sensor(made)) for made in trips(count)]


def obeying(on=LONG, **options):
    return review(ride((3500, 4000, 11)), on=on, reverse=False, train=SUBURBAN, **options)


def gain_pct(reviewed):
    free = [run for run in reviewed.runs if not run.held]
    return 100 * sum(run.gain_kwh for run in free) / sum(run.model_kwh for run in free)


def figures(rows):
    return np.array([(*row.span, row.limit_kmh) for row in rows])


def test_a_single_ride_gains_nothing_and_says_what_to_do():
    reviewed = obeying()
    (run,), (recorded,) = reviewed.runs, all_recorded_segments(reviewed)
    assert run.plan_kwh == run.optimum_kwh == run.model_kwh
    assert "until their speed limits" in findings.awaiting_limits(reviewed)
    assert "confirm" in findings.bounding(reviewed)
    assert "confirm the limits" in advice(recorded)[0]
    assert not reviewed.notices


@pytest.mark.parametrize("sensor", [recorder, phone, positions])
@pytest.mark.parametrize("style", STYLES)
def test_no_sensors_noise_becomes_a_single_rides_gain(sensor, style):
    instant = TRAIN.changed(command_delay_s=0, dead_time_s=0, start_up_s=0, max_jerk_m_s3=None)
    reviewed = review(file_of(sensor(drive(TRUE, TRAIN, OUT, style))), on=BARE, train=instant)
    assert [run.optimum_kwh for run in reviewed.runs] == approx(
        [run.model_kwh for run in reviewed.runs], abs=0.01
    )
    assert gain_pct(reviewed) == approx(0, abs=0.1)


def test_no_plan_is_faster_than_the_runs_truly_were_or_brakes_harder():
    made = trips(9, OUT)
    reviewed = review(*(file_of(recorder(each)) for each in made), on=BARE)
    for ato in map(Ato, bounded_courses(reviewed.scenario, reviewed)):
        for plan in (ato.flat_out, ato.optimal(1.08 * ato.flat_out.time_s)):
            rows = plan.trace[plan.trace[:, SPEED] > 5]
            truth = [np.interp(rows[:, POSITION], *each.rows[:, 1:3].T) for each in made]
            # A recorder reads whole km/h.
            assert (rows[:, SPEED] - np.max(truth, axis=0)).max() < 1.5 / 3.6
            # The simulated drivers brake at 0.45 to 0.7 m/s², and the train could at 0.9.
            assert -plan.trace[:, ACCELERATION].min() < 0.68


def test_varied_runs_show_a_part_of_the_true_gain_and_freed_braking_most_of_it():
    true, bound = (gain_pct(review(*files(10), on=on)) for on in (TRUE, BARE))
    freed = gain_pct(review(*files(10), on=BARE, full_braking=True))
    assert 0.3 * true < bound < 0.7 * true < freed < true


@needs_data
def test_the_shared_logs_gain_less_without_their_limits():
    scenario = Scenario(**ttobench("CN_Songjiazhuang_Yizhuang", "CN_Beijing_Subway"))
    logbook = logbook_of(sorted((DATA / "recorded/simulated").glob("*-*.csv")))
    true, bound = (
        gain_pct(review_logs(Review(scenario=scenario.changed(line=on), logbook=logbook)))
        for on in (scenario.line, scenario.line.changed(speed_limits=()))
    )
    assert 0.2 * true < bound < true


def test_full_braking_frees_only_the_braking_ramps():
    reviewed = obeying(full_braking=True)
    (course,) = bounded_courses(reviewed.scenario, reviewed)
    speeds = np.interp([200, 2000, 3750, 4200, 6800], course.positions, course.flat_out)
    assert speeds[:4] == approx([(1.4 * 200) ** 0.5, 28, 11, (121 + 1.4 * 200) ** 0.5], abs=0.3)
    assert speeds[4] == approx((2 * SUBURBAN.max_deceleration_m_s2 * 200) ** 0.5, abs=0.1)
    assert 0 < gain_pct(reviewed) < gain_pct(obeying(LIMITED))


@pytest.mark.parametrize("sensor", [recorder, phone, positions])
def test_the_restrictions_are_the_true_ones(sensor):
    reviewed = review(*files(6, sensor), on=BARE)
    found = figures(reviewed.restrictions)
    assert found[:, :2] == approx(np.array(SLOW)[:, :2], abs=45)
    assert found[:, 2] == approx(np.array(SLOW)[:, 2], abs=3)
    assert {(row.mark, row.unconfirmed) for row in reviewed.limits} == {("inferred", True)}
    assert all(with_limits(BARE, reviewed.limits, reviewed.limits).has_limits())


@pytest.mark.parametrize("style", STYLES)
def test_stations_coasting_and_a_halt_are_no_restrictions(style):
    made = drive(BARE, TRAIN, OUT, style, halts={3: 0.5})
    assert review(file_of(recorder(made)), on=BARE).restrictions == []


def test_a_place_at_which_one_run_slows_is_no_restriction():
    checked, slower = ride((3500, 4000, 11)), ride(top=20)
    assert review(checked, slower, on=LONG, reverse=False, train=SUBURBAN).restrictions == []


def test_a_restriction_ends_a_trains_length_before_the_run_takes_power():
    assert figures(obeying().limits) == approx(
        np.array([(0, 7000, 101), (3500, 4000 - SUBURBAN.length_m, 40)]), abs=10
    )


def test_a_removed_restriction_no_longer_bounds_the_plan():
    reviewed = obeying(removed=obeying().restrictions)
    (course,) = bounded_courses(reviewed.scenario, reviewed)
    assert reviewed.restrictions == []
    middle = course.flat_out[(course.positions > 1000) & (course.positions < 6000)]
    assert middle == approx(28, abs=0.3)


def test_a_restriction_holds_and_waits_when_only_the_line_speed_is_confirmed():
    first = obeying()
    reviewed = obeying(with_limits(LONG, first.limits, confirmed=first.limits[:1]))
    assert list(reviewed.limits) == reviewed.restrictions == first.restrictions
    assert gain_pct(reviewed) == gain_pct(obeying(with_limits(LONG, first.limits, first.limits)))
    assert gain_pct(reviewed) == approx(gain_pct(obeying(LIMITED)), abs=1.5)


def test_limits_that_are_given_in_part_are_neither_listed_nor_lowered():
    reviewed = obeying(line(7000, limits=[(0, 2000, 120), (3500, 4000, 41)]))
    assert figures(reviewed.limits).tolist() == [[2000, 7000, 101]]


def test_the_one_limit_of_an_earlier_releases_inferred_line_is_not_given():
    old = LONG.changed(
        description="Inferred from a ride. The limit is the highest speed seen, and the track is "
        "taken as level.",
        speed_limits=[SpeedLimit(start_m=0, end_m=7000, limit_kmh=105, mark="inferred")],
    )
    reviewed = obeying(old)
    assert (limits_given(old), gain_pct(reviewed)) == ([False], 0)
    assert limits_given(with_limits(old, reviewed.limits[:1], reviewed.limits)) == [True]


def test_the_account_saves_no_more_without_limits_in_either_direction():
    without, given = (
        account(Railway(line=on, train=SUBURBAN, recorded=obeying(on)).driving_alone()).trip
        for on in (LONG, LIMITED)
    )
    saved = [
        [now.energy_kwh - plan.energy_kwh for now, plan in zip(t.today, t.plans, strict=True)]
        for t in (without, given)
    ]
    assert saved[0][0] == approx(0, abs=1e-6)
    assert saved[0][1] < saved[1][1]
    for plan in without.plans:
        (segment,) = plan.ridden(plan.times_s).result().segments
        posts = np.array(segment.route.position_m)
        posts = 7000 - posts if plan.scenario.reverse else posts
        slow = np.array(segment.trajectory.speed_m_s)[(posts > 3520) & (posts < 3980)]
        assert slow.max() < 41 / 3.6


def test_given_limits_leave_the_courses_and_the_review_as_they_are():
    reviewed = obeying(LIMITED)
    assert bounded(reviewed) is reviewed
    assert (reviewed.limits, findings.bounding(reviewed)) == ((), "")
    for reverse in (False, True):
        scenario = reviewed.scenario.changed(reverse=reverse)
        (own,), (plain,) = bounded_courses(scenario, reviewed), courses_of(scenario)
        assert own.flat_out.tolist() == plain.flat_out.tolist()


def test_advice_and_its_exercise_keep_to_what_the_runs_show():
    reviewed = review(*files(10), on=BARE)
    segments = all_recorded_segments(reviewed)
    said = " ".join(text for each in segments for text in advice(each))
    assert "Coast from" in said
    assert "firmly" not in said
    assert "full power" not in said
    (course,) = courses_of(exercise(reviewed.scenario, segments[2]).scenario)
    assert np.interp(3200, course.positions, course.flat_out) < 45 / 3.6
    assert course.train.max_deceleration_m_s2 < 0.7


def test_only_the_direction_that_lacks_limits_is_given_inferred_ones():
    back = [row.changed(way="reverse") for row in LIMITED.speed_limits]
    reviewed, bare = obeying(LONG.changed(speed_limits=back)), obeying()
    assert [row.changed(way="forward") for row in bare.limits] == list(reviewed.limits)
    assert findings.limit_rows(reviewed)[0][1] == "Restriction, forward only"
    confirmed = with_limits(reviewed.scenario.line, reviewed.limits, reviewed.limits)
    assert (confirmed.has_limits(), confirmed.limits(reverse=True)) == ([True], back)
    out = [row.changed(way="forward") for row in back]
    assert not obeying(LONG.changed(speed_limits=out)).limits
