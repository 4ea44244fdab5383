"""A service on its DC supply, and the search for a better timing."""

import math
from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis, plain, shortened
from components.theme import ACCENT, MODE_COLOURS, MUTED, SERIES_COLOURS, tint
from engine import Line
from engine.physics.records import Floats
from engine.supply.balance import Balance
from engine.supply.study import Improved, LoadedSupply, by_headway
from engine.wording import number

DRAWING, RETURNING, BURNT = MODE_COLOURS["power"], SERIES_COLOURS[2], MODE_COLOURS["brake"]

_VALUES_IN_A_SCENE = 20_000
_DIAGRAM_S = 600
_MOST_STATION_NAMES = 28
_LONGEST_NAME = 16
# A train is drawn as coasting or standing below this share of its motors' peak power.
_IDLE = 0.03


def scene(now: LoadedSupply) -> dict[str, Any]:
    """For assets/js/power.js: a frame has each busbar's volts, and a row for each train."""
    flow, loads, supply = now.flow, now.flow.loads, now.power.supply
    stride = math.ceil((flow.feeds.size + len(flow.volts)) / _VALUES_IN_A_SCENE)
    trains = np.column_stack((loads.track, loads.post_m, flow.volts, flow.drawn_w / 1e3))
    trains, busbars = trains.round().astype(int), flow.feeds["volts"].round().astype(int)
    return {
        "stride": stride,
        "frames": [
            [busbars[second].tolist(), trains[loads.second == second].tolist()]
            for second in range(0, loads.seconds, stride)
        ],
        "substations": [[s.post_m, shortened(s.name, _LONGEST_NAME)] for s in supply.substations],
        "posts": [loads.post_m.min(), loads.post_m.max()],
        "volts": [min(flow.volts.min(), supply.traction_full_v), supply.regen_off_v],
        "marks": [
            [supply.regen_full_v, "braking is cut back"],
            [supply.no_load_v, "no load"],
            [supply.traction_full_v, "traction is cut back"],
        ],
        "greatest": max(np.abs(flow.drawn_w).max() / 1e3, 1),
        "colours": [DRAWING, RETURNING, ACCENT, MUTED],
    }


