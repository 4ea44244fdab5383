"""The Recorded runs page: how the railway is driven today, against the plan."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from components import recorded_parts
from components.charts import recorded_charts
from components.charts.base import graph
from components.controls import fields
from components.controls.grids import grid, grid_height
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    hint,
    link_button,
    notices,
    small_button,
    with_sidebar,
)
from components.recorded_parts import key_text
from components.result_parts import with_train
from engine.errors import InputError
from engine.recorded import findings
from engine.recorded.advice import exercise
from engine.recorded.model import RecordedRun, Reviewed
from engine.recorded.segments import RecordedSegment, all_recorded_segments
from engine.reports import sentences
from engine.savings import Account, account
from engine.savings.today import logged_timetable
from engine.savings.trip import any_recorded
from pages.recorded import limits, log_desk
from pages.recorded.log_desk import SHOWN, reviewed_of, watcher
from pages.shared import current, prices
from pages.shared.accounts import railway_of
from pages.shared.callbacks import in_browser, on_change, on_click
from pages.shared.logbook import changes_since, job_review, kept_review
from pages.shared.notes import go_to, notify, send_csv
from pages.shared.watcher import Shown, show
from runtime.jobs.running import View
from runtime.storage import exercises
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result

dash.register_page(__name__, path="/recorded", name="Recorded runs", group="Railway", order=2)

_KINDS = {"log": "Log", "date": "Date", "train": "Train", "trip": "Trip", "driver": "Driver"}
_TITLES = ("Group A", "Group B")
_DRAWN = Input("recorded-drawn", "data")
_GROUPS = Input("group-kind", "value"), Input("group-a", "value"), Input("group-b", "value")
_DRIVERS = Input("recorded-drivers", "checked")


def _results(full_braking: bool) -> list[Component]:
    uses = [
        small_button("Use the median times as timetable", "recorded-timetable"),
        download_button("All runs as CSV", "recorded-download"),
        link_button("See the savings", "/savings", size="xs"),
    ]
    segment = fields.select(
        "recorded-segment", "Segment", {}, None, className="recorded-choice unlabelled"
    )
    practise = dmc.Button("Practise it in the cab", id="recorded-exercise", size="xs")
    return [
        html.Div(id="recorded-tiles", className="tiles"),
        html.P(id="recorded-change", className="notice good", role="status"),
        card(
            "One segment's runs against the plan",
            html.Div(id="recorded-advice"),
            graph("recorded-band", 320),
            extra=html.Div([segment, practise], className="row recorded-head"),
        ),
        limits.limits_card(full_braking),
        columns(
            card("Energy against running time", graph("recorded-cloud", 260)),
            card("Driving modes", graph("recorded-modes", 260)),
        ),
        card(
            "Segments, by what there is to gain",
            grid("recorded-ranking", recorded_parts.RANKING, [], getRowId="params.data.id"),
            html.Div(uses, className="row downloads"),
            extra=hint("Choose a row to see its runs."),
        ),
        card(
            "The segment's runs",
            html.Div(id="recorded-table"),
            extra=hint("Energies are in motion."),
        ),
    ]


def _latest(railway: SavedRailway, shown: Shown) -> Shown:
    """The railway's own review, unless a job has a newer one that it has not handed over yet."""
    if shown["id"] and not changes_since(railway, saved_result(shown["id"], Reviewed)):
        return shown
    return watcher.state(None, "finished" if kept_review(railway) else "empty")


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown, _ = watcher.opening(railway, address)
    if shown["status"] in ("empty", "finished") and not address.get("run"):
        shown = _latest(railway, shown)
    last = job_review(shown["id"]) if shown["id"] and shown["status"] == "finished" else None
    last = last or kept_review(railway)
    results = _results(bool(last and last.full_braking))
    comparing = [
        html.H2("Compare two groups"),
        fields.select("group-kind", "Grouped by", {}, None),
        *(fields.multi_select(f"group-{t[-1].lower()}", t, {}, []) for t in _TITLES),
        fields.switch("recorded-drivers", "Show drivers' labels", False, "Here and in the CSV."),
    ]
    controls = [
        *log_desk.controls(),
        *prices.year_form(railway),
        html.Div(comparing, id="recorded-groups", className="fields if-finished", hidden=True),
    ]
    example = dmc.Button("Try the simulated example", id="recorded-example")
    content = with_sidebar(
        controls,
        watcher.actions("Review the logs"),
        dcc.Store(id="recorded-drawn"),
        *log_desk.stores(railway, shown, address),
        *watcher.top(
            "How are we driving today?",
            "Recorded runs against the optimum, and against a plan that the train can follow.",
        ),
        watcher.empty(
            "No recorded runs yet",
            "Add a recorder's downloads or a phone's GPX tracks. A log needs the "
            "time, and the speed, an odometer or positions.",
            example,
        ),
        html.Div(id="recorded-notices", className="notices if-finished"),
        html.Div(id="recorded-doubts", className="stack if-finished"),
        html.Div(results, id="recorded-results", className="stack if-finished", hidden=True),
        log_desk.logs_card(),
        html.Div(id="log-others", className="stack if-finished"),
    )
    return watcher.page(shown, content)


