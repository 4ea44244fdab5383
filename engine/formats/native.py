"""Coastline's own line and train files."""

import json
from typing import Any

from pydantic import BaseModel

from engine.errors import InputError
from engine.formats.documents import readable_json
from engine.model.line import MAP_FIELDS, Line
from engine.model.train import Train

VERSION = 3
FORMATS = {Line: "coastline-line", Train: "coastline-train"}


def is_native(document: dict[str, Any]) -> bool:
    return document.get("format") in FORMATS.values()


def body_of(document: dict[str, Any], newest: int) -> str:
    """Returns a file's JSON without its header, and refuses a version that is too new."""
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError("version: should be a whole number, such as 1")
    if version > newest:
        raise InputError(
            f"has format version {version}, and this Coastline reads up to {newest}: upgrade it"
        )
    return json.dumps({k: value for k, value in document.items() if k not in ("format", "version")})


def from_document(document: dict[str, Any]) -> Line | Train:
    model = Line if document["format"] == FORMATS[Line] else Train
    # Validation is strict, so that true or "1.250" is never taken for a number.
    return model.model_validate_json(body_of(document, VERSION), strict=True)


def _mark_last(value: Any) -> Any:
    if isinstance(value, list):
        return [_mark_last(item) for item in value]
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: key == "mark" and "note" not in value)
        return {key: _mark_last(value[key]) for key in keys}
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _holds_something_new(value: Any) -> bool:
    """Every field added since version 1 is `optional`, and so is written only where it is used."""
    if isinstance(value, tuple):
        return any(map(_holds_something_new, value))
    if not isinstance(value, BaseModel):
        return False
    fields = type(value).model_fields
    marked = getattr(value, "provenance", {})
    return any(
        name in marked or not unused(part)
        if (unused := fields[name].exclude_if)
        else _holds_something_new(part)
        for name, part in value
    )


def _version(item: Line | Train) -> int:
    train = item.train if isinstance(item, Line) else item
    if train and train.losses:
        return 3
    if isinstance(item, Line):
        times = item.timetable
        if (
            item.service
            or any(station.latitude is not None for station in item.stations)
            or any(limit.unconfirmed for limit in item.speed_limits)
            or item.has_one_way_limits
            or any(getattr(item, f) not in (None, ()) or f in item.provenance for f in MAP_FIELDS)
            or (
                times
                and (times.caveats or times.forward.precision or times.timings(True).precision)
            )
        ):
            return 3
    return 2 if _holds_something_new(item) else 1


def to_text(item: Line | Train) -> str:
    """Writes the oldest version that can hold the item, so that older releases can read it."""
    header = {"format": FORMATS[type(item)], "version": _version(item)}
    return readable_json(header | _mark_last(item.model_dump(mode="json"))) + "\n"
