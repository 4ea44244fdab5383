"""What the data leaves open. A gap looks like slack to an optimizer, so it earns no credit."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median_low

import numpy as np

from engine.formats.terrain import terrain_gradients
from engine.model.line import Line
from engine.physics.records import Floats
from engine.recorded import limits
from engine.recorded.segments import LEAST_RUNS
from engine.savings.railway import Railway
from engine.savings.trip import SAME_TIME_S, Trip
from engine.savings.working import Working
from engine.wording import listed

NO_LIMITS, FEW_RUNS, TOO_TIGHT, SLOW = "no limits", "few runs", "too tight", "slow"

# Each gap that holds a segment at today's time: what such segments have, and what would free them.
_GAPS = {
    NO_LIMITS: ("no given speed limits", "the speed limits"),
    "rounded": ("times that were estimated from rounded ones", "times to the second"),
    "approximate": ("approximate times", "times to the second"),
    "hidden dwell": ("dwells hidden in their running times", "the dwells"),
    FEW_RUNS: (f"fewer than {LEAST_RUNS} recorded runs", "more recorded runs"),
    TOO_TIGHT: ("times that this train cannot keep", "a train that keeps today's times"),
    SLOW: ("far more slack than their neighbours", "a slow segment's own bounds"),
}
ESTIMATED = ("rounded", "approximate", "hidden dwell")

# Against flat-out, a slow segment takes this many times as long as its neighbours do.
_SLOW = 1.2
# Timetables often hold recovery time before the terminus, so less is enough there.
_SLOW_AT_THE_END, _RECOVERY_S = 1.1, 20
_NEIGHBOURS, _PADDED = 4, 1.6
_MOST_ROUNDING_S, _SAME_S = 45, 1e-6
# Like any inferred value, the terrain's gradients keep half of the spread.
_LEFT_BY_TERRAIN = 0.5


def runnable_s(times_s: Floats, flat_out_s: Floats, is_estimate: Sequence[bool]) -> Floats:
    """Estimated times, moved so that each leaves the train half of the usual slack.

    The timetable is kept every day, so an estimate that leaves none has lent its seconds to the
    others. They give them back alike, so that no padding turns into slack. The total stays.
    """
    usual = np.median((times_s / flat_out_s)[is_estimate]) - 1 if any(is_estimate) else 0
    over = (times_s - flat_out_s * (1 + usual / 2)) * is_estimate
    lacks = np.where((over < 0) & (over > -_MOST_ROUNDING_S), -over, 0)
    spare = np.clip(over, 0, usual * flat_out_s)
    if usual <= 0 or not _SAME_S < lacks.sum() <= spare.sum():
        return times_s
    moved: Floats = times_s + lacks - spare * lacks.sum() / spare.sum()
    return moved


def unpadded_s(railway: Railway, trip: Trip) -> tuple[float | None, ...]:
    """For a segment far slower than its neighbours, its time at their supplement; else None.

    To give a segment a greatest supplement of its own is to say that it has no reason to be slow.
    """
    stretches = [ride.time_s / ride.flat_out_time_s for ride in trip.segments]

    def unpadded(index: int) -> float | None:
        ride, own = trip.segments[index], railway.bounds.segments.get(trip.segments[index].name)
        others = sorted(range(len(stretches)), key=lambda i: abs(i - index))[1 : _NEIGHBOURS + 1]
        if not others or (own and own.greatest_pct is not None):
            return None
        usual_s = ride.flat_out_time_s * median_low(stretches[i] for i in others)
        most_s = _SLOW * usual_s
        if ride.number == len(railway.line.stations) - 1:
            most_s = min(most_s, max(_SLOW_AT_THE_END * usual_s, usual_s + _RECOVERY_S))
        return usual_s if ride.time_s > most_s else None

    return tuple(map(unpadded, range(len(stretches))))


def padded_s(railway: Railway, trip: Trip) -> tuple[float | None, ...]:
    """As `unpadded_s`, for the segments that are so slow that nobody drives them so."""
    pairs = zip(trip.times_s, unpadded_s(railway, trip), strict=True)
    return tuple(usual if usual and now > _PADDED * usual else None for now, usual in pairs)


def has_gradients(line: Line, reverse: bool = False) -> list[bool]:
    """For each segment in the order of travel. Track that is only taken as level has none."""
    rows = (row for row in line.gradients if row.gradient_permille or row.mark != "assumed")
    return line.covered_by(rows, reverse)


def gradient_doubt(line: Line, reverse: bool = False) -> list[float]:
    """For each segment in the order of travel, the share of the gradients' spread that is left."""
    rough = set(terrain_gradients(line))
    own = line.model_copy(update={"gradients": [r for r in line.gradients if r not in rough]})
    pairs = zip(has_gradients(own, reverse), has_gradients(line, reverse), strict=True)
    return [0 if surveyed else _LEFT_BY_TERRAIN if known else 1 for surveyed, known in pairs]


