"""The one table of units. A reader names the unit that it wants, and gets the factors to it.

A spelling may have two dimensions: "ch" is a chain and a horsepower. So a unit is only ever looked
up within a dimension.
"""

import re
import unicodedata
from functools import cache, lru_cache

Units = dict[str, float]

STANDARD_GRAVITY = 9.80665

_PERCENT = "%|percent|per cent|pct|yuzde|prozent|pour cent|por ciento"
_TABLE: dict[str, Units] = {
    "length": {
        "m|metres|meters|metre|meter|metri|metros|mètres|米": 1,
        "km|kms|kilometres|kilometers|kilometre|kilometer|kilomètres|kilómetros|千米|公里": 1e3,
        "mi|miles|mile": 1609.344,
        "ft|feet|foot": 0.3048,
        "yd|yds|yards": 0.9144,
        "ch|chs|chains": 20.1168,
        "mm": 1e-3,
        "cm": 1e-2,
    },
    "speed": {
        "km/h|kmh|kph|kmph|km/hr|km/hour|km per hour|kmh-1|km/sa|km/saat|km/std|km/u|公里/小时|"
        "千米/小时": 1,
        "m/s|mps|m/sec|ms-1|米/秒": 3.6,
        "mph|mi/h|miles/h|miles/hour|miles per hour": 1.609344,
        "ft/s|fps": 1.09728,
    },
    "time": {
        "s|sec|secs|second|seconds|sek|sekunden|secondes|seg|segundos|sn|秒": 1,
        "ms|msec|millis|milliseconds": 1e-3,
        "min|mins|minute|minutes|minuten|minutos|minuti|dk|分|分钟": 60,
        "h|hours|std": 3600,
    },
    "share": {"share": 1, _PERCENT: 0.01},
    "slope": {
        "‰|permille|permil|per mille|per mil|promille|binde|mm/m|m/km|o/oo|0/00|%o|千分率|"
        "pour mille|por mil|milésimas|per thousand|ppt": 1,
        _PERCENT: 10,
        "share": 1000,
        "ft/mi|ft/mile": 1000 / 5280,
    },
    "area": {"m2|sqm": 1},
    "mass": {
        "kg|千克|公斤": 1,
        "t|ton|tonne|tonnes|tonnen|toneladas|吨": 1e3,
        "lb|lbs": 0.45359237,
    },
    "force": {
        "n|牛": 1,
        "dan": 10,
        "kn|千牛": 1e3,
        "kgf|kp": STANDARD_GRAVITY,
        "tf": 9806.65,
        "lbf": 4.448222,
    },
    "power": {"w": 1, "kw|kva|千瓦": 1e3, "mw": 1e6, "hp|bhp": 745.699872, "ps|cv|ch": 735.49875},
    "energy": {"kwh": 1, "wh": 1e-3, "mwh": 1e3, "mj": 1 / 3.6, "kj": 1 / 3600},
    "voltage": {"v|volts": 1, "kv": 1e3},
    "resistance": {"ohm|ohms|ω": 1, "milliohm|milliohms|mohm|mω": 1e-3},
    "acceleration": {
        "m/s2|m/s/s|ms-2|m/sec2|m/sn2|米/秒2": 1,
        "km/h/s|kph/s|kmphps": 1 / 3.6,
        "mph/s|mphps": 0.44704,
        "ft/s2": 0.3048,
        "cm/s2": 0.01,
        "%g": STANDARD_GRAVITY / 100,
    },
    "jerk": {"m/s3|ms-3": 1},
    # These are the terms B and C of the running resistance. A specific force is one per kg.
    "linear": {"kg/s|ns/m": 1, "kns/m": 1e3, "nh/km": 3.6, "danh/km": 36, "knh/km": 3600},
    "quadratic": {
        "kg/m|ns2/m2": 1,
        "kns2/m2": 1e3,
        "nh2/km2": 12.96,
        "danh2/km2": 129.6,
        "knh2/km2": 12_960,
    },
    "specific force": {
        "kn/t|n/kg": 1,
        "dan/t": 1e-2,
        "n/t": 1e-3,
        "n/kn|‰|kg/t|kgf/t|kp/t": STANDARD_GRAVITY / 1e3,
    },
}


def spelling(text: str) -> str:
    """Makes "KM / H" and "km per h" alike, but keeps the stroke that tells m/s from ms."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-")
    return re.sub(r"[\s()\[\]^·⋅*._]", "", plain.replace(" per ", "/"))


@lru_cache(maxsize=4096)
def unit_key(text: str) -> str:
    """Makes "km/h" and "km_h" alike, since a table's headings often do without the stroke."""
    return re.sub(r"[\s/_.^·-]|−(?=\d)", "", unicodedata.normalize("NFKC", text).casefold())


def _each(dimension: str) -> Units:
    groups = _TABLE.get(dimension, {}).items()
    return {name: factor for names, factor in groups for name in names.split("|")}


@cache
def spellings(dimension: str) -> Units:
    """Gives the factor of each `spelling`. B and C may be in any force over any speed."""
    found = {spelling(name): factor for name, factor in _each(dimension).items()}
    specific, _, term = dimension.rpartition(" ")
    if power := {"linear": 1, "quadratic": 2}.get(term):
        for force, newtons in spellings(dimension.replace(term, "force")).items():
            for speed, kmh in spellings("speed").items():
                factor = float(f"{newtons * (3.6 / kmh) ** power:.15g}")
                # N/(t·km/h) is written with one stroke as often as with two.
                for stroke in ("/", "") if specific else "/":
                    found[force + stroke + speed + "2" * (power - 1)] = factor
    return found


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    return any(spelling(text) in spellings(dimension) for dimension in _TABLE)


def _dimension(unit: str) -> str:
    return next(dimension for dimension in _TABLE if spelling(unit) in spellings(dimension))


def named(unit: str, names: str) -> Units:
    """Gives the factors to `unit` of just these names, for formats that prescribe their own."""
    known = spellings(_dimension(unit))
    return {name: known[spelling(name)] / known[spelling(unit)] for name in names.split("|")}


def factors(unit: str, only: str = "", but: str = "") -> Units:
    """Gives the factors to `unit` by `unit_key`, of all its dimension or `only` of some names."""
    found = named(unit, only or "|".join(_each(_dimension(unit))))
    return {unit_key(name): f for name, f in found.items() if name not in but.split("|")}
