"""The Power page: what the substations buy for a service, and what would lower it."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, dcc, html

from components import power_parts
from components.charts import power_charts
from components.charts.base import graph
from components.layout import (
    Component,
    card,
    columns,
    folded,
    heading,
    hint,
    notices,
    player,
    problem,
    small_button,
    with_sidebar,
)
from components.result_parts import with_train
from engine.errors import InputError, located
from engine.model.base import Provenance
from engine.savings import Railway, account
from engine.savings.improvements import RailwayStudy, basis
from engine.savings.today import today
from engine.supply.model import NOT_FOR_AC
from engine.supply.study import Improved, loaded
from pages.power import power_form, supply_editor
from pages.shared import current, prices, scenario_form
from pages.shared.accounts import railway_of
from pages.shared.callbacks import in_browser, on_click
from pages.shared.notes import notify
from pages.shared.watcher import Shown, Watcher, finished_id, show
from pages.tasks.power import search_view
from runtime.jobs.running import View
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result

dash.register_page(__name__, path="/power", name="Power", group="Plan", order=4)

watcher = Watcher("power")
_TABS = ["service", "account", "improvements", "supply"]
_TITLE = "Power at the substations"
_ASSUMED = (
    "This railway has no supply yet, so one is assumed. Savings measures at the substations once "
    "you save a supply, or change a setting here."
)


def _service() -> list[Component]:
    label = {"aria-label": "Trains along the line, over the voltage of each track"}
    return [
        card(
            "Trains and voltage",
            html.Canvas(id="power-scene", role="img", **label),
            player("power"),
            extra=hint("Orange trains draw and green ones return; the taller, the more power."),
        ),
        card("Power against time", graph("power-bought", 260)),
        card("Time and distance", graph("power-diagram", 520)),
    ]


def _account() -> list[Component]:
    adopt = small_button("Set it on the line", "power-adopt")
    return [
        card(
            "Where the energy of a trip each way goes",
            graph("power-sankey", 330),
            html.Div([hint("", id="power-receptivity"), adopt], className="row"),
        ),
        card("Energy against headway", graph("power-headways", 300)),
        html.Div(
            card("The day's headways", html.Div(id="power-day")), id="power-bands", hidden=True
        ),
        card("Each substation", html.Div(id="power-substations")),
    ]


def _improvements() -> list[Component]:
    return [
        *watcher.top("Synchronization, inverters and storage", "", html.H2),
        html.Div(id="power-outdated", className="notices if-finished"),
        watcher.empty(
            "No search yet",
            "Find improvements times the trains so that one starts while another brakes. It then "
            "tries an inverter, storage and an outage at every substation.",
        ),
        html.Div(id="power-gains", className="tiles if-finished"),
        columns(
            card("The search", graph("power-search", 280)),
            card("Power against time, before and after", graph("power-compared", 280)),
            kind="if-live",
        ),
        card("Synchronized dwells", html.Div(id="power-dwells"), kind="if-finished"),
        columns(
            card("The best sites for an inverter", html.Div(id="power-inverter")),
            card("The best sites for storage", html.Div(id="power-storage")),
            kind="if-finished power-sites",
        ),
        card(
            "A substation out of service",
            html.Div(id="power-outages"),
            extra=hint("Energies are for a trip each way, and power is over 15 minutes."),
            kind="if-finished",
        ),
    ]


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown, _ = watcher.opening(railway, address)
    service, sections = power_form.sections(railway)
    sections["Service and prices"] = [
        *prices.year_form(railway),
        *prices.form(railway, "tariff", "demand_charge"),
    ]
    parts = _service(), _account(), _improvements(), supply_editor.editor(railway)
    panels = dict(zip(_TABS, parts, strict=True))
    tab = "improvements" if address.get("run") else "service"
    # Mantine's own panels would miss what is drawn into them while they are hidden.
    listed = dmc.TabsList([dmc.TabsTab(name.capitalize(), value=name) for name in panels])
    tabs = [dmc.Tabs(listed, id="power-tabs", value=tab)] + [
        html.Div(parts, id=f"power-{name}", className="stack", role="tabpanel", hidden=name != tab)
        for name, parts in panels.items()
    ]
    content = with_sidebar(
        [*service, folded(sections, ["Synchronization"])],
        watcher.actions("Find improvements"),
        dcc.Store(id="power-data"),
        dcc.Store(id="power-share"),
        heading(_TITLE, "Solving the circuit for every second of a headway…", "today"),
        html.Div(id="power-notices", className="notices"),
        html.Div(id="power-tiles", className="tiles"),
        *tabs,
    )
    return watcher.page(shown, content)


def _supplied(railway: SavedRailway) -> Railway:
    return railway_of(railway).changed(power=power_form.power_of(railway))


def _today_view(railway: SavedRailway) -> tuple[View, list[str]]:
    found, line = today(_supplied(railway)), railway.line
    working = found.working
    now = loaded(power_form.power_of(railway), working.day.periods, working.day.balances)
    share = round(now.receptivity, 3) if now.whole_day.regenerates else line.receptivity
    texts = [_ASSUMED] * (not railway.has(power_form.PART)) + power_parts.warnings(now, line)
    texts += found.source.notices
    return {
        "today-headline": {
            "children": with_train(power_parts.headline(working), working.trips[0].scenario)
        },
        "today-lead": {"children": power_parts.lead(now, found.source)},
        "power-tiles": {"children": power_parts.tiles(now, working)},
        "power-data": {"data": power_charts.scene(now)},
        "power-bought": {"figure": power_charts.power_today(now)},
        "power-diagram": {"figure": power_charts.time_distance(now, line)},
        "power-sankey": {"figure": power_charts.sankey(now.whole_day)},
        "power-headways": {"figure": power_charts.energy_against_headway(now)},
        "power-substations": {"children": power_parts.substation_table(now)},
        "power-day": {"children": power_parts.day_table(now)},
        "power-bands": {"hidden": len(now.day) == 1},
        "power-receptivity": {"children": power_parts.receptivity_text(now, line)},
        "power-share": {"data": share},
        "power-adopt": {"disabled": share == line.receptivity},
    }, texts


@callback(Output("power-notices", "children"), Output("power-tabs", "className"), current.INPUT)
def draw_today(*_: Any) -> tuple[Component, str]:
    title, lead, said = _TITLE, "", []
    try:
        with located():
            railway = current.railway()
            if power_form.power_of(railway).alternating:
                title, lead = "This is an AC line", NOT_FOR_AC
            else:
                view, texts = _today_view(railway)
                show(view)
                return notices(texts), ""
    except InputError as error:
        said = [problem(str(error), "This cannot be run")]
    show({"today-headline": {"children": title}, "today-lead": {"children": lead}})
    show({"power-tiles": {"children": None}})
    return said, "unsolved"


@on_click("power-adopt", State("power-share", "data"))
@located()
def adopt(share: float) -> None:
    railway = current.railway()
    line, supply = railway.line, power_form.power_of(railway).supply
    why = Provenance(mark="inferred", note=f"From a service on {supply.name}.")
    marks = line.provenance | {"receptivity": why}
    current.change(line=line.changed(receptivity=share, provenance=marks))
    notify(f"The line's receptivity is now {share:.1%}, and the driving is optimized for it.")


@watcher.launches(*power_form.STATE, titles=power_form.TITLES)
def launch() -> None:
    railway = current.railway()
    power, supplied = power_form.to_search(railway), _supplied(railway)
    if power.alternating:
        raise InputError(NOT_FOR_AC)
    scenario = scenario_form.scenario_of(railway, {})
    study = RailwayStudy(scenario=scenario, power=power, railway=supplied)
    headway = min(today(supplied).working.service.headways)
    name = f"{railway.name} · {study.power.supply.name} · every {headway:,} s"
    watcher.start(name, study.model_dump_json())
    show({"power-tabs": {"value": "improvements"}})


@callback(Output("power-outdated", "children"), Input(watcher.shown, "data"), current.INPUT)
def draw_search(shown: Shown, _: Any) -> list[Component]:
    """Payback follows the railway's prices as they are now."""
    if not (run_id := finished_id(shown)):
        return []
    found, railway = saved_result(run_id, Improved), _supplied(current.railway())
    year, sites = account(railway), ("inverter", "storage")
    parts = {
        "lead": power_parts.search_lead(found),
        "gains": power_parts.search_tiles(found, year),
        "dwells": power_parts.dwell_table(found),
        "outages": power_parts.outage_table(found),
    } | {kind: power_parts.site_table(found, kind, year) for kind in sites}
    show(search_view(found) | {f"power-{name}": {"children": part} for name, part in parts.items()})
    changed = (
        "The railway or its measures changed after this search, so a site that is not planned may "
        "now save less. Find improvements again."
    )
    return notices([changed] * (found.basis != basis(railway)))


in_browser(ClientsideFunction("power", "play"), Input("power-data", "data"))
in_browser(
    f"tab => {_TABS}.map(name => name !== tab)",
    [Output(f"power-{name}", "hidden") for name in _TABS],
    Input("power-tabs", "value"),
)
