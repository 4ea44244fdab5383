"""No credit for a gap: what the data leaves open is no saving."""

import json

import numpy as np
import pytest
from pytest import approx

from commands import main
from engine import Scenario, SpeedLimit, Timetable, Timings, load_line, load_train
from engine.model.base import Provenance
from engine.planning.optimization import Optimization
from engine.reports.statement import statement
from engine.savings import Plan, Railway, account
from engine.savings.proposal import proposal
from engine.savings.today import as_estimated, todays_timetable
from engine.studies.proposal import Bounds, SegmentBounds
from tests.support import DATA, line, metro, needs_data, surveyed

EVEN = surveyed(*[1500] * 5, train=metro())
UNEVEN = (107, 122, 109, 119, 111)


def timed(running_s, on=EVEN, dwell_s=25, **more):
    dwells = [dwell_s] * (len(running_s) - 1)
    timings = Timings(running_s=running_s, dwell_s=dwells, **more)
    return Railway(line=on.changed(timetable=Timetable(forward=timings, mark="published")))


def moved_s(found):
    return np.subtract(found.trip.plans[0].times_s, found.trip.today[0].times_s)


def test_times_to_the_second_on_given_limits_are_retimed():
    found = account(timed(UNEVEN))
    assert found.measure("retiming").kwh > 0.3
    assert (found.notices, found.trip.baseline_mark) == ([], "published")


@pytest.mark.parametrize(
    ("railway", "needs", "said"),
    [
        (timed(UNEVEN, EVEN.changed(speed_limits=())), "the speed limits", "limits are not given"),
        (timed(UNEVEN, precision=["approximate"] * 5), "times to the second", "are approximate"),
        (timed(UNEVEN, dwell_s=0), "the dwells", "dwell from running time"),
        (timed((120, 120, 180, 120, 120), dwell_s=60), "times to the second", "rounded"),
    ],
)
def test_a_gap_leaves_retiming_uncounted_and_says_what_it_needs(railway, needs, said):
    found = account(railway)
    assert [measure.key for measure in found.trip.counted] == ["driving"]
    assert found.measure("retiming").note == f"It needs {needs}."
    assert found.saving.kwh > 0
    assert any(said in remark for remark in statement(found, with_range=False).remarks)
    assert (found.trip.baseline_mark == "published") == (needs == "the speed limits")


@pytest.mark.parametrize(
    ("clock", "said"),
    [
        (("06:00:00", "06:01:43", "06:03:55", "06:05:31"), "dwell from running time"),
        (("06:00", "06:02", "06:04", "06:05"), "rounded"),
    ],
)
def test_a_table_with_one_time_at_each_station_is_not_retimed(tmp_path, clock, said):
    rows = [
        f"S{n},{post},{at}"
        for n, (post, at) in enumerate(zip((0, 1000, 2400, 3300), clock, strict=True))
    ]
    (file := tmp_path / "line.csv").write_text("\n".join(["Station,Post (m),Departure", *rows]))
    limits = [SpeedLimit(start_m=0, end_m=3300, limit_kmh=80)]
    found = account(Railway(line=load_line(file, str).changed(speed_limits=limits), train=metro()))
    assert not found.measure("retiming").counted
    assert any(said in notice for notice in found.notices)


def test_only_the_segments_with_a_gap_keep_their_times():
    half = EVEN.changed(speed_limits=[SpeedLimit(start_m=0, end_m=4500, limit_kmh=80)])
    found = account(timed(UNEVEN, half))
    assert (moved_s(found)[3:] == approx([0, 0]), abs(moved_s(found)[:3]).min() > 1) == (True, True)
    assert "4 with no given speed limits" in found.measure("retiming").note
    assert "on 4 of 10 segments" in found.notices[0]


def test_limits_that_logs_only_suggest_are_not_given_and_a_vouched_list_of_restrictions_is():
    seen = [row.changed(unconfirmed=True) for row in EVEN.speed_limits]
    curve = EVEN.changed(speed_limits=[SpeedLimit(start_m=700, end_m=750, limit_kmh=60)])
    vouched = curve.changed(provenance={"speed_limits": Provenance(mark="published")})
    lines = EVEN.changed(speed_limits=seen), curve, vouched
    counted = [account(timed(UNEVEN, on)).measure("retiming").counted for on in lines]
    assert counted == [False, False, True]


@pytest.mark.parametrize(("place", "padded_s"), [(4, 135), (4, 600), (2, 150), (0, 900)])
def test_padding_stays_where_it_is_until_someone_says_that_it_has_no_reason(place, padded_s):
    running = [111] * 5
    plain = account(timed(running))
    running[place] = padded_s
    found = account(railway := timed(running))
    assert moved_s(found) == approx([0] * 5, abs=1e-6)
    assert found.saving.kwh < 1.03 * plain.saving.kwh
    assert "far slower than its neighbours" in found.notices[0]
    own = {EVEN.segment_names()[place]: Bounds(greatest_pct=500)}
    assert moved_s(account(railway.changed(bounds=SegmentBounds(segments=own))))[place] < -10


