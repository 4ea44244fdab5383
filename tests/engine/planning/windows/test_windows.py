"""Timing windows against closed forms, reference optima and runs that are known to keep them."""

import math
import re

import numpy as np
import pytest
from pytest import approx

from engine import InputError, Result, Scenario, optimize
from engine.errors import CannotRunError
from engine.model.line import Stretch
from engine.model.timetable import Timetable
from engine.model.window import Window
from engine.planning.windows.sheet import rows_of, windows_of
from engine.planning.windows.table import window_rows
from tests.support import (
    ROOT,
    assert_keeps_the_rules,
    assert_referee_agrees,
    line,
    metro,
    needs_data,
    train,
    ttobench,
)


def plain(*windows, **values):
    """2 km in 200 s, by a train whose energy is that of its peak speed."""
    given = {"line": line(2000), "train": train(), "run_time_s": 200} | values
    return Scenario(windows=[Window(**window) for window in windows], **given)


def kwh_at(peak):
    return 100e3 * peak**2 / 2 / 3.6e6


FREE_PEAK = 100 - math.sqrt(100**2 - 2000)


def passed(result, position):
    """Time and km/h at a position, from the trajectory and the departures alone."""
    for segment, departure in zip(result.segments, result.timekeeping.departures_s, strict=True):
        x, run = segment.route.position_m, segment.trajectory
        if x[0] < position <= x[-1]:
            time, speed = (np.interp(position, x, y) for y in (run.time_s, run.speed_m_s))
            return departure + time, 3.6 * speed
    raise AssertionError(f"the run does not pass {position} m")


@pytest.mark.parametrize(
    ("window", "peak"),
    [
        # v / 2 + 1000 / v = 70
        ({"post_m": 1000, "latest_s": 70}, 70 - math.sqrt(70**2 - 2000)),
        ({"post_m": 1000, "earliest_s": 70, "latest_s": 70}, 70 - math.sqrt(70**2 - 2000)),
        # The train dawdles, and passes at full speed: 1500 / v + v / 2 = 100
        ({"post_m": 500, "earliest_s": 100}, 100 - math.sqrt(100**2 - 3000)),
        ({"post_m": 1000, "least_kmh": 54}, 15),
        ({"post_m": 1000, "least_kmh": 72}, 20),
        ({"post_m": 1000, "earliest_s": 50, "latest_s": 150, "greatest_kmh": 60}, FREE_PEAK),
    ],
)
def test_a_window_costs_what_its_peak_speed_does(window, peak):
    result = optimize(plain(window))
    assert_keeps_the_rules(result)
    assert result.total.time_s <= 200
    assert result.total.energy_kwh == approx(kwh_at(peak), rel=1e-3)
    (passing,) = result.timekeeping.passings
    assert passing.kept
    assert (passing.time_s, passing.speed_kmh) == approx(passed(result, window["post_m"]), abs=1e-3)
    assert passing.cost_kwh == approx(kwh_at(peak) - kwh_at(FREE_PEAK), abs=5e-3)
    assert result.timekeeping.cost_kwh == passing.cost_kwh


def test_of_two_windows_only_the_harder_costs_and_only_the_difference():
    result = optimize(plain({"post_m": 600, "least_kmh": 45}, {"post_m": 1400, "least_kmh": 54}))
    costs = [passing.cost_kwh for passing in result.timekeeping.passings]
    assert costs == approx([0, kwh_at(15) - kwh_at(12.5)], abs=5e-3)
    assert result.timekeeping.cost_kwh == approx(kwh_at(15) - kwh_at(FREE_PEAK), abs=5e-3)


def test_a_train_that_is_held_for_minutes_wastes_them_for_nothing():
    held = {"post_m": 700, "earliest_s": 600}
    result = optimize(plain(held, line=line(20_000), run_time_s=1700))
    assert passed(result, 700)[0] == approx(600, abs=0.01)
    # 19,300 / v + v / 2 = 1,100
    assert result.total.energy_kwh == approx(kwh_at(1100 - math.sqrt(1100**2 - 38_600)), rel=1e-3)


def test_posts_are_the_lines_own_in_either_direction():
    result = optimize(plain({"post_m": 1500, "earliest_s": 100}, reverse=True))
    assert passed(result, 500)[0] == approx(100, abs=0.01)


