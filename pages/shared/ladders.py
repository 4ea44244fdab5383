"""The ladder that an address of the Savings page stands for."""

from dataclasses import replace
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
from pages.shared import logbook
from runtime.storage import railways
from runtime.storage.railways import SavedRailway
from runtime.storage.results import finished_runs, saved_result, saved_scenario, solved

TODAY, WITHOUT_LOGS = "today", "without-logs"

_PARTS = ("supply", "recorded", "logs")
_STALE = "The logs are left out until they have been reviewed on the Recorded runs page."


class Choices(Frozen):
    """`run` is a saved run's id, and `baseline` may be one."""

    run: str = ""
    baseline: str = TODAY
    added: float = Field(0, ge=0, le=MOST_ADDED_TIME_PCT, title="Added time")
    supplement_pct: float | str | None = None
    loaded: bool = False
    drivers: bool = False


def _plan(railway: SavedRailway, chosen: Choices) -> Scenario:
    if chosen.run:
        return saved_scenario(chosen.run)
    plan = Scenario(line=railway.line, drivable=True, loaded=chosen.loaded)
    if railway.line.timetable:
        return plan.changed(keep_timetable=True)
    return plan.changed(supplement_pct=chosen.supplement_pct)


def _noticed(found: Climb, notice: str) -> Climb:
    return replace(found, notices=(*found.notices, notice))


@lru_cache(maxsize=4)
def _climb(
    plan: str, chosen: Choices, both: bool, key: str = "", job: str = "", *_: str | None
) -> Climb:
    """`key` names the railway, if it has parts to use, and `job` its last review.

    The marks of the parts' last edits follow.
    """
    scenario, power, recorded, is_stale = Scenario.model_validate_json(plan), None, None, False
    if key:
        railway = railways.get(key)
        if "line" not in railway.changes_since(scenario):
            power = railway.part("supply", Power)
        if chosen.baseline == TODAY and railway.has("logs"):
            recorded = logbook.review_of_todays_logs(railway, job)
            is_stale = recorded is None
    if recorded and not chosen.run:
        scenario = scenario.changed(point_mass=recorded.scenario.point_mass)
    searched = saved_result(chosen.run, Result) if METHODS[scenario.method].parts else None
    case = Case(scenario, chosen.added, searched, power, recorded, chosen.drivers, not chosen.run)
    return _noticed(climb(case, both), _STALE) if is_stale else climb(case, both)


@lru_cache(maxsize=2)
def _trips(plan: str, run: str, baseline: str, both: bool, swing: float) -> TripSavings:
    result = saved_result(run, Result) if run else solved(Scenario.model_validate_json(plan))
    against = baseline if baseline in BASELINES else saved_result(baseline, Result)
    return trip_savings(result, against, both, swing)


def _against_another(railway: SavedRailway, plan: str, chosen: Choices) -> Ladder:
    assumed, baseline = railway.assumptions, chosen.baseline
    trips = _trips(plan, chosen.run, baseline, assumed.both_directions, assumed.load_swing)
    result = trips.ways[0].plan
    assumed = assumed.changed(passengers=min(fmean(on_board(result.scenario)), 10_000))
    name = BASELINES.get(baseline) or f"“{finished_runs().get(baseline)}”"
    return ladder_of(yearly(result, name, trips, assumed))


def chosen_ladder(railway: SavedRailway, chosen: Choices) -> Ladder:
    scenario, assumed = _plan(railway, chosen), railway.assumptions
    plan, changed = scenario.model_dump_json(), railway.changes_since(scenario)
    if chosen.baseline not in (TODAY, WITHOUT_LOGS):
        found = _against_another(railway, plan, chosen)
    else:
        edits = map(railway.edits.get, ("line", *_PARTS))
        parts = [railway.key, logbook.last_job(railway), *edits] * any(map(railway.has, _PARTS))
        found = a_year(_climb(plan, chosen, assumed.both_directions, *parts), assumed)
    if not changed:
        return found
    notice = f"This run keeps the {' and '.join(changed)} that it was made with, since changed."
    return replace(found, climb=_noticed(found.climb, notice))
