from engine.ladder import Case, a_year, climb
from engine.studies.savings import Assumptions
from pytest import approx

from engine import Scenario, optimize
from engine.reports.statement import statement
from engine.supply.billing import bill
from engine.supply.model import NOT_FOR_AC
from engine.supply.power import Addition
from tests.engine.savings.supplied import POWER
from tests.support import line, metro

PLAN = Scenario(line=line(900, 1500, 700, train=metro()), drivable=True)


def bought(**options):
    return bill(POWER, *(optimize(PLAN.changed(reverse=way, **options)) for way in (False, True)))


def test_every_rung_is_measured_at_the_substations():
    planned = POWER.changed(synchronize_s=5, planned=[Addition(post_m=0, kind="inverter")])
    found = climb(Case(PLAN.changed(reverse=True), power=planned), both_directions=False)
    today, driven = bought(method="cruising"), bought()
    driving, _, dwells, inverter = found.steps
    assert 2 * found.start.kwh == approx(today.kwh, rel=1e-3)
    assert 2 * driving.kwh == approx(today.kwh - driven.kwh, rel=0.02)
    assert driving.peak_kw == approx(today.peak_kw - driven.peak_kw, rel=0.02)
    assert (dwells.label, inverter.label) == ("Synchronized dwells", "Inverters")
    assert min(dwells.kwh, inverter.kwh) > 0
    assert "survives" in dwells.note

    free, charged = (a_year(found, Assumptions(demand_charge=price)) for price in (0, 10))
    assert charged.total.money - free.total.money == approx(120 * free.total.peak_kw)
    assert charged.investment == planned.planned_cost
    # An inverter works whoever drives.
    assert free.worth(inverter).kwh == approx(inverter.kwh * free.assumptions.trips_a_year)
    assert "The demand charge" in [table.title for table in statement(charged).details]


def test_an_ac_line_and_a_part_of_a_line_are_measured_at_the_trains_and_told_so():
    part = PLAN.changed(segments=(1,))
    alternating = climb(Case(part, power=POWER.changed(alternating=True)))
    assert (alternating.power, alternating.notices) == (None, (NOT_FOR_AC,))
    assert "whole line" in climb(Case(part, power=POWER)).notices[0]


def test_added_time_leaves_the_headline_alone_though_it_changes_which_trains_meet():
    power = POWER.changed(synchronize_s=5)
    plain, longer = (climb(Case(PLAN, pct, power=power)) for pct in (0, 6))
    assert longer.steps[-1].kwh != plain.steps[-1].kwh
    assert longer.headline_steps == plain.steps