def test_crawling_over_hills_in_a_padded_time_is_no_saving_by_driving():
    hills = [(1500 + 300 * n, 1800 + 300 * n, 25 * (-1) ** (n + 1)) for n in range(5)]
    on = surveyed(1500, 1500, gradients=hills, train=metro(max_regen_force_n=0))
    plain, padded = (account(timed(running, on)) for running in ((111, 111), (111, 250)))
    assert padded.measure("driving").kwh == approx(plain.measure("driving").kwh, rel=0.1)
    assert padded.trip.plans[0].segments[1].excess_kwh > 0


def test_a_time_that_the_train_cannot_keep_is_neither_mended_nor_lengthened_for_a_saving():
    railway = timed((95, *UNEVEN[1:]))
    found = account(railway.changed(plan=Plan(added_time_pct=2)))
    assert (moved_s(found)[0], moved_s(found).sum()) == approx(
        (0, 0.02 * found.trip.today[0].time_s)
    )
    proposed = [timing.time_s for timing in proposal(railway, False).proposed]
    assert (proposed[0], sum(proposed)) == approx((95, 95 + sum(UNEVEN[1:])))


def test_a_plans_own_times_get_no_credit_across_a_gap():
    railway = timed(UNEVEN, EVEN.changed(speed_limits=()))
    plan = Scenario(line=railway.line, segment_times_s=[sum(UNEVEN) / 5] * 5, drivable=True)
    assert not account(railway.planning(plan, 0, None)).measure("retiming").counted


def in_seconds_and_minutes(seed):
    random = np.random.default_rng(seed)
    on = line(*random.integers(600, 2000, 12).tolist(), train=load_train("metro"))
    least = Optimization(Scenario(line=on, drivable=True)).least
    running = np.round(np.array(least) * random.uniform(1.08, 1.16, 12))
    dwells = np.r_[[25] * 11, 0]
    clock = np.round(np.cumsum([0, *(running + dwells)]) / 60) * 60
    return timed(running.tolist(), on), timed((np.diff(clock) - dwells).tolist(), on)


@pytest.mark.slow
def test_services_save_about_the_same_in_seconds_and_in_minutes():
    pairs = [list(map(account, in_seconds_and_minutes(seed))) for seed in range(12)]
    assert np.median([abs(b.saving.kwh / a.saving.kwh - 1) for a, b in pairs]) < 0.15
    assert all(b.cases[0].kwh < a.saving.kwh < b.cases[1].kwh for a, b in pairs[:3])


def test_estimated_times_leave_some_slack_and_stay_when_they_are_written_down():
    _, rounded = in_seconds_and_minutes(0)
    found, shown = account(rounded), as_estimated(rounded, rounded.line.timetable)
    assert found.trip.today[0].supplements_pct.min() > 3
    assert found.trip.today[0].times_s == approx(shown.forward.running_s)
    assert found.trip.today[0].time_s == approx(sum(rounded.line.timetable.forward.running_s))
    written = rounded.changed(line=rounded.line.changed(timetable=todays_timetable(rounded)))
    assert account(written).saving.kwh == approx(found.saving.kwh, rel=1e-6)


@pytest.mark.parametrize("permille", [-12, -16, -20, -30])
def test_no_saving_is_a_share_of_a_net_energy_near_zero(permille):
    railway = Railway(line=surveyed(3000, gradients=[(0, 3000, permille)], train=metro()))
    found = account(railway.changed(assumptions=railway.assumptions.changed(both_directions=False)))
    is_small = found.trip.start.by_direction[0] < 0.25 * found.trip.drawn_kwh
    assert (
        (found.share_pct is None)
        == ("%" not in statement(found, with_range=False).caveat)
        == is_small
    )
    assert is_small or permille > -16


@pytest.fixture
def reported(capsys):
    def run(file, *flags):
        assert main(["report", str(DATA / file), *map(str, flags), "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        return found, found["measures"][1]["kwh_a_year"], " ".join(found["notices"])

    return run


@needs_data
@pytest.mark.parametrize("answers", [(), ("--answer", "dwell=0")])
def test_the_feeds_of_seconds_and_of_minutes_both_save_about_2_7_percent(reported, answers):
    (exact, *_), (rounded, retimed, said) = (
        reported(f"faults/whole-minutes/{name}.zip", "--train", "metro", *answers)
        for name in ("seconds", "minutes")
    )
    assert [each["saving"]["share_pct"] for each in (exact, rounded)] == approx([2.7] * 2, abs=0.3)
    assert (retimed, "whole or half minutes" in said) == (0, True)


@needs_data
def test_the_feeds_with_padding_and_with_approximate_times_retime_nothing(reported, tmp_path):
    (limits := tmp_path / "limits.csv").write_text(
        "Start (m),End (m),Speed limit (km/h)\n0,9000,140\n"
    )
    for name, train, words in (
        ("terminal-padding", "suburban", "far slower"),
        ("approximate-times", "metro", "are approximate"),
    ):
        found, retimed, said = reported(
            f"faults/{name}/feed.zip", "--train", train, "--with", limits
        )
        assert (retimed, words in said) == (approx(0, abs=1), True)
        assert 0 < found["saving"]["share_pct"] < 7


@needs_data
def test_krakows_tram_without_its_limits_is_cautious_and_its_range_holds_the_truth():
    feed = load_line(DATA / "maps" / "krakow-4-made-up-feed.zip", str)
    found = account(Railway(line=feed, train=load_train("tram")))
    assert 1 < found.share_pct < 4.5 < 100 * found.cases[1].kwh / found.today.kwh
