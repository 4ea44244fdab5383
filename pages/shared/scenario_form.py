"""The fields that say which run is meant: line, direction, segments, train and time.

Every page that has them uses the same ids, so that the choice follows the user.
"""

from typing import Any

from dash import ALL, Input, Output, State, callback, clientside_callback, ctx, html

from components.controls import fields
from components.layout import Component
from engine import InputError, Line, Scenario
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT, GREATEST_SEED, GREATEST_SUPPLEMENT_PCT
from runtime.storage import catalog
from runtime.storage.results import saved_scenario

Values = dict[str, Any]

DEFAULTS: Values = {
    "line": "milan",
    "train": "",
    "direction": "forward",
    "segments": [],
    "loaded": False,
    "point_mass": False,
    "supplement_pct": DEFAULT_SUPPLEMENT_PCT,
    "run_time_s": "",
    "share_slack": False,
    "seed": 0,
}
TITLES = {"supplement_pct": "Time supplement", "run_time_s": "Running time", "seed": "Seed"}
_VALUE_PROPS = ("value", "checked", "rowData")
_OWN_TRAIN = "The line's own"
_AS_SAVED = " (as saved)"


def field(name: str, prop: str = "value") -> dict[str, str]:
    return {"scenario": name, "prop": prop}


def _all(kind: type, prop: str) -> Any:
    return kind({"scenario": ALL, "prop": prop}, prop)


STATE = [_all(State, "value"), _all(State, "checked")]
INPUTS = [_all(Input, "value"), _all(Input, "checked")]


def submitted(key: str = "scenario") -> Values:
    """Inside a callback, the values of its pattern-matching fields that have this key."""
    groups = [group for group in (*ctx.inputs_list, *ctx.states_list) if isinstance(group, list)]
    found = (item for group in groups for item in group if item["property"] in _VALUE_PROPS)
    return {item["id"][key]: item.get("value") for item in found if key in item["id"]}


def values_of(scenario: Scenario, run_id: str) -> Values:
    line, train = catalog.keys_of(scenario, run_id)
    values = {name: getattr(scenario, name, None) for name in DEFAULTS}
    return {name: DEFAULTS[name] if value is None else value for name, value in values.items()} | {
        "line": line,
        "run_time_s": scenario.run_time_s or round(sum(scenario.segment_times_s), 2) or "",
        "train": train,
        "direction": "reverse" if scenario.reverse else "forward",
        "segments": [str(number) for number in scenario.segments],
    }


def scenario_of(values: Values, **more: Any) -> Scenario:
    values = DEFAULTS | values
    timed = values["run_time_s"] not in ("", None)
    return Scenario(
        line=catalog.line(values["line"]),
        train=catalog.train(values["train"]),
        reverse=values["direction"] == "reverse",
        segments=values["segments"] or (),
        supplement_pct=None if timed else values["supplement_pct"],
        run_time_s=values["run_time_s"] if timed else None,
        **{name: values[name] for name in ("loaded", "point_mass", "share_slack", "seed")},
        **more,
    )


def opening(run_id: str | None, draft: Values | None) -> Values:
    """A run's values, or else the draft's, at their defaults where its line or train has gone."""
    if run_id:
        return values_of(saved_scenario(run_id), run_id)
    values: Values = DEFAULTS | (draft or {}).get("scenario", {})
    try:
        catalog.line(values["line"])
    except InputError:
        values |= {name: DEFAULTS[name] for name in ("line", "segments", "loaded")}
    try:
        catalog.train(values["train"])
    except InputError:
        values["train"] = ""
    return values


def _directions(line: Line) -> dict[str, str]:
    ends = {"forward": line.stations[-1], "reverse": line.stations[0]}
    return {key: f"To {station.name}" for key, station in ends.items()}


def _segments(line: Line, direction: str) -> dict[str, str]:
    names = enumerate(line.segment_names(direction == "reverse"), start=1)
    return {str(number): f"{number}. {name}" for number, name in names}


