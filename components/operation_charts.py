"""Trains in traffic, a fitted train, a ridden plan and trainees' progress."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from components import charts
from components.cab import ride_chart
from components.charts import Figure, axis, graph, plain, salient
from components.layout import Component, hint, plain_table, tile
from components.theme import ACCENT, MODE_COLOURS, MUTED, SERIES_COLOURS, tint
from engine.model.result import SegmentResult
from engine.operation.identification import PARAMETERS, Identified
from engine.operation.riding import Ride
from engine.operation.traffic import Journey, Simulated
from engine.units import KMH_PER_M_S
from engine.wording import number, signed


def _trains(found: Simulated) -> list[tuple[str, Journey, str]]:
    return [
        (f"Train {n}", *pair)
        for n, pair in enumerate(zip(found.journeys, cycle(SERIES_COLOURS)), start=1)
    ]


def _stations(found: Simulated) -> list[tuple[float, str]]:
    scenario = found.traffic.scenario
    stops, numbers = scenario.line.stops(scenario.reverse), scenario.segment_numbers
    return [
        (abs(stop.post_m - stops[0].post_m), stop.name)
        for stop in stops[numbers[0] - 1 : numbers[-1] + 1]
    ]


def time_distance(found: Simulated) -> Figure:
    traces = []
    for name, journey, colour in _trains(found):
        times = journey.time_s[::2]
        traces.append(
            charts.line(
                name,
                times,
                journey.position_m[::2],
                colour,
                hovertemplate="%{y:,.0f} m at %{x:,.0f} s",
            )
        )
        if name != "Train 1":
            shown = {"showlegend": name == "Train 2", "hoverinfo": "skip"}
            traces.append(
                charts.line(
                    "Authority",
                    times,
                    journey.authority_m[::2],
                    tint(colour, 0.7),
                    1,
                    line={"dash": "dot"},
                    **shown,
                )
            )
    places, names = zip(*_stations(found), strict=True)
    y = axis(tickvals=places, ticktext=[plain(name[:24]) for name in names], zeroline=False)
    return charts.figure(traces, axis("Time (s)"), y)


def train_speeds(found: Simulated) -> Figure:
    traces = [
        charts.line(
            name,
            (np.array(j.position_m) / 1e3).round(3).tolist(),
            (np.array(j.speed_m_s) * KMH_PER_M_S).round(1).tolist(),
            colour,
            1.6,
        )
        for name, j, colour in _trains(found)
    ]
    return charts.figure(traces, axis("Distance (km)"), axis("Speed (km/h)", rangemode="tozero"))


def scene(found: Simulated) -> dict[str, Any]:
    trains = [
        {
            "name": name.split()[1],
            "colour": colour,
            "times": j.time_s,
            "positions": j.position_m,
            "authorities": j.authority_m,
        }
        for name, j, colour in _trains(found)
    ]
    return {
        "trains": trains,
        "stations": _stations(found),
        "length": found.traffic.service.train_length_m,
    }


def disturbance(found: Simulated) -> tuple[float, float]:
    """What the leader's delay cost all trains: kWh, and seconds at the last station."""
    pairs = list(zip(found.journeys, found.undisturbed, strict=True))
    return sum(a.energy_kwh - b.energy_kwh for a, b in pairs), sum(
        a.lateness_s - b.lateness_s for a, b in pairs
    )


def traffic_tiles(found: Simulated) -> list[Component]:
    (kwh, seconds), journeys = disturbance(found), found.journeys
    plain_kwh = sum(journey.energy_kwh for journey in found.undisturbed)
    return [
        tile(
            "Energy cost of the delay",
            f"{signed(kwh, 1)} kWh",
            f"On {number(plain_kwh)} kWh undisturbed",
            leading=True,
        ),
        tile("Lateness at the end", f"{signed(seconds)} s", "Added up over all trains"),
        tile(
            "Closest to an authority",
            f"{min(j.least_room_m for j in journeys):,.0f} m"
            if min(j.least_room_m for j in journeys) < 1e6
            else "Never near",
            "No train may pass its own",
        ),
        tile(
            "Emergency brakes",
            str(sum(j.emergency_brakes for j in journeys)),
            f"With {sum(j.replans for j in journeys):,} replans",
        ),
    ]


