"""Saved inputs and results as models. They never change, so the latest few stay parsed."""

import json
from functools import cache, lru_cache
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from engine import Result, Scenario, load_line, optimize
from runtime.workspace import workspace

# The run on the first screen. It is computed at start, and is not saved.
EXAMPLE = "example"

Model = TypeVar("Model", bound=BaseModel)


@cache
def example() -> Result:
    return optimize(Scenario(line=load_line("milan")))


@lru_cache(maxsize=8)
def _parsed(run_id: str, model: type[BaseModel]) -> Any:
    return model.model_validate_json(workspace().runs.result(run_id))


def saved_result(run_id: str, model: type[Model]) -> Model:
    return cast(Model, example() if run_id == EXAMPLE else _parsed(run_id, model))


def saved_scenario(run_id: str) -> Scenario:
    """A run's inputs are a scenario, or hold one."""
    if run_id == EXAMPLE:
        return example().scenario
    inputs = json.loads(workspace().runs.inputs(run_id))
    inputs = inputs.get("study", inputs)
    return Scenario.model_validate(inputs.get("scenario", inputs))


def finished_runs() -> dict[str, str]:
    """The names of the optimizations that have a result, newest first."""
    runs = workspace().runs.all()
    return {run.id: run.name for run in runs if (run.kind, run.status) == ("optimize", "finished")}
