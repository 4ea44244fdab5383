"""The study that the What-if page's controls describe."""

from typing import Any

from dash import ALL, State

from engine.studies.restrictions import Restriction
from engine.studies.what_if import LEVERS, Study
from pages.shared.scenario_form import submitted
from pages.what_if.starting_case import pinned
from runtime.storage import trains

# The id of the chart's backdrop. It is set after each drawing, so what can wait listens to it.
DRAWN = "study-drawn"


def controls(kind: type) -> list[Any]:
    """What a callback takes in order to call `study_of`. The first value is the origin."""
    levers, toggles = kind({"lever": ALL}, "value"), kind({"toggle": ALL}, "checked")
    return [State("study-origin", "data"), levers, toggles]


def study_of(origin: str) -> Study:
    start, levers, toggles = pinned(origin)[0], submitted("lever"), submitted("toggle")

    def stretch(name: str) -> Restriction | None:
        near, far = (round(1e3 * km, 6) for km in levers[f"{name}-where"])
        found = Restriction(from_m=near, to_m=far, limit_kmh=levers[f"{name}-limit"])
        return found if toggles[name] else None

    key = levers["train"]
    study = Study(
        scenario=start.scenario,
        train=start.train if key == "pinned" else trains.get(key) if key else None,
        restriction=stretch("restriction"),
        lift=stretch("lift"),
        hold_timetable=toggles["hold"],
    )
    return study.moved(
        **{name: levers[name] for name in LEVERS if levers[name] != study.start(name)}
    )
