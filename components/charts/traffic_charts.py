"""Trains in traffic: the diagram, the animation's data and what a delay cost."""

import math
from itertools import cycle
from typing import Any

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, axis, plain
from components.charts.speed_chart import in_kmh
from components.layout import Component, card, hint, plain_table, tile
from components.theme import SERIES_COLOURS, tint
from engine.operation.traffic import Journey, Simulated
from engine.wording import number, signed

REPLANNING = {"bisection": "Bisection (ours)", "genetic": "Genetic (paper)"}
_LABELS_ON_AN_AXIS = 26


def _trains(found: Simulated) -> list[tuple[str, Journey, str]]:
    names = (f"Train {n + 1}" for n in range(len(found.journeys)))
    return list(zip(names, found.journeys, cycle(SERIES_COLOURS)))


def _stations(found: Simulated) -> list[tuple[float, str]]:
    scenario = found.traffic.scenario
    stops, numbers = scenario.line.stops(scenario.reverse), scenario.segment_numbers
    return [
        (abs(stop.post_m - stops[0].post_m), stop.name)
        for stop in stops[numbers[0] - 1 : numbers[-1] + 1]
    ]


def station_labels(stations: list[tuple[float, str]]) -> list[list[str]]:
    """Names for the left and the right axis. One goes right only if it has no room on the left."""
    room = (stations[-1][0] - stations[0][0]) / _LABELS_ON_AN_AXIS
    sides, last = [[""] * len(stations) for _ in range(2)], [-math.inf] * 2
    for index, (place, name) in enumerate(stations):
        for side in [side for side in range(2) if place - last[side] >= room][:1]:
            sides[side][index], last[side] = plain(name[:24]), place
    return sides


def time_distance(found: Simulated) -> Figure:
    traces, hover = [], "%{y:,.0f} m at %{x:,.0f} s"
    dotted = {"line": {"dash": "dot"}, "hoverinfo": "skip"}
    for ahead, (name, journey, colour) in enumerate(_trains(found)):
        times, limits = journey.time_s[::2], journey.authority_m[::2]
        traces.append(
            charts.line(name, times, journey.position_m[::2], colour, hovertemplate=hover)
        )
        if ahead:
            authority = charts.line("Authority", times, limits, tint(colour, 0.7), 1, **dotted)
            traces.append(authority | {"showlegend": ahead == 1})
    stations = _stations(found)
    places, (left, right) = [place for place, _ in stations], station_labels(stations)
    y = axis(tickvals=places, ticktext=left, zeroline=False)
    opposite = {"overlaying": "y", "matches": "y", "side": "right", "showgrid": False}
    # Plotly draws an axis only where a trace uses it.
    traces.append(charts.line("", [], [], "", yaxis="y2", showlegend=False))
    return charts.figure(traces, axis("Time (s)"), y, yaxis2=y | opposite | {"ticktext": right})


def train_speeds(found: Simulated) -> Figure:
    traces = []
    for name, journey, colour in _trains(found):
        km, kmh = np.array(journey.position_m) / 1e3, in_kmh(journey.speed_m_s)
        traces.append(charts.line(name, km.round(3).tolist(), kmh.round(1).tolist(), colour, 1.6))
    return charts.figure(traces, axis("Distance (km)"), charts.speed_axis())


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
    kwh = sum(a.energy_kwh - b.energy_kwh for a, b in pairs)
    return kwh, sum(a.lateness_s - b.lateness_s for a, b in pairs)


def traffic_tiles(found: Simulated) -> list[Component]:
    (kwh, seconds), journeys = disturbance(found), found.journeys
    usual_kwh = sum(journey.energy_kwh for journey in found.undisturbed)
    undisturbed = f"On the train; {number(usual_kwh)} kWh undisturbed"
    room = min(j.least_room_m for j in journeys)
    closest = f"{room:,.0f} m" if room < 1e6 else "Never near"
    brakes, replans = sum(j.emergency_brakes for j in journeys), sum(j.replans for j in journeys)
    return [
        tile("Energy cost of the delay", f"{signed(kwh, 1)} kWh", undisturbed),
        tile("Lateness at the end", f"{signed(seconds)} s", "Added up over all trains"),
        tile("Closest to an authority", closest, "No train may pass its own"),
        tile("Emergency brakes", str(brakes), f"With {replans:,} replans"),
    ]


def _table(records: list[dict[str, Any]]) -> Component:
    return plain_table([list(records[0]), *(list(row.values()) for row in records)], "numbers")


def traffic_table(found: Simulated) -> Component:
    records = [
        {
            "Train": name,
            "On the train (kWh)": number(j.energy_kwh, 1),
            "Owed to the delay (kWh)": signed(j.energy_kwh - plainly.energy_kwh, 1),
            "Late at the end (s)": signed(j.lateness_s),
            "Late without it (s)": signed(plainly.lateness_s),
            "Replans": j.replans,
        }
        for (name, j, _), plainly in zip(_trains(found), found.undisturbed, strict=True)
    ]
    return _table(records)


def replanning_card(found: Simulated) -> Component:
    """Both ways of replanning side by side, where both were run."""
    if not found.compared:
        return None
    # With a delay of zero, the delayed and the undisturbed case are the same, and make one row.
    cases = {(planned.replanning, planned.delay_s): planned for planned in found.compared}
    records = [
        {
            "Replanning": REPLANNING[planned.replanning],
            "Leader's delay (s)": f"{planned.delay_s:g}",
            "On the train (kWh)": number(planned.energy_kwh, 1),
            "Late at the end (s)": signed(planned.lateness_s),
            "Replans": f"{planned.replans:,}",
            "Computing time (s)": number(planned.computing_s, 2),
            "For each replan (ms)": number(1e3 * planned.computing_s / max(planned.replans, 1), 1),
        }
        for planned in sorted(cases.values(), key=lambda p: (-p.delay_s, p.replanning))
    ]
    said = "Summed over all trains. The rest of this page shows genetic replanning."
    return card("Two ways to replan", _table(records), hint(said))
