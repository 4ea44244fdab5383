"""Carry a run over to the other direction or another load, without repeating its search."""

from collections.abc import Sequence

from engine.model.result import Result
from engine.model.scenario import Choice, Scenario
from engine.planning.optimization import optimize
from engine.search.methods import METHODS, REGISTRIES


def solved(scenario: Scenario, turned: bool = False) -> Scenario:
    """The scenario without search, times and windows, or the same track in the other direction."""
    count = len(scenario.line.stations)
    return scenario.without_windows().timed(
        reverse=scenario.reverse != turned,
        segments=[count - number if turned else number for number in scenario.segments],
        share_slack=False,
        method="cruising" if scenario.method == "cruising" else "optimal",
        **dict.fromkeys(REGISTRIES, Choice()),
    )


def excess_kwh(result: Result, drivable: bool) -> list[float]:
    """What a search's run takes over the optimum of its time, ideal or drivable, by segment."""
    if not METHODS[result.scenario.method].parts:
        return [0.0] * len(result.segments)
    least = [s.optimum_energy_kwh for s in result.segments]
    if drivable:
        times = [s.time_s for s in result.segments]
        best = optimize(solved(result.scenario).changed(segment_times_s=times, drivable=True))
        least = [s.energy_kwh for s in best.segments]
    return [s.energy_kwh - kwh for s, kwh in zip(result.segments, least, strict=True)]


def with_excess(result: Result, excess: Sequence[float]) -> Result:
    """With more energy on each segment. The trajectories stay as they are."""
    segments = zip(result.segments, excess, strict=True)
    return result.changed(
        segments=[s.changed(energy_kwh=s.energy_kwh + kwh) for s, kwh in segments],
        total=result.total.changed(energy_kwh=result.total.energy_kwh + sum(excess)),
    )
