"""Lifting limits, and a what-if's way to a variant, to a file and back."""

import json

import pytest
from pytest import approx

from engine import CannotRunError, InputError, Scenario, SpeedLimit, optimize
from engine.errors import located
from engine.studies.restrictions import Restriction, lifted
from engine.studies.variants import Variant, left_out, read_variant, variant_text
from engine.studies.what_if import Study, starting_case
from tests.support import ROOT, line, metro, train

LINE = line(900, 1500, limits=[(0, 2400, 70), (1200, 1600, 30)])
SAMPLE = ROOT / "tests/stored/v4/variant.json"


def study(reverse=False, **changes):
    scenario = Scenario(line=LINE, train=metro(payload_kg=15e3), reverse=reverse)
    return Study(scenario=starting_case(scenario), **changes)


def limits(track):
    return sorted((*row.span, row.limit_kmh) for row in track.speed_limits)


@pytest.mark.parametrize(
    ("start_m", "end_m", "left"),
    [
        (1000, 2000, [(1200, 1600, 60)]),
        (1595, 1208, [(1200, 1600, 60)]),
        (1300, 1400, [(1200, 1300, 30), (1300, 1400, 60), (1400, 1600, 30)]),
    ],
)
def test_a_lift_raises_only_lower_limits_and_leaves_no_sliver(start_m, end_m, left):
    to = SpeedLimit(start_m=start_m, end_m=end_m, limit_kmh=60)
    assert limits(lifted(LINE, to)) == [(0, 2400, 70), *left]


def test_a_limit_that_only_touches_the_stretch_is_none_to_lift():
    with pytest.raises(CannotRunError, match="no limit to lift"):
        lifted(LINE, SpeedLimit(start_m=1600, end_m=2000, limit_kmh=60))


def test_a_lift_gives_the_flat_out_time_of_open_track():
    """At 1 m/s² either way and 20 m/s, 2,000 m take 120 s."""
    slow = Scenario(line=line(2000, limits=[(1300, 1500, 18)]), train=train(), reverse=True)
    lift = Restriction(from_m=500, to_m=700, limit_kmh=72)
    case = Study(scenario=starting_case(slow), lift=lift).case()
    assert optimize(case).total.flat_out_time_s == approx(120, abs=0.01)


def test_a_variant_keeps_posts_and_reopens_in_either_direction():
    lift = Restriction(from_m=800, to_m=1200, limit_kmh=70)
    levers = {"passengers": 120, "auxiliaries": 20, "supplement": 20, "delay": 5}
    back = study(True, lift=lift, levers=levers)
    variant = Variant.of(back, name="Kept")
    assert (variant.lift.span, variant.more_passengers) == ((1200, 1600), -80)
    assert variant.levers == {"auxiliaries": 20}
    assert [said.split(" is ")[0] for said in left_out(back)] == [
        "The time supplement",
        "The delay",
    ]
    assert variant.made_on(back.scenario) == back.untimed_case()
    assert variant.reopened(back.scenario).lift == lift
    assert variant.reopened(study().scenario).lift == lift.changed(from_m=1200, to_m=1600)


def test_a_stored_variant_opens_whole():
    variant = read_variant(SAMPLE.read_bytes())
    assert all(value for _, value in variant)
    assert variant_text(variant) == SAMPLE.read_text()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "coastline-line"}, "not a variant file"),
        ({"version": 2}, "upgrade"),
        ({"cost": "1.250"}, "cost: should be a valid number"),
        ({"levers": {"supplement": 12}}, "'supplement' is not one of top_speed"),
        ({"levers": {"traction": 150}}, "traction should be from 1 to 100"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause), located():
        read_variant(json.dumps(json.loads(SAMPLE.read_text()) | changes).encode())
