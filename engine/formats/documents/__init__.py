"""Parse and write JSON and YAML. The modules beside this read other programs' documents."""

import json
import math
from collections.abc import Iterator
from typing import Any

import yaml

from engine.errors import InputError

Document = dict[str, Any]

LARGEST_YAML = 2**20
DEEPEST_YAML = 20
# Each alias counts as all that it stands for, so that a small file cannot fill the memory.
MOST_YAML_VALUES = 200_000

_YAML_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    document: Document = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"{key!r} is given twice in one object; keep one")
        document[key] = value
    return document


def parse_json(text: str) -> Document:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg})"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply, or holds a number of absurd length") from None
    if not isinstance(document, dict):
        raise InputError("should hold one JSON object")
    return document


class _YamlBuilder:
    """Builds from the parser's events, to bound depth and aliases before they cost anything.

    Scalars stay text: YAML 1.1 would read a station named "No" as false, and 010 as 8.
    """

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def children(self, depth: int) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield self.value(event, depth + 1)

    def value(self, event: Any, depth: int) -> Any:
        place, before = f"line {event.start_mark.line + 1}", self._values
        if depth > DEEPEST_YAML:
            raise InputError(f"{place}: is nested deeper than the limit of {DEEPEST_YAML}")
        is_alias = isinstance(event, yaml.AliasEvent)
        if is_alias and event.anchor not in self._anchors:
            raise InputError(f"{place}: the alias {event.anchor!r} has no anchor before it")
        found, size = self._anchors[event.anchor] if is_alias else (None, 1)
        self._values += size
        if self._values > MOST_YAML_VALUES:
            raise InputError(
                f"{place}: is past the limit of {MOST_YAML_VALUES:,} values, aliases included"
            )
        if isinstance(event, yaml.ScalarEvent):
            found = None if not event.style and event.value in ("", "~", "null") else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            found = list(self.children(depth))
        elif not is_alias:
            items = list(self.children(depth))
            if not all(isinstance(key, str) for key in items[::2]):
                raise InputError(f"{place}: has a key that is not a name")
            found = _without_repeats(list(zip(items[::2], items[1::2], strict=True)))
            merged = found.pop("<<", [])
            for other in merged if isinstance(merged, list) else [merged]:
                if not isinstance(other, dict):
                    raise InputError(f"{place}: << should name a mapping")
                found = other | found
        if event.anchor and not is_alias:
            self._anchors[event.anchor] = found, self._values - before
        return found


def parse_yaml(text: str) -> Document:
    if len(text) > LARGEST_YAML:
        raise InputError(f"is larger than the limit of {LARGEST_YAML // 2**20} MB for YAML")
    events = yaml.parse(text, _YAML_LOADER)
    try:
        builder = _YamlBuilder(events)
        found = [builder.value(e, 0) for e in events if isinstance(e, yaml.NodeEvent)]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        raise InputError(f"{place}is not valid YAML ({getattr(error, 'problem', error)})") from None
    found = [document for document in found if document is not None]
    if len(found) != 1 or not isinstance(found[0], dict):
        raise InputError("should hold one YAML document, with named entries")
    return found[0]


def number_in(entry: Document, key: str, default: float | None = None) -> float:
    value = entry.get(key, default)
    if value is None:
        raise InputError(f"{key} is missing")
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{key}: {str(value)[:40]!r} should be a number, with a decimal point")
    return number


def readable_json(value: Any, indent: str = "") -> str:
    """Writes JSON with each row of a table on one line, so that people can read it."""
    inner = indent + "  "
    if isinstance(value, dict) and any(isinstance(v, dict | list) for v in value.values()):
        items = (f"{inner}{readable_json(k)}: {readable_json(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(v, dict | list) for v in value):
        return "[\n" + ",\n".join(inner + readable_json(v, inner) for v in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)
