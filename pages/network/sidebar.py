"""A network's lines, trains, prices and costs. Each is saved at once, on the railways."""

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, ctx, html, set_props

from components.controls import columns, fields
from components.layout import Component, folded, hint, link_button, small_button
from components.network_parts import short_name
from engine import InputError
from engine.savings import Assumptions
from engine.savings.network import COSTS, cost_weights, shared_out
from pages.network import study
from pages.shared import notes, prices, train_choices, who_drives
from pages.shared.callbacks import field_id, on_change, on_click, saving_field
from runtime.jobs.network import NetworkResult
from runtime.storage import networks, railways
from runtime.storage.networks import PRICES, SavedNetwork
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result

KEY = State("network-key", "data")
_MIXED = "Differs by line"
_SAVED = "These are saved on every line, so each shows the same on its own Savings page."
_COSTS = "For the whole network. Each is shared among the lines by their train-km."


def _common(values: Iterable[Any]) -> Any:
    first, *others = list(values) or [None]
    return first if all(other == first for other in others) else None


def _value(lines: list[SavedRailway], name: str) -> Any:
    values = [getattr(line.assumptions, name) for line in lines]
    return round(sum(values), 2) if name in COSTS else _common(values)


def _form(lines: list[SavedRailway], names: Iterable[str]) -> list[Component]:
    values = {name: "" if (v := _value(lines, name)) is None else v for name in names}
    id_of = partial(field_id, "network")
    form = fields.settings_form(Assumptions, values, id_of, list(values), debounce=True)
    for field in form:
        field.placeholder = _MIXED
    return form


def _has_no_person(lines: list[SavedRailway]) -> bool:
    return all(line.assumptions.driver == "ato" for line in lines)


def _who_drives(lines: list[SavedRailway]) -> list[Component]:
    driver = who_drives.choice("network", _value(lines, "driver"), "Who drives all lines")
    driver.placeholder = _MIXED
    braking = _form(lines, ["braking_pct"])
    return [driver, html.Div(braking, id="network-braking", hidden=_has_no_person(lines))]


def _lines(network: SavedNetwork, lines: list[SavedRailway]) -> list[Component]:
    labels = train_choices.labels(choices := train_choices.every())
    own = {line.key: train_choices.key_of(line.line.train, choices) for line in lines}
    rows = [
        html.Div(
            [
                fields.select(
                    {"network-train": line.key},
                    short_name(line.name, network.name),
                    labels,
                    own[line.key],
                    **columns.WIDE,
                ),
                dmc.ActionIcon(
                    "×",
                    id={"network-out": line.key},
                    variant="default",
                    size="input-sm",
                    **{"aria-label": f"Take out {line.name}"},
                ),
            ],
            className="member",
        )
        for line in lines
    ]
    others = {r.key: r.name for r in railways.every() if r.key not in network.railway_keys}
    adding = fields.select("network-add", "Add a railway", others, None, searchable=True)
    for_all = fields.select(
        {"network-train": ""},
        "Train for all lines",
        labels,
        _common(own.values()),
        placeholder=_MIXED,
        **columns.WIDE,
    )
    return [for_all, adding, *rows]


def controls(network: SavedNetwork, opened: str = "") -> list[Component]:
    lines, known = networks.lines_of(network), {n.id: n.name for n in networks.every()}
    for_all, *members = _lines(network, lines)
    managing = [
        dmc.TextInput(id="network-name", label="Name", value=network.name, debounce=True),
        small_button("Delete the network", "network-delete"),
        hint("Its railways stay."),
    ]
    sections = {
        "Lines and their trains": members,
        "Prices": [hint(_SAVED), *_form(lines, PRICES)],
        "Costs": [hint(_COSTS), *_form(lines, COSTS)],
        "Rename or delete": managing,
    }
    return [
        fields.select("network-choice", "Network", known, network.id),
        link_button("New network or feed", "/network?new=1", size="xs"),
        for_all,
        *_who_drives(lines),
        folded(sections, ["Lines and their trains"] if opened or not lines else ["Prices"]),
    ]


def _edited() -> None:
    set_props("network-edited", {"data": time.time()})


def _shares(network: SavedNetwork, name: str, amount: float) -> dict[str, float]:
    """By the train-km of the last result, since only an account knows them."""
    for run in (run for run in study.runs_of(network) if run.status == "finished"):
        result = saved_result(run.id, NetworkResult)
        sizes = {result.counted[s.route].key: (s.train_km, s.counted) for s in result.ranking.lines}
        keys = [line.key for line in networks.lines_of(network)]
        if set(keys) <= {each.key for each in result.counted.values()}:
            weights = cost_weights(name, [sizes.get(key, (0, ())) for key in keys])
            return dict(zip(keys, shared_out(amount, weights), strict=True))
    raise InputError("Work the network out first: a cost is shared by the lines' train-km.")


@on_change(Input(field_id("network", ALL), "value"), KEY)
def assume(_: Any, key: str) -> None:
    if len(ctx.triggered) != 1 or not ctx.triggered_id:
        return
    name, value, network = ctx.triggered_id["network"], ctx.triggered[0]["value"], networks.get(key)
    with saving_field(prices.TITLES):
        before = _value(networks.lines_of(network), name)
        value = None if value in ("", None) else getattr(Assumptions(**{name: value}), name)
        if value != before:
            every = dict.fromkeys(network.railway_keys, value)
            shares = _shares(network, name, value) if name in COSTS and value else every
            networks.assume(key, name, shares)
            _edited()
            set_props("network-braking", {"hidden": _has_no_person(networks.lines_of(network))})
        if value is None and (usual := _value(networks.lines_of(network), name)) is not None:
            set_props(ctx.triggered_id, {"value": usual})


@on_change(Input({"network-train": ALL}, "value"), KEY)
def use_train(_: Any, key: str) -> None:
    if len(ctx.triggered) == 1 and ctx.triggered_id and (chosen := ctx.triggered[0]["value"]):
        networks.use_train(key, train_choices.get(chosen), ctx.triggered_id["network-train"])
        _reopen(key, bool(ctx.triggered_id["network-train"]))


def _reopen(key: str, at_the_lines: bool = True) -> None:
    notes.go_to(f"/network?network={key}{'&open=lines' * at_the_lines}")


@on_click({"network-out": ALL}, KEY)
def take_out(key: str) -> None:
    networks.take_out(key, ctx.triggered_id["network-out"])
    _reopen(key)


@on_change(Input("network-add", "value"), KEY)
def add(railway: str | None, key: str) -> None:
    if railway:
        networks.add(key, railway)
        _reopen(key)


@on_change(Input("network-choice", "value"))
def choose(key: str) -> None:
    _reopen(key, False)


@on_change(Input("network-name", "value"), KEY)
def rename(name: str, key: str) -> None:
    if name != networks.get(key).name:
        networks.rename(key, name)
        _reopen(key, False)


@on_click("network-delete", KEY)
def delete(key: str) -> None:
    notes.delete(f"“{networks.get(key).name}”", key)
    notes.go_to("/network")
