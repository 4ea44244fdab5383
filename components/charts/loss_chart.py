"""A train's efficiency over speed and force, and where a plan works on it."""

from collections.abc import Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis
from components.theme import ACCENT, MODE_COLOURS, MUTED, tint
from engine import Train
from engine.model.result import SegmentResult
from engine.physics.losses import grid_of
from engine.physics.records import Floats
from engine.units import KMH_PER_M_S

# The map has this many speeds, and forces on each side. Working points fall in coarser bins.
_STEPS, _BINS = 48, 28
_LARGEST_DOT = 22


def _limits(train: Train, kmh: Floats, side: int) -> Floats:
    return np.array([train.most_force_n(speed, side) for speed in kmh])


def _side(train: Train, side: int) -> tuple[Floats, Floats, Floats]:
    """Speeds in km/h, forces in N, and for each force the efficiencies that the train can reach."""
    assert train.losses
    kmh = np.linspace(0, train.max_speed_kmh, _STEPS + 1).clip(train.max_speed_kmh / 500)
    limits, speeds = _limits(train, kmh, side), kmh / KMH_PER_M_S
    sizes = np.linspace(0, limits.max(), _STEPS + 1).clip(limits.max() / 500)
    loss = grid_of(train.losses, train.regen_efficiency).at(speeds, side * sizes).T
    power = np.outer(sizes, speeds)
    shares = power / (power + loss) if side > 0 else (1 - loss / power).clip(0)
    return kmh, side * sizes, np.where(sizes[:, None] <= limits * 1.001, shares, np.nan)


def _contours(train: Train, sides: Sequence[int]) -> list[Trace]:
    maps = [_side(train, side) for side in sides]
    known = np.concatenate([shares[~np.isnan(shares)] for *_, shares in maps])
    # The poorest corners are left to one colour, so that the rest has levels to tell apart.
    low, high = np.percentile(known, [15, 100])
    step = 0.01 if high - low < 0.1 else 0.02 if high - low < 0.25 else 0.05
    start = step * (low // step)
    look = {
        "type": "contour",
        "name": "",
        "contours": {"start": start, "end": max(high, start + step), "size": step}
        | {"showlabels": True, "labelformat": ".0%", "labelfont": {"size": 11, "color": MUTED}},
        "colorscale": [[0, tint(ACCENT, 0.02)], [1, tint(ACCENT, 0.14)]],
        "line": {"color": tint(MUTED, 0.6), "width": 0.6},
        "showscale": False,
        "hoverongaps": False,
        "hovertemplate": "%{z:.1%} at %{x:.0f} km/h and %{y:.0f} kN",
    }
    return [
        look
        | {
            "x": kmh.round(2).tolist(),
            "y": (forces / 1e3).round(2).tolist(),
            "z": np.where(np.isnan(shares), None, shares.round(4)).tolist(),  # type: ignore[call-overload]
        }
        for kmh, forces, shares in maps
    ]


def working_points(train: Train, segments: Sequence[SegmentResult]) -> Floats:
    """Rows of speed in km/h, force in kN and seconds. Of braking, only the electric part."""
    runs = [segment.trajectory for segment in segments]
    kmh = np.concatenate([np.convolve(r.speed_m_s, [KMH_PER_M_S / 2] * 2, "valid") for r in runs])
    forces = np.concatenate([run.force_n[:-1] for run in runs])
    forces = np.maximum(forces, -_limits(train, kmh, -1) * (kmh > train.regen_cutoff_kmh))
    seconds = np.concatenate([np.diff(run.time_s) for run in runs])
    places = np.column_stack((kmh / train.max_speed_kmh, forces / train.most_force_n(0) / 2))
    bins = np.unique((places * _BINS).round(), axis=0, return_inverse=True)[1].ravel()
    time = np.bincount(bins, seconds)
    means = (np.bincount(bins, seconds * each) / time for each in (kmh, forces / 1e3))
    return np.array([*means, time])


def efficiency_map(train: Train, segments: Sequence[SegmentResult] = ()) -> Figure:
    kmh = np.linspace(0, train.max_speed_kmh, 121)
    limits = {side: limit for side in (1, -1) if (limit := _limits(train, kmh, side)).any()}
    edges = [(kmh, side * limit / 1e3) for side, limit in limits.items()]
    traces = _contours(train, list(limits))
    traces.append(charts.line("Greatest force", *charts.xy(edges, 1), MUTED, hoverinfo="skip"))
    if segments:
        speeds, forces, seconds = working_points(train, segments)
        sizes = np.maximum(_LARGEST_DOT * np.sqrt(seconds / seconds.max()), 3)
        traces.append(
            charts.dots(
                "The plan, by time spent",
                speeds.round(1).tolist(),
                forces.round(1).tolist(),
                MODE_COLOURS["power"],
                marker={"size": sizes.round(1).tolist(), "line": {"color": "#fff", "width": 0.6}},
                customdata=seconds.round(1).tolist(),
                hovertemplate="%{customdata} s near %{x:.0f} km/h and %{y:.0f} kN<extra></extra>",
            )
        )
    bare = {"showgrid": False, "ticks": ""}
    x = axis("Speed (km/h)", range=[0, 1.02 * train.max_speed_kmh], **bare)
    return charts.figure(traces, x, axis("Force at the wheel (kN)", **bare))