@pytest.mark.parametrize(
    ("window", "field", "nearest"),
    [
        # 20 s to reach 20 m/s in 200 m, and as long to stop.
        ({"post_m": 1000, "latest_s": 50}, "latest_s", 60),
        ({"post_m": 500, "earliest_s": 150}, "earliest_s", 115),
        ({"post_m": 50, "least_kmh": 50}, "least_kmh", 36),
    ],
)
def test_a_refusal_names_the_window_and_a_bound_that_does(window, field, nearest):
    easy = {"post_m": 1900, "latest_s": 199}
    place = f"Window 2 \\(post {window['post_m']:,} m\\) cannot be kept"
    with pytest.raises(CannotRunError, match=place) as refused:
        optimize(plain(easy, window))
    offered = float(re.search(r"would do is ([\d.]+)", str(refused.value))[1])
    assert offered == approx(nearest, abs=0.11)
    assert optimize(plain(easy, window | {field: offered})).timekeeping.passings[1].kept


def test_two_windows_at_odds_are_both_named():
    with pytest.raises(
        CannotRunError, match=r"Window 2 .* 125\.\d s\. Or .* 1 .* to (85.0|84.9) s"
    ):
        optimize(
            plain(
                {"post_m": 500, "earliest_s": 100},
                {"post_m": 1000, "latest_s": 110},
                run_time_s=300,
            )
        )


def test_without_a_supplement_only_flat_outs_windows_are_kept():
    tight = {"run_time_s": None, "supplement_pct": 0}
    assert optimize(plain({"post_m": 1000, "latest_s": 61}, **tight)).timekeeping.passings[0].kept
    with pytest.raises(CannotRunError, match=r"would do is 60\.0 s"):
        optimize(plain({"post_m": 1000, "earliest_s": 70}, **tight))


@pytest.mark.parametrize(
    ("window", "values", "message"),
    [
        ({"post_m": 2500}, {"segments": [1]}, "Window 1 .* outside the run"),
        ({"post_m": 500, "departure": True}, {}, "does not leave a stop"),
        ({"post_m": 1000, "least_kmh": 20}, {}, "arriving at S2.* where the train stops"),
        ({"post_m": 500, "greatest_kmh": 0}, {}, "no station"),
        ({"post_m": 500}, {"segments": [1, 3]}, "follow one another"),
    ],
)
def test_windows_that_make_no_sense(window, values, message):
    with pytest.raises(InputError, match=message):
        optimize(plain(window, line=line(1000, 1000, 1000), run_time_s=None, **values))


def test_on_a_timetable_the_clock_has_its_dwells_and_other_segments_stay_as_they_are():
    timetable = Timetable(forward={"running_s": [100, 200], "dwell_s": [30]})
    kept = {
        "line": line(1000, 2000, timetable=timetable),
        "run_time_s": None,
        "keep_timetable": True,
    }
    result = optimize(plain({"post_m": 2000, "latest_s": 200}, **kept))
    assert result.timekeeping.departures_s == approx([0, 130])
    assert result.segments[0].energy_kwh == approx(optimize(plain(**kept)).segments[0].energy_kwh)
    assert result.segments[1].energy_kwh == approx(kwh_at(70 - math.sqrt(2900)), rel=1e-3)
    with pytest.raises(CannotRunError, match=r"leaving S2.* would do is 130\.0 s"):
        optimize(plain({"post_m": 1000, "departure": True, "latest_s": 120}, **kept))


