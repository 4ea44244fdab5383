import csv
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from engine import InputError, Scenario, load_line, optimize
from engine.recorded import findings
from engine.recorded.advice import advice, exercise
from engine.recorded.example import example_logs
from engine.recorded.logbook import Logbook, Review
from engine.recorded.review import logbook_of, review_logs
from engine.recorded.segments import (
    all_recorded_segments,
    by_driver,
    median_timetable,
    model_error_pct,
    recorded_segments,
)
from tests.engine.recorded.rides import BACK, LINE, OUT, TRAIN, calls_of, file_of, journey, review
from tests.engine.recorded.simulator import drive, odometer, phone, positions, recorder, sampled
from tests.support import DATA, line, needs_data, ttobench

RECORDED = DATA / "recorded"


def assert_true_to(reviewed, made, share):
    assert calls_of(reviewed) == [row[:2] for row in made.truth]
    assert [run.time_s for run in reviewed.runs] == approx([row[2] for row in made.truth], abs=4)
    total = sum(run.energy_kwh for run in reviewed.runs)
    assert total == approx(sum(row[3] for row in made.truth), rel=share)


@pytest.mark.parametrize(
    ("style", "calls"), [("holder", OUT), ("coaster", BACK), ("sawtooth", OUT)]
)
@pytest.mark.parametrize(
    ("sensor", "share"),
    [
        (recorder, 0.02),
        (lambda made: recorder(made, 0.2, wear=0.96), 0.02),
        (lambda made: recorder(made, 2), 0.02),
        (odometer, 0.02),
        (
            lambda made: replace(odometer(made), odometer_m=odometer(made).odometer_m.round(-1)),
            0.05,
        ),
        (phone, 0.05),
        (positions, 0.05),
    ],
)
def test_times_and_energy_are_those_of_an_independent_simulator(style, calls, sensor, share):
    made = journey(calls, style)
    assert_true_to(review(file_of(sensor(made))), made, share)


@needs_data
def test_the_shared_simulated_logs():
    scenario = Scenario(**ttobench("CN_Songjiazhuang_Yizhuang", "CN_Beijing_Subway"))
    logbook = logbook_of(sorted((RECORDED / "simulated").glob("*-*.csv")))
    reviewed = review_logs(Review(scenario=scenario, logbook=logbook))
    truth = list(csv.DictReader((RECORDED / "simulated/truth.csv").read_text().splitlines()))
    for index, log in enumerate(reviewed.logs):
        rows = [row for row in truth if log.name.endswith(row["log"])]
        runs = [run for run in reviewed.runs if run.log == index]
        assert [run.number for run in runs] == [int(row["segment"]) for row in rows]
        assert [run.time_s for run in runs] == approx([float(r["time_s"]) for r in rows], abs=4)
        assert sum(run.energy_kwh for run in runs) == approx(
            sum(float(row["energy_kwh"]) for row in rows), rel=0.05 if "phone" in log.name else 0.02
        )
    assert sum(run.held for run in reviewed.runs) == 2


@needs_data
def test_real_positions_without_a_stop_are_drawn_and_not_judged():
    logbook = logbook_of(sorted((RECORDED / "infrabel").glob("*.csv")))
    reviewed = review_logs(Review(scenario=Scenario(line=load_line("milan")), logbook=logbook))
    clean, jumping = reviewed.logs
    assert (clean.length_m, clean.duration_s) == approx((5536, 452.4), rel=0.002)
    assert jumping.length_m == approx(5500, rel=0.02)
    assert "jumps in position" in " ".join(jumping.notes)
    assert max(filter(None, clean.sketch.speed_kmh)) == approx(82, abs=1.5)
    assert not reviewed.runs
    assert all("no run from stop to stop" in log.verdict for log in reviewed.logs)


def test_trips_turns_skipped_stations_and_signals_in_one_file():
    made = journey((2, 3, 4, 5, 6, 5, 3, 2, 1, 0, 1, 2), halt=8)
    reviewed = review(file_of(recorder(made)))
    assert_true_to(reviewed, made, 0.02)
    assert [index for index, run in enumerate(reviewed.runs, 1) if run.held] == [8]
    assert reviewed.reference(reviewed.runs[5]).name == "S6 – S4"
    assert sum(recorded.runs for recorded in all_recorded_segments(reviewed)) == len(made.truth) - 1


