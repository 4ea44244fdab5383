"""Saved inputs and results as models. They never change, so the latest few stay parsed."""

import json
import threading
from collections.abc import Collection
from functools import cache, lru_cache
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from engine import Optimization, Result, Scenario, load_line
from engine.errors import located
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT
from runtime.storage.workspace import workspace

# The run on the first screen. It is computed at start, and is not saved.
EXAMPLE = "example"

# Parsed, a result takes about four times the memory of its JSON.
_KEPT_JSON_BYTES = 8 * 2**20
_kept: dict[tuple[str, type], tuple[int, Any]] = {}
_lock = threading.Lock()

Model = TypeVar("Model", bound=BaseModel)


@lru_cache(maxsize=3)
def _solved(scenario: str) -> Result:
    return Optimization(Scenario.model_validate_json(scenario), watched=True).result()


def solved(scenario: Scenario) -> Result:
    """A result that a page shows at once, without saving it."""
    return _solved(scenario.model_dump_json())


@cache
def example() -> Result:
    return solved(
        Scenario(line=load_line("milan"), supplement_pct=DEFAULT_SUPPLEMENT_PCT, drivable=True)
    )


def _parsed(run_id: str, model: type[BaseModel]) -> Any:
    with _lock:
        if (run_id, model) not in _kept:
            text = workspace().runs.result(run_id)
            while _kept and sum(size for size, _ in _kept.values()) + len(text) > _KEPT_JSON_BYTES:
                del _kept[next(iter(_kept))]
            _kept[run_id, model] = len(text), model.model_validate_json(text)
        return _kept[run_id, model][1]


def saved_result(run_id: str, model: type[Model]) -> Model:
    return cast(Model, example() if run_id == EXAMPLE else _parsed(run_id, model))


def saved_scenario(run_id: str) -> Scenario:
    """A run's inputs are a scenario, or hold one. A network's do not."""
    if run_id == EXAMPLE:
        return example().scenario
    inputs = json.loads(workspace().runs.inputs(run_id))
    inputs = inputs.get("study", inputs)
    with located("This run is not of one line"):
        return Scenario.model_validate(inputs.get("scenario", inputs))


def finished_runs(railways: Collection[str]) -> dict[str, str]:
    """The names of the optimizations that have a result, newest first.

    Those that are known to be of other railways than these are left out.
    """
    return {
        run.id: run.name
        for run in workspace().runs.all()
        if (run.kind, run.status) == ("optimize", "finished") and run.railway in ("", *railways)
    }
