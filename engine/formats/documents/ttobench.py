"""Read TTOBench (Kouzoupis, Pendharkar, Corman) v1.1 to v1.5, and write v1.5."""

import json
import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from engine.errors import InputError, located
from engine.formats.documents import Document, readable_json
from engine.formats.units import Units, named
from engine.model.base import Provenance
from engine.model.line import Line, Stretch
from engine.model.train import Train
from engine.units import KMH_PER_M_S

# The format prescribes how its units are spelt, so only these spellings are read.
LENGTH = named("m", "m|km")
SPEED = named("km/h", "km/h|m/s")
SLOPE = named("‰", "permil|‰|%")
AREA = named("m^2", "m^2")
MASS = named("kg", "kg|t")
SHARE = named("share", "%") | {"-": 1.0}
FORCE = named("N", "N|kN")
POWER = named("W", "W|kW|MW")
ACCELERATION = named("m/s^2", "m/s^2")
LINEAR = named("kg/s", "N/(m/s)|kN/(m/s)|N/(km/h)|kN/(km/h)")
QUADRATIC = named("kg/m", "N/(m/s)^2|kg/m|kN/(m/s)^2|N/(km/h)^2|kN/(km/h)^2")

TRAIN_FIELDS = {
    "length": ("length_m", LENGTH),
    "mass": ("mass_kg", MASS),
    "rho": ("rotating_mass_share", SHARE),
    "max speed": ("max_speed_kmh", SPEED),
    "max traction force": ("max_traction_force_n", FORCE),
    "max traction power": ("max_traction_power_w", POWER),
    "max reg braking force": ("max_regen_force_n", FORCE),
    "max reg braking power": ("max_regen_power_w", POWER),
    "max pn braking force": ("max_friction_force_n", FORCE),
    "max acceleration": ("max_acceleration_m_s2", ACCELERATION),
    "max deceleration": ("max_deceleration_m_s2", ACCELERATION),
    "rolling resistance r0": ("davis_a", FORCE),
    "rolling resistance r1": ("davis_b", LINEAR),
    "rolling resistance r2": ("davis_c", QUADRATIC),
    "efficiency traction": ("traction_efficiency", SHARE),
    "efficiency reg brake": ("regen_efficiency", SHARE),
}
_REQUIRED = ("mass", "max speed", *(f"rolling resistance r{power}" for power in range(3)))
TABLES = {
    "speed limits": {"position": LENGTH, "velocity": SPEED},
    "gradients": {"position": LENGTH, "slope": SLOPE},
    "curvatures": {"position": LENGTH, "radius at start": LENGTH, "radius at end": LENGTH},
    "tunnels": {"position": LENGTH, "length": LENGTH, "cross section": AREA},
    "tunnel resistance": {"cross section": AREA, "coefficient": QUADRATIC},
}
# The format has no place for names, so Coastline's exports keep them in the description.
AUTHOR, BEFORE_STOPS = "Coastline", "; stops: "
# Exports of version 1.1 have the names of stops under this key of the metadata.
STOP_NAMES = "stop names"
# This stands for 0, in the model's units, where the format wants a positive number.
NEXT_TO_NOTHING = 1e-6
_TRACK_KEYS = ("stops", "altitude", "speed limits", "gradients", "curvatures", "tunnels")
_TRAIN_KEYS = (*TRAIN_FIELDS, "tunnel resistance", "num seats", "num coaches")
_PUBLISHED = Provenance(mark="published", note="From the TTOBench file.")
# Exports use these units, as the benchmark's own files do.
_USUAL = ("m", "km/h", "permil", "m^2", "kg", "%", "kN", "kW", "m/s^2", "kN/(km/h)", "kN/(km/h)^2")
_USUAL_TUNNEL_M2 = 40
_NO_LIMIT_KMH = 1000
_POINT_M = 0.001
_GREATEST_FORCE_N, _GREATEST_POWER_W = 1e8, 1e9
_MAY_BE_ZERO = ("rho", "max pn braking force", "rolling resistance r1")


