"""One service: trips a day, headways and dwells, of which one may follow from another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.model.timetable import LONGEST_TIME_S
from engine.savings.assumptions import Assumptions
from engine.savings.railway import Railway
from engine.savings.trip import Trip, any_recorded
from engine.supply.power import DEFAULT_HEADWAY_S, dwells_of, headways_of
from engine.supply.service import Dwells

# Where only the trips or only the headway is known, trains run for this long: 16 h 40 min.
_DAY_S = Assumptions().trips_a_day * DEFAULT_HEADWAY_S


@dataclass(frozen=True)
class Service:
    """`headways` are the day's, shortest first, each with its share of the trips.

    `dwells_s` has a row for each direction, without the termini.
    """

    headways: dict[int, float]
    dwells_s: tuple[Dwells, ...]


def assumed(railway: Railway) -> Assumptions:
    """With the trips a day: the owner's, else the timetable's, else those of the given headway."""
    given = railway.assumptions
    both = given.both_directions or bool(railway.supplied)
    found = given.changed(both_directions=both).on(railway.line, railway.reverse)
    headway_s = railway.power and railway.power.headway_s
    if headway_s and given.timetabled_trips and not found.timetabled_trips:
        return found.changed(trips_a_day=_DAY_S / headway_s)
    return found


def _headways(railway: Railway) -> dict[int, float]:
    line, given = railway.line, assumed(railway)
    trips = max(given.trips_a_day, 1e-3)
    if railway.power and railway.power.headway_s:
        return headways_of(line, railway.power.headway_s)
    timetabled = Assumptions().on(line).trips_a_day
    # Fewer trips than the timetable's are further apart, all day long.
    stretch = 1 if given.timetabled_trips else timetabled / trips
    return headways_of(line, None, _DAY_S / trips, stretch)


def _dwells(trip: Trip, given_s: float | None) -> Dwells:
    logged = (ride.recorded.dwell_s if ride.recorded else None for ride in trip.segments)
    pairs = zip(logged, dwells_of(trip, given_s), strict=False)
    return tuple(listed if seconds is None else seconds for seconds, listed in pairs)


def service_of(railway: Railway, trips: Sequence[Trip]) -> Service:
    given_s = railway.power.dwell_s if railway.power else None
    return Service(_headways(railway), tuple(_dwells(trip, given_s) for trip in trips))


def misfits(railway: Railway, trips: Sequence[Trip]) -> Iterator[str]:
    """Says where what the owner gave does not fit the rest of the service."""
    if not (power := railway.power):
        return
    count = assumed(railway).trips_a_day
    hours = count * (power.headway_s or 0) / 3600
    if hours and not 6 <= hours <= LONGEST_TIME_S / 3600:
        yield (
            f"{count:,.0f} trips a day, one every {power.headway_s:,} s, take {hours:,.1f} hours. "
            "Check both, or leave out one, which then follows from the other."
        )
    if power.dwell_s is not None and any_recorded(trips):
        yield f"The dwell of {power.dwell_s:g} s counts only where the logs show none."
