import pytest
from pytest import approx

from engine import Scenario, load_train, optimize
from engine.model.base import Provenance
from engine.model.generic_trains import GENERIC_TRAINS, nearest_kind
from engine.model.train_form import FORM, FormError, described, edited, typed_of
from tests.support import assert_keeps_the_rules, line


@pytest.mark.parametrize("kind", GENERIC_TRAINS)
def test_a_generic_train_is_all_assumed_and_climbs_a_steep_line(kind):
    train = GENERIC_TRAINS[kind]
    assert {source.mark for source in train.provenance.values()} == {"assumed"}
    assert nearest_kind(1.2 * train.mass_kg, train.max_speed_kmh + 10) == kind
    steep = line(3000, gradients=[(0, 3000, 35)])
    assert_keeps_the_rules(optimize(Scenario(line=steep, train=train)))


def test_a_new_train_takes_brochure_units_and_scales_the_rest():
    typed = dict.fromkeys(FORM, "") | {"mass_kg": 63, "max_traction_power_w": 960, "davis_b": 7.2}
    train = described("tram", "Long tram", typed, "published")
    assert (train.mass_kg, train.max_traction_power_w, train.davis_b) == (63e3, 960e3, 25.92)
    usual = GENERIC_TRAINS["tram"]
    assert train.max_traction_force_n == approx(1.5 * usual.max_traction_force_n)
    assert train.max_regen_power_w == approx(2 * usual.max_regen_power_w)
    published = {field for field, source in train.provenance.items() if source.mark == "published"}
    assert published == {"mass_kg", "max_traction_power_w", "davis_b"}


def test_only_an_edited_figure_changes_and_it_loses_its_source():
    milan = load_train("milan")
    assert edited(milan, milan.name, typed_of(milan), "assumed") == milan
    assert (milan.provenance["length_m"].mark, milan.length_m) == ("published", 0)
    after = edited(milan, milan.name, typed_of(milan) | {"length_m": 106}, "assumed")
    sources = milan.provenance | {"length_m": Provenance(mark="assumed", note="")}
    assert after == milan.changed(length_m=106, provenance=sources)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"mass_kg": 0.04}, "Empty mass: should be at least 2 t."),
        ({"mass_kg": ""}, "Empty mass: needs a number."),
        ({"max_traction_power_w": "1,200"}, "Power at the wheel: needs a number."),
        ({"traction_efficiency": 0.9}, "Traction efficiency: should be at least 5 %."),
        ({"max_deceleration_m_s2": ""}, "Braking has no limit: give service braking or both"),
    ],
)
def test_a_fault_is_told_in_the_forms_own_words_and_units(typed, message):
    with pytest.raises(FormError, match=message):
        edited(GENERIC_TRAINS["metro"], "M", typed, "assumed")
