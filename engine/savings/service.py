"""One service: trips a day, headways and dwells, of which one may follow from another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.model.service import ServiceYear
from engine.model.timetable import LONGEST_TIME_S
from engine.recorded.segments import RecordedSegment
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


def part_of(railway: Railway) -> set[int]:
    """The segments that an account is narrowed to, in the line's order; none for the whole."""
    count = len(railway.line.stations)
    part = {count - number if railway.reverse else number for number in railway.segments}
    return part if len(part) < count - 1 else set()


def counted_service(railway: Railway) -> ServiceYear | None:
    """The line's service, unless the owner has given trips a day in its place."""
    return railway.line.service if railway.assumptions.timetabled_trips else None


def assumed(railway: Railway) -> Assumptions:
    """With the trips a day: the owner's, else the line's, else those of the given headway."""
    given = railway.assumptions
    both = given.both_directions or bool(railway.supplied)
    found = given.changed(both_directions=both).on(railway.line, railway.reverse, part_of(railway))
    headway_s = railway.power and railway.power.headway_s
    if headway_s and given.timetabled_trips and not found.timetabled_trips:
        return found.changed(trips_a_day=_DAY_S / headway_s)
    return found


def trips_over(railway: Railway, recorded: RecordedSegment) -> float:
    """How many trips a year run over a segment, in its direction."""
    if not counted_service(railway):
        year = assumed(railway)
    else:
        reverse = recorded.reference.reverse
        number = len(railway.line.stations) - recorded.number if reverse else recorded.number
        year = railway.assumptions.changed(both_directions=False).on(
            railway.line, reverse, {number}
        )
    return year.trips_a_day * year.days_a_year


def _busiest_day(service: ServiceYear) -> float:
    """Its trips in each direction that is run. The supply is solved for that day."""
    ways = {way for _, row in service.rows() for way in row.ways}
    return max(day.trip_count for day in service.days) / len(ways)


def _headways(railway: Railway) -> dict[int, float]:
    line, given, service = railway.line, assumed(railway), counted_service(railway)
    trips = max(_busiest_day(service) if service else given.trips_a_day, 1e-3)
    if railway.power and railway.power.headway_s:
        return headways_of(line, railway.power.headway_s)
    timetabled = Assumptions().on(line.model_copy(update={"service": None})).trips_a_day
    # Fewer trips than the timetable's are further apart, all day long.
    stretch = 1 if given.timetabled_trips and not service else timetabled / trips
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
