"""What most runs of a segment do otherwise than the plan, in a driver's words."""

from collections.abc import Iterator

import numpy as np

from engine.model.scenario import Scenario
from engine.operation.exercise import Exercise
from engine.planning.optimization import with_train
from engine.recorded.envelope import braking_at
from engine.recorded.limits import with_limits
from engine.recorded.model import PLACES
from engine.recorded.reference import narrowed
from engine.recorded.segments import RecordedSegment, drawn_kwh
from engine.wording import is_base

# A log is too noisy to show a difference from the plan that is smaller than these.
_LEAST_GAIN, _LEAST_M, _LEAST_KMH, _LEAST_PULL = 0.02, 50, 4, 0.9
# On a short segment the least distance shrinks to this share of its length, down to these metres.
_LEAST_SHARE, _SHORTEST_M = 0.03, 15
_MOST_SENTENCES = 2
# An exercise allows at least this multiple of the flat-out time, so that a person can keep it.
_TIME_TO_DRIVE = 1.03


def _post(recorded: RecordedSegment, metres: float) -> str:
    return f"post {round(recorded.reference.post(metres), -1):,.0f}"


def _overruns(recorded: RecordedSegment) -> Iterator[tuple[float, float]]:
    """Yield how far most runs pull on past each place where the plan shuts off, and that place."""
    pulled = recorded.reference.plan.pulled_m
    resumes = [*(start for start, _ in pulled[1:]), recorded.reference.length_m]
    for (_, cut), until in zip(pulled, resumes, strict=False):
        metres = [
            sum(max(0, min(end, until) - max(start, cut)) for start, end in run.manner.pulled_m)
            for run in recorded.free
        ]
        yield float(np.median(metres)), cut


def _faults(recorded: RecordedSegment) -> Iterator[tuple[float, str]]:
    """Yield each piece of advice after a rough weight, by which the most costly is said first."""
    plan, length = recorded.reference.plan, recorded.reference.length_m
    bound = recorded.reference.bound
    manners = [run.manner for run in recorded.free]

    def usual(field: str) -> float:
        return float(np.median([getattr(manner, field) for manner in manners]))

    def most(do: str, does: str) -> str:
        return f"most runs {do}" if recorded.runs > 1 else f"the run {does}"

    speeds = np.median([manner.speed_kmh for manner in manners], axis=0)
    least = min(_LEAST_M, max(_LEAST_SHARE * length, _SHORTEST_M))
    late, cut = max(_overruns(recorded), default=(0, 0))
    if late > least:
        before, after = np.interp([cut, cut + late], PLACES * length, speeds)
        is_steady = abs(after - before) < _LEAST_KMH
        does = most("hold speed", "holds speed") if is_steady else most("use power", "uses power")
        more = f"{round(late, -1):,.0f} m more"
        yield 2 * late / length, f"Coast from {_post(recorded, cut)}: {does} for {more}."
    top, enough = float(np.median([max(m.speed_kmh) for m in manners])), max(plan.speed_kmh)
    if top - enough > _LEAST_KMH:
        does = f"{most('reach', 'reaches')} {top:.0f} km/h"
        yield 2 * (1 - enough / top), f"Go no faster than {enough:.0f} km/h: {does}."
    if (pulls := round(usual("pulls"))) > plan.pulls + 1:
        often = "once" if plan.pulls < 2 else f"{plan.pulls} times"
        does = f"{most('take', 'takes')} it {pulls} times"
        yield 0.05 * (pulls - plan.pulls), f"Take power only {often}: {does}."
    if (pull := usual("pulling_m_s2") / max(plan.pulling_m_s2, 0.01)) < _LEAST_PULL:
        power = "the power of the briskest runs" if bound else "full power"
        yield (1 - pull) / 2, f"Start with {power}: {most('use', 'uses')} {pull:.0%} of it."
    if (early := plan.braking_m - usual("braking_m")) > least:
        does = f"{most('begin', 'begins')} {round(early, -1):,.0f} m earlier"
        how = "as usual, but" if bound and bound.braking_m_s2 else "firmly"
        yield early / length, f"Brake {how} from {_post(recorded, plan.braking_m)}: {does}."


def advice(recorded: RecordedSegment) -> list[str]:
    """Tell the drivers of a segment what to change, beginning with their most costly habit.

    A habit is what the median run does otherwise than the plan. There are at most two sentences,
    with posts in m and speeds in km/h. examples/logs_to_advice.py goes from logs to these.
    """
    net, drawn = abs(recorded.energy_kwh), drawn_kwh(recorded.free) / recorded.runs
    if recorded.gain_kwh <= _LEAST_GAIN * (net if is_base(net, drawn) else drawn):
        if recorded.reference.bound:
            return ["No gain within the speeds that were run: confirm the limits, or add runs."]
        return ["Driven about as well as the plan."]
    said = [text for _, text in sorted(_faults(recorded), reverse=True)]
    return said[:_MOST_SENTENCES] or ["No one habit stands out: follow the plan's speeds."]


def exercise(scenario: Scenario, recorded: RecordedSegment) -> Exercise:
    """The segment at today's running time, to practise against its worst habit.

    Where limits are not given, it has the inferred ones and the runs' usual braking.
    """
    found = recorded.reference
    seconds = round(
        max(recorded.median_time_s, found.plan_time_s, _TIME_TO_DRIVE * found.flat_out_time_s)
    )
    worst = advice(recorded)[0]
    if bound := found.bound:
        train = with_train(scenario, []).train
        assert train
        line = with_limits(scenario.line, bound.limits)
        scenario = scenario.changed(line=line, train=braking_at(train, bound.braking_m_s2))
    return Exercise(
        name=f"{found.name[:120]}: {worst.partition(':')[0].rstrip('.')}"[:200],
        scenario=narrowed(scenario, found.key).timed(run_time_s=seconds),
        conditions=worst,
    )
