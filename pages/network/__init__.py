"""The Network page: its lines ranked by saving and added up, and its reports."""

import json
from contextlib import suppress
from typing import Any

import dash
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from components.charts import map_chart
from components.layout import Component, download_button, hint, with_sidebar
from components.network_parts import notices_table, unread_card
from engine import InputError
from engine.reports import REPORTS
from engine.reports.map.colouring import by_line
from pages.network import founding, sidebar, study
from pages.network.study import KIND
from pages.shared import maps
from pages.shared.callbacks import on_click
from pages.shared.notes import notify, send_file
from pages.shared.watcher import Shown, Watcher, finished_id, refusing, visible_run
from pages.tasks.network import ranking_view
from runtime.jobs.network import NetworkResult
from runtime.jobs.running import View
from runtime.storage import networks
from runtime.storage.networks import SavedNetwork
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result

dash.register_page(__name__, path="/network", name="Network", group="Present", order=0.5)

_OUTDATED = "These figures are out of date."


class _Watcher(Watcher):
    def work_out(self, key: str) -> None:
        run_id = study.start(networks.get(key))
        set_props(self.shown, {"data": self.state(run_id, "running")})

    def start(self, name: str, inputs: str, slow: bool = False) -> None:
        """A run that is started again takes its network as it is now."""
        self.work_out(json.loads(inputs)["network"])


watcher = _Watcher(KIND)


def _usual(railway: SavedRailway) -> SavedNetwork | None:
    """That of the railway on screen, or else the newest."""
    newest = networks.every()[::-1]
    return next(
        (each for each in newest if railway.key in each.railway_keys), next(iter(newest), None)
    )


def _as_read(network: SavedNetwork) -> Component:
    notices = {member.railway: member.notices for member in network.members}
    lines = [(line.name, notices[line.key]) for line in networks.lines_of(network)]
    if (table := notices_table(lines, network.name)) is None:
        return None
    return html.Details([html.Summary("How the feed was read"), table], className="card as-read")


def _page(network: SavedNetwork | None, shown: Shown, opened: str) -> Component:
    """A saved run outlives its network, and is then shown without the network's settings."""
    exports = [download_button(label, {"network-report": kind}) for kind, label in REPORTS.items()]
    actions = [
        *watcher.actions("Work it out"),
        html.Div(exports, className="row if-finished"),
    ]
    waiting = watcher.empty(
        "Not worked out yet", "Press Work it out, to rank the lines and add them up."
    )
    content = with_sidebar(
        sidebar.controls(network, opened) if network else [hint("This network was deleted.")],
        [html.Div(actions, className="fields")],
        dcc.Store(id="network-key", data=network.id if network else ""),
        dcc.Store(id="network-edited"),
        html.P(network and network.name, className="eyebrow"),
        *watcher.top("What does the whole network save?", ""),
        html.Div(id="network-outdated", role="status", className="if-finished notices"),
        waiting,
        html.Div(unread_card(network.unread if network else ()), className="if-empty"),
        html.Div(id="network-ranking", className="stack if-live"),
        _as_read(network) if network else None,
    )
    return watcher.page(shown, content)


def layout(
    railway: SavedRailway, network: str = "", run: str = "", upload: str = "", **address: Any
) -> Component:
    if upload:
        return founding.feed_page(upload)
    asked = visible_run(run) if run else None
    if asked and asked.kind == KIND:
        saved = next((each for each in networks.every() if each.id == asked.railway), None)
        return _page(saved, watcher.state(asked.id, asked.status), address.get("open", ""))
    saved = networks.get(network) if network else _usual(railway)
    if not saved or address.get("new"):
        return founding.start_page()
    last = next((each for each in study.runs_of(saved) if each.status != "cancelled"), None)
    shown = watcher.state(last.id, last.status) if last else watcher.state(None, "empty")
    return _page(saved, watcher.state(None, "missing") if run else shown, address.get("open", ""))


@on_click(Output(watcher.refusal, "children"), watcher.launch, sidebar.KEY)
@refusing()
def launch(key: str) -> None:
    watcher.work_out(key)


def view(run_id: str) -> View:
    result = saved_result(run_id, NetworkResult)
    ranked, lead = result.ranking, f"Energy is counted {result.ranking.boundary}, against today."
    if ranked.unread:
        count = len(ranked.unread)
        lead += f" {count} of {count + len(ranked.lines)} routes could not be counted."
    return ranking_view(ranked, result.counted, has_map=bool(result.outlines)) | {
        "network-lead": {"children": f"{lead} {ranked.doubt}"}
    }


watcher.draws(view)


@callback(*maps.outputs("network-map"), maps.width("network-map"), Input(watcher.shown, "data"))
def draw_map(width: int | None, shown: Shown) -> tuple[Any, ...]:
    run_id = finished_id(shown)
    if not (width and run_id and (result := saved_result(run_id, NetworkResult)).outlines):
        raise PreventUpdate
    return map_chart.drawn(by_line(result.ranking, result.outlines), width, 640)


def _changes(key: str, result: NetworkResult) -> list[str]:
    with suppress(InputError):
        return study.changes_since(networks.get(key), result)
    return []


@callback(
    Output("network-outdated", "children"),
    Input(watcher.shown, "data"),
    Input("network-edited", "data"),
    sidebar.KEY,
)
def mark_outdated(shown: Shown, _: Any, key: str) -> Component:
    run_id = finished_id(shown)
    if not (run_id and (changes := _changes(key, saved_result(run_id, NetworkResult)))):
        return None
    said = [html.Strong(_OUTDATED), f" {' '.join(changes)} Work it out again."]
    return html.P(said, className="notice")


@on_click({"network-report": ALL}, State(watcher.shown, "data"), sidebar.KEY)
def export(shown: Shown, key: str) -> None:
    kind, result = ctx.triggered_id["network-report"], saved_result(shown["id"], NetworkResult)
    report, notices = result.reports[kind], []
    if _changes(key, result):
        notices.append(f"{_OUTDATED} The report shows the network as it was then.")
        set_props("network-edited", {"data": kind})
    if report.data:
        send_file(report.data, f"coastline-network.{kind}")
    if said := " ".join((*notices, *report.notices)):
        notify(said, "yellow" if report.data else "red")