def traffic_table(found: Simulated) -> Component:
    rows = [
        [
            name,
            number(j.energy_kwh, 1),
            signed(j.energy_kwh - plainly.energy_kwh, 1),
            signed(j.lateness_s),
            signed(plainly.lateness_s),
            j.replans,
        ]
        for (name, j, _), plainly in zip(_trains(found), found.undisturbed, strict=True)
    ]
    headings = [
        "Train",
        "Energy (kWh)",
        "Owed to the delay (kWh)",
        "Late at the end (s)",
        "Late without it (s)",
        "Replans",
    ]
    return plain_table([headings, *rows], "numbers")


def fit_chart(found: Identified) -> Figure:
    record = found.identification.recording
    kept = salient(record.time_s, found.simulated_m_s, 1500)
    times = np.array(record.time_s)[kept].tolist()

    def kmh(speeds: Sequence[float]) -> list[float]:
        return list((np.array(speeds)[kept] * KMH_PER_M_S).round(2))

    commands = np.array(record.command_pct)[kept].tolist()
    return charts.figure(
        [
            charts.dots(
                "Measured", times, kmh(record.speed_m_s), MODE_COLOURS["power"], 4, yaxis="y2"
            ),
            charts.line(
                "Before the fit",
                times,
                kmh(found.unfitted_m_s),
                MUTED,
                1.5,
                line={"dash": "dash"},
                yaxis="y2",
            ),
            charts.line("Simulated", times, kmh(found.simulated_m_s), ACCENT, 2, yaxis="y2"),
            charts.line(
                "Command",
                times,
                commands,
                MUTED,
                1.5,
                line={"shape": "hv"},
                showlegend=False,
                fill="tozeroy",
                fillcolor=tint(MUTED, 0.2),
            ),
        ],
        axis("Time (s)"),
        axis("Command (%)", domain=[0, 0.22], range=[-105, 105]),
        yaxis2=axis("Speed (km/h)", domain=[0.28, 1], rangemode="tozero"),
    )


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


def ridden_plan(segments: Sequence[SegmentResult], rides: Sequence[Ride]) -> list[Component]:
    rows: list[list[Any]] = [
        [
            "Segment",
            "Plan (s)",
            "Ride (s)",
            "Plan (kWh)",
            "Ride (kWh)",
            "Stop error (m)",
            "Peak jerk (m/s³)",
            "Emergency brakes",
        ]
    ]
    for segment, ride in zip(segments, rides, strict=True):
        times, energies = (
            (number(x.time_s, 1) for x in (segment, ride)),
            (number(x.energy_kwh, 2) for x in (segment, ride)),
        )
        rows.append(
            [
                segment.name,
                *times,
                *energies,
                signed(ride.stop_error_m, 2),
                f"{np.abs(ride.jerks).max():.2f}",
                ride.emergency_brakes,
            ]
        )
    longer = sum(r.time_s for r in rides) - sum(s.time_s for s in segments)
    more = sum(r.energy_kwh for r in rides) - sum(s.energy_kwh for s in segments)
    said = (
        "ATO tracks the plan through the train's delays and jerk limit. Against the plan, the "
        f"ride takes {signed(longer, 1)} s and {signed(more, 1)} kWh."
    )
    chart = ride_chart(rides, {"Plan": [s.trajectory.speed_m_s for s in segments]}, "Ride")
    return [hint(said), graph("ride-chart", 340, chart), plain_table(rows, "numbers")]


def progress_chart(scores: dict[str, list[float]]) -> Figure:
    traces = [
        charts.line(
            plain(name),
            list(range(1, len(totals) + 1)),
            [round(t, 1) for t in totals],
            colour,
            mode="lines+markers",
        )
        for (name, totals), colour in zip(scores.items(), cycle(SERIES_COLOURS))
    ]
    step = max(map(len, scores.values()), default=0) // 12 + 1
    return charts.figure(
        traces, axis("Attempt", dtick=step), axis("Score", range=[0, 104]), showlegend=True
    )