def test_a_free_dwell_is_used_to_wait_for_a_later_window():
    leaves = {"post_m": 1000, "departure": True, "earliest_s": 110, "latest_s": 400}
    result = optimize(
        plain(leaves, {"post_m": 1500, "earliest_s": 350}, line=line(1000, 1000), share_slack=True)
    )
    assert result.total.energy_kwh == approx(2 * kwh_at(50 - math.sqrt(1500)), rel=1e-3)
    assert result.timekeeping.departures_s == approx([0, 300], abs=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_windows_round_a_known_run_are_kept_with_no_more_energy(seed):
    rng = np.random.default_rng(seed)
    gradients = [(400 * i, 400 * i + 400, rng.uniform(-20, 20)) for i in range(10)]
    route = line(
        1700, 2300, gradients=gradients, neutral_sections=[Stretch(start_m=900, end_m=990)]
    )
    free = Scenario(line=route, train=metro(), supplement_pct=rng.uniform(3, 40))
    known = optimize(free.changed(method="cruising", windows=[Window(post_m=0)]))
    windows = []
    for post in rng.uniform(50, 3950, 4).round():
        (time, kmh), (before, after) = passed(known, post), rng.choice([0, 0.5, 3], 2)
        speeds = {"least_kmh": kmh - before, "greatest_kmh": kmh + 3} if rng.random() < 0.4 else {}
        windows.append(
            Window(post_m=post, earliest_s=time - before, latest_s=time + after, **speeds)
        )
    result = optimize(free.changed(windows=windows, share_slack=bool(seed % 2)))
    assert_keeps_the_rules(result)
    assert optimize(free.changed(share_slack=True)).total.energy_kwh < result.total.energy_kwh
    assert result.total.energy_kwh < known.total.energy_kwh + 0.01
    assert result.total.time_s <= result.total.scheduled_time_s
    for window in windows:
        time, kmh = passed(result, window.post_m)
        assert window.earliest_s - 0.01 < time < window.latest_s + 0.01
        assert (window.least_kmh or 0) - 0.01 < kmh < (window.greatest_kmh or 99) + 0.01


@pytest.mark.parametrize("method", ["scipy-de", "bb-bc"])
def test_a_search_keeps_a_window_by_its_penalty(method):
    search = {"train": metro(), "method": method, "run_time_s": 150}
    window = {"post_m": 1000, "earliest_s": 74.5}
    assert optimize(plain({"post_m": 1000}, **search)).timekeeping.passings[0].time_s < 73
    result = optimize(plain(window, **search))
    assert result.timekeeping.passings[0].kept
    best = optimize(plain(window, **search | {"method": "optimal"})).total.energy_kwh
    assert result.total.energy_kwh >= result.total.optimum_energy_kwh >= best - 1e-3


def test_a_run_that_misses_a_window_says_so():
    result = optimize(plain({"post_m": 1000, "earliest_s": 70}, method="flat-out"))
    assert not result.timekeeping.passings[0].kept
    assert "window 1 (post 1,000 m) is 10.0 s early" in result.notices[0]
    assert window_rows(result)[0][:6] == ["1", "Post 1,000 m", "from 70 s", "60.0", "72.0", "No"]


def test_a_drivable_plan_keeps_its_windows_as_ridden():
    windows = {"post_m": 600, "latest_s": 45}, {"post_m": 1400, "earliest_s": 110}
    result = optimize(plain(*windows, train=metro(), run_time_s=160, drivable=True))
    assert 44 < passed(result, 600)[0] < 45.05
    assert 109.95 < passed(result, 1400)[0] < 111
    assert result.total.time_s == approx(160, abs=0.3)


def test_the_table_reads_what_is_typed_and_names_a_bad_cell():
    typed = [{"post_m": "1.2 km", "latest_s": "8:20"}, {}, {"post_m": 2e3, "departure": "Dep"}]
    windows = Window(post_m=1200, latest_s=500), Window(post_m=2000, departure=True)
    assert windows_of(typed) == windows_of(rows_of(windows)) == windows
    for row, message in (
        ({"post_m": "5", "latest_s": "soon"}, "row 1, Latest: 'soon' is not a number"),
        ({"post_m": "5", "earliest_s": "9", "latest_s": "8"}, "row 1: the earliest time"),
        ({"post_m": "5", "departure": "maybe"}, "arrival, departure or empty"),
    ):
        with pytest.raises(InputError, match=message):
            windows_of([row])


def test_a_stored_result_with_windows_opens_and_is_found_again():
    stored = Result.model_validate_json((ROOT / "tests/stored/v2/windows-result.json").read_text())
    assert [row[5] for row in window_rows(stored)] == ["Yes"]
    again = optimize(stored.scenario)
    assert again.total.energy_kwh == approx(stored.total.energy_kwh, rel=1e-4)


@needs_data
def test_the_reference_optimum_through_neutral_sections():
    names = "00_var_gradient_plus_10", "NL_Intercity_VIRM6"
    inputs, spans = ttobench(*names), [(600, 1400), (27_000, 28_200)]
    sections = [Stretch(start_m=start, end_m=end) for start, end in spans]
    inputs["line"] = inputs["line"].changed(neutral_sections=sections)
    result = optimize(Scenario(**inputs, run_time_s=1650))
    assert result.total.energy_kwh == approx(448.411, rel=3e-3)
    assert_referee_agrees(result, *names)
    (segment,) = result.segments
    x, force = np.array(segment.route.position_m), np.array(segment.trajectory.force_n)
    assert all(force[(x >= start) & (x < end)].max() <= 0 for start, end in spans)
