"""The sliders of a what-if study."""

import math

from components.controls import fields
from components.layout import Component
from engine.studies.what_if import LEVERS, Study


def sliders(study: Study) -> list[Component]:
    return [
        fields.slider(
            {"lever": name},
            lever.label,
            study.value(name),
            study.span(name),
            lever.step,
            lever.unit,
            study.start(name),
        )
        for name, lever in LEVERS.items()
    ]


def restriction(study: Study) -> list[Component]:
    stops, limit = study.scenario.line.stops(study.scenario.reverse), study.restriction
    km = math.floor(abs(stops[-1].post_m - stops[0].post_m) / 10) / 100
    suggested = [round(0.4 * km, 2), round(0.45 * km, 2)]
    where = [limit.from_m / 1e3, limit.to_m / 1e3] if limit else suggested
    speeds = (5, study.span("top_speed")[1])
    return [
        fields.switch({"toggle": "restricted"}, "Impose it", limit),
        fields.slider({"lever": "where"}, "From the first stop", where, (0, km), 0.01, "km"),
        fields.slider(
            {"lever": "limit"}, "Limit", limit.limit_kmh if limit else 30, speeds, 1, "km/h"
        ),
    ]
