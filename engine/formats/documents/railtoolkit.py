"""Running paths and rolling stock of the railtoolkit schemas 2022.05 and 2024.07."""

from itertools import accumulate, pairwise
from operator import or_
from statistics import mean
from typing import Any

import numpy as np

from engine.errors import InputError, located
from engine.formats.documents import Document, number_in
from engine.formats.reading import Reading
from engine.formats.units import STANDARD_GRAVITY
from engine.model.base import Provenance
from engine.model.line import Line
from engine.model.train import Train
from engine.units import KMH_PER_M_S

VERSIONS = ("2022.05", "2024.07")
# The constants and defaults with which TrainRuns.jl reads these files.
_HEADWIND_KMH = 15
_ROTATION = {"powered": 1.09, "hauled": 1.06}
_BRAKING_M_S2 = {"passenger": 0.375, "freight": 0.225}
_POWERED = ("traction unit", "multiple unit")
_TYPES = (*_POWERED, "passenger", "freight")
_SECTION = ("position", "speed", "resistance")
_VEHICLE_KEYS = {
    "name", "id", "UUID", "picture", "power_type", "vehicle_type", "length", "mass", "load_limit",
    "mass_traction", "speed_limit", "a_braking", "rotation_mass", "base_resistance",
    "rolling_resistance", "air_resistance", "tractive_effort", "description",
}  # fmt: skip


def is_railtoolkit(document: Document) -> bool:
    # Other programs list vehicles and paths too.
    return (
        "railtoolkit" in str(document.get("schema"))
        or "characteristic_sections" in str(document.get("paths"))
        or ("vehicle_type" in str(document.get("vehicles")) and "schema_version" in document)
    )


def _entries(document: Document, key: str, kind: type = dict) -> list[Any]:
    entries = document.get(key)
    if not (entries and isinstance(entries, list) and all(isinstance(e, kind) for e in entries)):
        raise InputError(f"{key} is missing, empty, or not a list of the right kind")
    return entries


def _named(row: Any, names: tuple[str, ...]) -> Document:
    """A row written as a list, or as a mapping that may leave values out."""
    if isinstance(row, list) and len(row) == len(names):
        return dict(zip(names, row, strict=True))
    if isinstance(row, dict) and set(row) <= set(names):
        return row
    raise InputError(f"should hold {', '.join(names)}")


def _title(entry: Document, fallback: str) -> str:
    return str(entry.get("name") or entry.get("id") or fallback)


def _chosen(document: Document, key: str, reading: Reading) -> Document:
    entries = _entries(document, key)
    if len(entries) == 1:
        return dict(entries[0])
    names = {str(number): _title(entry, str(number)) for number, entry in enumerate(entries, 1)}
    listed = "; ".join(f"{number}: {name}" for number, name in names.items())
    answer = reading.ask(key[:-1], f"The file has several {key} ({listed}). Which is meant?", names)
    return dict(entries[int(answer) - 1])


def _sections(path: Document) -> list[Document]:
    """Returns the numbers that each row gives itself, without those that carry over."""
    rows: list[Document] = []
    for number, given in enumerate(_entries(path, "characteristic_sections", object), start=1):
        with located(f"characteristic_sections, row {number}"):
            row = _named(given, _SECTION)
            rows.append({key: number_in(row, key) for key in ("position", *row)})
            first, before, last = (rows[i]["position"] for i in (0, max(number - 2, 0), -1))
            if number > 1 and (last == before or (last - before) * (before - first) < 0):
                raise InputError("does not lie beyond the row before; sort by position")
    return rows


