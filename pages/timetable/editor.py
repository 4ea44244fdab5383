"""Today's timetable as grids to type or paste into. Every edit is saved on the railway."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, get_args

from dash import ALL, Input, Output, callback, ctx, html, no_update, set_props

from components.controls import fields
from components.controls.editable import editable_grid
from components.layout import Component, card, hint, problem, tabs
from engine import InputError
from engine.formats.cells import read_table
from engine.formats.clock import TYPED_TIME, clock_text, seconds_in
from engine.formats.tables.columns import PLAIN, TIME, Column, Layout
from engine.model.base import Mark
from engine.model.timetable import Band, Timetable, Timings
from engine.savings.today import todays_timetable, trip_today
from engine.studies.proposal import Bounds
from pages.shared import current, scenario_form
from pages.shared.accounts import counts_logs, railway_of
from pages.shared.callbacks import on_change, or_else
from pages.shared.scenario_form import submitted
from runtime.storage.railways import SavedRailway

_TIMES = Layout(
    "timetable",
    "Today's timetable",
    (
        Column("name", "Segment"),
        Column("flat_out", "Flat-out", "", TIME),
        Column("running", "Running time", "", TIME, required=True),
        Column("dwell", "Dwell after", "", TIME),
        Column("least_pct", "Least supplement (%)", "", PLAIN),
        Column("greatest_pct", "Greatest supplement (%)", "", PLAIN),
    ),
    0,
)
_BANDS = Layout(
    "headways",
    "Headways",
    (
        Column("start", "From (hh:mm)", required=True),
        Column("end", "To (hh:mm)", required=True),
        Column("headway", "Headway", "", TIME, required=True),
    ),
    0,
)
_TITLES = {"running_s": "Running time", "dwell_s": "Dwell", "trips_a_day": "Trips a day"}
_MARKS = {mark: mark.capitalize() for mark in get_args(Mark)}
_TYPED = "Typed on the Timetable page."


def _shown(railway: SavedRailway) -> Timetable:
    """A line without a timetable is lent today's times."""
    return railway.line.timetable or todays_timetable(railway_of(railway))


def _since_midnight(text: str) -> int:
    if (seconds := seconds_in(text.strip(), TYPED_TIME)) is None:
        raise InputError(f"Headways: {text!r} is no time of day; write it as 6:30 or 24:15.")
    return int(seconds)


def panel() -> Component:
    return card(
        "Today's timetable",
        html.Div(id="today-problem", role="alert", className="ending"),
        html.Div(id="today-tables"),
        extra=hint("", id="today-state"),
    )


@callback(Output("today-tables", "children"), current.STATE, *scenario_form.FIELD_INPUTS)
@or_else(problem)
def fill(*_: Any) -> Component:
    railway, reverse = current.railway(), submitted()["direction"] == "reverse"
    timetable, trip = _shown(railway), trip_today(railway_of(railway), reverse)
    timings, own = timetable.timings(reverse), railway_of(railway).bounds.segments
    dwells = [*timings.dwell_s, *[None] * len(trip.segments)]
    rows = [
        {"name": ride.name, "flat_out": round(ride.flat_out_time_s, 1), "running": round(time, 1)}
        | {"dwell": dwell and round(dwell, 1)}
        | dict(own.get(ride.name, ()))
        for ride, time, dwell in zip(trip.segments, timings.running_s, dwells, strict=False)
    ]
    bands = [
        {
            "start": clock_text(round(band.start_s)),
            "end": clock_text(round(band.end_s)),
            "headway": band.headway_s,
        }
        for band in timetable.headways
    ]
    trips = fields.number(
        {"today": "trips"}, "Trips a day, this way", timings.trips_a_day, debounce=True
    )
    mark = fields.select({"today": "mark"}, "These times are", _MARKS, timetable.mark)
    panels = {
        "Running and dwell times": editable_grid(
            {"grid": "times"}, _TIMES, rows, ("name", "flat_out")
        ),
        "Headways": editable_grid({"grid": "bands"}, _BANDS, bands),
    }
    return [tabs(panels), html.Div([trips, mark], className="toolbar under")]


