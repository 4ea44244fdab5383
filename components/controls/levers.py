"""The sliders of a what-if study."""

import json
import math

from components.controls import fields
from components.layout import Component
from engine.recorded.limits import given
from engine.studies.restrictions import Restriction
from engine.studies.what_if import LEVERS, Study

_MOST_LISTED = 50


def _span(study: Study, lever: str) -> tuple[float, float]:
    """Wide enough for a value that comes from another train, or from a variant."""
    (least, greatest), value = study.span(lever), study.value(lever)
    return min(least, value), max(greatest, value)


def sliders(study: Study) -> list[Component]:
    return [
        fields.slider(
            {"lever": name},
            lever.label,
            study.value(name),
            _span(study, name),
            lever.step,
            lever.unit,
            study.start(name),
        )
        for name, lever in LEVERS.items()
    ]


def _stretch(study: Study, name: str, shown: Restriction, label: str) -> list[Component]:
    stops = study.scenario.line.stops(study.scenario.reverse)
    km = math.ceil(abs(stops[-1].post_m - stops[0].post_m) / 10) / 100
    speeds = 5, max(study.span("top_speed")[1], shown.limit_kmh)
    return [
        fields.slider(
            {"lever": f"{name}-where"}, "From the first stop", _km(shown), (0, km), 0.01, "km"
        ),
        fields.slider({"lever": f"{name}-limit"}, label, shown.limit_kmh, speeds, 1, "km/h"),
    ]


def _km(stretch: Restriction) -> list[float]:
    return [stretch.from_m / 1e3, stretch.to_m / 1e3]


def _suggested(study: Study, limit_kmh: float) -> Restriction:
    near, far = (round(share * study.scenario.line.length_m, -1) for share in (0.4, 0.45))
    return Restriction(from_m=near, to_m=far, limit_kmh=limit_kmh)


def restriction(study: Study) -> list[Component]:
    shown = study.restriction or _suggested(study, 30)
    switch = fields.switch({"toggle": "restriction"}, "Impose it", study.restriction)
    return [switch, *_stretch(study, "restriction", shown, "Limit")]


def lift(study: Study) -> list[Component]:
    """A slider is too coarse to hit a short restriction, so the line's lowest are listed too."""
    top_kmh = study.start("top_speed")
    own = (row for row in given(study.scenario.line) if row.holds(study.scenario.reverse))
    rows = (Restriction.of(row, study.scenario) for row in own)
    slow = [row for row in rows if row.length_m and row.limit_kmh < top_kmh]
    lowest = sorted(slow, key=lambda row: (row.limit_kmh, row.from_m))[:_MOST_LISTED]
    labels = {
        json.dumps(_km(row)): "{:g} km/h, {:,.2f} to {:,.2f} km".format(row.limit_kmh, *_km(row))
        for row in lowest
    }
    usual = lowest[0].changed(limit_kmh=top_kmh) if lowest else _suggested(study, top_kmh)
    placeholder = "Choose one" if lowest else "None is under the top speed"
    return [
        fields.switch({"toggle": "lift"}, "Lift it", study.lift, "Lower limits there are raised."),
        fields.select("study-lifted", "The line's limits", labels, None, placeholder=placeholder),
        *_stretch(study, "lift", study.lift or usual, "Raise to"),
    ]