def test_the_optimum_is_that_of_the_solver_at_the_runs_own_time():
    files = [file_of(recorder(journey((0, 1, 2), "coaster", seed))) for seed in range(12)]
    for run in review(*files, reverse=False).runs[::5]:
        scenario = Scenario(line=LINE, train=TRAIN, segments=[run.number], run_time_s=run.time_s)
        assert run.optimum_kwh == approx(optimize(scenario).total.energy_kwh, rel=1e-3)
        ridden = optimize(scenario.changed(drivable=True)).total.energy_kwh
        assert run.plan_kwh == approx(ridden, rel=5e-3)


def test_stops_that_fit_in_several_ways_are_asked_about():
    even = line(1000, 1000, 1000)
    data = file_of(recorder(drive(even, TRAIN, (1, 2, 3))))
    unsure = review(data, on=even)
    (doubt,) = unsure.logs[0].doubts
    assert not unsure.runs
    assert {"forward-1", "forward-2", "reverse-1"} <= {option.answer for option in doubt.options}
    assert calls_of(review(data, on=even, answers={doubt.key: "forward-2"})) == [(1, 2), (2, 3)]


def test_a_direction_that_the_stops_cannot_tell_is_the_one_given():
    data = file_of(recorder(journey((3, 2))))
    assert not review(data).runs
    assert calls_of(review(data, reverse=True)) == [(3, 2)]


def test_a_log_of_another_line_is_not_forced_onto_this_one():
    other = line(1250, 1900, 800, 1550, 2500, 1020, 600)
    reviewed = review(file_of(recorder(drive(other, TRAIN, range(8)))))
    assert not reviewed.runs


def test_faults_are_left_out_and_listed():
    made, log = journey(), recorder(journey())
    moving = np.flatnonzero(log.speed_m_s > 12)
    speeds = log.speed_m_s.copy()
    speeds[moving[5]], speeds[moving[20:24]], speeds[moving[40]] = 70, 0, np.nan
    tunnel = (log.odometer_m > 51_000) & (log.odometer_m < 51_800)
    rows = np.sort(np.append(np.flatnonzero(~tunnel), moving[:3]))
    reviewed = review(file_of(replace(log, speed_m_s=speeds, odometer_m=None)[rows]))
    assert_true_to(reviewed, replace(made, truth=made.truth[:2] + made.truth[3:]), 0.02)
    notes = " ".join(reviewed.logs[0].notes)
    for said in (
        "5 samples whose speed leaps",
        "3 samples with a repeated",
        "S3 – S4: it has a gap",
    ):
        assert said in notes


def test_jumps_in_position_add_no_distance():
    made, log = journey(), positions(journey())
    log.latitude[60:66] += 0.002
    log.longitude[300] = log.latitude[300] = 0
    assert_true_to(review(file_of(log)), made, 0.05)


@pytest.mark.parametrize("heading", ["Energy (kWh)", "Power (kW)", "Row energy (kWh)"])
def test_a_meter_is_used_and_shows_the_models_error(heading):
    made = journey()
    kwh = 1.1 * sampled(made)[4] / 3.6e6
    column = {"E": 500 + kwh, "P": np.gradient(kwh) * 3600, "R": np.diff(kwh, prepend=0)}
    runs = review(file_of(recorder(made), **{heading: column[heading[0]]})).runs
    assert [run.energy_kwh for run in runs] == approx([1.1 * t[3] for t in made.truth], abs=0.03)
    assert model_error_pct(runs) == approx(-9.1, abs=2)


