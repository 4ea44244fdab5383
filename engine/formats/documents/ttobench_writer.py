"""Write TTOBench v1.5 tracks and trains, with notices of what that format cannot hold."""

import json
import math
import re
import unicodedata
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.formats.documents import Document, readable_json
from engine.formats.documents.ttobench import (
    AUTHOR,
    BEFORE_STOPS,
    NEXT_TO_NOTHING,
    TABLES,
    TRAIN_FIELDS,
)
from engine.model.line import Line, Stretch
from engine.model.train import Train
from engine.units import KMH_PER_M_S

# The unit that the benchmark's own files use, among those that the reader knows.
_USUAL = ("m", "km/h", "permil", "m^2", "kg", "%", "kN", "kW", "m/s^2", "kN/(km/h)", "kN/(km/h)^2")
_USUAL_TUNNEL_M2 = 40
_NO_LIMIT_KMH = 1000
_POINT_M = 0.001
_GREATEST_FORCE_N, _GREATEST_POWER_W = 1e8, 1e9
_MAY_BE_ZERO = ("rho", "max pn braking force", "rolling resistance r1")


def identifier(name: str) -> str:
    """A name in the letters, digits and underscores that the format allows in an id."""
    plain = unicodedata.normalize("NFKD", name.replace("ı", "i")).encode("ascii", "ignore")
    return "_".join(re.findall(r"[A-Za-z0-9]+", plain.decode())) or "Unnamed"


def _unit(units: dict[str, float]) -> tuple[str, float]:
    return next((unit, factor) for unit, factor in units.items() if unit in _USUAL)


def _table(key: str, rows: list[list[Any]]) -> Document:
    names, factors = zip(*map(_unit, TABLES[key].values()), strict=True)
    values = [
        [v if isinstance(v, str) else float(v / f) for v, f in zip(row, factors, strict=True)]
        for row in rows
    ]
    return {key: {"units": dict(zip(TABLES[key], names, strict=True)), "values": values}}


def _changes(rows: list[list[Any]]) -> list[list[Any]]:
    """The format wants each value to differ from the one before."""
    return [next(equal) for _, equal in groupby(rows, key=lambda row: row[1])]


def _metadata(item: Line | Train, stem: str) -> Document:
    description = item.name
    if isinstance(item, Line):
        names = [station.name for station in item.stations]
        description += BEFORE_STOPS + json.dumps(names, ensure_ascii=False)
    return {
        "id": stem or identifier(item.name),
        "description": description,
        "created by": AUTHOR,
        "library version": "TTOBench v1.5",
    }


class _Steps:
    """Stretches as rows that each hold until the next, from the first stop in the listed order."""

    def __init__(self, line: Line) -> None:
        self.origin, self.length = line.stations[0].post_m, round(line.length_m, 6)
        self.sign = 1 if line.stations[-1].post_m > self.origin else -1

    def at(self, post: float) -> float:
        return round(self.sign * (post - self.origin), 6) + 0.0

    def span(self, row: Stretch) -> tuple[float, float]:
        start, end = sorted((self.at(row.start_m), self.at(row.end_m)))
        return start, end

    def pieces(self, spans: list[tuple[float, float]]) -> list[tuple[float, float, Any]]:
        """Each piece of track, with the indices of the spans that cover it."""
        starts, ends = np.array(spans).reshape(-1, 2).T
        edges = np.unique(np.clip([0, *starts, *ends, self.length], 0, self.length)).tolist()
        return [(a, b, np.flatnonzero((starts <= a) & (ends >= b))) for a, b in pairwise(edges)]


def _curvatures(line: Line, steps: _Steps) -> list[list[Any]]:
    rows = []
    for a, b, covering in steps.pieces([steps.span(curve) for curve in line.curves]):
        ends = [0.0, 0.0]
        for curve in (line.curves[index] for index in covering):
            first, last = (1 / r if r else 0.0 for r in (curve.start_radius_m, curve.end_radius_m))
            start, end = steps.at(curve.start_m), steps.at(curve.end_m)
            ends = [first + (last - first) * (x - start) / (end - start) for x in (a, b)]
        rows.append([a, *(round(1 / k, 6) if abs(k) > 1e-9 else "infinity" for k in ends)])
    return rows


