"""An entry's number in the model's unit, asking where the file leaves that open."""

import re
from collections.abc import Iterable

from engine.errors import InputError
from engine.formats.datasheet.entries import Entry
from engine.formats.datasheet.units import CHOICES, SPECIFIC_FORCES, Unit, split_unit, unit_of
from engine.formats.datasheet.words import DIMENSION_OF, fits
from engine.formats.reading import Reading

# Where a bare number can hardly be in another unit: that unit, and the range.
_EVIDENT = {
    "mass_kg": ("t", 5, 1999),
    "max_speed_kmh": ("km/h", 46, 400),
    "length_m": ("m", 5, 999),
    "max_acceleration_m_s2": ("m/s2", 0.1, 1.6),
    "max_deceleration_m_s2": ("m/s2", 0.1, 1.6),
    "max_jerk_m_s3": ("m/s3", 0.1, 5),
}
# Braking is written with either sign.
_UNSIGNED = re.compile("deceleration|regen_(force|power)|friction")


def _written(entry: Entry, field: str) -> Unit | None:
    dimension = DIMENSION_OF[field]
    text = entry.written_unit or split_unit(entry.label, dimension)[1]
    return entry.unit or unit_of(text, dimension)


class Values:
    def __init__(self, entries: Iterable[Entry], reading: Reading) -> None:
        self._reading = reading
        self._marks = {entry.amount.number.mark for entry in entries if entry.amount} - {None}
        self.mass_kg = self.laden_kg = 0.0

    def number(self, entry: Entry) -> float:
        if not entry.amount:
            raise InputError(f"{entry}: should be one number")
        number, mark = entry.amount.number, None
        if number.is_ambiguous and len(self._marks) == 1:
            mark = next(iter(self._marks))
        elif number.is_ambiguous:
            point, comma = (f"{number.value(mark).normalize():f}" for mark in ".,")
            options = {"point": f"decimal point: {point}", "comma": f"decimal comma: {comma}"}
            question = f"In {entry}, the number is {point} or {comma}. Which is the decimal mark?"
            mark = "." if self._reading.ask("decimal", question, options) == "point" else ","
        return entry.amount.times * float(number.value(mark))

    def _unit(self, entry: Entry, field: str, number: float | None) -> Unit:
        if (unit := _written(entry, field)) and fits(field, unit):
            return unit
        name, least, most = _EVIDENT.get(field, ("", 1, 0))
        if number is not None and not entry.written_unit and least <= number <= most:
            self._reading.notices.append(f"In {entry}, there is no unit: it was read in {name}.")
        else:
            names = CHOICES[DIMENSION_OF[field]] + SPECIFIC_FORCES * (field == "davis_a")
            cause = "the unit does not fit" if entry.written_unit else "there is no unit"
            question = f"In {entry}, {cause}. Which is it in?"
            name = self._reading.ask(f"{entry.key}.unit", question, {n: n for n in names})
        unit = unit_of(name)
        assert unit
        return unit

    def of(self, entry: Entry, field: str) -> float:
        """`mass_kg` and `laden_kg` must be set before a figure that is given per tonne."""
        value = self.number(entry)
        value = abs(value) if _UNSIGNED.search(field) else value
        is_rotating = field == "rotating_mass_share"
        if DIMENSION_OF[field] == "share" and not entry.written_unit:
            value /= 100 if value > (1.5 if is_rotating else 1) else 1
        elif value:
            unit = self._unit(entry, field, value)
            value *= unit.factor * (self.laden_kg if unit.specific else 1)
            value /= self.mass_kg if is_rotating and unit.dimension == "mass" else 1
        # A factor of 1.08 is a share of 0.08. Twelve digits undo the rounding of the unit's factor.
        return float(f"{value - (is_rotating and value >= 1):.12g}")

    def column(self, entries: list[Entry], field: str) -> list[float]:
        """One question settles the unit of every cell that has none of its own."""
        bare = next((entry for entry in entries if not _written(entry, field)), None)
        usual = self._unit(bare, field, None) if bare else None
        units = (
            usual if usual and not _written(e, field) else self._unit(e, field, None)
            for e in entries
        )
        pairs = zip(entries, units, strict=True)
        return [float(f"{self.number(entry) * unit.factor:.12g}") for entry, unit in pairs]
