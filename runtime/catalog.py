"""The lines and trains that a page can offer, by key."""

from engine.errors import InputError
from engine.library import BUNDLED, load_line
from engine.model.line import Line
from engine.model.scenario import Scenario
from engine.model.train import Train
from runtime.results import saved_scenario

# A saved run keeps its own copy of its line and train, which this prefix names.
_OF_RUN = "run:"


def lines() -> dict[str, Line]:
    return {key: load_line(key) for key in BUNDLED}


def trains() -> dict[str, Train]:
    return {key: line.train for key, line in lines().items() if line.train}


def line(key: str) -> Line:
    if str(key).startswith(_OF_RUN):
        return saved_scenario(key.removeprefix(_OF_RUN)).line
    if found := lines().get(key):
        return found
    raise InputError("Line: choose one from the list.")


def train(key: str | None) -> Train | None:
    """No key means the line's own train."""
    if not key:
        return None
    if key.startswith(_OF_RUN):
        return saved_scenario(key.removeprefix(_OF_RUN)).train
    if found := trains().get(key):
        return found
    raise InputError("Train: choose one from the list.")


def keys_of(scenario: Scenario, run_id: str) -> tuple[str, str]:
    """The keys of a saved run's line and train: the catalog's where they still match."""
    own_copy = _OF_RUN + run_id
    line_key = next((key for key, item in lines().items() if item == scenario.line), own_copy)
    if scenario.train in (None, scenario.line.train):
        return line_key, ""
    return line_key, next((k for k, item in trains().items() if item == scenario.train), own_copy)
