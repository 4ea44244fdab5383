"""The range: against closed forms, and how evidence moves it."""

import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from pytest import approx

from benchmarks.blind.trial import held_pct, trial
from engine import CannotRunError, Scenario, Stretch, Timetable, Timings, load_line, load_train
from engine.model.base import Provenance
from engine.model.line import Gradient
from engine.model.settings import bounds_of
from engine.planning.optimization import Optimization
from engine.recorded.logbook import Review
from engine.recorded.review import logbook_of, review_logs
from engine.reports import report
from engine.reports.statement import statement
from engine.savings import Assumptions, Plan, Railway, account
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.spreads import Spreads
from runtime.storage.railways import Given
from tests.engine.savings.railways import random_railway
from tests.reading_reports import pdf_pages, sheets_of, slides_text
from tests.support import DATA, ROOT, TTOBENCH, line, metro, needs_data, surveyed, train

CERTAIN = dict.fromkeys(Spreads.model_fields, 0)
TIMES = Timetable(forward=Timings(running_s=(83, 118, 71), dwell_s=(25, 25)))
KNOWN = Railway(line=surveyed(900, 1500, 700, train=metro(), timetable=TIMES))


def ends(railway, **given):
    found = account(railway.changed(assumptions=Assumptions(**given)))
    return [case.kwh / found.saving.kwh for case in found.cases]


def width(railway):
    low, high = ends(railway)
    return high - low


def test_every_spread_belongs_to_one_unknown():
    assert sorted(name for each in UNKNOWNS.values() for name in each.spreads) == sorted(CERTAIN)


@pytest.mark.parametrize("kind", [(0,), (1, True), (2, False, True, True)], ids=str)
def test_without_spreads_only_the_logs_own_scatter_is_left(kind):
    railway = random_railway(*kind)
    found = account(railway.changed(assumptions=railway.assumptions.changed(**CERTAIN)))
    assert list(found.unknowns) == ["logs"] * bool(railway.recorded)
    assert (found.cases[0].kwh == approx(found.saving.kwh)) == (not railway.recorded)


def test_one_spread_alone_is_the_range():
    driving = KNOWN.driving_alone()
    assert ends(KNOWN, **CERTAIN | {"adherence_swing_pct": 10}) == approx(
        [70 / 80, 90 / 80], rel=3e-3
    )
    assert ends(driving, **CERTAIN | {"coasting_swing_pct": 70}) == approx([0.3, 1], abs=0.01)
    # Mass scales every force, and so the saving.
    assert ends(driving, **CERTAIN | {"mass_swing_pct": 30}) == approx([1 / 1.3, 1.3], rel=0.03)


def test_independent_spreads_add_as_squares_and_are_ranked_so():
    given = CERTAIN | {"adherence_swing_pct": 0.04 * 80, "trips_swing_pct": 3}
    found = account(KNOWN.driving_alone().changed(assumptions=Assumptions(**given)))
    assert ends(KNOWN.driving_alone(), **given) == approx([1 / 1.05, 1.05], rel=3e-3)
    assert found.unknowns == approx({"adherence": 64, "service": 36}, abs=2)


@pytest.mark.parametrize(
    ("spread", "figure"), [("efficiency", "traction_efficiency"), ("resistance", "davis_")]
)
def test_the_coarse_grid_gives_what_the_account_of_that_train_gives(spread, figure):
    railway, train = KNOWN.driving_alone(), metro()
    scaled = (
        train.changed(**{n: k * value for n, value in train if n.startswith(figure)})
        for k in (1.15, 1 / 1.15)
    )
    savings = [account(railway.changed(train=each)).saving.kwh for each in scaled]
    expected = sorted(kwh / account(railway).saving.kwh for kwh in savings)
    assert ends(railway, **CERTAIN | {f"{spread}_swing_pct": 15}) == approx(expected, abs=0.025)


def test_a_bill_takes_away_the_doubt_of_size():
    given = CERTAIN | {"mass_swing_pct": 30, "trips_swing_pct": 20}
    assert ends(KNOWN, **given, last_bill_kwh=1e6, scale_to_bill=True) == approx([1, 1], abs=0.01)


def test_each_kind_of_data_narrows_the_range_and_leaves_the_ranking():
    bare = KNOWN.changed(line=line(900, 1500, 700, train=metro(), timetable=TIMES)).driving_alone()
    marks = dict.fromkeys(type(metro()).model_fields, Provenance(mark="published"))
    steps = [
        bare,
        KNOWN.driving_alone(),
        KNOWN.driving_alone().changed(train=metro(provenance=marks)),
    ]
    widths = list(map(width, steps))
    assert widths == sorted(widths, reverse=True)
    first, second, third = (account(each).unknowns for each in steps)
    assert set(first) - set(second) == {"gradients", "limits"}
    assert third["train"] < second["train"] / 4


def test_the_terrains_gradients_keep_half_of_their_spread():
    level = Gradient(start_m=0, end_m=3100, gradient_permille=0, mark="inferred")
    source = {"gradients": Provenance(mark="inferred", note="From the terrain of SRTM")}
    rough, unknown = (
        KNOWN.changed(line=KNOWN.line.changed(**values)).driving_alone()
        for values in ({"gradients": [level], "provenance": source}, {"gradients": []})
    )
    low, high = ends(rough, **CERTAIN | {"gradient_swing_permille": 12})
    assert low < high
    assert [low, high] == approx(ends(unknown, **CERTAIN | {"gradient_swing_permille": 6}))


