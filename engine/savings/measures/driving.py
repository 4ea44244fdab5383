"""Drive to the plan, with every arrival as it is today."""

from dataclasses import replace
from functools import partial

from engine.savings.gaps import padded_s
from engine.savings.measures.base import SWITCHED_OFF, Change, Measure
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.trip import SegmentRide, Trip
from engine.savings.working import Working

_measure = partial(Measure, "Drive to the plan", key="driving")


def _unearned_kwh(now: SegmentRide, best: SegmentRide, unpadded_s: float | None) -> float:
    """What the best ride seems to gain on today's, and no plan can save."""
    gain = now.energy_kwh - best.energy_kwh
    if now.recorded:
        return gain - now.recorded.gain_kwh
    if unpadded_s is None:
        return 0
    cruising, optimal = (
        SegmentRide.ridden(now.ato, unpadded_s, m) for m in ("cruising", "optimal")
    )
    return max(gain - (cruising.energy_kwh - optimal.energy_kwh), 0)


@remembered(6)
def planned(
    today: Trip,
    method: str,
    shortfall_kwh: tuple[float, ...],
    unpadded_s: tuple[float | None, ...] = (),
) -> Trip:
    """Today's trip, driven to the plan.

    Each recorded run is set against the plan for its own time. Uneven times cost energy however
    well they are driven, so against the plan for their mean time that cost would pass as a saving.
    A padded segment gains no more than it would without its padding.
    """
    best, count = today.ridden(today.times_s, "optimal"), len(today.segments)
    is_best = method == "optimal"
    unpadded = unpadded_s if is_best and unpadded_s else [None] * count
    trip = best if is_best else today.ridden(today.times_s, method)
    unearned = map(_unearned_kwh, today.segments, best.segments, unpadded)
    return trip.with_excess(unearned).with_excess(shortfall_kwh or [0] * count)


def changes(railway: Railway, before: Working) -> list[Change]:
    plan = railway.plan
    if "driving" in plan.off:
        return [(_measure(SWITCHED_OFF), None)]
    how = "cruise" if plan.method == "cruising" else "follow the best plan that the train can keep"
    note = f"Drivers or the ATO {how}, at today's times between stations."
    if shortfall := sum(plan.shortfall_kwh):
        note += f" It allows for the {shortfall:,.2f} kWh a trip by which the search fell short."
    shortfalls = plan.shortfall_kwh, plan.shortfall_kwh[::-1]
    unpadded = (padded_s(railway, trip) for trip in before.trips)
    trips = map(planned, before.trips, [plan.method] * 2, shortfalls, unpadded)
    return [(_measure(note), replace(before, trips=tuple(trips)))]