def with_gaps(railway: Railway, working: Working) -> Working:
    """Today's working, with the gaps that hold each segment at its time."""
    found = []
    for way, trip in enumerate(working.trips):
        limited = limits.limits_given(railway.line, trip.scenario.reverse)
        slow, row = unpadded_s(railway, trip), []
        for index, ride in enumerate(trip.segments):
            holds = {
                NO_LIMITS: not limited[ride.number - 1],
                working.precision[way][index] if working.precision else "exact": True,
                TOO_TIGHT: ride.time_s > working.scheduled_s[way][index] + SAME_TIME_S,
                SLOW: slow[index] is not None,
            }
            row.append([gap for gap in _GAPS if holds.get(gap)])
        found.append(row)
    return replace(working, gaps=tuple(found))


def _counts(gaps: Iterable[Iterable[list[str]]]) -> tuple[Counter[str], int]:
    segments = [segment for way in gaps for segment in way]
    return Counter(gap for segment in segments for gap in segment), len(segments)


def needs(gaps: Iterable[Iterable[list[str]]]) -> str:
    """What retiming lacks. An unknown limit or a rounded time makes segments look slow or tight."""
    counts, total = _counts(gaps)
    causes = [gap for gap in _GAPS if counts[gap]]
    if any(counts[gap] == total for gap in causes):
        causes = [gap for gap in causes if gap not in (TOO_TIGHT, SLOW) or counts[gap] == total]
    return f"It needs {listed(dict.fromkeys(_GAPS[gap][1] for gap in causes))}."


def held(gaps: Iterable[Iterable[list[str]]]) -> str:
    """Says how many segments keep today's time, and why."""
    counts, _ = _counts([segment[:1] for segment in way] for way in gaps)
    reasons = [f"{counts[gap]} with {_GAPS[gap][0]}" for gap in _GAPS if counts[gap]]
    return f"Some segments keep their times: {listed(reasons)}." if reasons else ""


def notices(railway: Railway, working: Working) -> Iterator[str]:
    """What a reader of the saving must know of its data, and what would make it firmer."""
    counts, total = _counts(working.gaps)

    def where(count: int) -> str:
        return "" if count == total else f" on {count} of {total} segments"

    rides = [ride for trip in working.trips for ride in trip.segments]
    # Where runs bound the plan, the review's own sentence says more.
    if counts[NO_LIMITS] > sum(bool(r.recorded and r.recorded.reference.bound) for r in rides):
        part = " from end to end" * bool(limits.given(railway.line))
        yield (
            f"Speed limits are not given{part}{where(counts[NO_LIMITS])}. What looks like slack "
            "may be a restriction, so no retiming is counted there until they are."
        )
    if not railway.line.gradients:
        yield "No gradients are given, so the track is taken as level."
    elif terrain_gradients(railway.line):
        yield "Gradients come from the terrain, not from a survey, so the range keeps some doubt."
    words = {
        "rounded": "are rounded to whole or half minutes, so the true ones were estimated",
        "approximate": "are approximate",
        "hidden dwell": "do not tell dwell from running time",
    }
    if said := [f"{words[gap]}{where(counts[gap])}" for gap in ESTIMATED if counts[gap]]:
        yield (
            f"The timetable's times {listed(said)}. No retiming is counted between such times. "
            "Times to the second, or recorded runs, would make the saving firmer."
        )
    # Without limits many segments are slow, and only the worst are worth a word of their own.
    slow = [
        (ride.supplement_pct, ride.name)
        for trip, way in zip(working.trips, working.gaps, strict=True)
        for ride, found, padded in zip(trip.segments, way, padded_s(railway, trip), strict=True)
        if not ride.recorded and (padded or (SLOW in found and NO_LIMITS not in found))
    ]
    if slow:
        more = f", as are {len(slow) - 1} more" if len(slow) > 2 else ", as is one more"
        yield (
            f"{max(slow)[1]} is far slower than its neighbours{more * (len(slow) > 1)}. That is "
            "taken as padding or a restriction, and is no saving. If it has no reason, give the "
            "segment a greatest supplement on the Timetable page."
        )
    if railway.line.timetable and not all(ride.recorded for ride in rides):
        yield from railway.line.timetable.caveats
