"""What a table's columns may be called, and in which units."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from engine.formats.tables import notations
from engine.formats.tables.numbers import Written, exactly, written
from engine.formats.units import Units, factors, unit_key

# Without its stroke, m/s reads as milliseconds. And kVA is kW only at a power factor of 1.
_MISTAKABLE = "ms|msec|kva"


@dataclass(frozen=True)
class Quantity:
    """What a column measures, in the model's `unit`.

    `units` has the factors of the spellings that may tell what a column is. `choices` are offered
    to the user. `evident` says whether bare values can only be in `unit`, and `parse` reads a cell,
    given the unit of its column.
    """

    unit: str
    units: Units
    choices: dict[str, str]
    evident: Callable[[Sequence[float]], bool] = lambda values: False
    parse: Callable[[str | float, str], Written | None] = lambda cell, unit: written(cell)

    @cached_property
    def all_units(self) -> Units:
        """A column that is known by its name or by an answer may be in any unit of the dimension.

        The others may not, so that "Platform height (mm)" is never taken for the track's altitude.
        """
        return (factors(self.unit, but=_MISTAKABLE) if self.unit else {}) | self.units

    def choice(self, unit: str) -> str:
        """Returns the choice that this unit is a spelling of, or else the unit itself."""
        if unit in notations.ONE_IN or unit in notations.MILES_AND_CHAINS:
            return "1in" if unit in notations.ONE_IN else "mich"
        same = (name for name in self.choices if self.units[name] == self.units.get(unit))
        return next(same, unit)

    def label(self, unit: str) -> str:
        return self.choices.get(self.choice(unit), unit)


_LENGTHS = factors("m", but="mm|cm")
_LENGTH_CHOICES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}
_LENGTH_CHOICES |= {"yd": "yards", "ch": "chains"}
_SHORT_CHOICES = {unit: _LENGTH_CHOICES[unit] for unit in ("m", "km", "ft", "ch")}


def _only_per_mille(values: Sequence[float]) -> bool:
    """Whether they would be too steep for a railway both in percent and as "1 in"."""
    sizes = [abs(value) for value in values if value]
    return not sizes or (max(sizes) > 20 and min(sizes) < 25 and max(sizes) <= 200)


LENGTH = Quantity(
    "m",
    _LENGTHS | dict.fromkeys(notations.MILES_AND_CHAINS, 1),
    _LENGTH_CHOICES,
    lambda values: sorted(values)[len(values) // 2] >= 200,
    notations.post,
)
# Posts more than 2,000 apart are metres, since no line may be longer than 2,000 km.
POST = Quantity(
    "m",
    LENGTH.units,
    _LENGTH_CHOICES | {"mich": "miles.chains"},
    lambda values: max(values) - min(values) > 2000,
    notations.post,
)
RADIUS = Quantity(
    "m",
    _LENGTHS,
    _SHORT_CHOICES,
    lambda values: all(v == 0 or abs(v) >= 20 for v in values),
    notations.radius,
)
HEIGHT = Quantity(
    "m",
    _LENGTHS | dict.fromkeys(("masl", "maod", "müm", "münn", "münhn", "msnm", "mslm"), 1),
    {"m": "metres", "ft": "feet"},
    lambda values: True,
)
SPEED = Quantity("km/h", factors("km/h"), {"kmh": "km/h", "ms": "m/s", "mph": "mph"})
LIMIT = Quantity("km/h", SPEED.units, SPEED.choices, lambda values: max(values) > 45)
SLOPE = Quantity(
    "‰",
    factors("‰") | dict.fromkeys(notations.ONE_IN, 1),
    {"permille": "per mille (‰)", "percent": "percent (%)", "1in": "1 in …", "share": "rise ÷ run"},
    _only_per_mille,
    notations.slope,
)
AREA = Quantity("m²", factors("m²"), {"m2": "m²"}, lambda values: True)
FORCE = Quantity("N", factors("N", "N|kN"), {"n": "N", "kn": "kN"})
TIME = Quantity(
    "s",
    factors("s", "s|sec|seconds|秒|ms|msec|min|minutes"),
    {"s": "seconds", "ms": "milliseconds", "min": "minutes"},
)
DURATION = Quantity(
    "s",
    factors("s", but="ms|msec|millis|milliseconds")
    | dict.fromkeys(("m:ss", "mm:ss", "min:s", "min:sec", "h:mm:ss", "hh:mm:ss"), 1)
    | dict.fromkeys(("h:mm", "hh:mm"), 3600),
    {"s": "seconds, or m:ss", "min": "minutes", "h": "hours, or h:mm"},
    lambda values: 10 <= sorted(values)[len(values) // 2] <= 3600,
    notations.duration,
)
CLOCK = Quantity("s", DURATION.units, DURATION.choices, parse=notations.clock)
POWER = Quantity("kW", factors("kW", "kW|MW|W"), {"kw": "kW", "mw": "MW", "w": "W"})
LOSS = Quantity("W", factors("W", "kW|MW|W"), POWER.choices)
ENERGY = Quantity("kWh", factors("kWh"), {"kwh": "kWh", "mwh": "MWh", "wh": "Wh", "mj": "MJ"})
# A column that is taken for a speed may be in these, but they do not make it one.
RARE_SPEEDS = factors("km/h", "km/u|kmh-1|ms-1").keys()
PLAIN = Quantity("", {}, {})


def _degrees(cell: str | float, unit: str) -> Written | None:
    """Degrees are never grouped. Copied from a map, they say nothing of the file's decimal mark."""
    found = written(cell.replace(",", ".").rstrip("° ") if isinstance(cell, str) else cell)
    return exactly(found.values["."]) if found and "." in found.values and not found.unit else None


