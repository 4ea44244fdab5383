import numpy as np
import pytest
from pytest import approx

from engine import CannotRunError, Scenario, optimize
from engine.studies.variants import Variant, left_out
from engine.studies.what_if import Study, Swept, starting_case
from tests.support import ROOT, G, line, metro, train


def study(by, on=None):
    return Study(scenario=starting_case(Scenario(line=on or line(3000), train=by)))


def flat_out(changed):
    return optimize(changed.moved(supplement=0).case()).segments[0]


def test_poor_adhesion_lengthens_a_run_as_the_closed_form_says():
    # At 5%, traction has a fifth of its 1 m/s², and the brakes 5% of the weight.
    run = flat_out(study(train()).moved(adhesion=5))
    assert run.time_s == approx(3000 / 20 + 10 / 0.2 + 10 / (0.05 * G), rel=1e-6)


def test_both_brakes_together_keep_within_the_adhesion():
    forces = flat_out(study(metro()).moved(adhesion=6, passengers=200)).trajectory.force_n
    assert min(forces) == approx(-0.06 * 115e3 * G, rel=1e-4)
    assert max(forces) == approx(6 / 25 * 115e3, rel=1e-4)


@pytest.mark.parametrize(
    ("permille", "cause"), [(20, "cannot start on a gradient"), (-35, "brakes cannot hold")]
)
def test_a_hill_too_slippery_is_refused(permille, cause):
    hill = study(train(), line(1000, gradients=[(0, 1000, permille)]))
    assert hill.moved(adhesion=6).energy_kwh() is not None
    with pytest.raises(CannotRunError, match=f"Segment 1 .*{cause}"):
        flat_out(hill.moved(adhesion=3))


def test_a_head_wind_drags_by_the_square_of_the_air_speed():
    run = flat_out(study(metro()).moved(wind=54)).trajectory
    held = np.array(run.force_n)[np.array(run.mode) == "hold"]
    assert np.median(held) == approx(2000 + 30 * 20 + 6 * (20 + 15) ** 2, abs=0.1)


def test_a_variant_leaves_the_weather_out():
    wet = study(metro()).moved(adhesion=10, wind=30, auxiliaries=10)
    assert Variant.of(wet, name="Wet").levers == {"auxiliaries": 10}
    assert [said.split(" is left out")[0] for said in left_out(wet)] == [
        "The adhesion",
        "The head wind",
    ]


def test_a_stored_sweep_opens_whole_with_or_without_the_weather():
    found = Swept.model_validate_json((ROOT / "tests/stored/v4/weather-sweep.json").read_bytes())
    assert (found.done, found.sweep.study.levers) == (1, {"adhesion": 15, "wind": 30})
    assert found.changed(swings=found.swings[:-2]).done == 1
