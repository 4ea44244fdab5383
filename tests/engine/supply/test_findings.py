import numpy as np
import pytest

from engine.savings import Railway, account
from engine.supply import findings
from engine.supply.balance import balance_of, measure
from engine.supply.flow import Circuit, Loads
from engine.supply.model import typical_supply
from engine.supply.power import Power
from tests.engine.supply.networks import service, short_runs, supply


@pytest.mark.parametrize(
    ("nominal", "lowest", "permanent", "temporary"),
    [
        (600, 400, 720, 800),
        (750, 500, 900, 1000),
        (1500, 1000, 1800, 1950),
        (3000, 2000, 3600, 3900),
    ],
)
def test_each_limit_of_en_50163(nominal, lowest, permanent, temporary):
    def said(no_load_v=permanent, low=nominal, high=temporary):
        on = typical_supply(nominal, [0]).with_substation(0, no_load_v=no_load_v)
        found = findings.verdict(on, low, 0, high)
        assert found.is_fault != ("keeps to" in found.text)
        return found.text

    assert f"keeps to the {lowest:,} V" in said()
    assert f"below the {lowest:,} V" in said(low=lowest - 1)
    assert "cut their traction" in said(low=lowest + 1)
    assert f"highest permanent voltage of EN 50163, {permanent:,} V" in said(permanent + 1)
    assert f"non-permanent voltage of EN 50163, {temporary:,} V" in said(high=temporary + 1)


@pytest.mark.parametrize(("seconds", "is_fault"), [(300, False), (301, True)])
def test_braking_may_pass_the_permanent_voltage_for_five_minutes(seconds, is_fault):
    on, each = supply(0), np.ones(seconds, int)
    descent = Loads(400, np.arange(seconds), each, 500.0 * each, -1e6 * each)
    balance = balance_of(Circuit(on).flow(descent), service(short_runs(), 400))
    assert ("five minutes" in findings.voltage_text(on, balance)) == is_fault


def test_a_starved_supply_is_not_passed_and_the_account_says_so():
    weak = supply(0, resistance_ohm_km=0.1)
    balance = measure(Circuit(weak), service(short_runs(), 1000, 500))
    assert (balance.short_kwh > 1, balance.lowest_v > 500) == (True, True)
    words = "so the 500 V of EN 50163 is not shown to be met"
    assert words in findings.voltage_text(weak, balance)
    power = Power(supply=weak, headway_s=1000, offset_s=500)
    assert words in str(account(Railway(line=short_runs()[0].scenario.line, power=power)).notices)
