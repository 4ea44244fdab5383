"""The units of a datasheet, and numbers with one beside them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from engine.formats.tables.numbers import Written, written
from engine.formats.tables.sheets import Cell
from engine.formats.units import spelling, spellings


class Unit(NamedTuple):
    """Multiplying by `factor` gives the model's unit. A `specific` force is per kg of train."""

    dimension: str
    factor: float
    specific: bool = False


class Amount(NamedTuple):
    """As in "4 × 120 kW": a count, a number, and whatever follows it."""

    times: int
    number: Written
    unit: str


# These units are offered where a number has none that is known.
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

# A unit alone may tell what a row is. Of these dimensions only some do, since a datasheet also has
# a "Range 80 km", a "Speed min" and a camera with "25 fps".
_TELLING = {
    "length": "m|metres|meters|metre|meter|metros|metri|米|mm|cm|ft",
    "speed": "km/h|kmh|kph|kmph|km/hr|kmh-1|km/sa|km/saat|km/u|公里/小时|千米/小时|m/s|mps|ms-1|"
    "米/秒|mph|mi/h",
    "time": "s|sec|ms",
    "share": "%|percent|prozent|pct",
}
_UNITS = {
    name: Unit(dimension, factor, specific)
    for dimension in CHOICES
    for specific in (False, True)
    for name, factor in spellings("specific " * specific + dimension).items()
    if name in _TELLING.get(dimension, name).split("|")
}


@lru_cache(maxsize=4096)
def unit_of(text: Cell, dimension: str = "") -> Unit | None:
    """Once a row's `dimension` is known, every spelling of that dimension is understood."""
    name = spelling(str(text)[:_LONGEST])
    known = spellings(dimension)
    return Unit(dimension, known[name]) if name in known else _UNITS.get(name)


@lru_cache(maxsize=4096)
def amount_of(cell: Cell) -> Amount | None:
    """Returns None unless the cell starts with one number. A range such as 70-80 has two."""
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


def split_unit(label: str, dimension: str = "") -> tuple[str, str]:
    """Splits "Mass (t)", "Mass in t" or "mass_t" into its words and its unit."""
    label = label[:_LONGEST].strip(" :*")
    for cut in re.finditer(r"[(\[]|[ _,/](?:in |en )?(?![ (\[])", label):
        rest = re.sub(r"^(in|en) ", "", label[cut.end() :])
        # A last lone letter of snake case, as in mass_m, is as often a motor car as a unit.
        is_suffix = cut[0] == "_" and len(rest) == 1
        # A rare speed such as "ft/s" is cut off whole, or its last letter would pass for seconds.
        is_unit = unit_of(rest, dimension) or ("/" in rest and unit_of(rest, "speed"))
        # In "Acceleration to 40 km/h", the unit is that of the label's own number.
        if is_unit and not is_suffix and not re.search(r"\b\d+$", label[: cut.start()]):
            return label[: cut.start()].strip(), rest[:-1] if cut[0] in "([" else rest
    return label, ""
