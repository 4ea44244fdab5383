"""Today's timetable as grids to type or paste into. Every edit is saved on the railway."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, get_args

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html, no_update, set_props

from components.controls import fields
from components.controls.editable import editable_grid
from components.layout import Component, card, hint, problem, tabs
from engine import InputError, Line
from engine.formats.caveats import without_outdated_caveats
from engine.formats.cells import read_table
from engine.formats.clock import TYPED_TIME, clock_text, seconds_in
from engine.formats.rounded_times import step_of, with_precision
from engine.formats.tables.columns import PLAIN, TIME, Column, Layout
from engine.formats.tables.layouts import PRECISION
from engine.formats.tables.table import Row
from engine.model.base import Mark
from engine.model.timetable import Band, Timetable, Timings
from engine.savings.today import as_estimated, todays_timetable, trip_today
from engine.studies.proposal import Bounds
from pages.shared import current, scenario_form
from pages.shared.accounts import counts_logs, railway_of
from pages.shared.callbacks import on_change, on_click, or_else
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
        PRECISION,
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


def _given(railway: SavedRailway) -> Timetable:
    """A line without a timetable is lent today's times."""
    return railway.line.timetable or todays_timetable(railway_of(railway))


def _shown(railway: SavedRailway, given: Timetable) -> Timetable:
    return as_estimated(railway_of(railway), given)