def _path(document: Document, name: str, reading: Reading) -> Line:
    path = _chosen(document, "paths", reading)
    rows = list(accumulate(_sections(path), or_))
    # A resistance is as the train meets it, and a line's gradient climbs toward higher posts.
    sign = -1 if rows[-1]["position"] < rows[0]["position"] else 1
    if sign < 0:
        reading.notices.append(
            "The positions descend. The train runs in the listed order, and each row holds "
            "until the next."
        )
    for key, meaning in (("speed", "the train's top speed applies"), ("resistance", "it is 0")):
        if key not in rows[0]:
            reading.notices.append(f"The first row has no {key}: until one is given, {meaning}.")
    if path.get("points_of_interest"):
        reading.notices.append("Points of interest are not stops, and were passed over.")
    spans = [
        ({"start_m": row["position"], "end_m": after["position"], "mark": "published"}, row)
        for row, after in pairwise(rows)
    ]
    source = Provenance(mark="published", note="From the railtoolkit file.")
    return Line(
        name=_title(path, name),
        source="railtoolkit running path",
        stations=[
            {"name": label, "post_m": row["position"], "mark": "published"}
            for label, row in (("Start", rows[0]), ("End", rows[-1]))
        ],
        speed_limits=[span | {"limit_kmh": row["speed"]} for span, row in spans if "speed" in row],
        gradients=[
            span | {"gradient_permille": sign * row["resistance"] + 0.0}
            for span, row in spans
            if "resistance" in row
        ],
        provenance=dict.fromkeys(("stations", "speed_limits", "gradients"), source),
    )


def _vehicle(entry: Document, reading: Reading) -> Document:
    """The vehicle's numbers, with defaults, and masses in kg."""
    kind = entry.get("vehicle_type")
    if kind not in _TYPES:
        raise InputError(f"vehicle_type should be one of {', '.join(_TYPES)}")
    if unknown := set(entry) - _VEHICLE_KEYS:
        reading.notices.append(f"Vehicle {entry['id']}: passed over {', '.join(sorted(unknown))}.")
    mass = number_in(entry, "mass")
    defaults = {"load_limit": 0, "mass_traction": mass, "speed_limit": 1000, "length": None}
    defaults |= {f"{name}_resistance": 0 for name in ("base", "rolling", "air")}
    defaults["rotation_mass"] = _ROTATION["powered" if kind in _POWERED else "hauled"]
    values = {key: number_in(entry, key, default) for key, default in defaults.items()}
    values["mass"] = mass
    if mass <= 0 or min(values.values()) < 0:
        raise InputError("masses, lengths and coefficients cannot be negative, nor the mass 0")
    in_kg = {key: 1e3 * values[key] for key in ("mass", "load_limit", "mass_traction")}
    return entry | values | in_kg


def _formation(document: Document, reading: Reading) -> tuple[Document, list[Document]]:
    vehicles: dict[str, Document] = {}
    for number, entry in enumerate(_entries(document, "vehicles"), start=1):
        with located(f"vehicles, row {number}"):
            if "id" not in entry or str(entry["id"]) in vehicles:
                raise InputError("needs an id of its own")
            vehicles[str(entry["id"])] = _vehicle(entry, reading)
    if "trains" not in document and len(vehicles) == 1:
        return next(iter(vehicles.values())), list(vehicles.values())
    if "trains" not in document:
        raise InputError("lists several vehicles but no 'trains'; add one with its formation")
    train = _chosen(document, "trains", reading)
    formation = [str(key) for key in _entries(train, "formation", object)]
    if missing := set(formation) - set(vehicles):
        raise InputError(f"formation: {min(missing)[:40]!r} is not among the vehicles")
    return train, [vehicles[key] for key in formation]


def _davis(powered: list[Document], hauled: list[Document], passenger: bool) -> list[float]:
    """A, B and C in SI, from resistances in ‰ of weight with speed in km/h."""
    scale, wind = KMH_PER_M_S / 100, _HEADWIND_KMH / 100
    still, windy = np.array([0, 0, scale**2]), np.array([wind**2, 2 * wind * scale, scale**2])
    constant, linear = np.array([1, 0, 0]), np.array([0, scale, 0])
    total = np.zeros(3)
    for unit in powered:
        carried = unit["mass"] - unit["mass_traction"]
        total += constant * (
            unit["base_resistance"] * unit["mass_traction"] + unit["rolling_resistance"] * carried
        )
        total += windy * unit["air_resistance"] * unit["mass"]
    if hauled:
        base, rolling, air = (
            mean(car[f"{n}_resistance"] for car in hauled) for n in ("base", "rolling", "air")
        )
        shape = constant * base + (linear * rolling + windy * air if passenger else still * air)
        total += shape * sum(car["mass"] + car["load_limit"] for car in hauled)
    return [float(term) for term in total * STANDARD_GRAVITY / 1e3]


