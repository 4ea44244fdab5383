"""The parts of the Recorded runs page: its tiles, ranking, segment and logs."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.charts import recorded_charts
from components.charts.base import graph
from components.controls import fields
from components.controls.grids import WRAPPED, grid, number_column, text_column
from components.layout import (
    Component,
    card,
    folded,
    hint,
    notices,
    plain_table,
    scrolling,
    small_button,
    tile,
)
from components.savings import measure_tile
from engine.model.result import MODES
from engine.recorded import findings
from engine.recorded.advice import advice
from engine.recorded.model import Between, Doubt, RecordedRun, Report, Reviewed
from engine.recorded.placing import NONE
from engine.recorded.samples import counted
from engine.recorded.segments import RecordedSegment, model_error
from engine.savings import Account
from engine.wording import amount, clock, number

RANKING = [
    text_column("name", "Segment", 105, 2, **WRAPPED),
    number_column("runs", "Runs", ",d", minWidth=60, flex=0.5),
    number_column("gain", "To gain in motion, kWh a run", ",.2f", minWidth=130),
    text_column("advice", "Advice", 150, 4, **WRAPPED),
]
_SHOWN_NOTES, _SHOWN_LOGS = 4, 3
_SHOWN_LIMITS = 100


def key_text(between: Between) -> str:
    return "-".join(str(int(part)) for part in between.key)


def tiles(
    reviewed: Reviewed, ranking: Sequence[RecordedSegment], account: Account | None
) -> list[Component]:
    runs = reviewed.runs
    held, error = sum(run.held for run in runs), model_error(runs)
    segments = 2 * (len(reviewed.scenario.line.stations) - 1)
    covered = sum(not recorded.reference.skipped for recorded in ranking)
    logs = counted(len({run.log for run in runs}), "log")
    used = f"{amount(sum(run.energy_kwh for run in runs))} kWh"
    return [
        account and measure_tile(account, account.measure("driving")),
        tile("Runs between stations", f"{len(runs):,}", f"From {logs}; {held:,} held at a signal"),
        tile("Segments covered", f"{covered} of {segments}", "Counting both directions"),
        tile("These runs, in motion", used, "By the model: no log has a meter")
        if not error
        else tile("Model against the meter", error, "Runs show the meter's energy"),
    ]


def ranking_rows(ranking: Sequence[RecordedSegment]) -> list[dict[str, Any]]:
    return [
        {
            "id": key_text(recorded.reference),
            "name": recorded.reference.name,
            "runs": recorded.runs,
            "gain": recorded.gain_kwh,
            "advice": advice(recorded)[0],
        }
        for recorded in ranking
    ]


def segment_words(recorded: RecordedSegment | None) -> list[Component]:
    if recorded is None:
        return [hint("Every run here was held at a signal, so there is no advice.")]
    spread = f" ± {number(recorded.spread_kwh, 2)}" if recorded.runs > 1 else ""
    took = f"{counted(recorded.runs, 'run')} took {number(recorded.energy_kwh, 2)}{spread} kWh"
    return [
        *(html.P(sentence, className="habit") for sentence in advice(recorded)),
        hint(
            f"By the model, {took} in motion, and the drivable plan at the same times takes "
            f"{number(recorded.plan_kwh, 2)} kWh. The band holds every run, and its line is their "
            f"median. The plan is drawn for {number(recorded.reference.plan_time_s)} s."
        ),
    ]


def limits_list(reviewed: Reviewed) -> list[Component]:
    """A button's id holds its row's place in `Reviewed.limits`."""
    listed = findings.limit_rows(reviewed)
    rows: list[list[Any]] = [["Kind", "Posts, m", "km/h", "Decision"]]
    for row, kind in listed[:_SHOWN_LIMITS]:
        posts, index = " to ".join(map(number, row.span)), reviewed.limits.index(row)
        buttons = [
            small_button(
                verb,
                {"limit": index, "verb": verb},
                **{"aria-label": f"{verb} the {kind.lower()} from post {posts}"},
            )
            for verb in ("Confirm", "Remove")[: 1 + (row in reviewed.restrictions)]
        ]
        rows.append([kind, posts, number(row.limit_kmh), html.Div(buttons, className="row")])
    more = len(listed) - _SHOWN_LIMITS
    return [
        scrolling(plain_table(rows), "limits-table", "Inferred limits"),
        hint(f"And {more:,} more, which appear as these are settled.") if more > 0 else None,
    ]


def runs_grid(reviewed: Reviewed, runs: Sequence[RecordedRun], drivers: bool) -> Component:
    rows = [findings.entry(reviewed, run, drivers) for run in runs]
    rows = [
        row | {"halt": run.halt} if run.held else row for row, run in zip(rows, runs, strict=True)
    ]
    columns = [
        text_column("began", "Began", 160, 1),
        text_column("log", "Log", 240, 3),
        text_column("driver", "Driver", 110, 1),
        text_column("train", "Train", 80, 1),
        number_column("time_s", "Time s", ",.0f", minWidth=70),
        text_column("halt", "Held at a signal", 100, 1),
        number_column("metered_energy_kwh", "Meter kWh", ",.2f"),
        number_column("model_energy_kwh", "Model kWh", ",.2f"),
        number_column("plan_energy_kwh", "Plan kWh", ",.2f"),
        number_column("optimum_energy_kwh", "Optimum kWh", ",.2f", minWidth=92),
        *(number_column(f"{mode}_share", mode.capitalize(), ".0%", minWidth=72) for mode in MODES),
    ]
    used = [column for column in columns if any(column["field"] in row for row in rows)]
    return grid("recorded-runs", used, rows, most_rows=8)


def log_label(report: Report) -> str:
    return report.name + (" (not judged)" if report.verdict else "")


def _sketch(report: Report, index: int) -> Component:
    drawn = recorded_charts.log_sketch(report)
    return graph(f"log-sketch-{index}", 200, drawn) if report.sketch.time_s else None


def log_details(reviewed: Reviewed, index: int) -> list[Component]:
    report = reviewed.logs[index]
    runs = counted(sum(run.log == index for run in reviewed.runs), "run")
    left_out = [note for note in report.notes if "assed over" not in note]
    rest = [*left_out[_SHOWN_NOTES:], *(note for note in report.notes if note not in left_out)]
    lines = [*report.understood, *rest]
    listed = html.Ul([html.Li(line) for line in lines], className="hint")
    covers = f"{report.length_m:,.0f} m in {clock(report.duration_s)}"
    answered = [doubt for doubt in report.doubts[:_SHOWN_NOTES] if doubt.answer]
    return [
        None if report.verdict else hint(f"{covers}, with {runs} between stations."),
        *notices(filter(None, [report.verdict, *left_out[:_SHOWN_NOTES]])),
        _sketch(report, index),
        *(doubt_card(report, doubt, index) for doubt in answered),
        folded({"How it was read": [listed]}) if lines and not report.unclear else None,
    ]


def other_logs(reviewed: Reviewed, shown: int) -> list[Component]:
    """Draw the first few logs that could not be judged, besides the one shown, and say why."""
    unjudged = [(i, log) for i, log in enumerate(reviewed.logs) if log.verdict and i != shown]
    return [
        card(log.name, *notices([log.verdict]), _sketch(log, index))
        for index, log in unjudged[:_SHOWN_LOGS]
    ]


def doubt_card(report: Report, doubt: Doubt, index: int) -> Component:
    labels = {
        option.answer: f"Reading {n}: {option.text}" for n, option in enumerate(doubt.options, 1)
    }
    choice = fields.select(
        {"doubt": doubt.key, "log": index, "was": doubt.answer or ""},
        "Where it ran",
        labels | {NONE: "None of these: leave it out"},
        doubt.answer,
        placeholder="Choose a reading",
    )
    chart_id = f"doubt-{index}-{doubt.key.rpartition('.')[2]}"
    chart = graph(chart_id, 110 + 42 * len(labels), recorded_charts.readings(doubt))
    return card(report.name, hint(doubt.text), chart, choice)
