"""Notations whose meaning depends on the column: 1:50 is a gradient or a running time."""

import re
from decimal import Decimal

from engine.formats.clock import TIME_OF_DAY, WORDED_DURATION, seconds_in
from engine.formats.tables.numbers import Written, exactly, written
from engine.formats.units import unit_key


def _keys(words: str) -> tuple[str, ...]:
    return tuple(map(unit_key, words.split("|")))


MILES_AND_CHAINS = _keys("mi.ch|m.ch|miles.chains|miles and chains|miles & chains|m&ch|mm.cc")
ONE_IN = _keys("1 in|1 in n|1 in x|one in|1:n|1:x|1/n|1/x|1:")

_RISING = _keys(
    "r|rise|rises|rising|u|up|uphill|climb|climbs|climbing|ascending|+|↑|steigung|steigend|steigt|"
    "rampe|montée|rampa|subida|上坡|上"
)
_FALLING = _keys(
    "f|fall|falls|falling|d|dn|down|downhill|descends|descending|↓|gefälle|fallend|fällt|pente|"
    "descente|bajada|下坡|下"
)
_LEVEL = _keys("l|level|lvl|flat|∞|eben|horizontal|palier|llano|piano|düz|平|平坡")
_STRAIGHT = _keys("inf|infinity|straight|tangent|∞|gerade|alignement|recta|rettilineo|直线")
_RATIO = re.compile(r"(\D*?)([+−-]?) ?1 ?(?:in|:|/|zu|sur|en) ?([+−-]?[\d.,]+|∞)(\D*)", re.I)
_WORDED = re.compile(r"([^\d+−-]*)([+−-]?[\d.,]+ ?[%‰]?)(\D*)")
_TWO_PARTS = re.compile(r"\d+:\d\d")


def sense_of(word: str) -> int | None:
    """Returns 1 for a word that says rising, -1 for falling and 0 for level."""
    key = unit_key(word.strip(" ()[],").casefold().removesuffix(" at"))
    if word.strip() in ("-", "−"):
        return -1
    return 1 if key in _RISING else -1 if key in _FALLING else 0 if key in _LEVEL else None


def is_ratio(cell: str | float | None) -> bool:
    return isinstance(cell, str) and bool(_RATIO.fullmatch(cell[:60]))


def is_time(cell: str | float | None) -> bool:
    return isinstance(cell, str) and bool(
        TIME_OF_DAY.fullmatch(cell) or WORDED_DURATION.fullmatch(cell)
    )


def _signed(number: Written | None, *words: str) -> Written | None:
    said = [word for word in words if word.strip()]
    if not number or not said:
        return number
    sense = sense_of(said[0]) if len(said) == 1 else None
    if sense is None or (sense >= 0 and number.value() < 0):
        return None
    return Written({mark: sense * abs(v) for mark, v in number.values.items()}, number.unit)


def _one_in(run: Written | None, sign: int = 1) -> Written | None:
    if not run or run.unit:
        return run
    return Written({m: sign * 1000 / v if v else v for m, v in run.values.items()}, "‰")


def slope(cell: str | float, unit: str) -> Written | None:
    """Reads a number, or a gradient such as "1 in 80 R", "1:125 falling" or "Level"."""
    words: tuple[str, ...] = ()
    if isinstance(cell, str):
        cell = cell[:60]
        if sense_of(cell) == 0:
            return exactly(Decimal(0), "‰")
        if ratio := _RATIO.fullmatch(cell):
            run = written(ratio[3].replace("∞", "0"))
            return _signed(_one_in(run, 1 if ratio[2] in "+" else -1), ratio[1], ratio[4])
        parts = _WORDED.fullmatch(cell)
        if parts and sense_of(parts[1] + parts[3] or "?") is not None and "-" not in parts[3]:
            cell, words = parts[2], (parts[1], parts[3])
    return _signed(_one_in(written(cell)) if unit in ONE_IN else written(cell), *words)


def post(cell: str | float, unit: str) -> Written | None:
    """Reads a number, or 12.34 as miles and chains, or a surveyor's 12+34 as 1,234 feet."""
    if unit in ("ft", "feet") and re.fullmatch(r"\d+\+\d\d(\.\d+)?", str(cell)):
        return written(str(cell).replace("+", ""))
    if unit not in MILES_AND_CHAINS:
        return written(cell)
    number = written(
        re.sub(r"^(\d+)[ :-](\d\d)$", r"\1.\2", cell) if isinstance(cell, str) else cell
    )
    if not number or number.unit:
        return number
    miles, part = divmod(number.value(), 1)
    chains = 80 * miles + 100 * part
    return exactly(chains * Decimal("20.1168"), "m") if abs(part) < Decimal("0.8") else None


def radius(cell: str | float, unit: str) -> Written | None:
    return exactly(Decimal(0), "m") if unit_key(str(cell)) in _STRAIGHT else written(cell)


def duration(cell: str | float, unit: str) -> Written | None:
    """1:50 is minutes and seconds, unless the column is in hours."""
    if not isinstance(cell, str):
        return written(cell)
    if (seconds := seconds_in(cell, WORDED_DURATION)) is not None:
        return exactly(seconds, "s")
    in_hours = unit in ("h", "hours", "std", "h:mm", "hh:mm") and _TWO_PARTS.fullmatch(cell)
    return written(f"{cell}:00" if in_hours else cell)


def clock(cell: str | float, unit: str) -> Written | None:
    """Reads seconds from midnight. 8:05 is h:mm, unless the column is in smaller units."""
    is_duration = _TWO_PARTS.fullmatch(str(cell)) and unit in ("s", "min", "m:ss", "mm:ss")
    seconds = None if is_duration else seconds_in(str(cell), TIME_OF_DAY)
    return duration(cell, "") if seconds is None else exactly(seconds, "s")