def _traction(powered: list[Document]) -> list[Document]:
    curves = []
    for unit in powered:
        rows = []
        with located(f"vehicle {unit['id']}"):
            for number, given in enumerate(_entries(unit, "tractive_effort", object), start=1):
                with located(f"tractive_effort, row {number}"):
                    row = _named(given, ("speed", "force"))
                    rows.append((number_in(row, "speed"), number_in(row, "force")))
                    if number > 1 and rows[-1][0] <= rows[-2][0]:
                        raise InputError("list each speed once, in rising order")
        curves.append(np.array(rows).T)
    speeds = np.unique(np.concatenate([curve[0] for curve in curves]))
    forces = np.sum([np.interp(speeds, *curve) for curve in curves], axis=0)
    return [{"speed_kmh": v, "force_n": f} for v, f in zip(speeds, forces, strict=True)]


def _train(document: Document, name: str, reading: Reading) -> Train:
    train, cars = _formation(document, reading)
    powered = [car for car in cars if car["vehicle_type"] in _POWERED]
    hauled = [car for car in cars if car["vehicle_type"] not in _POWERED]
    if not powered:
        raise InputError("formation: has no traction unit or multiple unit")
    passenger = any(car["vehicle_type"] in ("passenger", "multiple unit") for car in cars)
    usual = _BRAKING_M_S2["passenger" if passenger else "freight"]
    empty = sum(car["mass"] for car in cars)
    values = {
        "length_m": round(sum(car["length"] for car in cars), 6),
        "mass_kg": empty + sum(car["load_limit"] for car in cars),
        "rotating_mass_share": sum(car["rotation_mass"] * car["mass"] for car in cars) / empty - 1,
        "max_speed_kmh": min(car["speed_limit"] for car in cars),
        "max_deceleration_m_s2": abs(number_in(powered[0], "a_braking", usual)),
        "traction_curve": _traction(powered),
    }
    values["davis_a"], values["davis_b"], values["davis_c"] = _davis(powered, hauled, passenger)
    marks = dict.fromkeys(values, Provenance(mark="published", note="From the railtoolkit file."))
    marks["mass_kg"] = Provenance(mark="published", note="With the full load.")
    if "a_braking" not in powered[0]:
        marks["max_deceleration_m_s2"] = Provenance(note="The usual rate for this kind of train.")
    reading.notices.append("The file has no efficiencies, so energy is traction work at the wheel.")
    return Train(
        name=_title(train, name), source="railtoolkit rolling stock", **values, provenance=marks
    )


def _lacking(document: Document) -> str:
    if "trains" in document or "rolling-stock" in str(document.get("schema")):
        return (
            "seems to be railtoolkit rolling stock, but has no 'vehicles'; copy those of its "
            "formation into this file"
        )
    return (
        "seems to be a railtoolkit running path, but has no 'paths'; list the path under that "
        "key, with its 'characteristic_sections'"
    )


def read(document: Document, name: str, reading: Reading) -> Line | Train:
    if "paths" not in document and "vehicles" not in document:
        raise InputError(_lacking(document))
    version = str(document.get("schema_version", ""))
    if not version:
        raise InputError(f"seems to be a railtoolkit file; add its schema_version, {VERSIONS[-1]}")
    if version not in VERSIONS:
        raise InputError(f"schema_version: {version[:20]!r} is not {' or '.join(VERSIONS)}")
    reading.understood.append(f"Format: railtoolkit {version}")
    return (_path if "paths" in document else _train)(document, name, reading)
