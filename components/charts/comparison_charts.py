"""Methods side by side: profiles, convergence, spread and the league table."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis, joined, plain
from components.charts.speed_chart import SPEED_HOVER, Backdrop
from components.controls.grids import number_column, text_column, worded_column
from components.theme import MUTED, SERIES_COLOURS
from engine import METHODS, wording
from engine.model.result import History
from engine.studies.comparison import Standing

Standings = Sequence[Standing]

_LONGEST_LABEL = 30


def _coloured(standings: Standings) -> list[tuple[Standing, str, str]]:
    """Each standing with its label and colour, which are the same in every chart."""
    labels = (plain(charts.shortened(s.typical.label, _LONGEST_LABEL)) for s in standings)
    return list(zip(standings, labels, cycle(SERIES_COLOURS)))


def profile(name: str, history: History, colour: str, **options: Any) -> Trace:
    km = joined((np.array(places) / 1e3 for places in history.position_m), 4)
    kmh = joined((sketch.speed_kmh for sketch in history.generations[-1].segments), 1)
    return charts.line(name, km, kmh, colour, 1.8, hovertemplate=SPEED_HOVER, **options)


def profiles(backdrop: Backdrop, standings: Standings, *more: Trace) -> Figure:
    traces = [profile(label, s.typical.last, colour) for s, label, colour in _coloured(standings)]
    return backdrop.figure([*traces, *more], "compare")


def convergence(standings: Standings) -> Figure:
    traces, direct, reach = [], [], [10.0, 100.0]
    for standing, label, colour in _coloured(standings):
        trial = standing.typical
        if METHODS[trial.method].parts:
            traces.append(charts.line(label, trial.evaluations, trial.on_time_energy_kwh, colour))
            reach += [trial.evaluations[0], trial.evaluations[-1]]
        elif trial.method in ("optimal", "cruising"):
            direct.append((label, trial.on_time_energy_kwh[-1], colour))
    ends = [min(reach), max(reach)]
    traces += [charts.level(label, ends, kwh, colour) for label, kwh, colour in direct]
    x = axis("Runs simulated", type="log", dtick=1, hoverformat=",.0f")
    return charts.figure(traces, x, axis("In motion, on schedule (kWh)", hoverformat=",.2f"))


def spread(standings: Standings) -> Figure:
    traces, labels = [], []
    style = {"opacity": 0.75, "hovertemplate": "Seed %{text}: %{x:.2f}%<extra></extra>"}
    for row, (standing, label, colour) in enumerate(_coloured(standings)):
        gaps = [trial.figures.gap_to_optimum_pct for trial in standing.trials]
        seeds = [trial.seed for trial in standing.trials]
        labels.append(label)
        traces += [
            charts.line(label, [gaps[0], gaps[-1]], [row, row], MUTED, 1, hoverinfo="skip"),
            charts.dots(label, gaps, [row] * len(gaps), colour, 11, text=seeds, **style),
        ]
    y = axis(tickvals=list(range(len(labels))), ticktext=labels, range=[len(labels) - 0.5, -0.5])
    x = axis("Gap to the optimum (%)", zeroline=True)
    return charts.figure(traces, x, y | {"zeroline": False}, showlegend=False)


LEAGUE_COLUMNS = [
    number_column("rank", "Rank", "d", minWidth=64, maxWidth=64),
    text_column("label", "Method", 170, tooltipField="label"),
    worded_column("gap", "Gap to optimum", minWidth=92),
    number_column("energy", "In motion (kWh)", ",.2f"),
    number_column("time", "Time (s)"),
    worded_column("delay", "Off schedule (s)"),
    number_column("peak", "Peak accel. (m/s²)", ".2f", minWidth=104),
    number_column("changes", "Mode changes", ",d"),
    number_column("elapsed", "Computing (s)", ".2f", minWidth=100),
    number_column("seeds", "Seeds", "d", minWidth=70),
]


def league(standings: Standings) -> list[dict[str, Any]]:
    """Rows are ranked by gap to the optimum, which is fair between runs of different times."""

    def place(standing: Standing) -> tuple[bool, float]:
        # Flat-out goes last: its gap is zero only because no other run is as fast.
        return standing.typical.method == "flat-out", standing.typical.figures.gap_to_optimum_pct

    return [
        {
            "rank": rank,
            "label": (trial := standing.typical).label,
            "gap": trial.figures.gap_to_optimum_pct,
            "gap_text": wording.gap(trial.figures),
            "energy": trial.figures.energy_kwh,
            "time": trial.figures.time_s,
            "delay": trial.figures.delay_s,
            "delay_text": wording.signed(trial.figures.delay_s, 1),
            "peak": trial.peak_acceleration_m_s2,
            "changes": trial.mode_changes,
            "elapsed": standing.elapsed_s,
            "seeds": len(standing.trials),
        }
        for rank, standing in enumerate(sorted(standings, key=place), start=1)
    ]