def test_a_train_that_only_stands_in_is_the_first_thing_to_mend():
    assert next(iter(account(Railway(line=KNOWN.line.changed(train=None))).unknowns)) == "train"


def test_nothing_saved_is_nothing_in_doubt_and_a_loss_has_a_range_too():
    idle = account(KNOWN.changed(plan=Plan(off=("driving", "retiming"))))
    assert ([case.kwh for case in idle.cases], idle.unknowns) == ([0, 0], {})
    hurried = account(KNOWN.planning(Scenario(line=KNOWN.line, method="flat-out"), 0, None))
    assert hurried.cases[0].kwh < hurried.saving.kwh < hurried.cases[1].kwh < 0


def awkward(seed):
    """Short and long segments, steep hills, a neutral section, and any of the account's options."""
    random = np.random.default_rng(seed)
    lengths = random.choice([3, 40, 400, 2500, 9000], random.integers(1, 4)).tolist()
    end, middle = sum(lengths), lengths[0] / 2
    track = line(
        *lengths,
        limits=[(middle, middle + 5, random.choice([5, 40]))] * random.integers(2),
        gradients=[(0, end / 2, random.choice([-60, 0, 25, 70]))],
        neutral_sections=[Stretch(start_m=middle, end_m=1.05 * middle)] * random.integers(2),
        receptivity=random.choice([0, 0.5, 1]),
        train=random.choice([metro(), train(), load_train("tram"), load_train("intercity")]),
    )
    widest = {name: bounds_of(field)["le"] for name, field in Spreads.model_fields.items()}
    given = Assumptions(
        both_directions=random.integers(2),
        supplement_pct=random.choice([0, 2, 10, 500]),
        **(widest if seed % 2 else {}),
    )
    plan = Plan(added_time_pct=random.choice([0, 5]))
    return Railway(line=track, assumptions=given, plan=plan, reverse=random.integers(2))


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_any_railway_that_has_an_account_has_a_range_around_it():
    accounts = []
    for seed in range(10):
        with suppress(CannotRunError):
            accounts.append(account(awkward(seed)))
    assert len(accounts) > 5
    for found in accounts:
        low, high = (case.kwh for case in found.cases)
        assert np.isfinite([low, high]).all()
        assert low - 1e-3 <= found.saving.kwh <= high + 1e-3


def test_the_stored_spreads_open():
    stored = Given.model_validate_json((ROOT / "tests/stored/v4/given.json").read_text())
    assert ends(KNOWN.driving_alone(), **CERTAIN | stored.values) == approx([0.5, 1], abs=0.01)


@pytest.mark.slow
def test_another_process_gives_the_same_range():
    code = "from engine import *; from engine.savings import *; "
    code += "print(account(Railway(line=load_line('eskisehir'))).cases)"
    other = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert other.stdout.strip() == str(account(Railway(line=load_line("eskisehir"))).cases)


@pytest.mark.slow
def test_every_report_ranks_the_doubt_with_its_spreads():
    found = account(KNOWN)
    texts = (
        " ".join(pdf_pages(report(found, "pdf")[0])),
        slides_text(report(found, "pptx")[0]),
        str(list(sheets_of(report(found, "xlsx")[0])["Doubt"].values)),
    )
    assert all("How trains are driven today" in text and "mass 35%" in text for text in texts)
    assert statement(found).figures[0].detail.startswith("90% range")


def yizhuang():
    track = load_line(TTOBENCH / "tracks" / "CN_Songjiazhuang_Yizhuang.json", str)
    return track.changed(train=load_train(TTOBENCH / "trains" / "CN_Beijing_Subway.json", str))


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("known", [lambda: load_line("milan"), yizhuang])
def test_the_range_holds_the_truth_of_a_line_whose_limits_and_gradients_are_hidden(known):
    track = known()
    least = (Optimization(Scenario(line=track, reverse=way, drivable=True)).least for way in (0, 1))
    out, back = (Timings(running_s=[round(1.08 * s) for s in way]) for way in least)
    track = track.changed(timetable=Timetable(forward=out, reverse=back))
    hidden = account(Railway(line=track.changed(speed_limits=(), gradients=(), provenance={})))
    assert hidden.saving.kwh < account(Railway(line=track)).saving.kwh < hidden.cases[1].kwh


@needs_data
@pytest.mark.slow
def test_more_recorded_runs_narrow_the_range():
    scenario = Scenario(line=yizhuang(), point_mass=True)
    logbook = logbook_of(sorted((DATA / "recorded" / "simulated").glob("*-*.csv")))
    every = review_logs(Review(scenario=scenario, logbook=logbook))
    widths, shares = [], []
    for count in (1, 13, len(every.runs)):
        some = every.changed(runs=every.runs[:count])
        found = account(Railway(line=scenario.line, recorded=some, point_mass=True))
        widths.append(found.cases[1].kwh - found.cases[0].kwh)
        shares.append(widths[-1] / found.saving.kwh)
    # The later logs have worse drivers and so a greater saving, which the shares allow for.
    assert shares == sorted(shares, reverse=True)
    assert max(widths[1:]) < 0.85 * widths[0]


@pytest.mark.slow
def test_a_small_blind_trial_holds_most_true_savings_in_ranges_of_some_use():
    trials = [trial(seed, most_segments=4) for seed in range(24)]
    # At 90%, fewer than 18 of 24 would happen by chance less than once in a hundred.
    assert held_pct(trials) >= 100 * 18 / 24
    assert sorted(each.high / each.true for each in trials)[12] < 3
