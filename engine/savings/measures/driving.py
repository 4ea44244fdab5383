"""Drive to the plan, with every arrival as it is today."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.driving.ato import Ato
from engine.physics.records import without_losses
from engine.planning.efficiencies import efficiencies
from engine.savings.gaps import padded_s
from engine.savings.measures.base import SWITCHED_OFF, Change, Measure
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.trip import SAME_TIME_S, SegmentRide, Trip
from engine.savings.working import Working
from engine.units import JOULES_PER_KWH

_measure = partial(Measure, "Drive to the plan", key="driving")
_LARGE_SHARE = 0.2
_FOLLOWING = {
    "ato": ("The ATO", "follows the best plan that the train can keep"),
    "advice": ("Drivers", "follow live advice"),
    "card": ("Drivers", "follow the driver's card"),
}


def _logged_gain_kwh(now: SegmentRide, best: SegmentRide, by_ato_kwh: float) -> float:
    """Runs are judged against an ATO's plan. Those that beat a person's have nothing to gain."""
    if now.ato.who.driver == "ato":
        return by_ato_kwh
    if best.time_s > now.time_s + SAME_TIME_S:
        return 0
    ato = SegmentRide.ridden(Ato(now.ato.course), now.time_s, "optimal")
    return float(np.clip(by_ato_kwh - (best.energy_kwh - ato.energy_kwh), 0, by_ato_kwh))


def _unearned_kwh(now: SegmentRide, best: SegmentRide, unpadded_s: float | None) -> float:
    """What the best ride seems to gain on today's, and no plan can save."""
    gain = now.energy_kwh - best.energy_kwh
    if now.recorded:
        return gain - _logged_gain_kwh(now, best, now.recorded.gain_kwh)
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


@remembered(6)
def _by_part_force_kwh(plan: Trip) -> float:
    """What an ATO's plan under a table of losses gains on one made for its mean efficiencies."""
    gain = 0.0
    for ride in plan.segments:
        course = ride.ato.course
        plain = without_losses(course.vehicle)
        plain["traction_efficiency"], plain["regen_efficiency"] = efficiencies(course.train)
        full = SegmentRide.ridden(Ato(replace(course, vehicle=plain)), ride.time_s, "optimal")
        gain += replace(full.course, vehicle=course.vehicle).totals(full.speeds)[1]
        gain -= ride.course.totals(ride.speeds)[1]
    return gain / JOULES_PER_KWH


def _part_force_note(today: Sequence[Trip], plans: Sequence[Trip]) -> str:
    """Today's force is seldom known, and that part of the gain rests on the table's shape."""
    ato = plans[0].segments[0].ato
    gain = sum(trip.energy_kwh for trip in today) - sum(trip.energy_kwh for trip in plans)
    if not ato.course.train.losses or ato.who.driver != "ato" or gain <= 0:
        return ""
    share = min(sum(map(_by_part_force_kwh, plans)) / gain, 1)
    return (
        f" About {round(share, 1):.0%} of this comes from using part of the force, where the "
        "table of losses favours it; a train that does so today gains less."
    ) * (share >= _LARGE_SHARE)


def changes(railway: Railway, before: Working) -> list[Change]:
    plan = railway.plan
    if "driving" in plan.off:
        return [(_measure(SWITCHED_OFF), None)]
    who, how = _FOLLOWING[railway.assumptions.driver]
    how = ("cruises" if who == "The ATO" else "cruise") if plan.method == "cruising" else how
    note = f"{who} {how}, at today's times between stations."
    if shortfall := sum(plan.shortfall_kwh):
        note += f" It allows for the {shortfall:,.2f} kWh a trip by which the search fell short."
    shortfalls = plan.shortfall_kwh, plan.shortfall_kwh[::-1]
    unpadded = (padded_s(railway, trip) for trip in before.trips)
    trips = tuple(map(planned, before.trips, [plan.method] * 2, shortfalls, unpadded))
    note += _part_force_note(before.trips, trips)
    return [(_measure(note), replace(before, trips=trips))]
