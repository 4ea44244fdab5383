"""Install one inverter or one store, for the braking energy that no train takes."""

from collections.abc import Iterator
from dataclasses import replace

from engine.savings.measures.base import NEEDS_A_SUPPLY, SWITCHED_OFF, Change, Measure
from engine.savings.railway import Railway
from engine.savings.working import Working
from engine.supply.power import Addition, Power


def measure_of(power: Power, addition: Addition) -> Measure:
    sites, kind = power.supply.substations, addition.kind
    site = sites[power.site_of(addition)]
    is_unique = sum(other.name == site.name for other in sites) == 1
    name = site.name if is_unique else f"{site.name}, post {site.post_m:g} m"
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
        if not before.power or measure.key in railway.plan.off:
            yield replace(measure, note=SWITCHED_OFF if before.power else NEEDS_A_SUPPLY), None
        else:
            before = replace(before, equipment=(*before.equipment, addition))
            yield measure, before
