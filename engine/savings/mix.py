"""What a year's own trips take and save, where they are not whole trips at the usual times.

The account counts a year in whole trips: its train-km over the line's length. Short turns,
expresses, branches and periods then make each of those a little more or less than a real one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import located
from engine.model.service import ServiceYear, Trips
from engine.physics.records import Floats
from engine.savings import other_trips
from engine.savings.gaps import TOO_TIGHT
from engine.savings.measures.base import Measure
from engine.savings.memory import forgetting, remembered
from engine.savings.other_trips import Key, OffTheLine, Period
from engine.savings.railway import Railway
from engine.savings.refitting import unplanned
from engine.savings.service import counted_service, part_of
from engine.savings.stages import Stage, stages
from engine.savings.today import today
from engine.savings.trip import Trip, any_recorded, on_board
from engine.savings.working import Working
from engine.units import JOULES_PER_KWH

# Today's own energy goes under this key, beside the measures' savings.
TODAY = ""
_USUAL = Period(0, None)

Picked = NDArray[np.bool_]


class _Way(NamedTuple):
    """One direction, segment by segment. `moved_s` is what retiming adds to each.

    `kwh` is in motion, with a column for trips that are driven as planned and one for the others.
    """

    kwh: dict[str, Floats]
    moved_s: Floats
    too_tight: int
    measures: dict[str, Measure]


def _ways(steps: Sequence[Stage]) -> list[_Way]:
    first, found = steps[0].before, []
    measures = {step.measure.key: step.measure for step in steps}

    def energies(working: Working, way: int) -> Floats:
        trips = working.trips[way], unplanned(first, working).trips[way]
        return np.array([[ride.energy_kwh for ride in trip.segments] for trip in trips]).T

    for way, gaps in enumerate(first.gaps):
        kwh = {m.key: energies(before, way) - energies(after, way) for m, before, after in steps}
        _, before, after = next(step for step in steps if step.measure.key == "retiming")
        moved_s = np.subtract(after.trips[way].times_s, before.trips[way].times_s)
        tight = sum(TOO_TIGHT in each for each in gaps)
        found.append(_Way({TODAY: energies(first, way), **kwh}, moved_s, tight, measures))
    return found


def _solved(railway: Railway) -> list[_Way]:
    return _ways(list(stages(railway, today(railway).working)))


@remembered(3)
def _others(railways: dict[Key, Railway]) -> dict[Key, list[_Way]]:
    """They are many, and would push the railway's own rides out of every cache."""
    found = {}
    with forgetting():
        for key, railway in railways.items():
            with located(other_trips.described(key, railway)):
                found[key] = _solved(railway)
    return found


def _retimed_kwh(saved_kwh: Floats, moved_s: Floats) -> float:
    """What the whole trip's new times are worth to a part of it that keeps its journey time.

    Seconds that the part would gain are taken back at their mean worth, which is at least the last
    one's. A part that would lose keeps today's times.
    """
    longer = moved_s > 0
    worth = saved_kwh[longer].sum() / moved_s[longer].sum() if longer.any() else 0
    return max(float(saved_kwh.sum() - max(moved_s.sum(), 0) * worth), 0)


def _run(way: _Way, runs: Picked | slice = slice(None)) -> dict[str, Floats]:
    """The kWh of one trip over the segments that `runs` picks."""
    found = {key: kwh[runs].sum(axis=0) for key, kwh in way.kwh.items()}
    if len(moved_s := way.moved_s[runs]) < len(way.moved_s):
        found["retiming"][0] = _retimed_kwh(way.kwh["retiming"][runs, 0], moved_s)
    return found


class Mix(NamedTuple):
    """What each of the year's whole trips takes or saves beyond a real one, in kWh.

    `moving_kwh` has a pair for each key: driven as planned, and not. `passengers` is a mean.
    """

    moving_kwh: dict[str, Floats]
    standing_kwh: float
    passengers: float
    notices: tuple[str, ...]


def _stops_at(railway: Railway, row: Trips, trip: Trip) -> Picked:
    """For each of the trip's segments, whether the row's trains run it from stop to stop."""
    count, legs = len(railway.line.stations), row.legs(len(railway.line.stations))
    firsts = np.array(
        [count - r.number if trip.scenario.reverse else r.number for r in trip.segments]
    )
    if part_of(railway):
        # An express cannot be cut at the ends of a part, so there it counts as a stopping train.
        return np.isin(firsts, range(legs[0][0], legs[-1][1]) if legs else ())
    return np.isin(firsts, [start for start, end in legs if end == start + 1])


