"""What a JSON or YAML file that Coastline cannot read seems to be, and what would work."""

import re
from collections.abc import Iterator
from typing import Any

_TRAIN_WORDS = re.compile("mass|weight|gewicht|tracti|power|brak|davis|drag|vehicle|coach", re.I)
_LINE_WORDS = re.compile("station|stops|gradient|slope|limit|track|path|section|route", re.I)
_MOST_QUOTED = 3
_DEEPEST = 4

_FOR_A_TRAIN = (
    "Copy its figures into a datasheet with the columns parameter, value and unit, or into the "
    "dashboard's form for a new train"
)
_FOR_A_LINE = "Save its stations, limits and gradients as tables, in CSV or .xlsx"


def _keys(value: Any, depth: int = 0) -> Iterator[str]:
    if isinstance(value, dict):
        yield from value
        value = list(value.values())
    if isinstance(value, list) and depth < _DEEPEST:
        for part in value[:50]:
            yield from _keys(part, depth + 1)


def what_it_seems(document: dict[str, Any]) -> str:
    keys = list(dict.fromkeys(_keys(document)))
    if "substations" in document:
        return "seems to be a power supply, which goes with a line: give it as --supply"
    if "timing points" in document:
        return "seems to be a TTOBench journey, which goes with a track: give it as --journey"
    if "track_sections" in document:
        return f"seems to be OSRD's infrastructure; only its rolling stock is read. {_FOR_A_LINE}"
    if "coordinates" in keys or document.get("type") == "FeatureCollection":
        return f"seems to be a map in GeoJSON, which has no posts or limits. {_FOR_A_LINE}"
    if "post_m" in keys or "mass_kg" in document:
        kind = "line" if "post_m" in keys else "train"
        return f'seems to be a Coastline {kind}; add "format": "coastline-{kind}", "version": 1'
    of_train, of_line = (list(filter(w.search, keys)) for w in (_TRAIN_WORDS, _LINE_WORDS))
    if not of_train and not of_line:
        return "is not a line or train of Coastline, TTOBench or railtoolkit"
    kind, found, advice = (
        ("rolling stock", of_train, _FOR_A_TRAIN)
        if len(of_train) > len(of_line)
        else ("a line", of_line, _FOR_A_LINE)
    )
    quoted = ", ".join(repr(key[:40]) for key in found[:_MOST_QUOTED])
    return (
        f"seems to be {kind} for another program (it has {quoted}), in a form and in units that "
        f"Coastline does not know. {advice}"
    )