def is_track(document: Document) -> bool:
    return isinstance(document.get("stops"), dict) or {"stops", "speed limits"} <= set(document)


def is_train(document: Document) -> bool:
    # Other programs' trains have a mass and a length too.
    own_keys = any(key in document for key in TRAIN_FIELDS if " " in key)
    return own_keys or isinstance(document.get("mass"), dict)


def _part(entry: Any, key: str) -> Any:
    if not isinstance(entry, dict) or key not in entry:
        raise InputError(f"{key!r} is missing")
    return entry[key]


def _listed(entry: Any) -> list[Any]:
    values = _part(entry, "values")
    if not isinstance(values, list):
        raise InputError("'values' should be a list")
    return values


def _factor(unit: Any, units: Units) -> float:
    if not isinstance(unit, str) or unit not in units:
        raise InputError(f"the unit {unit!r} is not known here; use {' or '.join(units)}")
    return units[unit]


def _number(value: Any, factor: float) -> float:
    if type(value) not in (int, float) or not abs(value) < 1e15:
        raise InputError(f"{str(value)[:40]!r} should be a finite number, without quotes")
    # Twelve digits undo the rounding of the factor: 87.5% is 0.875.
    number = float(f"{value * factor:.12g}")
    return 0.0 if number == NEXT_TO_NOTHING else number


def _quantity(document: Document, key: str, units: Units) -> float:
    with located(key):
        entry = document[key]
        return _number(_part(entry, "value"), _factor(_part(entry, "unit"), units))


def _cell(column: str, value: Any, factor: float) -> Any:
    is_straight = column.startswith("radius") and str(value).lower() in ("infinity", "inf")
    return None if is_straight else _number(value, factor)


def _table(document: Document, key: str) -> list[list[float]]:
    if key not in document:
        return []
    columns = TABLES[key]
    with located(key):
        given = _part(document[key], "units")
        factors = [_factor(_part(given, name), units) for name, units in columns.items()]
        rows = []
        for number, row in enumerate(_listed(document[key]), start=1):
            with located(f"row {number}"):
                if not isinstance(row, list) or len(row) != len(columns):
                    raise InputError(f"should hold {', '.join(columns)}")
                rows.append(list(map(_cell, columns, row, factors)))
        return rows


def _stretches(
    document: Document, key: str, stops: list[float]
) -> Iterator[tuple[Document, list[float]]]:
    """Each row holds from its position to the next row's, and the last to the end of the track."""
    rows = _table(document, key)
    if rows and key != "curvatures" and rows[0][0] > stops[0]:
        raise InputError(f"{key}: row 1 starts at {rows[0][0]:g} m, after the first stop")
    end = [max(stops[-1], rows[-1][0])] if rows else []
    for number, (row, following) in enumerate(pairwise([*rows, end]), start=2):
        if following[0] < row[0]:
            raise InputError(f"{key}: row {number} lies before row {number - 1}; sort by position")
        if following[0] > row[0]:
            yield {"start_m": row[0], "end_m": following[0], "mark": "published"}, row[1:]


def _metadata(document: Document) -> Document:
    metadata = document.get("metadata")
    return metadata if isinstance(metadata, dict) else {}


def _names(metadata: Document) -> tuple[Any, Any]:
    """Returns the name, and also those of the stops if Coastline exported the file."""
    description = metadata.get("description")
    if metadata.get("created by") != AUTHOR or not isinstance(description, str):
        return metadata.get("id"), metadata.get(STOP_NAMES)
    name, _, stops = description.partition(BEFORE_STOPS)
    with suppress(ValueError, RecursionError):
        return name[:200], json.loads(stops)
    return description[:200], None


def _credit(document: Document, fallback: str) -> Document:
    metadata = _metadata(document)
    credit = (metadata.get(key) for key in ("library version", "created by", "license"))
    return {
        "name": str(_names(metadata)[0] or fallback),
        "source": ", ".join(str(part) for part in credit if part),
    }