def _ranking(reviewed: Reviewed) -> list[RecordedSegment]:
    return [recorded for recorded, _ in findings.ranked(all_recorded_segments(reviewed), 1)]


def _account(railway: SavedRailway) -> Account | None:
    """With driving alone, whose saving no later measure changes. Savings explains any failure."""
    with suppress(InputError):
        return account(railway_of(railway).driving_alone())
    return None


def _notices(reviewed: Reviewed, changes: list[str]) -> Iterator[str]:
    if reviewed.simulated:
        yield "These are simulated example logs, made by Coastline's own model."
    if changes:
        yield f"The railway's {' and '.join(changes)} changed since. Review the logs again."
    unjudged = [report.name for report in reviewed.logs if report.verdict]
    if unjudged and reviewed.runs:
        more = " and more" * (len(unjudged) > 3)
        yield f"Not judged: {', '.join(unjudged[:3])}{more}. The logs below say why."
    yield from filter(None, (*reviewed.notices, findings.bounding(reviewed)))


@callback(Output("recorded-drawn", "data"), Input(watcher.shown, "data"), current.INPUT)
def draw(shown: Shown, _: Any) -> Any:
    if shown["status"] != "finished":
        return dash.no_update
    railway, reviewed = current.railway(), reviewed_of(shown)
    changes = changes_since(railway, reviewed)
    # A job cannot reach the server's disk, so its page hands the review to the railway.
    if shown["id"] and not changes and kept_review(railway) != reviewed:
        current.change(recorded=reviewed)
        return dash.no_update
    ranking, judged = _ranking(reviewed), bool(reviewed.runs)
    rows = recorded_parts.ranking_rows(ranking)
    said = findings.headline(reviewed.runs)
    lead = findings.basis(reviewed.runs) if judged else "The logs below say why."
    year = None if changes else _account(railway)
    if year and any_recorded(year.trip.today):
        said, lead = sentences.of_driving(year), f"{sentences.of_a_trip(year)} {lead}"
        if year.assumptions.driver != "ato":
            lead += " That saving is a person's; the gains below are against an ATO's plan."
    said = findings.awaiting_limits(reviewed) or said
    view: View = {
        "recorded-headline": {"children": with_train(said, reviewed.scenario)},
        "recorded-lead": {"children": lead},
        "recorded-notices": {"children": notices(_notices(reviewed, changes))},
        "recorded-doubts": {"children": log_desk.doubts(reviewed)},
        "recorded-results": {"hidden": not judged},
        "recorded-limits": {"hidden": not reviewed.limits},
        "limits-list": {"children": recorded_parts.limits_list(reviewed)},
        "limits-remove": {"disabled": not reviewed.restrictions},
        "recorded-groups": {"hidden": not findings.groups(reviewed)},
        "recorded-tiles": {"children": recorded_parts.tiles(reviewed, ranking, year)},
        "recorded-ranking": {"rowData": rows, "style": {"height": grid_height(2 * len(rows))}},
    }
    show(view)
    return [reviewed.fingerprint, time.time()]


@on_change(
    Output("recorded-segment", "data"),
    Output("recorded-segment", "value"),
    _DRAWN,
    Input("recorded-ranking", "cellClicked"),
    State("recorded-segment", "value"),
    SHOWN,
)
def segments(_: Any, clicked: Any, before: str | None, shown: Shown) -> Any:
    reviewed = reviewed_of(shown)
    labels = {key_text(found): found.name for found in reviewed.references}
    worst = [key_text(recorded.reference) for recorded in _ranking(reviewed)]
    wanted = clicked["rowId"] if dash.ctx.triggered_id == "recorded-ranking" else before
    return fields.options(labels), next((k for k in (wanted, *worst, *labels) if k in labels), None)