def _standing_s(railway: Railway, row: Trips, trip: Trip, dwells_s: Sequence[float]) -> float:
    """At every call but the first and the last. A branch's stations have the line's mean dwell."""
    if part_of(railway):
        runs = _stops_at(railway, row, trip)
        return float(np.dot(runs[:-1] & runs[1:], dwells_s))
    in_order = dwells_s[::-1] if trip.scenario.reverse else dwells_s
    on_line = sum(in_order[call - 2] for call, _ in row.legs(len(railway.line.stations))[1:])
    return on_line + (len(row.branch) - (row.calls == ())) * fmean(dwells_s or [0])


def _rows(service: ServiceYear, working: Working) -> Iterator[tuple[float, Trips]]:
    """Logs are a mean over all periods already, so with them every period is the usual one."""
    counts: dict[Trips, float] = defaultdict(float)
    usual = {"running_pct": 0.0, "passengers": None} if any_recorded(working.trips) else {}
    for count, row in service.rows():
        counts[row.model_copy(update={"trips_a_day": 1, "period": "", **usual})] += count
    return ((count, row) for row, count in counts.items() if count)


def mix_of(railway: Railway, steps: Sequence[Stage]) -> Mix | None:
    """None where the year has no service, or no trip."""
    if not (service := counted_service(railway)):
        return None
    first = steps[0].before
    rows = list(_rows(service, first))
    railways, legs = other_trips.of(railway, rows, first.trips)
    solved = {_USUAL: _ways(steps), **_others(railways)}
    runs = [(count, _run(solved[key][0])) for key, count in legs.items()]
    sums = np.zeros(3)
    for (count, row), (way, trip) in product(rows, enumerate(first.trips)):
        if (reverse := trip.scenario.reverse) in row.ways:
            own = solved[Period(*row.condition)][way]
            runs.append((count, _run(own, _stops_at(railway, row, trip))))
            metres = railway.line.trip_m(row, reverse, part_of(railway))
            riders = fmean(on_board(trip.scenario)) if row.passengers is None else row.passengers
            standing_s = _standing_s(railway, row, trip, first.service.dwells_s[way])
            sums += count * np.array([metres, metres * riders, standing_s])
    train_m, passenger_m, standing_s = sums.tolist()
    if not train_m:
        return None
    trips = train_m / fmean(sum(s.length_m for s in trip.segments) for trip in first.trips)
    runs += [(-trips / len(first.trips), _run(way)) for way in solved[_USUAL]]
    moving = {
        key: np.round(sum(count * run.get(key, 0) for count, run in runs) / trips, 9)
        for key in solved[_USUAL][0].kwh
    }
    standing_s = standing_s / trips - fmean(map(sum, first.service.dwells_s))
    train = first.trips[0].scenario.train
    assert train
    standing_kwh = round(standing_s * train.auxiliary_power_w / JOULES_PER_KWH, 9)
    notices = tuple(_notices(service, first, solved))
    return Mix(moving, standing_kwh, round(passenger_m / train_m, 9), notices)


def _left_out(solved: dict[Key, list[_Way]]) -> Iterator[str]:
    """A variant may keep the whole trip's times, and yet not an express's or a period's."""
    for key, own in solved[_USUAL][0].measures.items():
        others = (ways[0].measures[key] for ways in solved.values() if key in ways[0].measures)
        lacking = [other.note for other in others if not other.counted]
        if own.counted and key.startswith("variant:") and lacking:
            yield f"{own.label} is not counted on some of the year's trips. {lacking[0]}"


def _notices(service: ServiceYear, first: Working, solved: dict[Key, list[_Way]]) -> Iterator[str]:
    yield from service.caveats
    yield from _left_out(solved)
    if any_recorded(first.trips) and any(
        Period(*row.condition) != _USUAL for _, row in service.rows()
    ):
        yield "The recorded runs stand for every period, so no period's own time or load is used."
    tight = {key: sum(way.too_tight for way in ways) for key, ways in solved.items()}
    usual = tight[_USUAL]
    legs = [bool(tight.pop(key)) for key in solved if not isinstance(key, Period)]
    if max(tight.values()) > usual:
        yield "In some periods this train cannot keep all the times. Those runs count as flat-out."
    if any(legs):
        yield (
            f"This train cannot keep the time on {sum(legs)} of the {len(legs)} runs that only "
            "expresses and branches make. They count as flat-out, and save nothing."
        )
    if any(isinstance(key, OffTheLine) for key in solved):
        yield "Runs that leave the line count by their length and time, on level track."
