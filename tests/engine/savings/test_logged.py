import csv
from functools import cache
from statistics import fmean, stdev

import pytest
from engine.ladder import Case, climb, ladder
from engine.studies.savings import Assumptions
from pytest import approx

from commands import main
from engine import Scenario
from engine.model.timetable import Timetable, Timings
from engine.recorded.example import example_logs
from engine.recorded.logbook import Logbook, Review
from engine.recorded.review import review_logs
from engine.reports import report
from engine.reports.statement import statement
from tests.engine.savings.supplied import POWER
from tests.reading_reports import pdf_pages, sheets_of, slides_text
from tests.support import DATA, TTOBENCH, line, metro, needs_data

PLAN = Scenario(line=line(900, 1500, 700), train=metro())


@cache
def reviewed():
    return review_logs(Review(scenario=PLAN, logbook=Logbook(logs=example_logs(PLAN))))


def changed_runs(change):
    return reviewed().changed(runs=[run.changed(**change(run)) for run in reviewed().runs])


def test_recorded_runs_are_today_with_their_number_and_spread():
    free = [run for run in reviewed().runs if not run.held]
    first = [run for run in free if (run.reverse, run.number) == (False, 1)]
    found = ladder(Case(PLAN, recorded=reviewed()), Assumptions(adherence_swing_pct=0))
    said, leg = statement(found), found.climb.today[0].segments[0]
    assert len(free) < len(reviewed().runs)
    assert leg.energy_kwh == approx(fmean(run.model_kwh for run in first))
    assert leg.time_s == approx(fmean(run.time_s for run in first))
    assert said.directions[0].rows[0][-2:] == approx(
        [len(first), stdev(r.model_kwh for r in first)]
    )
    assert f"against {len(free)} simulated runs (assumed)" in said.caveat
    assert "simulated examples" in said.remarks[0]
    assert found.climb.keeps_time
    assert 0 < found.cases[0].kwh < found.headline.kwh < found.cases[1].kwh


def test_a_segment_without_runs_is_cruised():
    some = reviewed().changed(runs=[run for run in reviewed().runs if not run.reverse])
    found, plain = climb(Case(PLAN, recorded=some)), climb(Case(PLAN))
    assert found.start.by_direction[1] == plain.start.by_direction[1]
    assert "on 3 of 6 segments" in found.baseline_name


def test_a_proposal_that_is_slower_than_the_recorded_runs_adds_time():
    timetable = Timetable(forward=Timings(running_s=(100, 140, 85)))
    plan = PLAN.changed(line=PLAN.line.changed(timetable=timetable), segment_times_s=(95, 145, 85))
    found = ladder(Case(plan, recorded=reviewed()))
    assert [step.changes_time for step in found.climb.steps] == [False, False, True]
    assert found.climb.plans[0].times_s == approx(plan.segment_times_s)


def test_a_meter_scales_both_sides_so_that_the_models_error_is_no_saving():
    plain, metered, absurd = (
        ladder(
            Case(PLAN, recorded=changed_runs(lambda r, k=k: {"metered_kwh": k and k * r.model_kwh}))
        )
        for k in (None, 1.25, 1000)
    )
    assert metered.headline.kwh == approx(1.25 * plain.headline.kwh)
    assert "20.0% below the logs' meter" in metered.climb.notices[-1]
    assert absurd.headline == plain.headline
    assert "too far" in absurd.climb.notices[-1]


def test_runs_that_were_judged_with_another_train_are_left_out():
    heavier = PLAN.changed(train=metro(payload_kg=20e3))
    found = climb(Case(heavier, recorded=reviewed()))
    assert found.start == climb(Case(heavier)).start
    assert "left out" in found.notices[0]


def test_recorded_runs_are_measured_at_the_substations():
    at_trains, bought = (climb(Case(PLAN, recorded=reviewed(), power=p)) for p in (None, POWER))
    assert bought.start.by_direction == at_trains.start.by_direction
    assert 1 < bought.start.kwh / at_trains.start.kwh < 1.6
    assert bought.steps[0].kwh == approx(at_trains.steps[0].kwh, rel=0.6)


@pytest.mark.parametrize("asked", [False, True])
def test_drivers_are_named_only_when_asked(asked):
    found = ladder(Case(PLAN, recorded=reviewed(), names_drivers=asked))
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