@on_change(
    Output("group-kind", "data"),
    Output("group-kind", "value"),
    _DRAWN,
    _DRIVERS,
    State("group-kind", "value"),
    SHOWN,
)
def kinds(_: Any, drivers: bool, before: str | None, shown: Shown) -> Any:
    found = findings.groups(reviewed_of(shown))
    labels = {k: title for k, title in _KINDS.items() if k in found and (drivers or k != "driver")}
    return fields.options(labels), before if before in labels else next(iter(labels), None)


@on_change(
    [Output(f"group-{side}", prop) for side in "ab" for prop in ("data", "value")],
    _GROUPS[0],
    State("group-a", "value"),
    State("group-b", "value"),
    SHOWN,
)
def members(kind: str | None, first: list[str], second: list[str], shown: Shown) -> Any:
    labels = sorted(findings.groups(reviewed_of(shown)).get(kind or "", ()))
    first, second = ([label for label in side if label in labels] for side in (first, second))
    return labels, first, labels, second


in_browser(
    "() => document.getElementById('recorded-band').scrollIntoView({block: 'center'})",
    Input("recorded-ranking", "cellClicked"),
)


def _groups(reviewed: Reviewed, kind: str, *sides: list[str]) -> dict[str, list[RecordedRun]]:
    found = findings.groups(reviewed).get(kind, {})
    chosen = {
        t: [r for label in side for r in found.get(label, ())]
        for t, side in zip(_TITLES, sides, strict=True)
        if side
    }
    return chosen or {"Recorded runs": list(reviewed.runs)}


def _recorded(reviewed: Reviewed, key: str) -> RecordedSegment | None:
    runs = [run for run in reviewed.runs if key_text(run) == key]
    return next(iter(all_recorded_segments(reviewed, runs)), None)


@on_change(Input("recorded-segment", "value"), *_GROUPS, _DRIVERS, SHOWN)
def segment(key: str, kind: str, first: Any, second: Any, drivers: bool, shown: Shown) -> None:
    reviewed = reviewed_of(shown)
    reference = next((found for found in reviewed.references if key_text(found) == key), None)
    if reference is None:
        return
    groups, change = _groups(reviewed, kind, first, second), ""
    if len(groups) == len(_TITLES):
        try:
            change = findings.compare(reviewed, *groups.values()).in_words("group B", "group A")
        except InputError as error:
            change = str(error)
    own = {name: [run for run in runs if run.key == reference.key] for name, runs in groups.items()}
    runs = [run for run in reviewed.runs if run.key == reference.key]
    recorded = _recorded(reviewed, key)
    band = recorded_charts.speed_band(reference, own, reviewed.restrictions)
    show(
        {
            "recorded-change": {"children": change},
            "recorded-advice": {"children": recorded_parts.segment_words(recorded)},
            "recorded-exercise": {"disabled": recorded is None},
            "recorded-band": {"figure": band},
            "recorded-cloud": {"figure": recorded_charts.energy_cloud(reference, own)},
            "recorded-modes": {"figure": recorded_charts.mode_shares(reference, own)},
            "recorded-table": {"children": recorded_parts.runs_grid(reviewed, runs, drivers)},
        }
    )


@on_click("recorded-exercise", State("recorded-segment", "value"), SHOWN)
def practise(key: str, shown: Shown) -> None:
    reviewed = reviewed_of(shown)
    if recorded := _recorded(reviewed, key):
        go_to(f"/exercises?open={exercises.save(exercise(reviewed.scenario, recorded))}")


@on_click("recorded-timetable", SHOWN)
def adopt_times(shown: Shown) -> None:
    railway, reviewed = current.railway(), reviewed_of(shown)
    if "line" in railway.changes_since(reviewed.scenario):
        raise InputError("The line has changed. Review the logs again first.")
    current.change(timetable=logged_timetable(railway_of(railway), reviewed))
    notify("The median running and dwell times are now the railway's timetable, marked inferred.")


@on_click("recorded-download", State("recorded-drivers", "checked"), SHOWN)
def download(drivers: bool, shown: Shown) -> None:
    reviewed = reviewed_of(shown)
    rows = [findings.entry(reviewed, run, drivers) for run in reviewed.runs]
    name = "simulated-runs" if reviewed.simulated else "recorded-runs"
    send_csv(rows, name, reviewed.scenario.line.map_credit)
