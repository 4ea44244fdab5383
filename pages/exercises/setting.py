"""The form in which an instructor sets an exercise."""

import dash
import dash_mantine_components as dmc
from dash import Output, State

from components.controls import fields
from components.layout import (
    Component,
    folded,
)
from components.result_parts import describe
from engine import InputError, Scenario
from engine.operation.exercise import Exercise
from engine.operation.traffic import Convoy
from engine.planning.optimization import Optimization
from engine.studies.what_if import Restriction, Study, starting_case
from engine.supply.power import DEFAULT_DWELL_S
from pages.shared import current, scenario_form
from pages.shared.attempts import plan_of
from pages.shared.callbacks import on_click
from pages.shared.notes import go_to
from pages.shared.scenario_form import Values, submitted
from pages.shared.watcher import refusing
from runtime.storage import exercises
from runtime.storage.railways import SavedRailway

TITLES = {
    "name": "Name",
    "from_m": "From",
    "to_m": "To",
    "limit_kmh": "Limit",
    "passengers": "Passengers",
    "delay": "Departs late",
    "most_attempts": "Attempts allowed",
    "pass_mark": "Pass mark",
    "dwell_s": "Dwell",
}
_AHEAD = ("headway_s", "delay_s", "delayed_at", "train_length_m")


def form(railway: SavedRailway, values: Values) -> list[Component]:
    restriction = [
        fields.number({"task": name}, TITLES[name], None, unit, help_text)
        for name, unit, help_text in (
            ("from_m", "m", "From the line's first stop."),
            ("to_m", "m", ""),
            ("limit_kmh", "km/h", "Leave all three empty for none."),
        )
    ]
    marking = [
        fields.number({"task": name}, TITLES[name], None, "", help_text, bounds, placeholder=empty)
        for name, help_text, bounds, empty in (
            ("pass_mark", "", (0, 100), "None"),
            ("most_attempts", "In an examination. Every start counts.", (1, 100), "Any number"),
        )
    ]
    through = [
        fields.switch("task-through", "Run through with dwells", False, "All on one clock."),
        fields.number(
            {"task": "dwell_s"},
            TITLES["dwell_s"],
            DEFAULT_DWELL_S,
            "s",
            "Where the timetable gives none.",
            (0, 600),
        ),
    ]
    ahead = [
        fields.switch("task-ahead", "Put a train ahead", False, "It makes one run with dwells."),
        *fields.settings_form(Convoy, {}, lambda name, _: {"ahead": name}, _AHEAD),
    ]
    sections = {
        "Pass mark and attempts": marking,
        "Speed restriction": restriction,
        "Dwells": through,
        "A train ahead": ahead,
    }
    return [
        dmc.TextInput(id={"task": "name"}, label="Name", value=""),
        *scenario_form.route_fields(railway, values),
        *scenario_form.schedule_fields(railway, values),
        fields.number(
            {"task": "passengers"},
            "Passengers",
            None,
            "",
            "",
            (0, 5000),
            placeholder="The train's usual load",
        ),
        fields.number(
            {"task": "delay"}, "Departs late", 0, "s", "To be made up by the last stop.", (0, 600)
        ),
        fields.switch("task-advice", "Allow advice", True, "Off makes it an examination."),
        folded(sections),
    ]


def _dwells(scenario: Scenario, typed_s: float) -> list[float]:
    numbers, timetable = scenario.segment_numbers, scenario.line.timetable
    if numbers[-1] - numbers[0] >= len(numbers):
        raise InputError("To run through, choose segments that follow one another.")
    listed = timetable.timings(scenario.reverse).dwell_s if timetable else ()
    return [listed[number - 1] if listed else typed_s for number in numbers[:-1]]


@on_click(
    Output("task-refusal", "children"),
    "task-create",
    State("task-advice", "checked"),
    State("task-through", "checked"),
    State("task-ahead", "checked"),
    State({"task": dash.ALL}, "value"),
    State({"ahead": dash.ALL}, "value"),
    *scenario_form.STATE,
)
@refusing(fields.titles(Convoy) | TITLES | {"levers": "Conditions"})
def create(advice: bool, through: bool, ahead: bool) -> None:
    typed = {name: value for name, value in submitted("task").items() if value not in ("", None)}
    limit = {name: typed[name] for name in Restriction.model_fields if name in typed}
    study = Study(
        scenario=starting_case(scenario_form.chosen(drivable=True)),
        levers={name: typed[name] for name in ("passengers", "delay") if name in typed},
        restriction=Restriction(**limit) if limit else None,
    )
    conditions = f"{study.in_words()}." if study.is_moved else ""
    scenario = Optimization(study.case()).scenario
    convoy, dwells = Convoy(), []
    if through or ahead:
        convoy = Convoy(dwell_s=typed.get("dwell_s", ""), **submitted("ahead") if ahead else {})
        dwells = _dwells(scenario, convoy.dwell_s)
    exercise = Exercise(
        name=typed.get("name") or describe(study.scenario),
        scenario=scenario,
        advice=advice,
        conditions=conditions,
        braking_pct=current.railway().assumptions.braking_pct,
        dwells_s=dwells,
        ahead=convoy if ahead else None,
        **{name: typed[name] for name in ("most_attempts", "pass_mark") if name in typed},
    )
    if ahead:
        # What cannot be driven is refused now, and not in front of the class.
        plan_of(exercise)
    go_to(f"/exercises?open={exercises.save(exercise)}")