def _stop_names(document: Document, count: int) -> list[str]:
    names = _names(_metadata(document))[1]
    if isinstance(names, list) and len(names) == count:
        return [str(name) for name in names]
    return [f"Stop {number}" for number in range(1, count + 1)]


def _passed_over(document: Document, known: tuple[str, ...]) -> list[str]:
    unknown = [key for key in document if key not in (*known, "metadata")]
    for key in unknown:
        # Passing over a misspelt "Gradients" would give a level line without a word of why.
        meant = " ".join(key.lower().replace("_", " ").split())
        if meant in known:
            raise InputError(f"{key!r} should be spelt {meant!r}")
    return [f"{key!r} is not modelled and was passed over." for key in unknown]


def read_track(document: Document, name: str) -> tuple[Line, list[str]]:
    """Returns the line, and notices of what was passed over."""
    notices = _passed_over(document, _TRACK_KEYS)
    with located("stops"):
        factor = _factor(_part(document["stops"], "unit"), LENGTH)
        stops = [_number(value, factor) for value in _listed(document["stops"])]
        if len(stops) < 2 or stops != sorted(stops):
            raise InputError("should list at least two positions, in rising order")
    if not _table(document, "speed limits"):
        raise InputError("'speed limits' is missing or empty")
    values: Document = {
        "stations": [
            {"name": label, "post_m": post, "mark": "published"}
            for label, post in zip(_stop_names(document, len(stops)), stops, strict=True)
        ],
        "speed_limits": [
            place | {"limit_kmh": limit}
            for place, (limit,) in _stretches(document, "speed limits", stops)
        ],
        "gradients": [
            place | {"gradient_permille": slope}
            for place, (slope,) in _stretches(document, "gradients", stops)
        ],
        "curves": [
            place | {"start_radius_m": first, "end_radius_m": last}
            for place, (first, last) in _stretches(document, "curvatures", stops)
        ],
        "tunnels": [],
    }
    for number, (start, length, area) in enumerate(_table(document, "tunnels"), start=1):
        if length < 0:
            raise InputError(f"tunnels: row {number}: the length is negative")
        place = {"start_m": start, "end_m": start + length, "mark": "published"}
        values["tunnels"].append(place | {"cross_section_m2": area})
    if "altitude" in document:
        values["altitude_m"] = _quantity(document, "altitude", LENGTH)
    provenance = dict.fromkeys(values, _PUBLISHED)
    return Line(**_credit(document, name), **values, provenance=provenance), notices


def read_train(document: Document, name: str) -> tuple[Train, list[str]]:
    """Returns the train, and notices of what was passed over."""
    notices = _passed_over(document, _TRAIN_KEYS)
    for key in _REQUIRED:
        _part(document, key)
    values: Document = {
        field: _quantity(document, key, units)
        for key, (field, units) in TRAIN_FIELDS.items()
        if key in document
    }
    if rows := _table(document, "tunnel resistance"):
        values["tunnel_drag"] = [{"cross_section_m2": a, "coefficient": c} for a, c in rows]
    provenance = dict.fromkeys(values, _PUBLISHED)
    for key in ("efficiency traction", "efficiency reg brake"):
        if key not in document:
            notices.append(f"The file has no {key!r}, so 100% is assumed: energy at the wheel.")
            provenance[TRAIN_FIELDS[key][0]] = Provenance(note="Not in the TTOBench file.")
    values = {"max_friction_force_n": 0.0, "max_regen_force_n": None} | values
    return Train(**_credit(document, name), **values, provenance=provenance), notices


def identifier(name: str) -> str:
    """A name in the letters, digits and underscores that the format allows in an id."""
    plain = unicodedata.normalize("NFKD", name.replace("ı", "i")).encode("ascii", "ignore")
    return "_".join(re.findall(r"[A-Za-z0-9]+", plain.decode())) or "Unnamed"


def _unit(units: dict[str, float]) -> tuple[str, float]:
    return next((unit, factor) for unit, factor in units.items() if unit in _USUAL)


