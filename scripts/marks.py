"""Short ways to mark where a value comes from."""

from engine.model.base import Provenance


def published(note: str = "") -> Provenance:
    return Provenance(mark="published", note=note)


def inferred(note: str) -> Provenance:
    return Provenance(mark="inferred", note=note)


def assumed(note: str) -> Provenance:
    return Provenance(mark="assumed", note=note)