def _shown_if(condition: bool) -> dict[str, str]:
    return {} if condition else {"display": "none"}


def route_fields(values: Values) -> list[Component]:
    line = catalog.line(values["line"])
    labels = {key: item.name for key, item in catalog.lines().items()}
    labels.setdefault(values["line"], line.name + _AS_SAVED)
    loaded = fields.switch(field("loaded", "checked"), "With passenger counts", values["loaded"])
    return [
        fields.select(field("line"), "Line", labels, values["line"]),
        fields.select(field("direction"), "Direction", _directions(line), values["direction"]),
        fields.multi_select(
            field("segments"),
            "Segments",
            _segments(line, values["direction"]),
            values["segments"],
            placeholder="" if values["segments"] else "All",
        ),
        html.Div(loaded, id="scenario-loaded", style=_shown_if(line.has_passenger_counts)),
    ]


def supplement_field(values: Values) -> Component:
    return fields.number(
        field("supplement_pct"),
        TITLES["supplement_pct"],
        values["supplement_pct"],
        "%",
        "Allowed on top of the flat-out time.",
        (0, GREATEST_SUPPLEMENT_PCT),
        disabled=values["run_time_s"] not in ("", None),
    )


def train_fields(values: Values) -> list[Component]:
    labels = {"": _OWN_TRAIN} | {key: item.name for key, item in catalog.trains().items()}
    if train := catalog.train(values["train"]):
        labels.setdefault(values["train"], train.name + _AS_SAVED)
    return [
        fields.select(field("train"), "Train", labels, values["train"]),
        fields.switch(
            field("point_mass", "checked"),
            "Point mass",
            values["point_mass"],
            "Ignore the train's length.",
        ),
    ]


def timetable_fields(values: Values) -> list[Component]:
    return [
        fields.number(
            field("run_time_s"),
            TITLES["run_time_s"],
            values["run_time_s"],
            "s",
            "Replaces the supplement. Without dwell; 1 to 6 times flat-out.",
            placeholder="From the supplement",
        ),
        fields.switch(
            field("share_slack", "checked"),
            "Share the slack",
            values["share_slack"],
            "Give time to the segments where it saves most.",
        ),
    ]


def expert_fields(values: Values) -> list[Component]:
    return [*train_fields(values), *timetable_fields(values)]


def seed_field(values: Values) -> Component:
    help_text = "The same seed repeats a search."
    return fields.number(field("seed"), "Seed", values["seed"], "", help_text, (0, GREATEST_SEED))


@callback(
    Output(field("direction"), "data"),
    Output(field("segments"), "data"),
    Output(field("segments"), "value"),
    Output(field("loaded", "checked"), "checked"),
    Output("scenario-loaded", "style"),
    Input(field("line"), "value"),
    Input(field("direction"), "value"),
    State(field("segments"), "value"),
    State(field("loaded", "checked"), "checked"),
    prevent_initial_call=True,
)
def follow_line(key: str, direction: str, chosen: list[str], loaded: bool) -> tuple[Any, ...]:
    line = catalog.line(key)
    # Turning round keeps the same stretches of track, under their new numbers.
    turned = ctx.triggered_id == field("direction")
    kept = [str(len(line.stations) - int(number)) for number in chosen] if turned else []
    counted = line.has_passenger_counts
    return (
        fields.options(_directions(line)),
        fields.options(_segments(line, direction)),
        kept,
        loaded and counted,
        _shown_if(counted),
    )


clientside_callback(
    "chosen => chosen.length ? '' : 'All'",
    Output(field("segments"), "placeholder"),
    Input(field("segments"), "value"),
    prevent_initial_call=True,
)
clientside_callback(
    "seconds => seconds !== '' && seconds != null",
    Output(field("supplement_pct"), "disabled"),
    Input(field("run_time_s"), "value"),
    prevent_initial_call=True,
)
