"""The fields that choose a method, and the strategy, optimizer and penalty of a search."""

from functools import partial
from typing import Any

from dash import Input, Output, State, callback, ctx, html, no_update

from components.charts.base import graph
from components.charts.penalty_chart import penalty_chart
from components.controls import fields
from components.layout import Component, hint, small_button
from engine import METHODS, Choice, InputError, Scenario
from engine.errors import located
from engine.search.methods import AS_PUBLISHED, REGISTRIES, part, spelt_out
from pages.shared.callbacks import every_field, field_id, on_change, outputs
from pages.shared.scenario_form import Values, submitted

ROLE_LABELS = {"optimizer": "Optimizer", "strategy": "Strategy", "objective": "Penalty"}
_NO_SEARCH = "{} has no settings: it computes its run directly."
_NO_PENALTY = "{} needs no penalty: it is never late. Choose a search to set one."

# A field's name is "method", "as_published", a role, or "role.setting".
field = partial(field_id, "method")
_PUBLISHED = field("as_published", "checked")
STATE = every_field(State, "method")


def values_of(scenario: Scenario) -> Values:
    values: Values = {"method": scenario.method, "as_published": scenario.as_published}
    for role in METHODS[scenario.method].parts:
        name, settings = part(scenario.method, role, getattr(scenario, role), scenario.as_published)
        values |= {role: name} | {f"{role}.{key}": value for key, value in settings}
    return values


def _typed(values: Values, role: str) -> Values:
    return {key.split(".")[1]: v for key, v in values.items() if key.startswith(f"{role}.")}


def _choice(values: Values, role: str) -> Choice:
    model = REGISTRIES[role].get(values.get(role, ""))
    titles = fields.titles(model) if model else {}
    typed = {
        name: "" if v is None else v for name, v in _typed(values, role).items() if name in titles
    }
    try:
        with located():
            chosen = Choice(name=values.get(role), settings=typed)
            name, settings = part(values["method"], role, chosen, _as_published(values))
    except InputError as error:
        raise InputError(fields.titled(str(error), titles | ROLE_LABELS)) from None
    return spelt_out(name, settings, _as_published(values))


def choices_of(values: Values) -> Values:
    """The form's values as keyword arguments for a Scenario."""
    if values.get("method") not in METHODS:
        raise InputError("Method: choose one from the list.")
    roles = METHODS[values["method"]].parts
    chosen = {"method": values["method"], "as_published": _as_published(values)}
    return chosen | {role: _choice(values, role) for role in roles}


def _method(values: Values) -> str:
    return values["method"] if values.get("method") in METHODS else "optimal"


def _as_published(values: Values) -> bool:
    """The switch is hidden for a method that does not search, and then counts for nothing."""
    return bool(values.get("as_published") and METHODS[_method(values)].parts)


def _settings(values: Values, role: str) -> tuple[str | None, list[Component]]:
    """The role's chosen name, and its fields: as typed, or else at the preset's values."""
    if not METHODS[_method(values)].parts:
        return None, []
    chosen = values.get(role) if values.get(role) in REGISTRIES[role] else None
    name, preset = part(_method(values), role, Choice(name=chosen), _as_published(values))
    shown = dict(preset) | _typed(values, role)
    return name, fields.settings_form(type(preset), shown, lambda n, p: field(f"{role}.{n}", p))


def _part(values: Values, role: str) -> list[Component]:
    name, form = _settings(values, role)
    labels = {key: model.label for key, model in REGISTRIES[role].items()}
    return [
        fields.select(field(role), ROLE_LABELS[role], labels, name),
        html.Div(form, id=f"method-{role}-fields", className="fields"),
    ]


def _visibility(method: str) -> tuple[str, str, str]:
    """The class of the fields that only a search has, and the two hints that replace them."""
    if METHODS[method].parts:
        return "fields", "", ""
    label = METHODS[method].label
    return "hidden", _NO_SEARCH.format(label), _NO_PENALTY.format(label)


def method_field(values: Values) -> Component:
    labels = {name: method.label for name, method in METHODS.items()}
    method = _method(values)
    chooser = fields.select(field("method"), "Method", labels, method, METHODS[method].summary)
    switch = fields.switch(
        _PUBLISHED,
        "As published",
        _as_published(values),
        "Follow the paper exactly. The run may then be late.",
    )
    published = html.Div(switch, id="method-published", className=_visibility(method)[0])
    return html.Div([chooser, published], className="fields")


def sections(values: Values, seed: Component) -> dict[str, list[Component]]:
    kind, no_search, no_penalty = _visibility(_method(values))
    reset = small_button("Reset the settings", "method-reset")
    search = [*_part(values, "optimizer"), *_part(values, "strategy"), seed, reset]
    chooser, form = _part(values, "objective")
    penalty = [chooser, graph("penalty-chart", 150, still=True), form]
    return {
        "Method settings": [
            hint(no_search, id="method-no-search"),
            html.Div(search, id="method-search", className=kind),
        ],
        "Penalty settings": [
            hint(no_penalty, id="method-no-penalty"),
            html.Div(penalty, id="method-penalty", className=kind),
        ],
    }


@on_change(
    [Output(field(role), "value") for role in REGISTRIES],
    [Output(f"method-{role}-fields", "children") for role in REGISTRIES],
    *outputs("method-published", "method-search", "method-penalty", prop="className"),
    *outputs("method-no-search", "method-no-penalty"),
    Output(field("method"), "description"),
    Input(field("method"), "value"),
    Input("method-reset", "n_clicks"),
    [Input(field(role), "value") for role in REGISTRIES],
    Input(_PUBLISHED, "checked"),
    *STATE,
)
def follow_method(method: str) -> list[Any]:
    values, names, forms = submitted("method"), [], []
    mixed = next((role for role in REGISTRIES if ctx.triggered_id == field(role)), None)
    switched = ctx.triggered_id == _PUBLISHED
    for role in REGISTRIES:
        kept = {"method": method, "as_published": values["as_published"]}
        if mixed or switched:
            kept[role] = values[role]
        if switched:
            # “As published” resets the settings that it governs, and keeps the rest as typed.
            own = AS_PUBLISHED.get(values[role], {})
            kept |= {f"{role}.{k}": v for k, v in _typed(values, role).items() if k not in own}
        name, form = _settings(kept, role)
        names.append(no_update if mixed or switched else name)
        forms.append(form if mixed in (None, role) else no_update)
    kind, *hints = _visibility(method)
    return [*names, *forms, kind, kind, kind, *hints, METHODS[method].summary]


@callback(Output("penalty-chart", "figure"), *every_field(Input, "method"))
def draw_penalty(*_: Any) -> Any:
    values = submitted("method")
    if not METHODS[_method(values)].parts:
        return no_update
    try:
        return penalty_chart(part(values["method"], "objective", _choice(values, "objective"))[1])
    except InputError:
        # A value is half typed. Optimize will name it if it stays wrong.
        return no_update
