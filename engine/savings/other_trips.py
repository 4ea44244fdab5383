"""A year's runs that the whole trip does not show, each as a small railway of its own.

They are a period with its own times or load, an express's leg, and a segment of a branch.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from engine.model.line import Line, Station
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT
from engine.model.service import Trips
from engine.model.timetable import LONGEST_TIME_S, Timetable, Timings
from engine.savings.assumptions import Assumptions
from engine.savings.railway import Plan, Railway
from engine.savings.service import part_of
from engine.savings.today import todays_timetable
from engine.savings.trip import Trip, on_board

# A branch is laid this far beyond the line's posts, where nothing that is given by post holds.
_ASIDE_M = 10_000
_TRACK = ("speed_limits", "gradients", "curves", "tunnels", "neutral_sections", "bridges", "mended")


@dataclass(frozen=True)
class Period:
    running_pct: float
    passengers: float | None


@dataclass(frozen=True)
class Express:
    """From one station to another, by their numbers in the line's order."""

    first: int
    last: int
    reverse: bool
    passengers: float | None
    is_timed: bool


@dataclass(frozen=True)
class OffTheLine:
    length_m: int
    passengers: float | None
    is_timed: bool


Leg = Express | OffTheLine
Key = Period | Leg


def described(key: Key, railway: Railway) -> str:
    if isinstance(key, Period):
        return "Service, in a period with its own running time or load"
    if isinstance(key, Express):
        return f"Service, express {railway.line.segment_names(key.reverse)[0]}"
    return f"Service, a run of {key.length_m:,} m off the line"


def _bare(railway: Railway, trip: Trip, passengers: float | None) -> Railway:
    """Without prices, logs, supply or path, none of which changes energy in motion."""
    given, train = railway.assumptions, trip.scenario.train
    assert train
    if passengers is not None:
        train = train.refitted(payload_kg=passengers * train.passenger_mass_kg)
    assumed = Assumptions(
        both_directions=given.both_directions or bool(railway.supplied),
        supplement_pct=given.supplement_pct,
        loaded=given.loaded and passengers is None,
        **dict(given.who_drives),
    )
    line = railway.line.changed(service=None, path=())
    return railway.changed(line=line, train=train, assumptions=assumed, recorded=None, power=None)


def _period(railway: Railway, trip: Trip, key: Period, now: Timetable) -> Railway:
    bare, stretch = _bare(railway, trip, key.passengers), 1 + key.running_pct / 100
    forward, reverse = (
        way.changed(running_s=[min(time * stretch, LONGEST_TIME_S) for time in way.running_s])
        for way in (now.forward, now.timings(True))
    )
    own_s = bare.plan.run_time_s
    return bare.changed(
        line=bare.line.changed(timetable=Timetable(forward=forward, reverse=reverse)),
        plan=bare.plan.changed(run_time_s=own_s and own_s * stretch),
    )


def _passed(line: Line, key: Leg, trip: Trip) -> slice:
    """The trip's segments that a leg runs over. A branch goes by them all."""
    if isinstance(key, OffTheLine):
        return slice(None)
    count = len(line.stations)
    ends = (count - key.last, count - key.first) if key.reverse else (key.first - 1, key.last - 1)
    return slice(*ends)


def _leg(railway: Railway, trips: Sequence[Trip], key: Leg, given: float) -> Railway:
    """`given` is its running time, or else a stretch on the supplement of the stopping trains."""
    line, reverse = railway.line, isinstance(key, Express) and key.reverse
    trip = next((each for each in trips if each.scenario.reverse == reverse), trips[0])
    passed = _passed(line, key, trip)
    riders = on_board(trip.scenario)[passed]
    bare = _bare(
        railway, trip, sum(riders) / len(riders) if key.passengers is None else key.passengers
    )
    timings = Timings(running_s=[given], precision=["exact"])
    short = {"timetable": Timetable(forward=timings) if key.is_timed else None}
    if isinstance(key, Express):
        line = bare.line.changed(
            stations=[line.stations[key.first - 1], line.stations[key.last - 1]], **short
        )
    else:
        start = max(station.post_m for station in line.stations) + _ASIDE_M
        ends = [Station(name="Branch", post_m=start + post) for post in (0, key.length_m)]
        line = bare.line.changed(stations=ends, **short, **dict.fromkeys(_TRACK, ()))
    stopping = Trip(trip.scenario, trip.segments[passed])
    supplement = 100 * (stopping.time_s / stopping.flat_out_time_s * given - 1)
    assumed = Assumptions(
        **dict(bare.assumptions.who_drives),
        both_directions=False,
        supplement_pct=0 if key.is_timed else min(max(supplement, 0), GREATEST_SUPPLEMENT_PCT),
    )
    plan = Plan(**{name: getattr(bare.plan, name) for name in ("off", "added_time_pct", "method")})
    return bare.changed(line=line, assumptions=assumed, plan=plan, reverse=reverse)


def _legs(line: Line, row: Trips, reverse: bool) -> Iterator[tuple[Leg, float]]:
    stretch = 1 + row.running_pct / 100
    passing = [(first, last) for first, last in row.legs(len(line.stations)) if last > first + 1]
    for ends, given in zip(passing, row.express_s or [stretch] * len(passing), strict=True):
        yield Express(*ends, reverse, row.passengers, bool(row.express_s)), given
    for segment in row.branch:
        key = OffTheLine(round(segment.length_m), row.passengers, bool(segment.running_s))
        yield key, segment.running_s or stretch


def of(
    railway: Railway, rows: Iterable[tuple[float, Trips]], trips: Sequence[Trip]
) -> tuple[dict[Key, Railway], dict[Leg, float]]:
    """The railways to solve, and how often each leg is run. A leg takes its trips' mean time."""
    counts: dict[Leg, float] = defaultdict(float)
    sums: dict[Leg, float] = defaultdict(float)
    periods, ways = set(), {trip.scenario.reverse for trip in trips}
    for count, row in rows:
        periods.add(Period(*row.condition))
        for reverse in () if part_of(railway) else ways.intersection(row.ways):
            for key, given in _legs(railway.line, row, reverse):
                counts[key] += count
                sums[key] += count * given
    found: dict[Key, Railway] = {k: _leg(railway, trips, k, sums[k] / counts[k]) for k in counts}
    if periods := periods - {Period(0, None)}:
        now = todays_timetable(railway)
        found |= {key: _period(railway, trips[0], key, now) for key in periods}
    return found, counts