def test_a_meter_that_leaves_out_what_braking_returns_is_doubted_until_that_is_given():
    made = journey()
    steps = np.diff(sampled(made)[4] / 3.6e6, prepend=0)
    taken = {"Energy consumed (kWh)": np.cumsum(steps.clip(0))}
    (warning,) = review(file_of(recorder(made), **taken)).notices
    for said in ("Warning", "what braking returns", "Identify", "--calibrate"):
        assert said in warning
    both = taken | {"Energy regenerated (kWh)": np.cumsum(-steps.clip(None, 0))}
    assert_true_to(review(file_of(recorder(made), **both)), made, 0.002)


def test_median_times_become_a_timetable():
    trips = [journey(OUT, "holder", seed) for seed in range(3)]
    reviewed = review(*(file_of(recorder(made)) for made in trips))
    timetable = median_timetable(reviewed, None)
    running = np.median([[row[2] for row in made.truth] for made in trips], axis=0)
    assert timetable.forward.running_s == approx(running, abs=1.5)
    stood = [np.diff(m.rows[:, 0][m.rows[:, 2] > 0]) for m in trips]
    dwells = np.median([seconds[seconds > 5] for seconds in stood], axis=0)
    assert timetable.forward.dwell_s == approx(dwells, abs=1.5)
    assert timetable.mark == "inferred"
    with pytest.raises(InputError, match="every segment"):
        median_timetable(review(file_of(recorder(journey(OUT[:4])))), None)


def test_advice_names_the_post_to_coast_from_and_becomes_an_exercise():
    reviewed = review(file_of(recorder(journey(BACK))))
    recorded = recorded_segments(reviewed, True)[0]
    scenario = Scenario(line=LINE, train=TRAIN, reverse=True, segments=[1], drivable=True)
    plan = optimize(scenario.timed(run_time_s=recorded.time_s)).segments[0]
    coasts = [node for mode, node, _ in plan.trajectory.phases() if mode == "coast"]
    said = advice(recorded)[0]
    post = float(said.removeprefix("Coast from post ").partition(":")[0].replace(",", ""))
    assert post == approx(LINE.length_m - plan.route.position_m[coasts[0]], abs=60)
    assert "holds speed" in said
    lesson = exercise(reviewed.scenario, recorded)
    assert (lesson.scenario.reverse, lesson.scenario.segments) == (True, (1,))
    assert lesson.scenario.run_time_s == approx(recorded.time_s, abs=1)


def test_the_example_shows_what_a_course_gains():
    scenario = Scenario(line=LINE, train=TRAIN)
    logbook = Logbook(logs=example_logs(scenario))
    reviewed = review_logs(Review(scenario=scenario, logbook=logbook))
    assert reviewed.simulated
    assert calls_of(reviewed) == [*pairwise(OUT), *pairwise(BACK)] * 6 + [*pairwise(OUT)]
    assert abs(model_error_pct(reviewed.runs)) < 2
    before, after, _ = findings.groups(reviewed)["log"].values()
    change = findings.compare(reviewed, before, after)
    assert change.driving_kwh < -2 * change.standard_error_kwh
    assert [runs for _, runs, _ in by_driver(reviewed)] == [24] * 3
    yearly = findings.ranked(all_recorded_segments(reviewed), 1000)
    assert yearly[0][1] == approx(
        1000 * max(recorded.gain_kwh for recorded in all_recorded_segments(reviewed))
    )


def test_no_percentage_is_of_a_net_energy_near_zero():
    descent = line(2000, limits=[(0, 2000, 72)], gradients=[(0, 2000, -12.5)])
    made = drive(descent, TRAIN, (0, 1))
    meter = {"Energy (kWh)": 500 + sampled(made)[4] / 3.6e6}
    reviewed = review(file_of(recorder(made), **meter), on=descent, reverse=False)
    (run,) = reviewed.runs
    assert 0 < run.metered_kwh < 0.1 * run.drawn_kwh
    assert "%" not in findings.headline(reviewed.runs) + findings.basis(reviewed.runs)
    assert model_error_pct(reviewed.runs) is None
    assert not reviewed.notices
    nearly = run.changed(model_kwh=0.05, plan_kwh=0.04)
    assert "0.01 kWh" in findings.headline([nearly])
    (recorded,) = all_recorded_segments(reviewed, [nearly])
    assert advice(recorded) == ["Driven about as well as the plan."]
