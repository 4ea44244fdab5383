"""What each kind of run takes and gives, and how much work one request may ask for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, RootModel

from engine.errors import InputError
from engine.model.result import Result
from engine.model.scenario import Scenario
from engine.operation.identification import Identification, Identified
from engine.operation.traffic import Simulated, Traffic
from engine.physics.grid import expected_nodes
from engine.recorded.calibration.model import Calibrated
from engine.recorded.logbook import Review
from engine.recorded.model import Reviewed
from engine.savings.improvements import RailwayStudy
from engine.search.methods import resolve
from engine.studies.comparison import Compared, Comparison
from engine.studies.trade_off import TradeOff
from engine.studies.what_if import LEVERS, Sweep, Swept
from engine.supply.study import Improved
from runtime.jobs.network import NetworkResult, NetworkStudy

# Work is counted in steps of one train over one interval. This many take two cores ten minutes.
MOST_STEPS = 1e10
# A population's speeds on its longest segment are held at once, at 8 bytes each.
MOST_SPEEDS = 5e6
# What a solve and a time-stepped ride cost, in such steps for each node.
_SOLVER_STEPS = 300
_RIDE_STEPS = 30


@dataclass(frozen=True)
class Kind:
    """`scenarios` are the runs that the inputs ask for. `path` is the page, if not /kind."""

    inputs: type[BaseModel]
    result: type[BaseModel]
    scenarios: Callable[[Any], Iterable[Scenario]]
    path: str = ""


class Fitting(RootModel[Identification | Review]):
    """Identify fits a train to a record of its speed, or to the meter in some logs."""


class Fitted(RootModel[Identified | Calibrated]):
    @property
    def version(self) -> int:
        return self.root.version


KINDS = {
    "optimize": Kind(Scenario, Result, lambda scenario: [scenario], "/"),
    "compare": Kind(Comparison, Compared, Comparison.scenarios),
    "trade-off": Kind(Scenario, TradeOff, lambda scenario: [scenario] * 4),
    "what-if": Kind(
        Sweep, Swept, lambda s: [s.study.scenario] * (s.points ** len(s.levers) + 2 * len(LEVERS))
    ),
    "traffic": Kind(
        Traffic, Simulated, lambda traffic: [traffic.scenario] * traffic.service.trains
    ),
    "identify": Kind(Fitting, Fitted, lambda task: [task.root.scenario]),
    "power": Kind(RailwayStudy, Improved, RailwayStudy.scenarios),
    "recorded": Kind(Review, Reviewed, lambda review: [review.scenario]),
    "network": Kind(NetworkStudy, NetworkResult, NetworkStudy.scenarios),
}


def _steps(scenario: Scenario) -> float:
    stops = scenario.line.stops(scenario.reverse)
    lengths = [abs(b.post_m - a.post_m) for a, b in pairwise(stops)]
    rows = (
        len(scenario.line.gradients) + len(scenario.line.speed_limits) + len(scenario.line.curves)
    )
    nodes = [
        expected_nodes(lengths[n - 1]) + rows * lengths[n - 1] / sum(lengths)
        for n in scenario.segment_numbers
    ]
    scenario, recipe = resolve(scenario)
    if recipe is None:
        return _SOLVER_STEPS * sum(nodes)
    size = recipe.optimizer
    if size.population * max(nodes) > MOST_SPEEDS:
        raise InputError(
            "On a segment this long, the population may be at most "
            f"{MOST_SPEEDS // max(nodes):,.0f}."
        )
    ridden = _RIDE_STEPS if scenario.strategy.name == "ato-table" else 1
    return sum(nodes) * (_SOLVER_STEPS + ridden * size.population * size.generations)


def check_workload(kind: str, inputs: str) -> None:
    asked = KINDS[kind].inputs.model_validate_json(inputs)
    times = sum(map(_steps, KINDS[kind].scenarios(asked))) / MOST_STEPS
    if times > 1:
        raise InputError(
            f"This is {times:,.1f} times the work that one request may ask for. Choose fewer "
            "members, generations, seeds, points or segments, or use the command line."
        )
