"""The fields that say which run on the railway is meant: direction, segments, time and train.

Every page that has them uses the same ids. What differs from the defaults goes into the address,
and so follows the user from page to page, and no further than this railway.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from dash import Input, Output, State, ctx, dcc, html, no_update

from components.controls import fields
from components.layout import Component
from engine import InputError, Line, Scenario
from engine.model.scenario import GREATEST_SEED, GREATEST_SUPPLEMENT_PCT
from engine.savings.today import trip_today
from pages.shared import current
from pages.shared.accounts import counts_logs, railway_of
from pages.shared.callbacks import every_field, field_id, in_browser, on_change
from runtime.storage import railways, trains
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_scenario

Values = dict[str, Any]

TITLES = {"supplement_pct": "Time supplement", "run_time_s": "Running time", "seed": "Seed"}
# Each way to give the running time, mostly by the scenario's field for it.
_RECORDED = "recorded"
_SCHEDULES = {
    _RECORDED: "Today, as recorded",
    "keep_timetable": "Today's timetable",
    "supplement_pct": "Flat-out and a supplement",
    "run_time_s": "A total running time",
    "segment_times_s": "The run's own segment times",
}
_SWITCHES = ("loaded", "point_mass", "share_slack", "drivable")
_VALUE_PROPS = ("value", "checked", "rowData", "data")


def defaults(railway: SavedRailway) -> Values:
    """They describe the plan for today's times, so that every page opens on the same figures."""
    unrecorded = "keep_timetable" if railway.line.timetable else "supplement_pct"
    return dict.fromkeys(_SWITCHES, False) | {
        "drivable": True,
        "loaded": railway.loaded,
        "direction": "forward",
        "segments": [],
        "schedule": _RECORDED if railway.has("logs") else unrecorded,
        "supplement_pct": railway.assumptions.supplement_pct,
        "run_time_s": "",
        "segment_times_s": "",
        "other_train": "",
        "seed": 0,
    }


field = partial(field_id, "scenario")
FIELD_INPUTS, STATE = every_field(Input, "scenario"), every_field(State, "scenario")
INPUTS = [current.INPUT, *FIELD_INPUTS]


def submitted(key: str = "scenario") -> Values:
    """Inside a callback, the values of its pattern-matching fields that have this key."""
    groups = [group for group in (*ctx.inputs_list, *ctx.states_list) if isinstance(group, list)]
    found = (item for group in groups for item in group if item["property"] in _VALUE_PROPS)
    return {item["id"][key]: item.get("value") for item in found if key in item["id"]}


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_text, value))
    return str(value).removesuffix(".0") if not isinstance(value, bool) else str(int(value))


def address_of(railway: SavedRailway, values: Values) -> dict[str, str]:
    """The choices that differ from the defaults, as assets/js/address.js writes them."""
    usual = defaults(railway)
    return {
        n: _text(values[n]) for n in usual if n in values and _text(values[n]) != _text(usual[n])
    }


def _recorded_s(railway: SavedRailway, values: Values) -> tuple[float, ...]:
    trip = trip_today(railway_of(railway), values["direction"] == "reverse")
    numbers = set(map(str, values["segments"] or ()))
    return tuple(s.time_s for s in trip.segments if not numbers or str(s.number) in numbers)


def values_of(railway: SavedRailway, scenario: Scenario, run_id: str) -> Values:
    values = defaults(railway) | {name: getattr(scenario, name) for name in (*_SWITCHES, "seed")}
    values["direction"] = "reverse" if scenario.reverse else "forward"
    values["segments"] = [str(number) for number in scenario.segments]
    values["schedule"] = next((n for n in _SCHEDULES if getattr(scenario, n, 0)), "supplement_pct")
    for name in ("supplement_pct", "run_time_s"):
        values[name] = values[name] if getattr(scenario, name) is None else getattr(scenario, name)
    values["segment_times_s"] = _text(scenario.segment_times_s)
    with suppress(InputError):
        is_logged = scenario.segment_times_s and railway.has("logs")
        if is_logged and scenario.segment_times_s == _recorded_s(railway, values):
            values |= {"schedule": _RECORDED, "segment_times_s": ""}
    if scenario.train not in (None, scenario.line.train, railway.train):
        values["other_train"] = trains.key_of(scenario.train) or railways.OF_RUN + run_id
    return values


def opening(railway: SavedRailway, address: Mapping[str, Any], run_id: str | None = None) -> Values:
    """The choices in the address, or else the run's own, as far as they fit the railway."""
    values = defaults(railway)
    chosen = {name: str(address[name]) for name in values if name in address}
    if run_id and not chosen:
        values = values_of(railway, saved_scenario(run_id), run_id)
    for name, text in chosen.items():
        values[name] = text == "1" if name in _SWITCHES else text
    if "segments" in chosen:
        values["segments"] = chosen["segments"].split(",")
    line = railway.line
    values["segments"] = [n for n in values["segments"] if n in _segments(line, "forward")]
    values["loaded"] &= line.has_passenger_counts
    if values["schedule"] not in _schedules(railway, values):
        values["schedule"] = defaults(railway)["schedule"]
    other, values["other_train"] = values["other_train"], ""
    with suppress(InputError):
        values["other_train"] = other and trains.get(other) and other
    return values


def scenario_of(railway: SavedRailway, values: Values, **more: Any) -> Scenario:
    values = defaults(railway) | values
    if values["schedule"] == _RECORDED:
        logged = _text(_recorded_s(railway, values))
        values |= {"schedule": "segment_times_s", "segment_times_s": logged}
    times = {
        "keep_timetable": True,
        "supplement_pct": values["supplement_pct"],
        "run_time_s": values["run_time_s"],
        "segment_times_s": values["segment_times_s"].split(","),
    }
    return Scenario(
        line=railway.line,
        train=trains.get(values["other_train"]) if values["other_train"] else None,
        reverse=values["direction"] == "reverse",
        segments=values["segments"] or (),
        **{name: time for name, time in times.items() if name == values["schedule"]},
        **{name: values[name] for name in (*_SWITCHES, "seed")},
        **more,
    )


