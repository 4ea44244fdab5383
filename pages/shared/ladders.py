"""The ladder that an address of the Savings page stands for."""

from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import fmean

from pydantic import Field

from engine import METHODS, Result, Scenario
from engine.ladder import Case, Climb, Ladder, a_year, climb
from engine.ladder.baselines import ladder_of
from engine.ladder.case import MOST_ADDED_TIME_PCT
from engine.ladder.climbing import on_board
from engine.model.base import Frozen
from engine.studies.savings import BASELINES, TripSavings, trip_savings, yearly
from engine.supply.power import Power
from runtime.storage import railways
from runtime.storage.railways import Railway
from runtime.storage.results import finished_runs, saved_result, saved_scenario, solved

TODAY = "today"


class Choices(Frozen):
    """`run` is a saved run's id, and `baseline` may be one. `times` propose a timetable."""

    run: str = ""
    baseline: str = TODAY
    added: float = Field(0, ge=0, le=MOST_ADDED_TIME_PCT, title="Added time")
    times: str = ""
    reverse: bool = False
    supplement_pct: float | str | None = None
    loaded: bool = False


@dataclass(frozen=True)
class _Parts:
    """Stands in a cache's key for a railway's parts, which are too large to compare."""

    key: str = ""
    edits: tuple[str | None, ...] = ()


def _plan(railway: Railway, chosen: Choices) -> Scenario:
    if chosen.run:
        return saved_scenario(chosen.run)
    plan = Scenario(line=railway.line, drivable=True, loaded=chosen.loaded)
    if chosen.times:
        return plan.changed(reverse=chosen.reverse, segment_times_s=chosen.times.split(","))
    if railway.line.timetable:
        return plan.changed(keep_timetable=True)
    return plan.changed(supplement_pct=chosen.supplement_pct)


@lru_cache(maxsize=4)
def _climb(plan: str, run: str, added_pct: float, both: bool, parts: _Parts) -> Climb:
    scenario = Scenario.model_validate_json(plan)
    searched = saved_result(run, Result) if METHODS[scenario.method].parts else None
    power = railways.get(parts.key).part("supply", Power) if parts.key else None
    return climb(Case(scenario, added_pct, searched, power), both)


@lru_cache(maxsize=2)
def _trips(plan: str, run: str, baseline: str, both: bool, swing: float) -> TripSavings:
    result = saved_result(run, Result) if run else solved(Scenario.model_validate_json(plan))
    against = baseline if baseline in BASELINES else saved_result(baseline, Result)
    return trip_savings(result, against, both, swing)


def _against_another(railway: Railway, plan: str, chosen: Choices) -> Ladder:
    assumed, baseline = railway.assumptions, chosen.baseline
    trips = _trips(plan, chosen.run, baseline, assumed.both_directions, assumed.load_swing)
    result = trips.ways[0].plan
    assumed = assumed.changed(passengers=min(fmean(on_board(result.scenario)), 10_000))
    name = BASELINES.get(baseline) or f"“{finished_runs().get(baseline)}”"
    return ladder_of(yearly(result, name, trips, assumed))


def chosen_ladder(railway: Railway, chosen: Choices) -> Ladder:
    scenario, assumed = _plan(railway, chosen), railway.assumptions
    plan, changed = scenario.model_dump_json(), railway.changes_since(scenario)
    if chosen.baseline != TODAY:
        found = _against_another(railway, plan, chosen)
    else:
        parts = _Parts()
        if railway.has("supply") and "line" not in changed:
            parts = _Parts(railway.key, (railway.edits.get("supply"),))
        climbed = _climb(plan, chosen.run, chosen.added, assumed.both_directions, parts)
        found = a_year(climbed, assumed)
    if not changed:
        return found
    notice = f"This run keeps the {' and '.join(changed)} that it was made with, since changed."
    return replace(found, climb=replace(found.climb, notices=(*found.climb.notices, notice)))
