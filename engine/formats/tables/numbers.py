"""Numbers as people write them: decimal commas, grouped thousands, units and kilometre posts."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from engine.formats.clock import DURATION, seconds_in
from engine.formats.units import unit_key

_POST = re.compile(r"(-?)(?:[a-z]{0,2}k|km|pk)? ?(\d+) ?\+ ?(\d{1,3})(?:[.,](\d+))?", re.IGNORECASE)
_NUMBER = re.compile(r"([+-]?) ?([\d.,' ]*\d[.,]?)(e[+-]?\d{1,3})? ?(\D*)", re.IGNORECASE)
_MILEAGE = re.compile(
    r"(\d{1,4}) ?(?:m|mi|miles?)[ .,]*(\d{1,4}(?:\.\d+)?) ?(?:(c|chs?|chains?)|y|yds?|yards?)\.?",
    re.IGNORECASE,
)
_SIGNS = str.maketrans("−–—’", "---'")
_UNGROUPED = str.maketrans("", "", ".,' ")
_LONGEST = 60
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*)(?:\.(\d*))?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d*))?"),
}


@dataclass(frozen=True)
class Written:
    """A number's value under each decimal mark that can read it, and the unit beside it."""

    values: dict[str, Decimal]
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1

    @property
    def mark(self) -> str | None:
        """The decimal mark, where only one of the two can read the number."""
        return next(iter(self.values)) if len(self.values) == 1 else None

    def value(self, mark: str | None = None) -> Decimal:
        return self.values.get(mark or "", next(iter(self.values.values())))


def exactly(value: Decimal, unit: str = "") -> Written:
    """A number that is the same under either decimal mark."""
    return Written(dict.fromkeys(".,", value), unit)


# A cell is read several times, as each meaning of its column is weighed.
@lru_cache(maxsize=2**16, typed=True)
def written(cell: str | float) -> Written | None:
    """Returns None where the cell holds no finite number."""
    if not isinstance(cell, str):
        number = Decimal(repr(cell))
        return exactly(number) if number.is_finite() else None
    text = unicodedata.normalize("NFKC", cell[: _LONGEST + 1]).translate(_SIGNS).strip().lstrip("'")
    if len(text) > _LONGEST:
        return None
    if post := _POST.fullmatch(text):
        metres = Decimal(f"{post[1]}{int(post[2]) * 1000 + int(post[3])}.{post[4] or 0}")
        return exactly(metres, "m")
    if mileage := _MILEAGE.fullmatch(text):
        yards = 1760 * int(mileage[1]) + Decimal(mileage[2]) * (22 if mileage[3] else 1)
        return exactly(yards * Decimal("0.9144"), "m")
    if (seconds := seconds_in(text, DURATION)) is not None:
        return exactly(seconds, "s")
    found = _NUMBER.fullmatch(text)
    # A sign after the number, as in 12-, is no unit.
    if not found or "-" in found[4] or (found[4] and not unit_key(found[4])):
        return None
    values = {
        mark: Decimal(
            f"{found[1]}0{parts[1].translate(_UNGROUPED)}.{parts[3] or 0}{found[3] or ''}"
        )
        for mark, form in _FORMS.items()
        if (parts := form.fullmatch(found[2].strip())) and not (found[3] and parts[2])
    }
    return Written(values, unit_key(found[4])) if values else None


def converted(value: Decimal, factor: float) -> float:
    """Multiplies in decimal arithmetic, so that 0.45% is exactly 4.5‰."""
    return float(value * Decimal(repr(factor)))