def _tunnels(line: Line, steps: _Steps) -> list[list[Any]]:
    rows = []
    for tunnel in sorted(line.tunnels, key=steps.span):
        start, end = np.clip(steps.span(tunnel), 0, steps.length).tolist()
        # Rounding must not carry the far end past the last stop.
        length = end - start if start + (end - start) <= end else math.nextafter(end - start, 0)
        if length > 0:
            rows.append([start, length, tunnel.cross_section_m2 or _USUAL_TUNNEL_M2])
    return rows


def track_text(line: Line, stem: str = "") -> tuple[str, list[str]]:
    """`stem` is the name of the file to be written, without its ending: the id must equal it."""
    steps = _Steps(line)
    top = line.train.max_speed_kmh if line.train else _NO_LIMIT_KMH
    spans = [(a, max(b, a + _POINT_M)) for a, b in map(steps.span, line.speed_limits)]
    limits = [
        [a, min((line.speed_limits[i].limit_kmh for i in covering), default=top)]
        for a, _, covering in steps.pieces(spans)
    ]
    slopes = [
        [a, sum(steps.sign * line.gradients[i].gradient_permille for i in covering)]
        for a, _, covering in steps.pieces([steps.span(row) for row in line.gradients])
    ]
    document = {
        "metadata": _metadata(line, stem),
        "altitude": {"unit": "m", "value": max(line.altitude_m, 0)},
        "stops": {"unit": "m", "values": [steps.at(station.post_m) for station in line.stations]},
        **_table("speed limits", _changes(limits)),
        **_table("gradients", _changes(slopes)),
    }
    if line.curves:
        document |= _table("curvatures", _curvatures(line, steps))
    if tunnels := _tunnels(line, steps):
        document |= _table("tunnels", tunnels)
    stretches = (*line.speed_limits, *line.gradients, *line.curves, *line.tunnels)
    lost = {
        "the train, which is a file of its own": line.train,
        "the timetable": line.timetable,
        "the lengths of the way back": any(stop.reverse_offset_m for stop in line.stations),
        "neutral sections": line.neutral_sections,
        "an altitude below sea level": line.altitude_m < 0,
        "passenger counts": line.has_passenger_counts,
        "the line's receptivity": line.receptivity < 1,
        "track beyond the termini": any(
            a < 0 or b > steps.length for a, b in map(steps.span, stretches)
        ),
    }
    notices = _left_out(lost)
    if any(tunnel.cross_section_m2 is None for tunnel in line.tunnels):
        notices.append(f"A tunnel without a cross section was given {_USUAL_TUNNEL_M2} m².")
    return readable_json(document) + "\n", notices


def _left_out(parts: dict[str, Any]) -> list[str]:
    lost = [name for name, present in parts.items() if present]
    return [f"TTOBench has no place for: {'; '.join(lost)}."] if lost else []


def train_text(train: Train, stem: str = "") -> tuple[str, list[str]]:
    """`stem` is the name of the file to be written, without its ending: the id must equal it."""
    if train.traction_curve:
        raise InputError("TTOBench has no place for a traction curve; choose another format.")
    mass = train.mass_kg + train.payload_kg
    values = dict(train) | {"mass_kg": mass}
    values["rotating_mass_share"] *= train.mass_kg / mass
    values["length_m"] = train.length_m or None
    # The format wants these limits. A train's own weight is more than adhesion ever allows.
    for kind in ("friction", "traction", "regen"):
        force, power = f"max_{kind}_force_n", f"max_{kind}_power_w"
        if values[force] is None:
            values[force] = min(10 * mass, _GREATEST_FORCE_N)
        if power in values and values[power] is None:
            beyond_top_speed = math.ceil(train.max_speed_kmh / KMH_PER_M_S + 0.5)
            values[power] = min(values[force] * beyond_top_speed, _GREATEST_POWER_W)
    document: Document = {"metadata": _metadata(train, stem)}
    for key, (name, units) in TRAIN_FIELDS.items():
        if values[name] is not None:
            unit, factor = _unit(units)
            value = values[name] or (0 if key in _MAY_BE_ZERO else NEXT_TO_NOTHING)
            document[key] = {"unit": unit, "value": float(f"{value / factor:.14g}")}
    if train.tunnel_drag:
        drag = [[r.cross_section_m2, r.coefficient or NEXT_TO_NOTHING] for r in train.tunnel_drag]
        document |= _table("tunnel resistance", drag)
    lost = {
        "auxiliary power": train.auxiliary_power_w,
        "the regeneration cut-off": train.regen_cutoff_kmh,
    }
    return readable_json(document) + "\n", _left_out(lost)
