"""What a table's columns may be called, and in which units."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.formats.tables.numbers import Units, unit_key


def _units(*groups: tuple[str, float]) -> Units:
    return {unit_key(name): factor for names, factor in groups for name in names.split("|")}


@dataclass(frozen=True)
class Quantity:
    """`units` gives factors to `unit`. `evident` says whether bare values can only be in it."""

    unit: str
    units: Units
    choices: dict[str, str]
    evident: Callable[[Sequence[float]], bool] = lambda values: False


_LENGTHS = _units(
    ("m|metres|meters|metre|meter|metri|米", 1),
    ("km|kilometres|kilometers|千米|公里", 1e3),
    ("mi|miles", 1609.344),
    ("ft|feet", 0.3048),
)
_METRES = {"m": "metres", "km": "kilometres"}
_SPEEDS = _units(
    ("km/h|kph|kmph|km/hr|km/sa|km/saat|公里/小时|千米/小时", 1),
    ("m/s|mps|m/sec|米/秒", 3.6),
    ("mph", 1.609344),
)
_SPEED_CHOICES = {"kmh": "km/h", "ms": "m/s", "mph": "mph"}

LENGTH = Quantity("m", _LENGTHS, _METRES, lambda values: sorted(values)[len(values) // 2] >= 200)
# In kilometres, posts this far apart would be past the limit of a line's length.
POST = Quantity("m", _LENGTHS, _METRES, lambda values: max(values) - min(values) > 2000)
RADIUS = Quantity(
    "m", _LENGTHS, _METRES, lambda values: all(v == 0 or abs(v) >= 20 for v in values)
)
LIMIT = Quantity("km/h", _SPEEDS, _SPEED_CHOICES, lambda values: max(values) > 45)
SPEED = Quantity("km/h", _SPEEDS, _SPEED_CHOICES)
# In percent, such a gradient would be past the limit of 200‰.
SLOPE = Quantity(
    "‰",
    _units(
        ("‰|permille|permil|per mille|per mil|promille|binde|mm/m|o/oo|0/00|千分率", 1),
        ("%|percent|pct|yuzde", 10),
    ),
    {"permille": "per mille (‰)", "percent": "percent (%)"},
    lambda values: max(map(abs, values)) > 20 or not any(values),
)
AREA = Quantity("m²", _units(("m2|sqm", 1)), {"m2": "m²"}, lambda values: True)
FORCE = Quantity("N", _units(("n", 1), ("kn", 1e3)), {"n": "N", "kn": "kN"})
TIME = Quantity(
    "s",
    _units(("s|sec|seconds|秒", 1), ("ms", 1e-3), ("min|minutes", 60)),
    {"s": "seconds", "ms": "milliseconds", "min": "minutes"},
)
PLAIN = Quantity("", {}, {})

_TURKISH_I = str.maketrans("ıİ", "ii")


def name_key(text: str) -> str:
    """Letters and digits alone, without case or accents."""
    plain = unicodedata.normalize("NFKD", text.translate(_TURKISH_I)).casefold()
    return "".join(c for c in plain if c.isalnum())


@dataclass(frozen=True)
class Column:
    """A column of text, or of a quantity. A `vital` one may be missing, but not overlooked."""

    field: str
    title: str
    names: str = ""
    quantity: Quantity | None = None
    required: bool = False
    vital: bool = False
    usual_units: dict[str, str] | None = None

    @property
    def heading(self) -> str:
        return (
            f"{self.title} ({self.quantity.unit})"
            if self.quantity and self.quantity.unit
            else self.title
        )

    @cached_property
    def _keys(self) -> set[str]:
        return {name_key(name) for name in (self.title, *self.names.split("|"))} - {""}

    def unit_in(self, heading: str) -> str | None:
        """The unit in a heading that names this column: "" for none, None for another column."""
        text = unicodedata.normalize("NFKC", heading[:120]).strip(" :*")
        units = self.quantity.units if self.quantity else {}
        if bracketed := re.fullmatch(r"(.*?)[(\[](?:in )?(.*)[)\]]", text):
            unit = unit_key(bracketed[2]) if units else ""
            return unit if name_key(bracketed[1]) in self._keys else None
        for cut in range(1, len(text)):
            name = name_key(re.sub(r"[ _]in[ _]$", "", text[:cut], flags=re.IGNORECASE))
            if unit_key(text[cut:]) in units and name in self._keys:
                return unit_key(text[cut:])
        if name_key(text) in self._keys:
            return unit_key(text) if unit_key(text) in units else ""
        return None


@dataclass(frozen=True)
class Layout:
    """A kind of table. `names` are words by which its sheet may be called."""

    key: str
    title: str
    columns: tuple[Column, ...]
    most_rows: int
    names: str = ""

    def names_sheet(self, sheet_name: str) -> bool:
        return any(
            name_key(word) in name_key(sheet_name)
            for word in (self.title, *self.names.split("|"))
            if word
        )
