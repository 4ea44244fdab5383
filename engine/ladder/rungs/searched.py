"""What is given back where the plan comes from a search, and not from the solver."""

from engine.ladder.case import Case, Stage
from engine.ladder.trip import Trip
from engine.search.methods import METHODS
from engine.studies.savings import excess_kwh


def rung(case: Case, before: Stage) -> Stage | None:
    if not case.run or not (method := METHODS[case.run.scenario.method]).parts:
        return None
    excess = excess_kwh(case.run, drivable=case.run.segments[0].stop_error_m is not None)
    return before.then(
        "The search's shortfall",
        f"What this run of {method.label} takes over the optimum, counted in each direction.",
        map(Trip.with_excess, before.trips, (excess, excess[::-1])),
    )
