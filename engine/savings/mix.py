"""What a year's own trips take and save, where they are not whole trips at the usual times.

The account counts a year in whole trips: its train-km over the line's length. Short turns,
expresses, branches and periods then make each of those a little more or less than a real one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import located
from engine.model.service import ServiceYear, Trips
from engine.physics.records import Floats
from engine.savings import other_trips
from engine.savings.gaps import TOO_TIGHT
from engine.savings.memory import forgetting, remembered
from engine.savings.other_trips import Key, OffTheLine, Period
from engine.savings.railway import Railway
from engine.savings.service import counted_service, part_of
from engine.savings.stages import Stage, stages
from engine.savings.today import today
from engine.savings.trip import Trip, any_recorded, on_board
from engine.savings.working import Working
from engine.units import JOULES_PER_KWH

# Today's own energy goes under this key, beside the measures' savings.
TODAY = ""
_USUAL = (0.0, None)

Picked = NDArray[np.bool_]


class _Way(NamedTuple):
    """One direction, segment by segment: kWh in motion by key, and what retiming moves."""

    kwh: dict[str, Floats]
    moved_s: Floats
    too_tight: Floats


def _ways(steps: Sequence[Stage]) -> list[_Way]:
    def energies(trip: Trip) -> Floats:
        return np.array([ride.energy_kwh for ride in trip.segments])

    first, found = steps[0].before, []
    for way, trip in enumerate(first.trips):
        ends = {s.measure.key: (s.before.trips[way], s.after.trips[way]) for s in steps}
        saved = {key: energies(old) - energies(new) for key, (old, new) in ends.items()}
        old, new = ends["retiming"]
        tight = np.array([TOO_TIGHT in gaps for gaps in first.gaps[way]])
        moved_s = np.subtract(new.times_s, old.times_s)
        found.append(_Way({TODAY: energies(trip), **saved}, moved_s, tight))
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


@dataclass
class Mix:
    """A year's sums: kWh in motion by key, kWh while standing, and metres with their passengers."""

    kwh: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    standing_kwh: float = 0
    train_m: float = 0
    passenger_m: float = 0
    notices: list[str] = field(default_factory=list)

    def add(self, count: float, way: _Way, runs: Picked | slice = slice(None)) -> None:
        """So many trips over the segments that `runs` picks."""
        is_part = len(way.moved_s[runs]) < len(way.moved_s)
        for key, kwh in way.kwh.items():
            is_retimed = is_part and key == "retiming"
            each = _retimed_kwh(kwh[runs], way.moved_s[runs]) if is_retimed else kwh[runs].sum()
            self.kwh[key] += count * float(each)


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
    """None where every trip of the year is a whole one."""
    if not (service := counted_service(railway)):
        return None
    first, found = steps[0].before, Mix()
    rows = list(_rows(service, first))
    railways, legs = other_trips.of(railway, rows, first.trips)
    solved = {Period(*_USUAL): _ways(steps), **_others(railways)}
    train = first.trips[0].scenario.train
    assert train
    for count, row in rows:
        for way, trip in enumerate(first.trips):
            if (reverse := trip.scenario.reverse) not in row.ways:
                continue
            runs, own = _stops_at(railway, row, trip), solved[Period(*row.condition)]
            found.add(count, own[way], runs)
            standing_s = _standing_s(railway, row, trip, first.service.dwells_s[way])
            found.standing_kwh += count * standing_s * train.auxiliary_power_w / JOULES_PER_KWH
            metres = count * railway.line.trip_m(row, reverse, part_of(railway))
            riders = fmean(on_board(trip.scenario)) if row.passengers is None else row.passengers
            found.train_m += metres
            found.passenger_m += metres * riders
    for key, count in legs.items():
        found.add(count, solved[key][0])
    found.notices = list(_notices(service, first, solved))
    return found if found.train_m else None


def _notices(service: ServiceYear, first: Working, solved: dict[Key, list[_Way]]) -> Iterator[str]:
    yield from service.caveats
    if any_recorded(first.trips) and any(row.condition != _USUAL for _, row in service.rows()):
        yield "The recorded runs stand for every period, so no period's own time or load is used."
    tight = {key: sum(way.too_tight.sum() for way in ways) for key, ways in solved.items()}
    usual = tight[Period(*_USUAL)]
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
