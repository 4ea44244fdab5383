"""The What-if page's variants: keep the present what-if as one, compare them, and count one."""

import re
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from components.controls import fields
from components.layout import Component, card, dialog, heading, hint, problem
from components.variants import Column, side_by_side
from engine.errors import InputError, located
from engine.planning.optimization import with_train
from engine.savings import Railway, account
from engine.savings.memory import remembered
from engine.studies.variants import Variant, Variants, left_out, variant_text
from pages.shared import current, prices
from pages.shared.accounts import account_of, railway_of, switched
from pages.shared.callbacks import on_click, or_else
from pages.shared.notes import notify, send_file
from pages.what_if.controls import DRAWN, controls, study_of
from pages.what_if.starting_case import reopened
from runtime.storage.railways import SavedRailway

MOST_SIDE_BY_SIDE = 4

_TITLES = fields.titles(Variant, Variants)
_LEAD = "Keep the what-if as a variant of the railway, to see its year beside today's."
_NONE_YET = "This railway has no variants yet."
# A change to one variant then leaves the other columns as they are.
_account = remembered(2 * MOST_SIDE_BY_SIDE)(account)


def _form(prefix: str, currency: str, variant: Variant | None = None) -> list[Component]:
    cost = variant and variant.cost_in(currency)
    return [
        dmc.TextInput(id=f"{prefix}-name", label="Name", value=variant.name if variant else ""),
        fields.number(f"{prefix}-cost", "Cost, once", cost or None, currency),
    ]


def variants_card(railway: SavedRailway, origin: str) -> Component:
    currency = railway.assumptions.currency
    keep = dmc.Button("Keep as a variant", id="variant-keep")
    label = f"Side by side, up to {MOST_SIDE_BY_SIDE}"
    chooser = fields.multi_select(
        "variants-shown", label, {}, [], maxValues=MOST_SIDE_BY_SIDE, placeholder="The latest"
    )
    editing = [*_form("variant-edit", currency), html.Div(id="variant-edit-problem", role="alert")]
    return card(
        "",
        heading("Variants", _LEAD, level=html.H2),
        html.Div([*_form("variant", currency, reopened(origin)), keep], className="toolbar"),
        hint("", id="variant-preview"),
        html.Div(id="variant-problem", role="alert", className="ending"),
        html.Div(chooser, id="variants-chooser", hidden=True),
        html.Div(id="variants", className="stack awaited"),
        dcc.Store(id="variant-edited"),
        dialog("variant-edit", "Edit this variant", html.Div(editing, className="fields"), "Save"),
        kind="stack",
    )


def _present(origin: str, railway: Railway, **named: Any) -> tuple[Variant, list[str]]:
    """The present what-if as a variant, and what of it a variant of this railway cannot keep."""
    study = study_of(origin)
    start, posts = study.scenario, [station.post_m for station in railway.line.stations]
    if [station.post_m for station in start.line.stations] != posts:
        raise InputError("This what-if is on another line. To keep a variant, start from this one.")
    said = left_out(study)
    if railway.supplied and study.moves("receptivity"):
        study = study.moved(receptivity=study.start("receptivity"))
        said.append("The receptivity is left out, since the railway's supply decides it.")
    if not study.train and start.train != with_train(railway.scenario, []).train:
        said.append("The starting case's own train is left out: choose it under Train to keep it.")
    try:
        with located():
            return Variant.of(study, **named), said
    except InputError as error:
        raise InputError(" ".join([str(error), *said])) from None


@callback(
    Output("variant-preview", "children"), *controls(State), Input(DRAWN, "data"), current.STATE
)
@or_else(str)
def preview(origin: str, *_: Any) -> str:
    variant, said = _present(origin, railway_of(current.railway()), name="Preview")
    return " ".join(
        ["To be kept, in both directions and at today's times:", variant.in_words(), *said]
    )


def _save(railway: Railway, variant: Variant, replaced: Variant | None) -> None:
    """A new variant starts switched off, so that keeping it does not change the saving."""
    variants = [variant if each == replaced else each for each in railway.variants]
    stored = Variants(variants=variants if replaced else [*variants, variant])
    is_on = bool(replaced and replaced.key not in railway.plan.off)
    current.change(variants=stored, plan=switched(railway.plan, variant.key, is_on))


