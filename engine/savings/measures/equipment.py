"""Install one inverter or one store, for the braking energy that no train takes."""

from collections.abc import Iterator
from dataclasses import replace

from engine.savings.measures.base import NEEDS_A_SUPPLY, SWITCHED_OFF, Change, Measure
from engine.savings.railway import Railway
from engine.savings.working import Working
from engine.supply.power import Addition, Power, site_names


def measure_of(power: Power, addition: Addition) -> Measure:
    index, kind = power.site_of(addition), addition.kind
    site, name = power.supply.substations[index], site_names(power.supply)[index]
    beside = ", beside what is there" * bool(getattr(site, kind))
    return Measure(
        f"{kind.capitalize()} at {name}",
        f"Power engineers install {power.equipment_text(kind)}{beside}.",
        by_drivers=False,
        key=f"{kind}:{name}",
        equipment=getattr(power, kind),
    )


def changes(railway: Railway, before: Working) -> Iterator[Change]:
    """In the order of planning, so that a later one takes nothing from an earlier one's saving."""
    if not (power := railway.power):
        return
    for addition in power.additions:
        measure = measure_of(power, addition)
        site = power.supply.substations[power.site_of(addition)]
        if not before.power or measure.key in railway.plan.off:
            yield replace(measure, note=SWITCHED_OFF if before.power else NEEDS_A_SUPPLY), None
        elif addition.kind == "inverter" and not site.in_service:
            yield replace(measure, note="It needs its substation in service."), None
        else:
            before = replace(before, equipment=(*before.equipment, addition))
            yield measure, before
