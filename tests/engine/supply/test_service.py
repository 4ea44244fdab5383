from collections import deque

import numpy as np
import pytest
from pytest import approx

from engine import InputError, Station, load_line
from engine.model.timetable import Band, Timetable, Timings
from engine.supply import findings
from engine.supply.balance import measure
from engine.supply.billing import bill, day_of, timings
from engine.supply.flow import Circuit, kwh
from engine.supply.model import Inverter, Storage, assumed_supply
from engine.supply.power import Addition, Power
from engine.supply.service import TripLoad
from engine.supply.synchronization import surviving_gain, synchronize
from engine.supply.what_if import options, ranked
from tests.engine.supply.networks import (
    MILAN_POSTS,
    both_ways,
    milan_runs,
    service,
    short_runs,
    supply,
)
from tests.support import line, metro

SHORT = supply(0, 2000, 4000)
# From a separate trial of the same model: together, the mean, the best offset, and with dwells.
MILAN_KWH = {
    180: (888.8, 885.0, 877.4, 872.5),
    240: (877.6, 899.3, 876.9, 870.5),
    300: (914.9, 907.6, 872.5, 866.2),
}


def best(*arguments, **options):
    return deque(synchronize(*arguments, **options), 1)[0].best


@pytest.mark.parametrize("headway", MILAN_KWH)
def test_milan(headway):
    circuit, today = Circuit(supply(*MILAN_POSTS)), service(milan_runs(), headway)
    together, mean = measure(circuit, today.at(0)), measure(circuit, today)
    assert together.train_kwh == approx(790.6, rel=0.002)
    found = together.substation_kwh, mean.substation_kwh, best(circuit, today, 0).bill
    assert found == approx(MILAN_KWH[headway][:3], rel=0.002)


def test_synchronizing_milan_beats_the_trial_within_its_bounds():
    circuit, today = Circuit(supply(*MILAN_POSTS)), service(milan_runs(), 240)
    after = best(circuit, today, 5).service
    bought = measure(circuit, after).substation_kwh
    assert bought <= MILAN_KWH[240][3]
    for dwells in after.dwells_s:
        assert sum(dwells) == 22 * 30
        assert 25 <= min(dwells) < max(dwells) <= 35
    gain = surviving_gain(circuit, today, after, 3, effort=0.3)
    assert 0 < gain.kwh < MILAN_KWH[240][1] - bought


def test_the_assumed_supply_reaches_both_termini():
    assert [s.post_m for s in assumed_supply(load_line("milan")).substations] == approx(
        MILAN_POSTS, abs=1
    )


@pytest.mark.parametrize("headway", [20, 97, 1000])
def test_loads_hold_the_runs_energy_and_the_auxiliaries_in_dwell(headway):
    runs = short_runs()
    loads = service(runs, headway, 12.5).loads()
    for track, run in enumerate(runs, start=1):
        expected = run.total.energy_kwh + 3 * 30 * 30 / 3600
        assert kwh(loads.power_w[loads.track == track]) == approx(expected)


def test_the_reverse_train_leaves_the_far_end_after_the_offset():
    loads = service(short_runs(), 1000, 200).loads()
    back = loads.track == 2
    assert loads.second[back][0] == 200
    assert loads.post_m[back][[0, -1]] == approx([4000, 0], abs=0.5)


@pytest.mark.parametrize("receptivity", [0, 0.4])
def test_the_lines_receptivity_does_not_reach_the_circuit(receptivity):
    whole, part = (
        TripLoad.of(both_ways(line(900, train=metro(), receptivity=share), method="flat-out")[0])
        for share in (1, receptivity)
    )
    assert part.braking_kwh == approx(whole.braking_kwh, rel=1e-4)
    assert part.braking_kwh > 1


def test_no_braking_energy_is_offered_in_a_neutral_section():
    dead = [{"start_m": 760, "end_m": 840}]
    live, whole, part = (
        [TripLoad.of(run).braking_kwh for run in both_ways(on, method="flat-out")]
        for on in (
            line(900, train=metro()),
            line(900, train=metro(), neutral_sections=dead),
            line(900, train=metro(), neutral_sections=dead, receptivity=0.4),
        )
    )
    assert whole[0] < 0.9 * live[0]
    assert part == approx(whole, rel=1e-4)


def test_descending_posts_give_the_same_balance():
    rising = short_runs()[0].scenario.line
    stations = [Station(name=s.name, post_m=9000 - s.post_m) for s in rising.stations]
    falling = service(both_ways(rising.changed(stations=stations)), 120, 40)
    expected = measure(Circuit(SHORT), service(short_runs(), 120, 40))
    found = measure(Circuit(supply(9000, 7000, 5000)), falling)
    assert (found.substation_kwh, found.lowest_v) == approx(
        (expected.substation_kwh, expected.lowest_v)
    )


@pytest.mark.parametrize(
    "on",
    [
        SHORT,
        SHORT.with_substation(0, inverter=Inverter()).with_substation(1, storage=Storage()),
        supply(0, resistance_ohm_km=0.1),
    ],
)
def test_the_account_closes(on):
    balance = measure(Circuit(on), service(short_runs(), 150), 5)
    items = sum(kwh for _, kwh in findings.account_rows(balance))
    assert items == approx(balance.substation_kwh, abs=1e-4)
    assert sum(s.substation_kwh for s in balance.substations) == approx(balance.substation_kwh)
    runs = sum(run.total.energy_kwh for run in short_runs())
    assert balance.train_kwh == approx(runs + 1.5)


