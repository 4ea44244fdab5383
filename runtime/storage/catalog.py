"""The lines and trains that a page can offer, by key: bundled, own, or a saved run's copy."""

import json
import zlib
from functools import lru_cache
from typing import Any

from engine.errors import InputError
from engine.formats import native
from engine.library import BUNDLED, load_line
from engine.model.line import Line
from engine.model.scenario import Scenario
from engine.model.train import Train
from runtime.storage.results import saved_scenario
from runtime.storage.workspace import workspace

_OWN = "own:"
_OF_RUN = "run:"


@lru_cache(maxsize=64)
def _parsed(document: str) -> Any:
    return native.from_document(json.loads(document))


def _own(kind: str) -> dict[str, Any]:
    return {_OWN + item.id: _parsed(item.document) for item in workspace().items.all(kind)}


def is_own(key: str) -> bool:
    return key.startswith(_OWN)


def lines() -> dict[str, Line]:
    return {key: load_line(key) for key in BUNDLED} | _own("line")


def trains() -> dict[str, Train]:
    """A line's train goes by the line's key."""
    return {key: line.train for key, line in lines().items() if line.train} | _own("train")


def own_trains() -> dict[str, Train]:
    return _own("train")


def line(key: str) -> Line:
    if str(key).startswith(_OF_RUN):
        return saved_scenario(key.removeprefix(_OF_RUN)).line
    if key in BUNDLED:
        return load_line(key)
    if item := workspace().items.get("line", str(key).removeprefix(_OWN)):
        found: Line = _parsed(item.document)
        return found
    raise InputError("This line is no longer there: choose another.")


def train(key: str | None) -> Train | None:
    """No key means the line's own train."""
    if not key:
        return None
    if key.startswith(_OF_RUN):
        return saved_scenario(key.removeprefix(_OF_RUN)).train
    if found := trains().get(key):
        return found
    raise InputError("This train is no longer there: choose another.")


def revision(line_key: str, train_key: str) -> int:
    """A number that changes when either is edited."""
    return zlib.crc32(repr((line(line_key), train(train_key))).encode())


def save(item: Line | Train, key: str = "") -> str:
    """Store a new line or train, or replace the own one under `key`."""
    kind = "line" if isinstance(item, Line) else "train"
    item_id = key.removeprefix(_OWN) if is_own(key) else ""
    return _OWN + workspace().items.save(kind, item.name, native.to_text(item), item_id)


def delete(key: str) -> None:
    workspace().items.delete(key.removeprefix(_OWN))


def keys_of(scenario: Scenario, run_id: str) -> tuple[str, str]:
    """The keys of a saved run's line and train: the catalog's where they still match."""
    own_copy = _OF_RUN + run_id
    line_key = next((key for key, item in lines().items() if item == scenario.line), own_copy)
    if scenario.train in (None, scenario.line.train):
        return line_key, ""
    return line_key, next((k for k, item in trains().items() if item == scenario.train), own_copy)
