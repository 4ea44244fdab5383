import json

import pytest
from pytest import approx

from engine import InputError, load_train
from engine.formats.files import read
from engine.formats.reading import AmbiguousError, Reading


def curve(force):
    return {"speeds": [0, 10, 40], "max_efforts": [force, force, force / 4]}


def mode(force, *conditions):
    curves = [{"cond": cond, "curve": curve(force / 2)} for cond in conditions]
    return {"default_curve": curve(force), "curves": curves, "is_electric": True}


MODES = {"1500V": mode(120e3), "25000V": mode(160e3, {"power_restriction_code": "C1"})}
STOCK = {
    "railjson_version": "3.2",
    "name": "Regional",
    "mass": 150_000,
    "inertia_coefficient": 1.06,
    "length": 72,
    "max_speed": 40,
    "startup_time": 10,
    "comfort_acceleration": 0.8,
    "gamma": {"type": "CONST", "value": 0.6},
    "rolling_resistance": {"type": "davis", "A": 1500, "B": 30, "C": 6},
    "effort_curves": {"default_mode": "25000V", "modes": MODES},
}


def train(reading=None, **changes):
    document = {key: value for key, value in (STOCK | changes).items() if value is not None}
    return read(json.dumps(document).encode(), "stock.json", reading or Reading())


def test_every_figure_arrives_in_its_unit(tmp_path):
    (tmp_path / "stock.json").write_text(json.dumps(STOCK))
    with pytest.warns(UserWarning, match="stock.json"):
        found = load_train(tmp_path / "stock.json")
    assert (found.mass_kg, found.rotating_mass_share, found.length_m) == (150_000, 0.06, 72)
    assert (found.davis_a, found.davis_b, found.davis_c, found.max_speed_kmh) == (1500, 30, 6, 144)
    assert (found.max_acceleration_m_s2, found.max_deceleration_m_s2) == (0.8, 0.6)
    points = [(point.speed_kmh, point.force_n) for point in found.traction_curve]
    assert points == [(0, 160e3), (36, 160e3), (144, 40e3)]


def test_what_is_chosen_and_passed_over_is_said():
    train(reading := Reading())
    said = " ".join(reading.notices)
    for words in ("25000V was taken", "default curve was", "over startup_time.", "at the wheel"):
        assert words in said


def test_later_versions_give_the_resistance_for_each_kg():
    terms = {"type": "davis", "A": 0.01, "B": 2e-4, "C": 4e-5}
    found = train(rolling_resistance=terms, gamma=None, const_gamma=0.7)
    assert (found.davis_a, found.davis_b, found.davis_c) == approx((1500, 30, 6))
    assert found.max_deceleration_m_s2 == 0.7


@pytest.mark.parametrize(
    ("efforts", "answer", "force"),
    [
        ({"modes": MODES}, {"mode": "1500V"}, 120e3),
        ({"modes": {"thermal": mode(100e3, {"comfort": "STANDARD"})}}, {"curve": "1"}, 50e3),
    ],
)
def test_an_unclear_mode_or_curve_is_asked_about(efforts, answer, force):
    with pytest.raises(AmbiguousError) as asked:
        train(effort_curves=efforts)
    assert asked.value.question.key in answer
    assert train(Reading(answer), effort_curves=efforts).traction_curve[0].force_n == force


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"effort_curves": None}, "cannot pull"),
        ({"mass": "heavy"}, "mass: 'heavy' should be a number"),
        ({"inertia_coefficient": 0.06}, "factor of 1 or more"),
        ({"rolling_resistance": {"A": 1500}}, "rolling_resistance: B is missing"),
        (
            {"effort_curves": {"modes": {"a": {"default_curve": curve(1) | {"speeds": [0]}}}}},
            "mode a: the curve has 1 speeds, but 3",
        ),
    ],
)
def test_faults_are_named(changes, said):
    with pytest.raises(InputError, match=said):
        train(**changes)
