from collections import deque

from pytest import approx

from engine import Scenario, optimize
from engine.reports.statement import statement
from engine.savings import Assumptions, Railway, account
from engine.savings.improvements import RailwayStudy, addition_of, as_measure, basis, improvements
from engine.supply.billing import bill
from engine.supply.model import NOT_FOR_AC, Inverter
from engine.supply.power import Addition, EquipmentPrices, Power
from engine.supply.study import Improved
from tests.engine.savings.supplied import POWER
from tests.support import ROOT, metro, surveyed

PLAN = Scenario(line=surveyed(900, 1500, 700, train=metro()), drivable=True)
RAILWAY = Railway(line=PLAN.line, power=POWER)
INVERTER = Addition(post_m=0, kind="inverter")


def bought(**options):
    return bill(POWER, *(optimize(PLAN.changed(reverse=way, **options)) for way in (False, True)))


def test_every_measure_is_counted_at_the_substations():
    railway = RAILWAY.changed(power=POWER.changed(synchronize_s=5, planned=[INVERTER]))
    found = account(railway.changed(reverse=True, assumptions=Assumptions(both_directions=False)))
    today, driven = bought(method="cruising"), bought()
    driving, _, dwells, inverter = found.trip.counted
    assert 2 * found.trip.start.kwh == approx(today.kwh, rel=1e-6)
    assert 2 * driving.kwh == approx(today.kwh - driven.kwh, rel=1e-4)
    assert driving.peak_kw == approx(today.peak_kw - driven.peak_kw, rel=1e-4)
    assert (dwells.key, inverter.key, found.boundary) == ("dwells", "inverter:West", "bought")
    assert min(dwells.kwh, inverter.kwh) > 0
    charged = account(railway.changed(assumptions=Assumptions(demand_charge=10)))
    assert charged.saving.money - found.saving.money == approx(120 * found.saving.peak_kw)
    assert "The demand charge" in [table.title for table in statement(charged).details]


def test_an_ac_line_and_a_part_of_a_line_are_counted_on_the_train_and_told_so():
    alternating = account(
        RAILWAY.changed(power=POWER.changed(alternating=True, planned=[INVERTER]))
    )
    assert (alternating.boundary, alternating.notices) == ("on the train", [NOT_FOR_AC])
    assert not alternating.measure("inverter:West").counted
    assert "whole line" in account(RAILWAY.changed(segments=(1,))).notices[0]


def test_a_planned_inverter_adds_to_a_larger_one_that_exists():
    supply = POWER.supply.with_substation(0, inverter=Inverter(power_kw=300))
    power = POWER.changed(supply=supply, inverter=Inverter(power_kw=100), planned=[INVERTER])
    assert power.equipped.substations[0].inverter == Inverter(power_kw=400)
    assert account(RAILWAY.changed(power=power)).measure("inverter:West").kwh > 0


def test_a_price_counts_only_in_its_own_currency():
    inverter, typed = (
        Inverter(),
        EquipmentPrices(inverter_kw=250, currencies={"inverter_kw": "USD"}),
    )
    assert [typed.in_currency(inverter, c) for c in ("USD", "EUR")] == [250_000, None]
    assert [EquipmentPrices().in_currency(inverter, c) for c in ("€", "INR")] == [250_000, None]
    # An earlier release kept a typed price without its currency.
    assert EquipmentPrices(inverter_kw=22e3).in_currency(inverter, "INR") == 22e6
    stored = Power.model_validate_json((ROOT / "tests/stored/v3/power.json").read_text())
    assert stored.prices.in_currency(inverter, "INR") == 22e6


def test_a_site_saves_what_the_search_promised_for_it():
    power = POWER.changed(synchronize_s=5, planned=[Addition(post_m=3100, kind="inverter")])
    railway = RAILWAY.changed(power=power)
    (found,) = deque(improvements(RailwayStudy(scenario=PLAN, power=power, railway=railway)), 1)
    before = account(railway)
    assert found.basis == basis(Railway.model_validate_json(railway.model_dump_json()))
    assert found.gain.kwh == approx(2 * before.measure("dwells").kwh)
    assert found.basis == basis(railway.changed(assumptions=Assumptions(tariff=1)))
    for option in (
        option for option in found.options if option.site == 0 and option.kind != "outage"
    ):
        promised = as_measure(power, option)
        planned = power.changed(planned=(*power.planned, addition_of(power, option)))
        after = account(railway.changed(power=planned))
        assert after.yearly(after.measure(promised.key)).kwh == approx(before.yearly(promised).kwh)
        assert after.saving.kwh == approx(before.saving.kwh + before.yearly(promised).kwh)
        assert before.yearly(promised).kwh != 0
        assert basis(railway.changed(power=planned)) != found.basis


def test_the_stored_search_opens_and_can_be_run_again():
    folder = ROOT / "tests/stored/v3"
    study = RailwayStudy.model_validate_json((folder / "power-study.json").read_text())
    stored = Improved.model_validate_json((folder / "improvements.json").read_text())
    (again,) = deque(improvements(study), 1)
    assert [(o.kind, o.site) for o in again.options] == [(o.kind, o.site) for o in stored.options]
    assert as_measure(study.power, stored.options[0]).unplanned_kwh > 0


def test_a_year_without_trips_has_no_demand_charge_to_pay_or_save():
    idle = account(RAILWAY.changed(assumptions=Assumptions(trips_a_day=0, demand_charge=10)))
    assert (idle.today.money, idle.saving.money) == (0, 0)


def test_an_inverter_is_not_counted_at_a_substation_out_of_service():
    supply = POWER.supply.with_substation(0, in_service=False)
    dead = account(RAILWAY.changed(power=POWER.changed(supply=supply, planned=[INVERTER])))
    assert dead.measure("inverter:West").note == "It needs its substation in service."
    twin = supply.with_substation(1, post_m=0)
    shared = account(RAILWAY.changed(power=POWER.changed(supply=twin, planned=[INVERTER])))
    assert shared.measure("inverter:East").kwh > 0
