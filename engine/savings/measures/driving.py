"""Drive to the plan, with every arrival as it is today."""

from dataclasses import replace
from functools import partial

from engine.savings.measures.base import SWITCHED_OFF, Change, Measure
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.trip import Trip
from engine.savings.working import Working

_measure = partial(Measure, "Drive to the plan", key="driving")


@remembered(6)
def planned(today: Trip, method: str, shortfall_kwh: tuple[float, ...]) -> Trip:
    """Today's trip, driven to the plan.

    Each recorded run is set against the plan for its own time. Uneven times cost energy however
    well they are driven, so against the plan for their mean time that cost would pass as a saving.
    """
    best = today.ridden(today.times_s, "optimal")
    uneven = (
        now.energy_kwh - now.recorded.gain_kwh - ride.energy_kwh if now.recorded else 0
        for now, ride in zip(today.segments, best.segments, strict=True)
    )
    trip = best if method == "optimal" else today.ridden(today.times_s, method)
    return trip.with_excess(uneven).with_excess(shortfall_kwh or [0] * len(trip.segments))


def changes(railway: Railway, before: Working) -> list[Change]:
    plan = railway.plan
    if "driving" in plan.off:
        return [(_measure(SWITCHED_OFF), None)]
    how = "cruise" if plan.method == "cruising" else "follow the best plan that the train can keep"
    note = f"Drivers or the ATO {how}, at today's times between stations."
    if shortfall := sum(plan.shortfall_kwh):
        note += f" It allows for the {shortfall:,.2f} kWh a trip by which the search fell short."
    shortfalls = plan.shortfall_kwh, plan.shortfall_kwh[::-1]
    trips = map(planned, before.trips, [plan.method] * 2, shortfalls)
    return [(_measure(note), replace(before, trips=tuple(trips)))]
