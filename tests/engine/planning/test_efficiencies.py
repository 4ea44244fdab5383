"""A table of two constant efficiencies must give the plain train's figures, wherever it is used."""

import numpy as np
import pytest
from pytest import approx

from components.drivers_card import tiles
from engine import Scenario, optimize
from engine.driving.ato import Ato
from engine.operation.card import cards
from engine.operation.drives import Drive
from engine.operation.findings import energy_findings
from engine.operation.identification import with_parameters
from engine.operation.training import lessons
from engine.physics.forces import exchange
from engine.physics.records import vehicle_record
from engine.planning.efficiencies import (
    Efficiencies,
    efficiencies,
    resize_losses,
    set_efficiencies,
    with_efficiencies,
)
from engine.recorded.calibration.calibrate import calibrate
from engine.savings import account
from engine.savings.doubt.sketch import Sketch, Variation
from engine.savings.today import today
from engine.studies.variants import Variant
from engine.studies.what_if import Study, starting_case
from engine.supply.service import TripLoad
from tests.engine.recorded.meters import asked, files, judged, trips, worse
from tests.engine.recorded.rides import LINE, TRAIN
from tests.engine.savings.railways import random_railway
from tests.losses import as_table, drive, table
from tests.support import line, metro

PLAIN, REAL = metro(), metro(losses=table())
TRACK = line(1100, gradients=[(300, 900, -12)], receptivity=0.6)


def both(figure, train=PLAIN):
    return figure(as_table(train)), figure(train)


def run(train, **options):
    return optimize(Scenario(line=TRACK, train=train, **options))


def test_a_tables_means_are_read_and_set():
    assert efficiencies(as_table(PLAIN)) == (0.85, 0.7)
    for wanted in (Efficiencies(0.6, 0.97), Efficiencies(0.99, 0.3)):
        changed = with_efficiencies(REAL, **wanted._asdict())
        assert efficiencies(changed) == approx(wanted, abs=1e-3)
        vehicle = vehicle_record(REAL, 1)
        set_efficiencies(vehicle, efficiencies(REAL), wanted)
        assert vehicle["loss"] == approx(vehicle_record(changed, 1)["loss"], rel=1e-6)
    dead = with_efficiencies(REAL, regen_efficiency=0)
    assert run(dead).total.account.returned_kwh == approx(0, abs=1e-6)


def test_a_drive_of_twice_the_size_loses_twice_as_much_at_twice_the_force():
    vehicle = vehicle_record(REAL, 1)
    resize_losses(vehicle, 2)
    assert exchange(vehicle, 80e3, 10.0)[0] == approx(2 * (40e3 + drive(10, 40e3) / 10))


def test_the_supply_is_offered_all_that_braking_returns():
    ours, plain = both(lambda train: TripLoad.of(run(train, method="flat-out")).runs[0].energy_j)
    assert ours == approx(plain, abs=10)
    whole = optimize(Scenario(line=TRACK.changed(receptivity=1), train=REAL, method="flat-out"))
    offered = TripLoad.of(run(REAL, method="flat-out")).runs[0].energy_j[-1]
    assert offered / 3.6e6 == approx(whole.total.energy_kwh, rel=1e-5)


@pytest.mark.parametrize(
    "levers",
    [
        {"regeneration": 95, "traction": 70},
        {"regeneration": 20, "top_speed": 90, "passengers": 400},
        {"adhesion": 12, "wind": 40},
    ],
    ids=str,
)
def test_levers_move_a_table(levers):
    def kwh(train):
        study = Study(scenario=starting_case(Scenario(line=TRACK, train=train)))
        assert study.start("regeneration") == 70
        return study.moved(**levers).energy_kwh()

    ours, plain = both(kwh)
    assert ours == approx(plain, rel=1e-3)


def test_the_range_varies_a_table():
    def energies(train):
        railway = random_railway(0)
        trip = today(railway.changed(line=railway.line.changed(train=train))).working.trips[0]
        hows = [Variation(mass=1.4, efficiency=0.9, regeneration=1.3), Variation(efficiency=1.3)]
        return np.array([Sketch(trip, 0, "exact").energies(how) for how in hows])

    ours, plain = both(energies)
    assert ours == approx(plain, rel=5e-3)


def test_the_account_by_a_table_is_the_plain_trains_and_names_a_gain_by_part_force():
    def found(train):
        railway = random_railway(1, supply=True)
        return account(railway.changed(line=railway.line.changed(train=train)))

    ours, plain = both(found)
    assert ours.today.kwh == approx(plain.today.kwh, rel=1e-6)
    assert ours.saving.kwh == approx(plain.saving.kwh, rel=1e-3)
    assert ours.measure("driving").note == plain.measure("driving").note
    # Losses by the square of power are least at part force.
    lossy = metro(losses=table(lambda speed, force: 3e-7 * (force * speed) ** 2))
    assert "comes from using part of the force" in found(lossy).measure("driving").note


def test_the_card_says_what_its_orders_cost_under_a_table():
    (card,) = cards(Scenario(line=TRACK, train=REAL, supplement_pct=15))
    more = card.ride.energy_kwh - Ato(card.course).optimal(card.ride.time_s).energy_kwh
    assert more > 0.05
    assert f"+{more:.1f} kWh" in str(tiles([card]).children[-1])


def test_calibration_scales_a_table():
    journeys = trips(LINE, worse(TRAIN, traction_efficiency=0.75), 12)
    ours, plain = both(lambda train: calibrate(asked(LINE, train, files(journeys))), TRAIN)
    assert [v.after for v in ours.values] == approx([v.after for v in plain.values], rel=0.01)
    assert efficiencies(ours.train_alone) == approx(efficiencies(plain.train_alone), rel=0.01)
    assert ours.train.provenance["losses"].mark == "inferred"
    assert any("table is scaled" in notice for notice in ours.notices)
    assert abs(judged(LINE, ours.train_alone, journeys[:1])[0]) < 0.03


def test_a_stronger_train_than_its_table_is_identified():
    stronger = with_parameters(as_table(PLAIN), {"traction": 1.5, "brake": 1.5})
    assert efficiencies(stronger) == (0.85, 0.7)


def test_the_debrief_does_not_take_an_idling_drive_for_power():
    def findings(train):
        (lesson,) = lessons(Scenario(line=line(1500), train=train, supplement_pct=20))
        ridden = lesson.replay(Drive(steps=1000, moves=[(0, 5), (200, 0), (850, -5)]))
        model = lesson.replay(Drive(steps=1000, moves=[(0, 5), (150, 0), (850, -5)]))
        return dict(energy_findings(ridden, model, None))

    ours, plain = both(findings)
    assert ours == approx(plain, abs=1e-5)
    idling = findings(metro(losses=table(lambda speed, force: 2e4 + drive(speed, force))))
    late = [int(what.split()[1]) for found in (idling, plain) for what in found if "late" in what]
    assert late[0] == approx(late[1], abs=5)


def test_a_variant_with_a_table_is_not_taken_for_a_train_without_losses():
    def saved(train):
        variants = [Variant(name="New", train=train, levers={"regeneration": 95})]
        railway = random_railway(0)
        found = account(railway.changed(line=railway.line.changed(train=PLAIN), variants=variants))
        return found.yearly(found.measure("variant:New")).kwh

    assert 0 < saved(as_table(PLAIN).changed(traction_efficiency=1)) == approx(saved(PLAIN), 1e-3)
