"""The units of a datasheet, and numbers with one beside them."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from engine.formats.tables.numbers import Written, written
from engine.formats.tables.sheets import Cell


class Unit(NamedTuple):
    """`factor` leads to the model's unit. A `specific` resistance is per kg of the train."""

    dimension: str
    factor: float
    specific: bool = False


class Amount(NamedTuple):
    """As in "4 × 120 kW": a count, a number, and whatever follows it."""

    times: int
    number: Written
    unit: str


_GRAVITY = 9.80665
_FORCES = {"n|牛": 1, "dan": 10, "kn|千牛": 1e3, "kgf|kp": _GRAVITY, "tf": 9806.65, "lbf": 4.448222}
_SPEEDS = {
    "km/h|kmh|kph|kmph|km/hr|kmh-1|km/sa|km/saat|km/u|公里/小时|千米/小时": 1,
    "m/s|mps|ms-1|米/秒": 3.6,
    "mph|mi/h": 1.609344,
}
_FORCES_A_KG = {
    "n/kn|‰|kg/t|kgf/t|kp/t": _GRAVITY / 1e3,
    "n/t": 1e-3,
    "dan/t": 1e-2,
    "kn/t|n/kg": 1,
}
_PLAIN: dict[str, dict[str, float]] = {
    "mass": {
        "kg|千克|公斤": 1,
        "t|ton|tonne|tonnes|tonnen|toneladas|吨": 1e3,
        "lb|lbs": 0.45359237,
    },
    "length": {
        "m|metres|meters|metre|meter|metros|metri|米": 1,
        "mm": 1e-3,
        "cm": 1e-2,
        "ft": 0.3048,
    },
    "speed": _SPEEDS,
    "force": _FORCES,
    "power": {"w": 1, "kw|kva|千瓦": 1e3, "mw": 1e6, "hp|bhp": 745.699872, "ps|cv|ch": 735.49875},
    "acceleration": {
        "m/s2|m/s/s|ms-2|m/sec2|m/sn2|米/秒2": 1,
        "km/h/s|kph/s|kmphps": 1 / 3.6,
        "mph/s|mphps": 0.44704,
        "ft/s2": 0.3048,
        "cm/s2": 0.01,
        "%g": _GRAVITY / 100,
    },
    "jerk": {"m/s3|ms-3": 1},
    "time": {"s|sec": 1, "ms": 1e-3},
    "share": {"%|percent|prozent|pct": 0.01},
    "linear": {"kg/s|ns/m": 1, "kns/m": 1e3, "nh/km": 3.6, "danh/km": 36, "knh/km": 3600},
    "quadratic": {
        "kg/m|ns2/m2": 1,
        "kns2/m2": 1e3,
        "nh2/km2": 12.96,
        "danh2/km2": 129.6,
        "knh2/km2": 12_960,
    },
}
# What is offered where a number has no unit that is known.
CHOICES = {
    "mass": ("t", "kg", "lb"),
    "length": ("m", "mm", "ft"),
    "speed": ("km/h", "mph", "m/s"),
    "force": ("kN", "daN", "N", "lbf"),
    "power": ("kW", "MW", "W", "hp"),
    "acceleration": ("m/s2", "km/h/s", "mph/s"),
    "jerk": ("m/s3",),
    "time": ("s", "ms"),
    "share": ("%",),
    "linear": ("kN/(km/h)", "N/(km/h)", "N/(m/s)", "N/t/(km/h)", "N/kN/(km/h)"),
    "quadratic": ("kN/(km/h)2", "N/(km/h)2", "N/(m/s)2", "N/t/(km/h)2", "N/kN/(km/h)2"),
}
SPECIFIC_FORCES = ("N/t", "N/kN")

_AMOUNT = re.compile(
    r"(?:[≈~≤≥<>=]|ca\.|approx\.?|env\.|max\.?)? ?(?:(\d{1,2}) ?[x×*] ?)?"
    r"([-+−]? ?[\d.,'’ ]*\d(?:e[+-]?\d+)?) ?(|[^-–—/+~:\d\s.,].*)",
    re.IGNORECASE,
)
_LONGEST = 120


def _spelt(units: dict[str, float]) -> Iterator[tuple[str, float]]:
    return ((name, factor) for names, factor in units.items() for name in names.split("|"))


def _units() -> Iterator[tuple[str, Unit]]:
    for dimension, units in _PLAIN.items():
        yield from ((name, Unit(dimension, factor)) for name, factor in _spelt(units))
    for forces, specific in ((_FORCES, False), (_FORCES_A_KG, True)):
        for force, newtons in _spelt(forces):
            yield force, Unit("force", newtons, specific)
            for speed, kmh in _spelt(_SPEEDS):
                # N/(t·km/h) is written with one stroke as often as with two.
                for name in (f"{force}/{speed}", *[force + speed] * specific):
                    yield name, Unit("linear", newtons * 3.6 / kmh, specific)
                    yield f"{name}2", Unit("quadratic", newtons * (3.6 / kmh) ** 2, specific)


_UNITS = dict(_units())


@lru_cache(maxsize=4096)
def unit_of(text: Cell) -> Unit | None:
    plain = unicodedata.normalize("NFKC", str(text)[:_LONGEST]).casefold().replace("−", "-")
    return _UNITS.get(re.sub(r"[\s()\[\]^·⋅*._]", "", plain.replace(" per ", "/")))


@lru_cache(maxsize=4096)
def amount_of(cell: Cell) -> Amount | None:
    """None where the cell does not start with one number. A range such as 70-80 is none."""
    if not isinstance(cell, str):
        number = None if cell is None else written(cell)
        return Amount(1, number, "") if number else None
    found = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell[:_LONGEST]))
    number = written(found[2]) if found else None
    if not found or not number:
        return None
    # A remark may follow the unit, as in "42 t (empty)".
    unit = found[3] if unit_of(found[3]) else re.split(r" \(|, ", found[3])[0]
    return Amount(int(found[1] or 1), number, unit.strip())


def split_unit(label: str) -> tuple[str, str]:
    """The words and the unit of "Mass (t)", "Mass in t" or "mass_t"."""
    label = label[:_LONGEST].strip(" :*")
    for cut in re.finditer(r"[(\[]|[ _,/](?:in |en )?(?![ (\[])", label):
        rest = re.sub(r"^(in|en) ", "", label[cut.end() :])
        # A last lone letter of snake case, as in mass_m, is as often a motor car as a unit.
        is_suffix = cut[0] == "_" and len(rest) == 1
        # In "Acceleration to 40 km/h", the unit is that of the label's own number.
        if unit_of(rest) and not is_suffix and not re.search(r"\b\d+$", label[: cut.start()]):
            return label[: cut.start()].strip(), rest[:-1] if cut[0] in "([" else rest
    return label, ""