DEGREES = Quantity("", {}, {}, parse=_degrees)

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_TURKISH_I = str.maketrans("ıİ", "ii")


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """Keeps only letters and digits, without case or accents, so that names compare loosely."""
    plain = unicodedata.normalize("NFKD", text.translate(_TURKISH_I)).casefold()
    return "".join(c for c in plain if c.isalnum())


def slug(text: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", text.casefold()))


@lru_cache(maxsize=1024)
def words_of(text: str) -> list[str]:
    """Splits a text at punctuation, and where a capital follows a small letter."""
    return [name_key(word) for word in re.findall(r"[^\W_]+", _CAMEL.sub(" ", text))]


@cache
def _stems(group: str) -> list[str]:
    return [stem for stem in map(name_key, group.split("|")) if stem]


def has_word(text: str, group: str) -> bool:
    """Long words and Chinese ones count inside others too, as in a German compound."""
    whole, words = name_key(text), words_of(text)
    return any(
        stem in whole if len(stem) > 4 or not stem.isascii() else stem in words
        for stem in _stems(group)
    )


@lru_cache(maxsize=1024)
def _endings(text: str) -> list[tuple[str, str]]:
    """Every way to cut a heading into a name and a unit."""
    return [
        (name_key(re.sub(r"(?i)[ _][ie]n[ _]$", "", text[:cut])), unit_key(text[cut:]))
        for cut in range(max(1, len(text) - 16), len(text))
    ]


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for. A `vital` one is optional, but asked for when in doubt.

    `names` are whole headings. `words` are found inside a heading, one from each of the groups,
    unless it has one of the words in `but`. An editor offers the `choices`, if there are any.
    """

    field: str
    title: str
    names: str = ""
    quantity: Quantity | None = None
    required: bool = False
    vital: bool = False
    usual_units: dict[str, str] | None = None
    words: tuple[str, ...] = ()
    but: str = ""
    choices: tuple[str, ...] = ()

    @property
    def answer(self) -> str:
        """The name by which an answer refers to it."""
        return slug(self.title)

    @property
    def heading(self) -> str:
        unit = self.quantity and self.quantity.unit
        return f"{self.title} ({unit})" if unit else self.title

    @cached_property
    def _keys(self) -> set[str]:
        return {name_key(name) for name in (self.title, *self.names.split("|"))} - {""}

    def unit_in(self, heading: str) -> str | None:
        """Returns the unit in a heading that names this column, or "". Any other gives None."""
        text = unicodedata.normalize("NFKC", heading[:120]).strip(" :*")
        units = self.quantity.units if self.quantity else {}
        if bracketed := re.fullmatch(r"(.*?)[(\[](?:[ie]n )?(.*)[)\]]", text, re.IGNORECASE):
            unit = unit_key(bracketed[2]) if units else ""
            return unit if name_key(bracketed[1]) in self._keys else None
        for cut, unit in _endings(text) if units else ():
            if unit in units and cut in self._keys:
                return unit
        if name_key(text) in self._keys:
            return unit_key(text) if unit_key(text) in units else ""
        return None


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table. `names` are words by which its sheet may be called."""

    key: str
    title: str
    columns: tuple[Column, ...]
    most_rows: int
    names: str = ""

    def column(self, field: str) -> Column:
        return next(column for column in self.columns if column.field == field)

    def names_sheet(self, sheet_name: str) -> bool:
        names = filter(None, (self.title, *self.names.split("|")))
        return any(name_key(name) in name_key(sheet_name) for name in names)