def _pieces(now: LoadedSupply, window: int) -> Iterator[tuple[int, Floats, Floats]]:
    """Stretches of the trains' paths within the window, with the sign of their motors' power."""
    service = now.service
    for trip, start, dwells in zip(
        service.trips, (0, service.offset_s or 0), service.dwells_s, strict=True
    ):
        seconds, posts, watts = trip.by_second(start, dwells)
        motors = watts - trip.auxiliary_w
        signs = np.sign(motors) * (np.abs(motors) > _IDLE * np.abs(motors).max())
        cuts = np.flatnonzero(np.diff(signs) != 0) + 1
        for first, last in zip([0, *cuts], [*cuts, len(seconds) - 1], strict=True):
            points = min(last - first + 1, 5 + (last - first) // 10)
            kept = np.linspace(first, last, points).astype(int)
            earliest = -(seconds[last] // service.headway_s) * service.headway_s
            for shift in range(int(earliest), int(window - seconds[first]), service.headway_s):
                yield int(signs[first]), seconds[kept] + shift, posts[kept] / 1e3


def time_distance(now: LoadedSupply, line: Line) -> Figure:
    window = now.service.headway_s * max(1, min(_DIAGRAM_S // now.service.headway_s, 3))
    pieces = list(_pieces(now, window))
    traces = [
        charts.line(
            name,
            charts.joined((times for sign, times, _ in pieces if sign == kind), 0),
            charts.joined((posts for sign, _, posts in pieces if sign == kind), 3),
            colour,
            width,
            hovertemplate="%{x} s, post %{y:.2f} km",
        )
        for kind, name, colour, width in (
            (1, "Drawing", DRAWING, 3),
            (-1, "Returning", RETURNING, 3),
            (0, "Coasting or standing", tint(MUTED, 0.7), 1.2),
        )
    ]
    # A name is left out where it would run into the one before.
    room = line.length_m / _MOST_STATION_NAMES
    named = list(compress(line.stations, charts.with_room((s.post_m for s in line.stations), room)))
    ticks = [station.post_m / 1e3 for station in named]
    labels = [plain(shortened(station.name, _LONGEST_NAME)) for station in named]
    y = axis("Station", zeroline=False, tickvals=ticks, ticktext=labels)
    return charts.figure(traces, axis("Time (s)", range=[0, window]), y)


def _against_time(*traces: Trace) -> Figure:
    y = axis("Power (MW)", rangemode="tozero", hoverformat=".2f")
    return charts.figure(traces, axis("Time in a headway (s)"), y, hovermode="x", showlegend=True)


def _by_second(name: str, megawatts: Any, colour: str, width: float = 2, **options: Any) -> Trace:
    values = np.round(megawatts, 3).tolist()
    return charts.line(name, list(range(len(values))), values, colour, width, **options)


def power_today(now: LoadedSupply) -> Figure:
    loads = now.flow.loads
    burnt = np.bincount(loads.second, now.flow.burnt_w, loads.seconds)
    return _against_time(
        _by_second("Bought at the substations", now.flow.bought_w / 1e6, ACCENT),
        _by_second("Burnt in braking", burnt / 1e6, BURNT, 1.5, fill="tozeroy"),
    )


def power_before_and_after(found: Improved) -> Figure:
    before = "Before" if found.before.offset_s is not None else "Before, at a typical offset"
    return _against_time(
        _by_second(before, found.before.power_mw, MUTED, 1.5),
        _by_second("Synchronized", found.after.power_mw, ACCENT),
    )


def sankey(balance: Balance) -> Figure:
    bought, braking, line = "From the grid", "Braking trains", "On the line"
    links = [
        (bought, line, balance.substation_kwh + balance.fed_back_kwh, ACCENT),
        (braking, line, balance.reused_kwh, RETURNING),
        (line, "Traction", balance.traction_kwh, DRAWING),
        (line, "Auxiliaries", balance.auxiliaries_kwh, MODE_COLOURS["hold"]),
        (line, "Line losses", balance.line_loss_kwh, MUTED),
        (line, "Substation losses", balance.substation_loss_kwh, MUTED),
        (line, "Fed back to the grid", balance.fed_back_kwh, ACCENT),
        (braking, "Burnt", balance.burnt_kwh, BURNT),
    ]
    shown = [link for link in links if round(link[2], 2) > 0] or links[:1]
    sources, targets, values, colours = zip(*shown, strict=True)
    nodes: dict[str, tuple[float, str]] = {}
    for source, target, value, colour in shown:
        for name in {source, target} - {line}:
            total, first = nodes.get(name, (0.0, colour))
            nodes[name] = total + value, first
    names = [*nodes, line]
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",.1f",
        "valuesuffix": " kWh",
        "node": {
            "label": [
                *(f"{name}, {number(kwh, 1 + (kwh < 10))} kWh" for name, (kwh, _) in nodes.items()),
                "",
            ],
            "color": [*(colour for _, colour in nodes.values()), MUTED],
            "align": "left",
            "pad": 18,
            "thickness": 12,
            "line": {"width": 0},
            "hoverinfo": "none",
        },
        "link": {
            "source": list(map(names.index, sources)),
            "target": list(map(names.index, targets)),
            "value": values,
            "color": [tint(colour, 0.28) for colour in colours],
            "hoverinfo": "none",
        },
    }
    return charts.without_axes([trace], margin={"l": 4, "r": 4, "t": 12, "b": 16})


def energy_against_headway(now: LoadedSupply) -> Figure:
    found = by_headway(now)
    headways, balance = list(found), now.balance
    low, mean, high = ([float(f(kwh)) for kwh in found.values()] for f in (min, np.mean, max))
    outline = headways + headways[::-1], low + high[::-1]
    return charts.figure(
        [
            charts.area("Range over offsets", *outline, ACCENT, 0.14),
            charts.line("Mean bought", headways, mean, ACCENT),
            charts.level("On the train", headways, balance.train_kwh),
            charts.dots("Today", [now.service.headway_s], [balance.substation_kwh], DRAWING),
        ],
        axis("Headway (s)"),
        axis("A trip each way (kWh)", hoverformat=",.1f"),
    )


def search(found: Improved) -> Figure:
    is_peak, before = found.study.power.aim == "peak", found.before.balance
    today = before.peak_mw if is_peak else before.substation_kwh
    return charts.figure(
        [
            charts.level("Not synchronized", [0, found.expected], today),
            charts.line("Best so far", found.trials, found.best, ACCENT, 2.5),
        ],
        axis("Timings tried", range=[0, found.expected], showgrid=False),
        axis("Peak (MW)" if is_peak else "Bought a trip each way (kWh)", hoverformat=",.2f"),
    )