def _written_table(key: str, rows: list[list[Any]]) -> Document:
    names, factors = zip(*map(_unit, TABLES[key].values()), strict=True)
    values = [
        [v if isinstance(v, str) else float(v / f) for v, f in zip(row, factors, strict=True)]
        for row in rows
    ]
    return {key: {"units": dict(zip(TABLES[key], names, strict=True)), "values": values}}


def _changes(rows: list[list[Any]]) -> list[list[Any]]:
    """The format wants each value to differ from the one before."""
    return [next(equal) for _, equal in groupby(rows, key=lambda row: row[1])]


def _about(item: Line | Train, stem: str) -> Document:
    description, credit = item.name, isinstance(item, Line) and item.map_credit
    if isinstance(item, Line):
        names = [station.name for station in item.stations]
        description += BEFORE_STOPS + json.dumps(names, ensure_ascii=False)
    return {
        "id": stem or identifier(item.name),
        "description": description,
        "created by": AUTHOR,
        "library version": "TTOBench v1.5",
        **({"license": credit} if credit else {}),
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
    forward = line.limits()
    spans = [(a, max(b, a + _POINT_M)) for a, b in map(steps.span, forward)]
    limits = [
        [a, min((forward[i].limit_kmh for i in covering), default=top)]
        for a, _, covering in steps.pieces(spans)
    ]
    slopes = [
        [a, sum(steps.sign * line.gradients[i].gradient_permille for i in covering)]
        for a, _, covering in steps.pieces([steps.span(row) for row in line.gradients])
    ]
    document = {
        "metadata": _about(line, stem),
        "altitude": {"unit": "m", "value": max(line.altitude_m, 0)},
        "stops": {"unit": "m", "values": [steps.at(station.post_m) for station in line.stations]},
        **_written_table("speed limits", _changes(limits)),
        **_written_table("gradients", _changes(slopes)),
    }
    if line.curves:
        document |= _written_table("curvatures", _curvatures(line, steps))
    if tunnels := _tunnels(line, steps):
        document |= _written_table("tunnels", tunnels)
    stretches = (*forward, *line.gradients, *line.curves, *line.tunnels)
    lost = {
        "the train, which is a file of its own": line.train,
        "the timetable": line.timetable,
        "the lengths of the way back": any(stop.reverse_offset_m for stop in line.stations),
        "the stations' coordinates": any(stop.latitude is not None for stop in line.stations),
        "which limits are unconfirmed": any(row.unconfirmed for row in line.speed_limits),
        "neutral sections": line.neutral_sections,
        "the path on the map": line.path,
        "bridges and mended gaps": line.bridges or line.mended,
        "the supply's voltage": line.voltage_v,
        "an altitude below sea level": line.altitude_m < 0,
        "passenger counts": line.has_passenger_counts,
        "the line's receptivity": line.receptivity < 1,
        "track beyond the termini": any(
            a < 0 or b > steps.length for a, b in map(steps.span, stretches)
        ),
    }
    notices = _left_out(lost)
    if line.has_one_way_limits:
        ends = f"{line.stations[0].name} to {line.stations[-1].name}"
        notices.append(f"TTOBench has one set of limits, so the file has those from {ends}.")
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
    document: Document = {"metadata": _about(train, stem)}
    for key, (name, units) in TRAIN_FIELDS.items():
        if values[name] is not None:
            unit, factor = _unit(units)
            value = values[name] or (0 if key in _MAY_BE_ZERO else NEXT_TO_NOTHING)
            document[key] = {"unit": unit, "value": float(f"{value / factor:.14g}")}
    if train.tunnel_drag:
        drag = [[r.cross_section_m2, r.coefficient or NEXT_TO_NOTHING] for r in train.tunnel_drag]
        document |= _written_table("tunnel resistance", drag)
    lost = {
        "auxiliary power": train.auxiliary_power_w,
        "the regeneration cut-off": train.regen_cutoff_kmh,
        "the table of losses": train.losses is not None,
    }
    return readable_json(document) + "\n", _left_out(lost)
