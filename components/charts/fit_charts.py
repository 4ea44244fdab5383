"""A fitted train against its record, or against its meter."""

from collections.abc import Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, axis, salient
from components.layout import Component, plain_table
from components.theme import ACCENT, MODE_COLOURS, MUTED
from engine.operation.identification import PARAMETERS, Identified
from engine.recorded.calibration.model import Calibrated
from engine.units import KMH_PER_M_S


def fit_chart(found: Identified) -> Figure:
    record = found.identification.recording
    kept = salient(record.time_s, found.simulated_m_s, 1500)
    # A record may be separate stretches of a log, so the lines break where each one starts.
    breaks = np.flatnonzero(np.diff(np.searchsorted(record.starts, kept, "right"))) + 1

    def drawn(values: Sequence[float], factor: float = 1) -> list[float | None]:
        return charts.joined(np.split(np.array(values)[kept] * factor, breaks), 2)

    times = drawn(record.time_s)
    measured, unfitted, simulated = (
        drawn(speeds, KMH_PER_M_S)
        for speeds in (record.speed_m_s, found.unfitted_m_s, found.simulated_m_s)
    )
    above = [
        charts.dots("Measured", times, measured, MODE_COLOURS["power"], 4),
        charts.line("Before the fit", times, unfitted, MUTED, 1.5, line={"dash": "dash"}),
        charts.line("Simulated", times, simulated, ACCENT),
    ]
    lever = charts.line(
        "Command", times, drawn(record.command_pct), MUTED, 1.5, line={"shape": "hv"}
    )
    below = (lever if record.starts else charts.filled(lever, 0.2)) | {"showlegend": False}
    return charts.figure(
        [*(trace | {"yaxis": "y2"} for trace in above), below],
        axis("Time in the stretches, end to end (s)" if record.starts else "Time (s)"),
        axis("Command (%)", domain=[0, 0.22], range=[-105, 105]),
        yaxis2=charts.speed_axis(domain=[0.28, 1]),
    )


def meter_chart(found: Calibrated) -> Figure:
    """Each unseen run's energy by the model against the meter. A right model is on the diagonal."""
    metered = [run.metered_kwh for run in found.runs]
    before, after = [run.before_kwh for run in found.runs], [run.after_kwh for run in found.runs]
    ends = [min(0, *metered), 1.05 * max(metered)]
    hover = {
        "text": [charts.plain(f"{run.name}, {run.began}") for run in found.runs],
        "hovertemplate": "%{text}<br>Meter %{x:.2f} kWh, model %{y:.2f} kWh",
    }
    equal = {"line": {"dash": "dash"}, "hoverinfo": "skip"}
    traces = [
        charts.dots("Before", metered, before, MUTED, 8, marker={"symbol": "circle-open"}, **hover),
        charts.dots("Calibrated", metered, after, ACCENT, 8, **hover),
        charts.line("Equal to the meter", ends, ends, MUTED, 1, **equal),
    ]
    return charts.figure(traces, axis("Meter (kWh a run)"), axis("Model (kWh a run)"))


def estimates_table(found: Identified) -> Component:
    rows = [["Parameter", "Before", "Fitted", "Standard error"]]
    for estimate in found.estimates:
        parameter, error = PARAMETERS[estimate.name], estimate.standard_error
        fitted = (
            ["Cannot be determined", ""]
            if error is None
            else [f"{estimate.value:.2f} {parameter.unit}", f"± {error:.3f}"]
        )
        rows.append([parameter.label, f"{estimate.start:.2f} {parameter.unit}", *fitted])
    return plain_table(rows, "numbers")