@pytest.mark.parametrize("headway", [170, 300, 1200])
def test_peaks_over_a_second_and_over_a_quarter_of_an_hour(headway):
    circuit, today = Circuit(SHORT), service(short_runs(), headway, 0)
    megawatts = np.tile(circuit.flow(today.loads()).feeds["bought"][:, 1], 8) / 1e6
    found = measure(circuit, today).substations[1]
    assert found.peak_mw == approx(megawatts.max())
    assert found.demand_mw == approx(np.convolve(megawatts, np.ones(900) / 900, "valid").max())


def test_a_weak_supply_says_where_it_falls_short():
    weak = supply(0, resistance_ohm_km=0.1, traction_off_v=400)
    balance = measure(Circuit(weak), service(short_runs(), 1000, 500))
    assert sum(place.kwh for place in balance.shortfalls) == approx(balance.short_kwh, rel=0.01)
    assert min(place.start_m for place in balance.shortfalls) > 900
    assert "less than their plan asks for" in findings.shortfall_texts(balance)[0]
    assert "is below the 500 V of EN 50163" in findings.voltage_text(weak, balance)
    billed = bill(Power(supply=weak, headway_s=1000, offset_s=500), *short_runs())
    assert billed.kwh == approx(balance.substation_kwh + balance.short_kwh)
    assert "cannot deliver" in billed.note
    assert not measure(Circuit(SHORT), service(short_runs(), 1000, 500)).shortfalls


def test_segments_with_a_gap_are_refused():
    with pytest.raises(InputError, match="follow one another"):
        TripLoad.of(both_ways(short_runs()[0].scenario.line, segments=(1, 3))[0])


def test_each_aim_wins_at_its_own_and_a_seed_repeats():
    circuit, today = Circuit(SHORT), service(short_runs(), 90, 0)
    frugal, flat, again = (
        best(circuit, today, 40, aim, effort=0.02).service for aim in ("energy", "peak", "peak")
    )
    before, for_energy, for_peak = (measure(circuit, each) for each in (today, frugal, flat))
    assert for_energy.substation_kwh < min(before.substation_kwh, for_peak.substation_kwh)
    assert for_peak.peak_mw < min(before.peak_mw, for_energy.peak_mw)
    assert flat == again
    assert min(min(dwells) for dwells in (*frugal.dwells_s, *flat.dwells_s)) >= 0


def test_without_random_dwell_the_whole_gain_survives():
    circuit, today = Circuit(SHORT), service(short_runs(), 90, 40)
    after = best(circuit, today, 0)
    gain = surviving_gain(circuit, today, after.service, 0, effort=0.1)
    assert gain.kwh == approx(measure(circuit, today).substation_kwh - after.bill)
    assert gain.kwh > 0


def test_a_day_weighs_its_headways_by_trips_and_keeps_the_timetables_dwells():
    timetable = Timetable(
        forward=Timings(running_s=(90, 120, 80, 100), dwell_s=(20, 25, 40)),
        headways=(
            Band(start_s=0, end_s=3600, headway_s=600),
            Band(start_s=3600, end_s=7200, headway_s=200),
        ),
    )
    runs = both_ways(short_runs()[0].scenario.line.changed(timetable=timetable))
    power = Power(supply=SHORT, offset_s=50)
    assert day_of(power, *runs)[0].service.dwells_s == ((20, 25, 40), (40, 25, 20))
    day, busy, quiet = (bill(power.changed(headway_s=h), *runs) for h in (None, 200, 600))
    assert day.kwh == approx((18 * busy.kwh + 6 * quiet.kwh) / 24)
    assert day.peak_kw == busy.peak_kw


def test_each_rung_of_a_bill_saves_and_says_what_was_done():
    planned = [Addition(post_m=2100, kind="inverter")]
    power = Power(supply=SHORT, headway_s=150, synchronize_s=5, planned=planned)
    timing = timings(power, *short_runs())
    today, timed = bill(power, *short_runs()), bill(power, *short_runs(), timing)
    equipped = bill(power, *short_runs(), timing, equipped=True)
    assert timed.kwh == approx(today.kwh - timing[0].gain.kwh)
    assert today.kwh > timed.kwh > equipped.kwh
    assert (equipped.note, equipped.cost) == ("An inverter of 1,000 kW at S2.", 250_000)
    assert today.peak_kw == approx(today.kwh * 3600 / 150)


def test_an_ac_line_is_told_that_the_model_does_not_apply():
    with pytest.raises(InputError, match="keeps its constant receptivity"):
        bill(Power(supply=SHORT, alternating=True), *short_runs())


def test_what_ifs_rank_the_sites():
    power = Power(supply=supply(0, 2000, 4000, 30_000), headway_s=300, offset_s=0)
    found = list(options(power, day_of(power, *short_runs())))
    for kind in ("inverter", "storage"):
        first, *_, last = ranked(found, kind)
        assert last.site == 3
        assert first.saved_kwh > last.saved_kwh >= 0
    assert ranked(found, "outage")[-1].site == 3
    site = ranked(found, "inverter")[0]
    equipped = power.changed(planned=[Addition(post_m=2000 * site.site, kind="inverter")])
    saved = bill(power, *short_runs()).kwh - bill(equipped, *short_runs(), equipped=True).kwh
    assert site.saved_kwh == approx(saved)
    assert site.money_a_year(1000, 0.2, 10) == approx(200 * saved + 120 * saved * 3600 / 300)
