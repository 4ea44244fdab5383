"""What logs reveal of a train, as a record that its parameters can be fitted to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import InputError, located
from engine.formats.files import name_of
from engine.model.scenario import Scenario
from engine.operation.identification import Identification
from engine.operation.records import LONGEST_RECORD_S, MOST_SAMPLES, Recording
from engine.physics.course import Course
from engine.physics.forces import force_limits
from engine.physics.modes import COAST
from engine.physics.records import Floats
from engine.planning.optimization import Optimization
from engine.recorded.cleaning import Trace, stretches
from engine.recorded.force import fit_run
from engine.recorded.logbook import Log
from engine.recorded.matching import Placed
from engine.recorded.placing import Placing

# The start of a few logs is enough for a fit, and is read while the user waits.
ROWS, _LOGS, _RUNS = 20_000, 5, 60
_LONGEST_REPLAY_S, _LEAD_S = 600, 5
# A change of force takes a moment, so this many steps at each end of a stretch are not used.
_RAMP, _SHORTEST = 2, 8
_SLOWEST_COAST_M_S = 5
# A start with the first share of the strongest start's force is taken to be at full power. That
# lasts until its force falls below the second share of what it began with.
_FULL, _STILL_FULL = 0.95, 0.85


@dataclass(frozen=True)
class _Stretch:
    """`effort` is its force as a share of the starting train's greatest: 0 when coasting."""

    effort: float
    times: Floats
    positions: Floats
    speeds: Floats


def _by_lever(name: str, trace: Trace, start_s: float, end_s: float) -> Recording:
    times, lever = trace.times, trace.samples.lever_pct
    assert lever is not None
    rows = np.flatnonzero((times >= start_s) & (times <= end_s) & np.isfinite(lever))[:MOST_SAMPLES]
    return Recording(
        name=name,
        time_s=(times[rows] - times[rows[:1]]).round(3).tolist(),
        command_pct=lever[rows].clip(-100, 100).round(1).tolist(),
        speed_m_s=trace.speeds[rows].round(3).tolist(),
    )


def _replayed(scenario: Scenario, name: str, placing: Placing, trace: Trace) -> Identification:
    """Replay the lever over the first consecutive runs, or else from the scenario's first stop."""
    runs = [r for r in placing.runs if r.movements[0].trace is trace and not r.key[2]]
    if not runs:
        start = trace.times[0]
        record = _by_lever(name, trace, start, start + LONGEST_RECORD_S)
        return Identification(scenario=scenario, recording=record)
    start, chosen = runs[0].movements[0].start_s - _LEAD_S, runs[:1]
    for last, run in pairwise(runs):
        follows = (run.reverse, run.origin) == (last.reverse, last.destination)
        if not follows or run.movements[-1].end_s - start > _LONGEST_REPLAY_S:
            break
        chosen.append(run)
    end = min(chosen[-1].movements[-1].end_s + _LEAD_S, start + LONGEST_RECORD_S)
    route = scenario.changed(reverse=runs[0].reverse, segments=[run.origin + 1 for run in chosen])
    return Identification(scenario=route, recording=_by_lever(name, trace, start, end))


def _stretches(course: Course, run: Placed) -> Iterator[_Stretch]:
    scale = course.length / sum(movement.metres for movement in run.movements)
    for movement, fit in zip(run.movements, fit_run(course, run.movements), strict=True):
        trace, inertia = movement.trace, fit.intervals["inertia"]
        resistance = fit.forces - inertia * np.diff(fit.speeds) / np.diff(fit.times)
        comfortable = inertia * fit.intervals["acceleration"] + resistance
        efforts = fit.forces / np.minimum(force_limits(course.vehicle, fit.speeds)[0], comfortable)
        start = float(np.median(efforts[_RAMP : _RAMP + _SHORTEST]))
        eased = _RAMP + int(np.argmax(efforts[_RAMP:] < _STILL_FULL * start))
        coasts = stretches((fit.modes == COAST) & (fit.speeds[1:] > _SLOWEST_COAST_M_S))
        for effort, first, end in [(start, 0, eased), *((0, *ends) for ends in coasts)]:
            kept = slice(first + _RAMP, max(end - _RAMP + 1, 0))
            if len(times := fit.times[kept]) >= _SHORTEST:
                speeds = scale * np.interp(times, trace.times, trace.speeds)
                yield _Stretch(effort, times, course.positions[0] + fit.positions[kept], speeds)


def _revealed(scenario: Scenario, name: str, runs: Sequence[Placed]) -> Identification:
    reverse = 2 * sum(run.reverse for run in runs) > len(runs)
    scenario = scenario.changed(reverse=reverse, segments=())
    courses = Optimization(scenario).courses
    usable = [run for run in runs if run.reverse == reverse and not run.key[2]][:_RUNS]
    found = [stretch for run in usable for stretch in _stretches(courses[run.origin], run)]
    strongest = np.quantile([s.effort for s in found if s.effort] or [1], 0.9)
    found = [s for s in found if not s.effort or s.effort > _FULL * strongest]
    lengths = np.cumsum([1.2 * len(stretch.times) for stretch in found])
    found = found[: lengths.searchsorted(LONGEST_RECORD_S)]
    if len(found) < 3:
        raise InputError(
            "Without a lever, a fit needs several runs with coasting or full power, and these logs "
            f"have {len(found)} of the 3 such stretches that it takes. Add more logs, or one with "
            "a column for the lever."
        )
    steps = np.concatenate([np.diff(s.times, prepend=s.times[0] - 1) for s in found])
    record = Recording(
        name=name,
        time_s=np.cumsum(steps).round(3).tolist(),
        command_pct=[100 * bool(s.effort) for s in found for _ in s.times],
        speed_m_s=np.concatenate([s.speeds for s in found]).round(3).tolist(),
        position_m=np.concatenate([s.positions for s in found]).round(1).tolist(),
        starts=np.cumsum([0, *(len(s.times) for s in found[:-1])]).tolist(),
    )
    return Identification(scenario=scenario, recording=record)


def identification_of(scenario: Scenario, logs: Sequence[Log]) -> Identification:
    """A lever is replayed where a log has one. Else only coasting and full power are used."""
    scenario = scenario.timed()
    placings = [Placing(scenario.line, log, scenario.reverse, ROWS) for log in logs[:_LOGS]]
    for log, placing in zip(logs, placings, strict=False):
        for trace in (t for t in placing.traces if t.samples.lever_pct is not None):
            with located(log.name):
                return _replayed(scenario, name_of(log.name), placing, trace)
    if runs := [run for placing in placings for run in placing.runs]:
        name = name_of(logs[0].name) if len(logs) == 1 else f"{len(placings)} logs"
        return _revealed(scenario, name, runs)
    raise InputError(f"{logs[0].name}: {placings[0].verdict()}")
