"""Start a page's background runs, and follow the one on screen to its end.

A job reports through the background callback in the shell. After a reload that channel is gone,
so the page also polls the run's record. assets/js/runs.js takes news from both.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import dash_mantine_components as dmc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    no_update,
    set_props,
)

from components.controls.fields import titled
from components.layout import Component, empty_state, heading, notices, problem
from engine.errors import InputError, located
from pages.shared import current, scenario_form
from pages.shared.callbacks import Decorator, on_change, on_click, or_else
from pages.shared.examples import example_id, first_stretch, is_example
from pages.shared.scenario_form import TITLES, Values
from runtime.jobs.kinds import check_workload
from runtime.jobs.running import View
from runtime.storage.railways import SavedRailway
from runtime.storage.results import EXAMPLE, saved_scenario
from runtime.storage.runs import SavedRun
from runtime.storage.workspace import workspace
from runtime.web.access import visitor

Shown = dict[str, Any]

_POLL_MS = 500
_ENDINGS = {
    "failed": "This run failed",
    "interrupted": "This run was interrupted",
    "cancelled": "This run was cancelled",
}


def is_visible(run: SavedRun) -> bool:
    """Saved runs are shared. While one runs, it is its owner's alone."""
    return run.status != "running" or run.owner == visitor()


def visible_run(run_id: str) -> SavedRun | None:
    run = workspace().runs.get(run_id)
    return run if run and is_visible(run) else None


def finished_id(shown: Shown | None) -> str | None:
    return str(shown["id"]) if shown and shown["status"] == "finished" else None


def _outdated(run: SavedRun) -> list[str]:
    railway = current.railway()
    if not (railway.own and railway.key == run.railway):
        return []
    changes = " and ".join(railway.changes_since(saved_scenario(run.id)))
    said = f"The railway's {changes} changed after this run, which keeps its own inputs."
    return [said] if changes else []


def start_run(kind: str, name: str, inputs: str, slow: bool = False, railway: str = "") -> str:
    """Start a job on a railway, or else on the page's: the callback then takes `current.STATE`."""
    check_workload(kind, inputs)
    run_id = workspace().runs.create(kind, name, inputs, visitor(), slow, railway or current.key())
    set_props("job-request", {"data": run_id})
    return run_id


def show(view: View) -> None:
    for target, props in view.items():
        set_props(target, props)


def refusing(titles: Mapping[str, str] | None = None) -> Decorator:
    """Make an action into a callback that returns the reason for refusing it, if there is one."""
    return or_else(problem, {**TITLES, **(titles or {})})


