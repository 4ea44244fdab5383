"""Try synchronizing, and equipment at every substation, each as a further measure of an account."""

from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256

from engine.savings.measures.base import Measure
from engine.savings.measures.equipment import measure_of
from engine.savings.per_trip import measured
from engine.savings.railway import Railway
from engine.savings.stages import stages
from engine.savings.today import today
from engine.supply.billing import BRIEF
from engine.supply.power import Addition, Power
from engine.supply.study import Improved, PowerStudy, improve, loaded, searching
from engine.supply.synchronization import Gain
from engine.supply.what_if import Option, candidates, options


class RailwayStudy(PowerStudy):
    """`power` says how to synchronize. A study of an earlier release has no railway."""

    railway: Railway | None = None


def basis(railway: Railway) -> str:
    """A digest of all that a search depends on, which is everything but prices and the year."""
    now = today(railway).working
    # As JSON, a default of 3 is the same as the 3.0 that a job reads back.
    parts = railway.model_dump_json(
        include={"power", "plan", "bounds", "variants"},
        exclude={"power": {"prices"}, "variants": {"__all__": {"cost", "currency"}}},
    )
    dwells = [list(map(float, way)) for way in now.service.dwells_s]
    held = parts, now.service.headways, dwells, [trip.energy_kwh for trip in now.trips]
    return sha256(repr(held).encode()).hexdigest()[:16]


def addition_of(power: Power, option: Option) -> Addition:
    return Addition(post_m=power.supply.substations[option.site].post_m, kind=option.kind)


def as_measure(power: Power, option: Option) -> Measure:
    """Energies are halved, since an option counts a trip each way and a measure one trip."""
    kwh, peak_kw = option.unplanned or (option.saved_kwh, option.saved_demand_kw)
    return replace(
        measure_of(power, addition_of(power, option)),
        kwh=option.saved_kwh / 2,
        peak_kw=option.saved_demand_kw,
        unplanned_kwh=kwh / 2,
        unplanned_peak_kw=peak_kw,
    )


def improvements(study: RailwayStudy) -> Iterator[Improved]:
    """Each option is measured after the railway's own measures, as the account would count it."""
    if not (railway := study.railway):
        yield from improve(study)
        return
    power, now = railway.power, today(railway).working
    assert power
    synchronizing = railway.changed(power=study.power)
    steps = stages(synchronizing, replace(now, power=study.power))
    dwells, before, after = next(step for step in steps if step[0].key == "dwells")
    planned = loaded(study.power, before.day.periods, before.day.balances)
    for found in searching(study, planned, BRIEF * planned.day[0].share):
        yield found
    peak_mw = after.synchronized[0].gain.peak_mw
    gain = Gain(kwh=2 * measured(dwells, now, before, after).kwh, peak_mw=peak_mw)
    yield (found := found.changed(gain=gain, basis=basis(railway)))
    *_, (_, _, last) = stages(railway, now)
    for kind, site in (each for each in candidates(power) if each[0] != "outage"):
        option = Option(kind=kind, site=site)
        equipped = replace(last, equipment=(*last.equipment, addition_of(power, option)))
        saved = measured(Measure("", ""), now, last, equipped)
        option = option.changed(
            saved_kwh=2 * saved.kwh,
            saved_demand_kw=saved.peak_kw,
            unplanned=(2 * saved.unplanned_kwh, saved.unplanned_peak_kw),
        )
        yield (found := found.changed(options=(*found.options, option)))
    for option in options(power, now.day.periods, "outage"):
        yield (found := found.changed(options=(*found.options, option)))