def _cells(timings: Timings) -> list[dict[str, Any]]:
    rows = zip_longest(timings.running_s, timings.dwell_s, timings.precision)
    return [
        {"running": round(time, 1), "dwell": dwell and round(dwell, 1), "precision": precision}
        for time, dwell, precision in rows
    ]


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
    timetable = _shown(railway, _given(railway))
    trip = trip_today(railway_of(railway), reverse)
    timings, own = timetable.timings(reverse), railway_of(railway).bounds.segments
    rows = [
        {"name": ride.name, "flat_out": round(ride.flat_out_time_s, 1)}
        | cells
        | dict(own.get(ride.name, ()))
        for ride, cells in zip(trip.segments, _cells(timings), strict=False)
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
    # A service has its own trips, so this number would play no part.
    trips = html.Div(trips, hidden=bool(railway.line.service))
    mark = fields.select({"today": "mark"}, "These times are", _MARKS, timetable.mark)
    panels = {
        "Running and dwell times": editable_grid(
            {"grid": "times"}, _TIMES, rows, ("name", "flat_out"), "exact"
        ),
        "Headways": editable_grid({"grid": "bands"}, _BANDS, bands),
    }
    exact = dmc.Button("All times are right to the second", id={"exact": "all"}, variant="default")
    has_person = railway.assumptions.driver != "ato"
    whose = hint("Flat-out is a person's, as people drive this railway.") if has_person else None
    return [tabs(panels), whose, html.Div([trips, mark, exact], className="toolbar under")]


def _behind(cells: list[Any], shown_s: Sequence[float], times_s: Sequence[float]) -> list[float]:
    """A cell that was not edited keeps the time behind it, so that no figure moves."""
    behind = zip_longest(cells, shown_s, times_s)
    return [time if shown and cell == round(shown, 1) else cell for cell, shown, time in behind]


def _typed_timings(given: Timings, shown: Timings, rows: list[dict[str, Any]]) -> Timings:
    dwells = [row.get("dwell") for row in rows[:-1]]
    if None in dwells and any(dwell is not None for dwell in dwells):
        raise InputError(
            f"Row {dwells.index(None) + 1} has no dwell: give one at every station, or at none."
        )
    running, said = ([row.get(field) for row in rows] for field in ("running", "precision"))

    def upon(kept: Timings) -> Timings:
        timings = kept.changed(
            running_s=_behind(running, shown.running_s, kept.running_s),
            dwell_s=() if None in dwells else _behind(dwells, shown.dwell_s, kept.dwell_s),
        )
        return with_precision(timings, said)

    # Whole minutes stay stored as they were written, for as long as they are taken as rounded.
    if not (written := upon(given)).precision:
        return written
    if (typed := upon(shown)) == shown:
        return given
    return typed.changed(precision=()) if {*said} == {"rounded"} and step_of(typed) else typed


def _typed(given: Timetable, shown: Timetable, reverse: bool, rows: list[Row]) -> Timetable:
    typed, before = submitted("today"), given.timings(reverse)
    timings = _typed_timings(before, shown.timings(reverse), rows)
    timings = timings.changed(trips_a_day=None if typed["trips"] == "" else typed["trips"])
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
    mark = given.mark if typed["mark"] == shown.mark else typed["mark"]
    timetable, way = given.changed(headways=bands, mark=mark), "reverse" if reverse else "forward"
    if timings == before:
        return timetable
    if timings.changed(precision=before.precision) == before:
        return timetable.changed(**{way: timings})
    if given.note != _TYPED:
        # The first edit ends what a file vouched for. After that, the mark is the user's to set.
        timetable = timetable.changed(mark="assumed")
    return timetable.changed(**{way: timings}, note=_TYPED)


def _with_standing_caveats(line: Line, timetable: Timetable) -> Timetable:
    return without_outdated_caveats(line.changed(timetable=timetable)).timetable or timetable


def _redraw(shown: Timetable, reverse: bool) -> None:
    """Shows how an edit was taken. That disturbs typing, so it is done only where it differs."""
    drawn, cells = submitted("grid")["times"], _cells(shown.timings(reverse))
    pairs = zip(read_table(_TIMES, drawn), cells, strict=True)
    if any(
        row.get("precision", "exact") != new["precision"]
        or abs(row["running"] - new["running"]) > 0.1
        for row, new in pairs
    ):
        rows = [row | new for row, new in zip(drawn, cells, strict=True)]
        set_props({"grid": "times"}, {"rowData": rows})
    if shown.mark != submitted("today")["mark"]:
        set_props({"today": "mark"}, {"value": shown.mark})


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
    given, rows = _given(railway), read_table(_TIMES, submitted("grid")["times"])
    reverse, kept = submitted()["direction"] == "reverse", railway_of(railway).bounds
    if [row["name"] for row in rows] != railway.line.segment_names(reverse):
        return no_update
    typed = _typed(given, _shown(railway, given), reverse, rows)
    if not railway.line.timetable and typed.forward.running_s != given.forward.running_s:
        # The owner's own times say more of the way back than the lent ones.
        typed = typed.changed(reverse=None)
    typed = _with_standing_caveats(railway.line, typed)
    own = kept.segments | {
        row["name"]: Bounds(**{n: row.get(n) for n in Bounds.model_fields}) for row in rows
    }
    bounds = kept.changed(segments={n: b for n, b in own.items() if b != Bounds()})
    parts = {"timetable": (typed, given), "bounds": (bounds, kept)}
    if changed := {name: new for name, (new, old) in parts.items() if new != old}:
        current.change(**changed)
    # This saves again, so after a refusal it would pass for consent to replace a colleague's work.
    _redraw(_shown(railway, typed), reverse)
    return None


@on_click(
    {"exact": ALL},
    State({"grid": ALL}, "rowData"),
    State({"today": ALL}, "value"),
    *scenario_form.STATE,
)
def vouch() -> None:
    """Both directions become exact. Typed minutes count as they were written."""
    railway = current.railway()
    given = _given(railway)
    exact = ("exact",) * len(given.forward.running_s)
    forward, back = (way and way.changed(precision=exact) for way in (given.forward, given.reverse))
    timetable = _with_standing_caveats(railway.line, given.changed(forward=forward, reverse=back))
    current.change(timetable=timetable)
    _redraw(timetable, submitted()["direction"] == "reverse")


@callback(Output("today-state", "children"), current.INPUT)
def say_state(_: Any) -> str:
    railway = current.railway()
    if counts_logs(railway):
        return "Where there are recorded runs, their times count as today, and not these."
    if railway.line.timetable:
        return "Saved with the railway. Times may be written as 95 or 1:35."
    return "A stand-in from the supplement. Type or paste your own times, as 95 or 1:35."