class Watcher:
    """`shown` holds the id and status of the run on screen; the page's callbacks draw from it.

    `ended` is a copy that stays as it is while a run runs, so that starting one calls less.
    """

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.shown = f"{kind}-shown"
        self.ended = f"{kind}-ended"
        self.launch = f"{kind}-launch"
        self.refusal = f"{kind}-refusal"
        shown = State(self.shown, "data")
        clientside_callback(
            ClientsideFunction("runs", "show"),
            Output(f"{kind}-page", "className"),
            Output(f"{kind}-poll", "disabled"),
            Output(self.launch, "loading"),
            Output(self.ended, "data"),
            Input(self.shown, "data"),
        )
        ending = Output(f"{kind}-ending", "children")
        callback(ending, Input(self.shown, "data"), current.INPUT)(self._ending)
        seen = State("job-seen", "data")
        on_change(Input(f"{kind}-poll", "n_intervals"), shown, seen, skip=1)(self._poll)
        on_click(f"{kind}-cancel", shown)(self._cancel)
        on_click(f"{kind}-restart", shown)(self._restart)

    def opening(self, railway: SavedRailway, address: Values) -> tuple[Shown, Values]:
        """The run to show, and the scenario form's values, which are then that run's own."""
        asked = address.get("run")
        run = visible_run(asked) if asked else self._resumed(railway, address)
        if run and run.kind == self.kind:
            values = scenario_form.opening(railway, address if asked else {}, run.id)
            return self.state(run.id, run.status), values
        status = "missing" if asked not in (None, EXAMPLE) else "empty"
        return self.state(None, status), scenario_form.opening(railway, address)

    def or_example(self, shown: Shown, railway: SavedRailway, values: Values) -> Shown:
        """With no run to show, a study opens on an example that needs no job."""
        stretch = first_stretch(railway, values) if shown["status"] == "empty" else None
        return self.state(example_id(railway, stretch), "finished") if stretch else shown

    @contextmanager
    def drawing(self, run_id: str) -> Iterator[None]:
        """An example that cannot be computed leaves the page empty, with the cause."""
        try:
            with located():
                yield
        except InputError as error:
            if not is_example(run_id):
                raise
            set_props(self.refusal, {"children": problem(titled(str(error), TITLES))})
            set_props(self.shown, {"data": self.state(None, "empty")})

    def _resumed(self, railway: SavedRailway, address: Values) -> SavedRun | None:
        """The visitor's last run here, while it runs or still fits the railway and the choices."""
        run = workspace().runs.latest(self.kind, railway.key, visitor())
        if run is None or run.status == "running":
            return run
        # Only Optimize has the switch for a drivable plan.
        fixed = {} if self.kind == "optimize" else {"drivable": True}
        then = scenario_form.address_of(railway, scenario_form.opening(railway, {}, run.id) | fixed)
        now = scenario_form.address_of(railway, scenario_form.opening(railway, address) | fixed)
        return run if then == now and not railway.changes_since(saved_scenario(run.id)) else None

    def state(self, run_id: str | None, status: str) -> Shown:
        return {"kind": self.kind, "id": run_id, "status": status}

    def start(self, name: str, inputs: str, slow: bool = False) -> None:
        run_id = start_run(self.kind, name, inputs, slow)
        set_props(self.shown, {"data": self.state(run_id, "running")})

    def launches(self, *wiring: Any, titles: Mapping[str, str] | None = None) -> Decorator:
        """The action of the page's main button. It can read the scenario form, and may refuse."""
        wired = on_click(
            Output(self.refusal, "children"), self.launch, *wiring, *scenario_form.STATE
        )
        return lambda action: wired(refusing(titles)(action))

    def draws(self, view_of: Callable[[str], View]) -> None:
        """Show a finished run by the same view that its job sends while it works."""

        def draw(shown: Shown) -> Any:
            if run_id := finished_id(shown):
                with self.drawing(run_id):
                    show(view_of(run_id))
            return no_update

        # Without an output, Dash would not call it when the page opens.
        callback(Output(f"{self.kind}-poll", "interval"), Input(self.shown, "data"))(draw)

    def page(self, shown: Shown, content: Component) -> Component:
        poll = dcc.Interval(id=f"{self.kind}-poll", interval=_POLL_MS, disabled=True)
        stores = [dcc.Store(id=name, data=shown) for name in (self.shown, self.ended)]
        return html.Div(
            [*stores, poll, content],
            id=f"{self.kind}-page",
            className=f"page is-{shown['status']}",
        )

    def actions(self, label: str) -> list[Component]:
        cancel = dmc.Button(
            "Cancel", id=f"{self.kind}-cancel", variant="default", size="md", className="if-running"
        )
        buttons = [dmc.Button(label, id=self.launch, size="md", className="launch"), cancel]
        return [html.Div(id=self.refusal, role="alert"), html.Div(buttons, className="buttons")]

    def top(self, title: str, lead: str, level: Any = html.H1) -> list[Component]:
        """The heading, the progress bar, and what is said of a run that ended without a result."""
        bar = dmc.Progress(
            id=f"{self.kind}-progress",
            value=0,
            transitionDuration=100,
            **{"aria-label": "Progress"},
        )
        restart = dmc.Button("Run it again", id=f"{self.kind}-restart", variant="default")
        return [
            heading(title, lead, self.kind, level),
            html.Div(bar, className="if-running"),
            html.Div(id=f"{self.kind}-ending", role="status", className="ending"),
            html.Div(restart, className="if-stopped"),
        ]

    def empty(self, title: str, text: str, action: Component = None) -> Component:
        """What the page shows until it has a run."""
        return empty_state(title, text, action, "if-empty")

    def _ending(self, shown: Shown, _: Any) -> Component:
        if shown["status"] == "missing":
            return problem("It was deleted, or someone else is still running it.", "No such run")
        run = workspace().runs.get(shown["id"]) if shown["id"] else None
        if run is None:
            return None
        if shown["status"] == "running":
            # This call comes as a run starts, so it fetches the first frame sooner than any poll.
            workspace().runs.await_frame(run.id)
            self._poll(shown, None)
        if shown["status"] not in _ENDINGS:
            return notices(_outdated(run))
        set_props(f"{self.kind}-headline", {"children": _ENDINGS[run.status]})
        set_props(f"{self.kind}-lead", {"children": run.name})
        if run.status == "cancelled":
            return dmc.Alert("It has no result. Its settings are kept.", color="gray")
        return problem(run.message)

    def _poll(self, shown: Shown, seen: int | None) -> None:
        runs, run = workspace().runs, visible_run(shown["id"])
        if run is None or run.status != "running":
            news = {"run": shown["id"], "status": run.status if run else "missing"}
            set_props("job-news", {"data": news})
        elif frame := runs.frame(run.id):
            if frame["serial"] > (seen or 0):
                set_props("job-news", {"data": frame})
        elif ahead := runs.ahead_of(run.id):
            set_props("job-news", {"data": {"run": run.id, "place": ahead}})

    def _cancel(self, shown: Shown) -> None:
        if visible_run(shown["id"]):
            workspace().runs.cancel(shown["id"])
        self._poll(shown, None)

    def _restart(self, shown: Shown) -> None:
        if (run := visible_run(shown["id"])) and run.kind == self.kind:
            self.start(run.name, workspace().runs.inputs(run.id))
