import csv
from functools import cache
from statistics import fmean, median, stdev

import pytest
from pytest import approx

from commands import main
from engine import Scenario
from engine.model.timetable import Timetable, Timings
from engine.recorded.example import example_logs
from engine.recorded.logbook import Logbook, Review
from engine.recorded.review import review_logs
from engine.recorded.segments import all_recorded_segments
from engine.reports import report
from engine.reports.statement import statement
from engine.savings import Plan, Railway, account
from tests.engine.savings.supplied import POWER
from tests.reading_reports import pdf_pages, sheets_of, slides_text
from tests.support import DATA, TTOBENCH, metro, needs_data, surveyed

PLAN = Scenario(line=surveyed(900, 1500, 700), train=metro())


@cache
def reviewed():
    return review_logs(Review(scenario=PLAN, logbook=Logbook(logs=example_logs(PLAN))))


def changed_runs(change):
    return reviewed().changed(runs=[run.changed(**change(run)) for run in reviewed().runs])


def logged(names_drivers=False, **parts):
    railway = Railway(line=PLAN.line, train=PLAN.train, recorded=reviewed())
    return account(railway.changed(**parts), names_drivers)


def test_recorded_runs_are_today_with_their_number_and_spread():
    free = [run for run in reviewed().runs if not run.held]
    first = [run for run in free if (run.reverse, run.number) == (False, 1)]
    found = logged()
    said, ride = statement(found), found.trip.today[0].segments[0]
    assert len(free) < len(reviewed().runs)
    assert ride.energy_kwh == approx(fmean(run.model_kwh for run in first))
    assert ride.time_s == approx(fmean(run.time_s for run in first))
    assert found.trip.working.service.dwells_s[0][0] == round(median(r.dwell_s for r in first))
    assert said.directions[0].rows[0][-2:] == approx(
        [len(first), stdev(r.model_kwh for r in first)]
    )
    assert f"against {len(free)} simulated runs (assumed)" in said.caveat
    assert "simulated examples" in said.remarks[0]
    assert found.trip.keeps_time
    assert 0 < found.cases[0].kwh < found.saving.kwh < found.cases[1].kwh
    assert "logs" in found.unknowns
    assert "driving" not in found.unknowns


def test_driving_saves_what_the_review_found_on_each_run():
    gains = [each.gain_kwh for each in all_recorded_segments(reviewed())]
    assert sum(logged().measure("driving").by_direction) == approx(sum(gains))
    better = logged(recorded=changed_runs(lambda run: {"model_kwh": run.plan_kwh - 0.1}))
    assert better.measure("driving").by_direction == approx((0, 0), abs=1e-9)


def test_a_segment_without_runs_is_cruised():
    some = reviewed().changed(runs=[run for run in reviewed().runs if not run.reverse])
    found, plain = logged(recorded=some).trip, logged(recorded=None).trip
    assert found.start.by_direction[1] == plain.start.by_direction[1]
    assert "on 3 of 6 segments" in found.baseline_name


def test_recorded_drivers_are_not_retimed_unless_they_drive_to_the_plan():
    found = logged(plan=Plan(off=("driving",), added_time_pct=2))
    assert (found.trip.counted, found.saving.kwh) == ((), 0)
    assert "needs driving to the plan" in found.measure("time").note


def test_a_proposal_that_is_slower_than_the_recorded_runs_adds_time():
    timetable = Timetable(forward=Timings(running_s=(100, 140, 85)))
    plan = PLAN.changed(line=PLAN.line.changed(timetable=timetable), segment_times_s=(95, 145, 85))
    found = account(Railway(line=plan.line, recorded=reviewed()).planning(plan, 0, None))
    assert [measure.key for measure in found.trip.counted] == ["driving", "retiming", "time"]
    assert found.trip.plans[0].times_s == approx(plan.segment_times_s)


def metered(ratio):
    return logged(
        recorded=changed_runs(lambda run: {"metered_kwh": ratio and ratio * run.model_kwh})
    )


def test_a_near_meter_scales_both_sides_so_that_the_models_error_is_no_saving():
    assert metered(1.1).saving.kwh == approx(1.1 * metered(None).saving.kwh)
    assert "9.1% below the logs' meter, so its year is scaled" in metered(1.1).notices[-1]
    assert metered(1000).saving == metered(None).saving
    assert "too far" in metered(1000).notices[-1]


def test_a_far_meter_never_raises_the_saving_and_calls_for_calibration():
    plain, above, below = metered(None), metered(1.6), metered(0.6)
    assert (above.saving, below.saving.kwh) == (plain.saving, approx(0.6 * plain.saving.kwh))
    for found in (above, below):
        assert found.notices[-1].startswith("Warning")
        assert "Calibrate" in found.notices[-1]
    assert above.cases[1].kwh > 1.15 * plain.cases[1].kwh


def test_runs_that_were_judged_with_another_train_are_left_out():
    found, plain = (logged(train=metro(payload_kg=20e3), recorded=r) for r in (reviewed(), None))
    assert found.trip.start == plain.trip.start
    assert "left out" in found.notices[0]


def test_the_supply_carries_the_recorded_energy_and_closes_its_account():
    on_the_train, bought = logged().trip, logged(power=POWER).trip
    assert bought.start.by_direction == on_the_train.start.by_direction
    balance = bought.working.day.balance
    assert balance.train_kwh == approx(2 * on_the_train.start.kwh, rel=1e-6)
    beyond = balance.burnt_kwh + balance.line_loss_kwh + balance.substation_loss_kwh
    assert 2 * bought.start.kwh == approx(balance.train_kwh + beyond, rel=1e-4)


@pytest.mark.parametrize("asked", [False, True])
def test_drivers_are_named_only_when_asked(asked):
    found = logged(asked)
    texts = (
        " ".join(pdf_pages(report(found, "pdf")[0])),
        slides_text(report(found, "pptx")[0]),
        str([list(sheet.values) for sheet in sheets_of(report(found, "xlsx")[0]).values()]),
    )
    assert ["Simulated B" in text for text in texts] == [asked] * 3


@needs_data
def test_the_command_takes_logs_whose_energy_is_known(tmp_path):
    logs = DATA / "recorded" / "simulated"
    track = TTOBENCH / "tracks" / "CN_Songjiazhuang_Yizhuang.json"
    flags = ["--train", TTOBENCH / "trains" / "CN_Beijing_Subway.json", "--point-mass"]
    flags += [
        "--log",
        logs / "coaster-recorder.csv",
        "--no-both-directions",
        "-o",
        tmp_path / "a.xlsx",
    ]
    assert main(["report", *map(str, (track, *flags))]) == 0
    heading, *rows, _ = sheets_of((tmp_path / "a.xlsx").read_bytes())["Both directions"].values
    with (logs / "truth.csv").open() as file:
        truth = [row for row in csv.DictReader(file) if row["log"] == "coaster-recorder.csv"]
    pairs = [(rows[int(row["segment"]) - 1], float(row["energy_kwh"])) for row in truth]
    pairs = [(row[heading.index("Today (kWh)")], kwh) for row, kwh in pairs if row[-2]]
    assert len(pairs) > 5
    assert sum(ours for ours, _ in pairs) == approx(sum(kwh for _, kwh in pairs), rel=0.02)