def _unrounded(cells: list[Any], times_s: Sequence[float]) -> list[float]:
    """A cell that was not edited keeps the exact time behind it, so that no figure moves."""
    return [t if t and cell == round(t, 1) else cell for cell, t in zip_longest(cells, times_s)]


def _typed(shown: Timetable, reverse: bool, rows: list[dict[str, Any]]) -> Timetable:
    typed, dwells = submitted("today"), [row.get("dwell") for row in rows[:-1]]
    if None in dwells and any(dwell is not None for dwell in dwells):
        raise InputError(
            f"Row {dwells.index(None) + 1} has no dwell: give one at every station, or at none."
        )
    before = shown.timings(reverse)
    timings = Timings(
        running_s=_unrounded([row["running"] for row in rows], before.running_s),
        dwell_s=() if None in dwells else _unrounded(dwells, before.dwell_s),
        trips_a_day=None if typed["trips"] == "" else typed["trips"],
    )
    bands = [
        Band(
            start_s=_since_midnight(row["start"]),
            end_s=_since_midnight(row["end"]),
            headway_s=row["headway"],
        )
        for row in read_table(_BANDS, submitted("grid")["bands"] or [])
    ]
    for band in bands:
        if band.end_s <= band.start_s:
            raise InputError(
                f"Headways: the band from {clock_text(round(band.start_s))} ends before it begins. "
                "After midnight, write 24:30."
            )
    timetable = shown.changed(headways=bands, mark=typed["mark"])
    if timings == before:
        return timetable
    if shown.note != _TYPED:
        # The first edit ends what a file vouched for. After that, the mark is the user's to set.
        timetable = timetable.changed(mark="assumed")
    return timetable.changed(**{"reverse" if reverse else "forward": timings}, note=_TYPED)


@on_change(
    Output("today-problem", "children"),
    Input({"grid": ALL}, "rowData"),
    Input({"grid": ALL}, "cellValueChanged"),
    Input({"today": ALL}, "value"),
    *scenario_form.STATE,
)
@or_else(partial(problem, title="This edit is not saved"), _TITLES)
def save(grids: list[Any], edits: list[Any]) -> Component:
    # Drawing the tables reports every field. That is no edit, even if a colleague's came between.
    if not grids or (len(ctx.triggered) > len(grids) + len(edits) and not any(edits)):
        return no_update
    railway = current.railway()
    shown, rows = _shown(railway), read_table(_TIMES, submitted("grid")["times"])
    reverse, kept = submitted()["direction"] == "reverse", railway_of(railway).bounds
    if [row["name"] for row in rows] != railway.line.segment_names(reverse):
        return no_update
    typed = _typed(shown, reverse, rows)
    if not railway.line.timetable and typed.forward.running_s != shown.forward.running_s:
        # The owner's own times say more of the way back than the lent ones.
        typed = typed.changed(reverse=None)
    own = kept.segments | {
        row["name"]: Bounds(**{n: row.get(n) for n in Bounds.model_fields}) for row in rows
    }
    bounds = kept.changed(segments={n: b for n, b in own.items() if b != Bounds()})
    parts = {"timetable": (typed, shown), "bounds": (bounds, kept)}
    if changed := {name: new for name, (new, old) in parts.items() if new != old}:
        current.change(**changed)
    # This saves again, so after a refusal it would pass for consent to replace a colleague's work.
    if typed.mark != submitted("today")["mark"]:
        set_props({"today": "mark"}, {"value": typed.mark})
    return None


@callback(Output("today-state", "children"), current.INPUT)
def say_state(_: Any) -> str:
    railway = current.railway()
    if counts_logs(railway):
        return "Where there are recorded runs, their times count as today, and not these."
    if railway.line.timetable:
        return "Saved with the railway. Times may be written as 95 or 1:35."
    return "A stand-in from the supplement. Type or paste your own times, as 95 or 1:35."