def chosen(drivable: bool = False, **more: Any) -> Scenario:
    """Inside a callback that takes STATE or INPUTS, the scenario that the form describes.

    `drivable` is for a form without that switch.
    """
    return scenario_of(current.railway(), {"drivable": drivable} | submitted(), **more)


def _segments(line: Line, direction: str) -> dict[str, str]:
    names = enumerate(line.segment_names(direction == "reverse"), start=1)
    return {str(number): f"{number}. {name}" for number, name in names}


def _schedules(railway: SavedRailway, values: Values) -> dict[str, str]:
    absent = {
        _RECORDED: not railway.has("logs"),
        "keep_timetable": not railway.line.timetable,
        "segment_times_s": not values["segment_times_s"],
    }
    return {name: label for name, label in _SCHEDULES.items() if not absent.get(name)}


def direction_field(railway: SavedRailway, values: Values) -> Component:
    ends = {"forward": railway.line.stations[-1], "reverse": railway.line.stations[0]}
    labels = {key: f"To {station.name}" for key, station in ends.items()}
    return fields.select(field("direction"), "Direction", labels, values["direction"])


def route_fields(railway: SavedRailway, values: Values) -> list[Component]:
    line = railway.line
    loaded = fields.switch(field("loaded", "checked"), "With passenger counts", values["loaded"])
    return [
        direction_field(railway, values),
        fields.multi_select(
            field("segments"),
            "Segments",
            _segments(line, values["direction"]),
            values["segments"],
            placeholder="" if values["segments"] else "All",
        ),
        loaded if line.has_passenger_counts else None,
    ]


def schedule_fields(railway: SavedRailway, values: Values) -> list[Component]:
    """The choice of schedule, with the one field that it needs."""
    total = fields.number(
        field("run_time_s"),
        TITLES["run_time_s"],
        values["run_time_s"],
        "s",
        "Without dwell, such as 500 or 8:20.",
    )
    supplement = fields.number(
        field("supplement_pct"),
        TITLES["supplement_pct"],
        values["supplement_pct"],
        "%",
        "Allowed on top of the flat-out time.",
        (0, GREATEST_SUPPLEMENT_PCT),
    )
    asked = {"supplement_pct": supplement, "run_time_s": total}
    labels = _schedules(railway, values)
    if _RECORDED in labels and not counts_logs(railway):
        labels[_RECORDED] = "Today, without the logs"
    return [
        fields.select(field("schedule"), "Schedule", labels, values["schedule"]),
        *(
            html.Div(entry, id=f"schedule-{name}", hidden=name != values["schedule"])
            for name, entry in asked.items()
        ),
        html.Div(
            dcc.Input(id=field("segment_times_s"), value=values["segment_times_s"], type="hidden"),
            hidden=True,
        ),
    ]


def train_fields(railway: SavedRailway, values: Values) -> list[Component]:
    others = {key: train.name for key, train in trains.every().items() if train != railway.train}
    if key := values["other_train"]:
        others.setdefault(key, trains.get(key).name + " (as saved)")
    return [
        fields.select(field("other_train"), "Train", {"": "The railway's own"} | others, key),
        fields.switch(
            field("point_mass", "checked"),
            "Ignore the train's length",
            values["point_mass"],
            "The papers call this a point mass.",
        ),
    ]


def expert_fields(railway: SavedRailway, values: Values) -> list[Component]:
    shared = fields.switch(
        field("share_slack", "checked"),
        "Share the slack",
        values["share_slack"],
        "Give time to the segments where it saves most.",
    )
    return [*train_fields(railway, values), shared]


def drivable_field(values: Values) -> Component:
    help_text = "Allow for the train's delays and jerk limit, which the papers leave out."
    return fields.switch(field("drivable", "checked"), "Drivable", values["drivable"], help_text)


def seed_field(values: Values) -> Component:
    help_text = "The same seed repeats a search."
    return fields.number(field("seed"), "Seed", values["seed"], "", help_text, (0, GREATEST_SEED))


@on_change(
    Output(field("segments"), "data"),
    Output(field("segments"), "value"),
    Input(field("direction"), "value"),
    State(field("segments"), "value"),
)
def turn_round(direction: str, numbers: list[str]) -> tuple[Any, ...]:
    """The same stretches of track are kept, under their new numbers."""
    line = current.railway().line
    kept = [str(len(line.stations) - int(number)) for number in numbers]
    return fields.options(_segments(line, direction)), kept or no_update


in_browser(
    "chosen => chosen.length ? '' : 'All'",
    Output(field("segments"), "placeholder"),
    Input(field("segments"), "value"),
)
in_browser(
    "way => [way !== 'supplement_pct', way !== 'run_time_s']",
    Output("schedule-supplement_pct", "hidden"),
    Output("schedule-run_time_s", "hidden"),
    Input(field("schedule"), "value"),
)
# A run's own segment times fit no other route.
in_browser(
    """(_, __, way, ways, usual) => way === 'segment_times_s'
        ? [usual.schedule, ways.filter(({value}) => value !== way), '']
        : Array(3).fill(dash_clientside.no_update)""",
    Output(field("schedule"), "value"),
    Output(field("schedule"), "data"),
    Output(field("segment_times_s"), "value"),
    Input(field("direction"), "value"),
    Input(field("segments"), "value"),
    State(field("schedule"), "value"),
    State(field("schedule"), "data"),
    State("choice-defaults", "data"),
)