def _named(railway: Railway, name: str) -> Variant:
    if variant := next((each for each in railway.variants if each.name == name), None):
        return variant
    raise InputError(f"The variant “{name}” has been deleted or renamed.")


def _details(railway: Railway, name: str, cost: Any) -> dict[str, Any]:
    if not (name := " ".join(str(name or "").split())):
        raise InputError("Give the variant a name.")
    return {"name": name, "cost": cost or 0, "currency": railway.assumptions.currency}


@on_click(
    Output("variant-problem", "children"),
    "variant-keep",
    State("variant-name", "value"),
    State("variant-cost", "value"),
    *controls(State),
)
@or_else(problem, _TITLES)
def keep(name: str, cost: Any, origin: str) -> None:
    """Only the variant that was reopened is replaced by one of the same name."""
    railway, opened = railway_of(current.railway()), reopened(origin)
    variant, said = _present(origin, railway, **_details(railway, name, cost))
    is_reopened = opened and opened.name == variant.name
    _save(railway, variant, railway.variant(variant.key) if is_reopened else None)
    set_props("variants-shown", {"value": []})
    notify(" ".join([f"Kept “{variant.name}”.", *said]), "yellow" if said else "teal")


def _shown(variants: Sequence[Variant], names: list[str]) -> Sequence[Variant]:
    chosen = [variant for variant in variants if variant.name in names]
    is_choosing = chosen and len(variants) > MOST_SIDE_BY_SIDE
    return (chosen if is_choosing else variants)[-MOST_SIDE_BY_SIDE:]


@callback(
    Output("variants", "children"),
    Output("variants-shown", "data"),
    Output("variants-chooser", "hidden"),
    Input("variants-shown", "value"),
    current.INPUT,
    running=[(Output("variants", "className"), "stack awaited working", "stack awaited")],
)
@or_else(
    lambda cause: (problem(cause, "The year is not known"), no_update, no_update), prices.TITLES
)
def compare(names: list[str], _: Any) -> tuple[Any, ...]:
    railway = railway_of(saved := current.railway())
    if not (shown := _shown(railway.variants, names)):
        return hint(_NONE_YET), [], True
    columns = [Column(each, _account(railway.variant_alone(each))) for each in shown]
    is_counted = any(each.key not in railway.plan.off for each in shown)
    return (
        side_by_side(columns, account_of(saved) if is_counted else None),
        [each.name for each in railway.variants],
        len(railway.variants) <= MOST_SIDE_BY_SIDE,
    )


@on_click({"variant": ALL, "do": ALL})
@or_else(lambda cause: notify(cause, "red"))
def act() -> None:
    railway, action = railway_of(current.railway()), ctx.triggered_id["do"]
    variant = _named(railway, ctx.triggered_id["variant"])
    if action == "edit":
        set_props("variant-edited", {"data": variant.name})
        set_props("variant-edit-name", {"value": variant.name})
        set_props("variant-edit-cost", {"value": variant.cost or ""})
        set_props("variant-edit-problem", {"children": None})
        set_props("variant-edit-dialog", {"opened": True})
    elif action == "download":
        stem = re.sub(r"\W+", "-", f"variant {variant.name}").strip("-")
        send_file(variant_text(variant).encode(), f"{stem}.json")
    elif action == "delete":
        others = [each for each in railway.variants if each != variant]
        current.remove(f"“{variant.name}”", variants=Variants(variants=others))
    else:
        current.change(plan=switched(railway.plan, variant.key, action == "count"))


@on_click(
    Output("variant-edit-problem", "children"),
    "variant-edit-confirm",
    State("variant-edited", "data"),
    State("variant-edit-name", "value"),
    State("variant-edit-cost", "value"),
)
@or_else(problem, _TITLES)
def edit(edited: str, name: str, cost: Any) -> None:
    railway = railway_of(current.railway())
    variant = _named(railway, edited)
    details = _details(railway, name, cost)
    # To rename a variant is not to say that its cost is in today's currency.
    details |= {"currency": variant.currency} if details["cost"] == variant.cost else {}
    _save(railway, variant.changed(**details), variant)
    set_props("variant-edit-dialog", {"opened": False})
