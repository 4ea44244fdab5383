"""The tabs under a result, and the tables that can be downloaded from it."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import html

from components.charts import loss_chart, run_charts
from components.charts.base import graph
from components.controls.grids import grid
from components.layout import Component, card, columns, download_button, hint, notices, tabs
from components.result_parts import SEGMENT_COLUMNS, control_grid, provenance_table
from engine import Result, wording
from engine.model.result import Figures, SegmentResult
from engine.planning import tables
from engine.planning.optimization import drivable_result
from engine.planning.tables import marked_inputs

Segments = Sequence[SegmentResult]


def _control(result: Result, _: Figures, segments: Segments) -> Component:
    ridden = drivable_result(result)
    said = (
        f"The plan as a train can follow it, with its delays and jerk limit: "
        f"{wording.number(ridden.total.energy_kwh, 1)} kWh in motion, in "
        f"{wording.seconds(ridden.total.time_s)}. "
        "Metres and seconds count from each departure."
    )
    numbers = [segment.number for segment in segments]
    new = [notice for notice in ridden.notices if notice not in result.notices]
    return [hint(said), *notices(new), control_grid("control-grid", ridden, numbers)]


def _energy(_: Result, figures: Figures, segments: Segments) -> Component:
    return columns(
        graph("cumulative-chart", 400, run_charts.cumulative_energy(segments)),
        graph("account-chart", 400, run_charts.energy_account(figures)),
    )


def has_losses(result: Result) -> bool:
    return bool(result.scenario.train and result.scenario.train.losses)


def _efficiency(result: Result, _: Figures, segments: Segments) -> Component:
    train = result.scenario.train
    if not (train and train.losses):
        return hint(
            "This train has the same efficiency at every speed and force. Give it a table of "
            "losses in its form, under Lines and trains, to see where the plan works on it."
        )
    return [
        graph("efficiency-chart", 460, loss_chart.efficiency_map(train, segments)),
        hint("The lines join equal efficiencies. Negative forces are the electric brake's."),
    ]


# A tab is drawn only when it is opened. It is given the result, and what is in view of it.
TABS: dict[str, tuple[str, Callable[[Result, Figures, Segments], Component]]] = {
    "control": ("Control table", _control),
    "time": ("Speed and time", lambda _, __, s: graph("time-chart", 400, run_charts.speed_time(s))),
    "distance": (
        "Time and distance",
        lambda result, _, s: graph("distance-chart", 440, run_charts.time_distance(result, s)),
    ),
    "force": (
        "Force and power",
        lambda _, __, s: graph("force-chart", 400, run_charts.force_and_power(s)),
    ),
    "energy": ("Energy", _energy),
    "efficiency": ("Efficiency", _efficiency),
    "inputs": ("Inputs", lambda result, *_: provenance_table(marked_inputs(result.scenario))),
}
DOWNLOADS: dict[str, tuple[str, Callable[[Result], Any]]] = {
    "control-table": (
        "Control table",
        lambda result: tables.control_table(drivable_result(result)),
    ),
    "segments": ("Segments", tables.segment_table),
    "trajectory": ("Trajectory", tables.trajectory_table),
}


def details() -> Component:
    segments = grid(
        "segment-grid",
        SEGMENT_COLUMNS,
        [],
        getRowId="params.data.id",
        className="clickable",
    )
    panels = {label: html.Div(id=f"tab-{name}") for name, (label, _) in TABS.items()}
    tabbed = tabs({"Segments": segments} | panels, ["segments", *TABS], id="detail-tabs")
    # The page shows this tab only for a train with a table of losses.
    (efficiency,) = (tab for tab in tabbed.children[0].children if tab.value == "efficiency")
    efficiency.id, efficiency.style = "efficiency-tab", {"display": "none"}
    buttons = [
        download_button(f"{label} CSV", f"save-{name}") for name, (label, _) in DOWNLOADS.items()
    ]
    return card("", tabbed, html.Div(buttons, className="row downloads"), kind="if-finished")
