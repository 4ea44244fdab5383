"""The trains that a line can be given: those that are saved, and the generic ones."""

from engine import Train
from engine.formats import summary
from engine.model.generic_trains import GENERIC_TRAINS
from runtime.storage import trains


def every() -> dict[str, Train]:
    known = trains.every()
    return known | {key: t for key, t in GENERIC_TRAINS.items() if t not in known.values()}


def labels(choices: dict[str, Train]) -> dict[str, str]:
    return {key: f"{t.name}, {summary.facts(t)['Mass']}" for key, t in choices.items()}


def key_of(train: Train | None, choices: dict[str, Train]) -> str | None:
    return next((key for key, each in choices.items() if each == train), None)


def get(key: str) -> Train:
    return GENERIC_TRAINS.get(key) or trains.get(key)
