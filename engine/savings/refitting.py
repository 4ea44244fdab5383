"""Ride trips again with another train or on changed track, in the same times and the same way."""

from dataclasses import replace

from engine.driving.ato import Ato
from engine.model.scenario import Scenario
from engine.savings.memory import remembered
from engine.savings.trip import SAME_TIME_S, SegmentRide, Trip
from engine.savings.working import Working


def _refitted(ride: SegmentRide, ato: Ato, scheduled_s: float, method: str) -> SegmentRide:
    """The ride's own energy, changed by what the model says of the two trains.

    Logs do not fit another train, so what the runs took over their plan stays as it is.
    """
    # Energy falls steeply from flat-out. A train that is late today would seem to save much if a
    # faster one were just as late, so that one runs for the timetable.
    is_flat_out = ride.time_s <= ride.flat_out_time_s + SAME_TIME_S
    seconds = min(ride.time_s, scheduled_s) if is_flat_out else ride.time_s
    method = "optimal" if ride.recorded else method
    new = SegmentRide.ridden(ato, seconds, method)
    old_kwh = ride.energy_kwh - ride.excess_kwh
    # A train that arrives a moment later is set against the old one in that same time.
    if ride.recorded or new.time_s > ride.time_s:
        old_kwh = SegmentRide.ridden(ride.ato, new.time_s, method).energy_kwh
    kwh = ride.energy_kwh + new.energy_kwh - old_kwh
    new = new.as_recorded(ride.recorded) if ride.recorded else new
    return new.with_excess(kwh - new.energy_kwh)


@remembered(32)
def refitted(
    trip: Trip, scenario: Scenario, atos: tuple[Ato, ...], scheduled_s: tuple[float, ...]
) -> Trip:
    """The trip in another scenario, for which `atos` has one for each segment."""
    rides = map(_refitted, trip.segments, atos, scheduled_s, [scenario.method] * len(atos))
    return Trip(scenario, tuple(rides))


def unplanned(now: Working, working: Working) -> Working:
    """Trips that are driven as `now`, with the trains, track and equipment of `working`."""

    def trip_of(old: Trip, new: Trip, scheduled_s: tuple[float, ...]) -> Trip:
        scenario = old.scenario.changed(line=new.scenario.line, train=new.scenario.train)
        if scenario == old.scenario:
            return old
        return refitted(old, scenario, tuple(ride.ato for ride in new.segments), scheduled_s)

    trips = tuple(map(trip_of, now.trips, working.trips, now.scheduled_s))
    return replace(now, trips=trips, equipment=working.equipment)
