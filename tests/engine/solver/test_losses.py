"""Runs under a table of losses, against its formula, reference optima and the constant plan."""

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from engine import Scenario, Window, optimize
from engine.model.losses import LossTable
from engine.physics.account import energy_account
from engine.physics.forces import exchange, passages
from engine.physics.records import vehicle_record
from engine.solver.optimal import optimum
from tests.engine.driving.rules import assert_is_ridden, random_case
from tests.losses import drive, rough, steady, table
from tests.support import DATA, assert_keeps_the_rules, course, line, metro, needs_data, ttobench

HILLY = line(1800, limits=[(900, 1000, 40)], gradients=[(200, 700, 15), (1100, 1600, -20)])


def test_a_table_of_constant_efficiencies_is_those_efficiencies():
    plain = metro()
    tabled = metro(traction_efficiency=0.5, regen_efficiency=0.1, losses=table(steady(0.85, 0.7)))
    first, second = (optimize(Scenario(line=HILLY, train=t)).total for t in (plain, tabled))
    assert second.energy_kwh == approx(first.energy_kwh, rel=1e-5)
    assert dict(second.account) == approx(dict(first.account), rel=2e-3)


def test_without_a_braking_side_the_regeneration_efficiency_holds():
    vehicle = vehicle_record(metro(losses=table(forces_n=(0, 100e3))), 0.5)
    assert exchange(vehicle, -30e3, 10.0) == approx((0, 30e3 * 0.7 * 0.5, 30e3 * 0.5))


@pytest.mark.parametrize(("friction_n", "electric_n"), [(100e3, 34e3), (10e3, 60e3)])
def test_friction_takes_the_braking_that_would_lose_more_than_it_returns(friction_n, electric_n):
    """At 0.5 m/s, the drive returns most where 0.96 v = 2 F (7e-6 + 6e-8 v²)."""
    train = metro(
        regen_cutoff_kmh=0, max_friction_force_n=friction_n, losses=table(step_n=2e3, speeds=41)
    )
    drawn, returned, electric = exchange(vehicle_record(train, 1), -70e3, 0.5)
    assert electric == approx(electric_n)
    assert returned - drawn == approx(electric_n - drive(0.5, electric_n) / 0.5, rel=1e-5)


def test_energy_is_the_formulas_and_the_account_closes():
    run = course(HILLY, metro(losses=table(step_n=2e3, speeds=37)))
    speeds = optimum([run], 1.15 * run.flat_out_time).speeds[0]
    force, seconds, _, electric, _ = passages(run.vehicle, run.intervals, speeds)
    speed, driven = (speeds[1:] + speeds[:-1]) / 2, np.maximum(force, 0) - electric
    by_formula = (driven * speed + drive(speed, driven) + 3e4) @ seconds
    assert run.totals(speeds)[1] == approx(by_formula, rel=1e-3)
    items = dict(energy_account(run, speeds))
    drawn = items.pop("drawn_kwh")
    assert (drawn, drawn - items["returned_kwh"]) == approx(
        (sum(items.values()), by_formula / 3.6e6), rel=1e-3
    )


@needs_data
@pytest.mark.parametrize(
    ("track", "train", "name", "seconds", "best_kwh", "constant_kwh"),
    [
        ("CN_Songjiazhuang_Yizhuang", "CN_Beijing_Subway", "beijing", 175, 13.480, 14.224),
        ("00_var_speed_limit_100", "CH_Stadler_FLIRT_TPF", "flirt", 1600, 228.356, 229.025),
    ],
)
def test_the_reference_optima_are_met(track, train, name, seconds, best_kwh, constant_kwh):
    rows = np.loadtxt(DATA / f"losses/{name}-losses.csv", delimiter=",", skiprows=1)
    kmh, kn = np.unique(rows[:, 0]), np.unique(rows[:, 1])
    losses = 1e3 * rows[:, 2].reshape(len(kmh), len(kn))
    given = LossTable(
        speeds_kmh=kmh.tolist(), forces_n=(1e3 * kn).tolist(), losses_w=losses.tolist()
    )
    track, train, _ = ttobench(track, train).values()
    runs = [
        course(track, train.changed(**values), numbers=(1,), point_mass=True)
        for values in ({"losses": given}, {"traction_efficiency": 0.85, "regen_efficiency": 0.85})
    ]
    energies = [runs[0].totals(optimum([run], seconds).speeds[0])[1] / 3.6e6 for run in runs]
    assert energies == approx([best_kwh, constant_kwh], rel=0.005)


@pytest.mark.parametrize("seed", range(16))
def test_a_rough_table_keeps_every_limit_and_never_loses_to_the_constant_plan(seed):
    case = random_case(seed) | {"supplement_pct": (3, 15, 60)[seed % 3]}
    plain, tabled = case["train"], case["train"].changed(losses=table(rough(seed)))
    result, constant = (optimize(Scenario(**case | {"train": t})) for t in (tabled, plain))
    assert_keeps_the_rules(result)
    for own, other in zip(result.segments, constant.segments, strict=True):
        run = course(case["line"], tabled, numbers=(own.number,), reverse=case["reverse"])
        assert own.energy_kwh <= run.totals(np.array(other.trajectory.speed_m_s))[1] / 3.6e6 + 1e-4


def test_the_ato_follows_a_plan_that_uses_part_of_the_force():
    scenario = Scenario(
        line=line(1500), train=metro(losses=table()), supplement_pct=25, drivable=True
    )
    result = optimize(scenario)
    assert_is_ridden(result)
    (ridden,), (ideal,) = (
        result.segments,
        optimize(scenario.timed(run_time_s=result.total.time_s, drivable=False)).segments,
    )
    assert ridden.energy_kwh == approx(ideal.energy_kwh, rel=0.03)
    halfway = np.searchsorted(
        ridden.trajectory.speed_m_s[: np.argmax(ridden.trajectory.speed_m_s)], 10
    )
    assert 10e3 < ridden.trajectory.force_n[halfway] < 80e3


def test_windows_and_neutral_sections_are_kept_under_a_table():
    track = line(3000, neutral_sections=[{"start_m": 1400, "end_m": 1500}])
    window = Window(post_m=1000, latest_s=66)
    result = optimize(
        Scenario(line=track, train=metro(losses=table()), supplement_pct=30, windows=[window])
    )
    assert_keeps_the_rules(result)
    assert result.timekeeping.passings[0].time_s == approx(66, abs=0.05)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"top_kmh": 60}, "the cell at 72 km/h and 50 kN is missing"),
        ({"forces_n": (-70e3, 80e3)}, "the cell at 0 km/h and 100 kN is missing"),
        ({"forces_n": (-50e3, 100e3)}, "the cell at 0 km/h and -70 kN is missing"),
        ({"loss": lambda v, f: None if (v, f) == (10, 20e3) else 1}, "36 km/h and 20 kN is empty"),
        ({"loss": lambda v, f: -v * (f == -5e3)}, "6 km/h and -5 kN gives more than it takes"),
    ],
)
def test_a_table_that_misleads_is_refused_with_its_cell(values, cause):
    with pytest.raises(ValidationError, match=cause):
        metro(losses=table(**values))


def test_cells_that_the_train_never_reaches_may_be_empty():
    whole, cut = table(), table(lambda v, f: None if abs(f) * v > 1.001e6 else drive(v, f))
    first, second = (
        optimize(Scenario(line=HILLY, train=metro(losses=t))).total for t in (whole, cut)
    )
    assert second.energy_kwh == approx(first.energy_kwh, rel=1e-3)
