"""OSRD's rolling stock, in RailJSON 3. Its figures are in SI units."""

from typing import Any

from engine.errors import InputError, located
from engine.formats.documents import Document, number_in
from engine.formats.reading import Reading
from engine.model.base import Provenance
from engine.model.train import Train
from engine.units import KMH_PER_M_S

_DEFAULT = "default"
# No train has so few newtons of resistance at its top speed, nor so many for each kg.
_LEAST_RESISTANCE_N = 10
_READ = {
    "railjson_version", "name", "mass", "inertia_coefficient", "length", "max_speed", "gamma",
    "const_gamma", "comfort_acceleration", "rolling_resistance", "effort_curves",
}  # fmt: skip
_BOOKKEEPING = {"id", "version", "locked", "metadata", "liveries"}


def is_rolling_stock(document: Document) -> bool:
    is_towed = "inertia_coefficient" in document and "railjson_version" in document
    return is_towed or "effort_curves" in document


def _object(entry: Any, key: str) -> Document:
    found = entry.get(key) if isinstance(entry, dict) else None
    if not found or not isinstance(found, dict):
        raise InputError(f"{key} is missing, empty, or not an object")
    return found


def _chosen(key: str, options: dict[str, str], default: str | None, reading: Reading) -> str:
    """Asks only where the file has no default, and else says how to choose another."""
    if len(options) == 1:
        return next(iter(options))
    answer = reading.ask(key, f"Which {key} of traction does the train use?", options, default)
    other = next(other for other in options if other != answer)
    reading.notices.append(
        f"Of {len(options)} {key}s of traction, {options[answer]} was taken. The answer "
        f"{key}={other} takes {options[other]}."
    )
    return answer


def _conditions(entry: Document) -> str:
    """What must hold for a curve to apply. Standard comfort always does."""
    given = entry["cond"] if isinstance(entry.get("cond"), dict) else {}
    held = (f"{key} {value}" for key, value in given.items() if value not in (None, "STANDARD"))
    return ", ".join(held).replace("_", " ")[:200]


def _curve(mode: Document, reading: Reading) -> Document:
    curves, options = {_DEFAULT: _object(mode, "default_curve")}, {_DEFAULT: "the default curve"}
    listed = mode["curves"] if isinstance(mode.get("curves"), list) else []
    is_clear = True
    for number, entry in enumerate(listed, start=1):
        with located(f"curves, row {number}"):
            curve = curves[str(number)] = _object(entry, "curve")
        if curve != curves[_DEFAULT]:
            options[str(number)] = f"the curve for {_conditions(entry) or 'standard comfort'}"
            # In OSRD such a curve would always apply, and the default one never.
            is_clear &= bool(_conditions(entry))
    return curves[_chosen("curve", options, _DEFAULT if is_clear else None, reading)]


def _traction(document: Document, reading: Reading) -> list[Document]:
    if "effort_curves" not in document:
        raise InputError("has no effort_curves, so it cannot pull; give powered rolling stock")
    efforts = _object(document, "effort_curves")
    with located("effort_curves"):
        modes, default = _object(efforts, "modes"), str(efforts.get("default_mode"))
        options = {name: name for name in modes}
        name = _chosen("mode", options, options.get(default), reading)
        mode = _object(modes, name)
    with located(f"effort_curves, mode {name[:40]}"):
        curve = _curve(mode, reading)
        speeds, forces = curve.get("speeds"), curve.get("max_efforts")
        if not (isinstance(speeds, list) and isinstance(forces, list) and speeds):
            raise InputError("the curve needs lists of speeds and max_efforts")
        if len(speeds) != len(forces):
            raise InputError(f"the curve has {len(speeds)} speeds, but {len(forces)} max_efforts")
        rows = [{"speeds": v, "max_efforts": f} for v, f in zip(speeds, forces, strict=True)]
        return [
            {"speed_kmh": _kmh(row, "speeds"), "force_n": number_in(row, "max_efforts")}
            for row in rows
        ]


def _kmh(entry: Document, key: str) -> float:
    return round(number_in(entry, key) * KMH_PER_M_S, 6)


def _davis(document: Document, reading: Reading) -> Document:
    """Later versions of the schema give the terms for each kg, under the same names."""
    given, top = _object(document, "rolling_resistance"), number_in(document, "max_speed")
    with located("rolling_resistance"):
        if given.get("type", "davis") != "davis":
            raise InputError("type should be 'davis'")
        a, b, c = (number_in(given, term) for term in "ABC")
    scale = 1.0
    if 0 < a + (b + c * top) * top < _LEAST_RESISTANCE_N:
        scale = number_in(document, "mass")
        reading.notices.append("The rolling resistance was read as given for each kg of the train.")
    return {"davis_a": a * scale, "davis_b": b * scale, "davis_c": c * scale}


def _braking(document: Document, reading: Reading) -> float:
    if "gamma" not in document:
        return number_in(document, "const_gamma")
    gamma = _object(document, "gamma")
    if gamma.get("type") == "MAX":
        reading.notices.append("The greatest braking, gamma, was taken as the service braking.")
    with located("gamma"):
        return number_in(gamma, "value")


def read(document: Document, name: str, reading: Reading) -> Train:
    reading.understood.append("Format: OSRD rolling stock")
    inertia = number_in(document, "inertia_coefficient")
    if inertia < 1:
        raise InputError("inertia_coefficient: should be a factor of 1 or more, such as 1.05")
    values = _davis(document, reading) | {
        "mass_kg": number_in(document, "mass"),
        "rotating_mass_share": round(inertia - 1, 9),
        "length_m": number_in(document, "length"),
        "max_speed_kmh": _kmh(document, "max_speed"),
        "max_deceleration_m_s2": _braking(document, reading),
        "traction_curve": _traction(document, reading),
    }
    if comfort := number_in(document, "comfort_acceleration", 0):
        values["max_acceleration_m_s2"] = comfort
        reading.notices.append(
            f"The train accelerates at no more than its comfort_acceleration, {comfort:g} m/s², so "
            "its times may be longer than in OSRD."
        )
    if unread := sorted(key for key in {*document} - _READ - _BOOKKEEPING if document[key]):
        reading.notices.append(f"Passed over {', '.join(unread)[:600]}.")
    reading.notices.append(
        "The mass is taken to include the load. No efficiencies, regeneration or auxiliaries are "
        "read, so energy is traction work at the wheel."
    )
    marks = dict.fromkeys(values, Provenance(mark="published", note="From the OSRD file."))
    title = str(document.get("name") or name)[:200]
    return Train(name=title, source="OSRD rolling stock", **values, provenance=marks)
