"""Put a train together from a datasheet's entries. Each is taken, asked about, or named."""

import re
from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from engine.errors import InputError
from engine.formats.datasheet import words
from engine.formats.datasheet.effort import EffortTable
from engine.formats.datasheet.entries import Entry
from engine.formats.datasheet.units import CHOICES, SPECIFIC_FORCES, Unit, split_unit, unit_of
from engine.formats.reading import Reading
from engine.model.base import Provenance
from engine.model.brochure import FIGURES, fault_of
from engine.model.generic_trains import GENERIC_TRAINS, assumed, nearest_kind
from engine.model.train import Train

_NONE = "none"
_NEEDED = ("mass_kg", "max_speed_kmh")
_DAVIS = ("davis_a", "davis_b", "davis_c")
_REGEN = ("max_regen_force_n", "max_regen_power_w")
# A notice uses these words for what the model lacks where a datasheet is silent.
_WITHOUT = {
    "length_m": "no length",
    "rotating_mass_share": "no rotating mass",
    "max_traction_power_w": "no limit of power",
    "max_regen_force_n": "no regenerative braking",
    "traction_efficiency": "no losses in traction",
    "regen_efficiency": "no losses in regeneration",
    "auxiliary_power_w": "no auxiliaries",
}
# A bare number within these bounds can hardly be in any other unit than this one.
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
    dimension = words.DIMENSION_OF[field]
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
        if (unit := _written(entry, field)) and words.fits(field, unit):
            return unit
        name, least, most = _EVIDENT.get(field, ("", 1, 0))
        if number is not None and not entry.written_unit and least <= number <= most:
            self._reading.notices.append(f"In {entry}, there is no unit: it was read in {name}.")
        else:
            names = CHOICES[words.DIMENSION_OF[field]] + SPECIFIC_FORCES * (field == "davis_a")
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
        if words.DIMENSION_OF[field] == "share" and not entry.written_unit:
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


def _title(field: str) -> str:
    title = FIGURES[field].title if field in FIGURES else field.replace("_", " ")
    return title[0].lower() + title[1:]


def _best(field: str, rivals: list[Entry], reading: Reading) -> Entry | None:
    ranks = [entry.meaning.rank for entry in rivals if entry.meaning]
    best = [entry for entry, rank in zip(rivals, ranks, strict=True) if rank == min(ranks)]
    if len({(entry.cell, entry.unit) for entry in best}) == 1:
        return best[0]
    options = {entry.key: str(entry) for entry in best}
    question = f"Which gives the {_title(field)}: {' or '.join(options.values())}?"
    answer = reading.ask(field, question, options | {_NONE: "none of them"})
    return next((entry for entry in best if entry.key == answer), None)


def _placed(entries: list[Entry], reading: Reading) -> dict[str, Entry]:
    """Chooses the entry for each field of the train, and asks about those that may fit one."""
    claims: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.meaning and entry.has_figure:
            claims.setdefault(entry.meaning.field, []).append(entry)
    chosen = {field: _best(field, rivals, reading) for field, rivals in claims.items()}
    placed = {field: entry for field, entry in chosen.items() if entry}
    for entry in entries:
        is_outranked = entry.meaning and (entry.meaning.rank or entry.unit is None)
        if entry in placed.values() or is_outranked or words.is_of_no_use(entry.label):
            continue
        dimension = entry.unit.dimension if entry.unit and entry.amount else "time"
        fields = words.DIMENSIONS[dimension] if dimension != "time" else ()
        if options := {f: _title(f) for f in fields if f in FIGURES and f not in placed}:
            options[_NONE] = "nothing that the model uses"
            if (field := reading.ask(entry.key, f"What is {entry}?", options)) != _NONE:
                placed[field] = entry
    return placed


def _figures(placed: dict[str, Entry], values: Values, reading: Reading) -> dict[str, Any]:
    for field in (field for field in _NEEDED if field not in placed):
        title, unit, _ = FIGURES[field]
        raise InputError(f"gives no {title.lower()}; add a row {title!r}, with its value in {unit}")
    figures: dict[str, Any] = {}
    # Masses come first, since other figures may be given per tonne.
    for field in sorted(placed, key=lambda field: field not in ("mass_kg", "payload_kg")):
        if field in FIGURES:
            figures[field] = values.of(placed[field], field)
            if field in _NEEDED and figures[field] <= 0:
                raise InputError(f"{placed[field]}: should be greater than 0")
            values.mass_kg = figures.get("mass_kg", 0)
            values.laden_kg = values.mass_kg + figures.get("payload_kg", 0)
    power = placed.get("max_traction_power_w")
    if power and words.MOTORS in placed and words.says(words.MOTOR, power.label):
        options = {"train": "the whole train", "motor": "one motor"}
        if reading.ask("power", f"Is {power} for the train or for one motor?", options) == "motor":
            placed[words.MOTOR_POWER] = placed.pop("max_traction_power_w")
    if words.MOTOR_POWER in placed and "max_traction_power_w" not in placed:
        motor = placed["max_traction_power_w"] = placed[words.MOTOR_POWER]
        if words.MOTORS not in placed:
            raise InputError(f"{motor}: is for one motor; add a row 'Number of motors'")
        motors = values.number(placed.pop(words.MOTORS))
        figures["max_traction_power_w"] = motors * values.of(motor, words.MOTOR_POWER)
    if words.is_laden(placed["mass_kg"].label):
        reading.notices.append(f"The mass in {placed['mass_kg']} may include a load.")
    for field, value in figures.items():
        shown = f"{FIGURES[field].shown(value):g} {FIGURES[field].unit}"
        reading.understood.append(f"{placed[field]} → {FIGURES[field].title}, {shown}")
    return figures


def _curve(tables: list[EffortTable], values: Values, reading: Reading) -> list[dict[str, float]]:
    found = [(t.columns[t.speeds], forces) for t in tables if (forces := t.forces(reading))]
    if not found:
        return []
    chosen = "1"
    if len(found) > 1:
        options = {str(n): f"from {forces[0]}" for n, (_, forces) in enumerate(found, start=1)}
        question = f"Which table of tractive effort is meant: {' or '.join(options.values())}?"
        chosen = reading.ask("effort", question, options)
    speeds, forces = found[int(chosen) - 1]
    kmh = values.column(speeds, "max_speed_kmh")
    for entry in (entry for i, entry in enumerate(speeds) if kmh[i] in kmh[:i]):
        raise InputError(f"{entry}: this speed is listed twice")
    points = sorted(zip(kmh, values.column(forces, "max_traction_force_n"), strict=True))
    reading.understood.append(f"From {speeds[0].place} → Tractive effort at {len(points)} speeds")
    return [{"speed_kmh": speed, "force_n": force} for speed, force in points]


def _stand_ins(figures: dict[str, Any], reading: Reading) -> tuple[dict[str, Any], str]:
    """Takes generic figures for what a run needs, or for every gap if the user wishes."""
    open_fields = set(assumed("metro", figures)) - {"payload_kg", "max_acceleration_m_s2"}
    if "traction_curve" in figures:
        open_fields -= {"max_traction_force_n", "max_traction_power_w"}
    if set(_DAVIS) & set(figures):
        open_fields -= set(_DAVIS)
    if set(_REGEN) & set(figures):
        open_fields -= set(_REGEN)
    elif "regen_efficiency" not in figures:
        open_fields.add("regen_efficiency")
    needed = {*_DAVIS, "max_deceleration_m_s2"}
    needed |= set() if "max_acceleration_m_s2" in figures else {"max_traction_force_n"}
    needed |= set(_REGEN) if "regen_efficiency" in figures else set()
    kind, answer = nearest_kind(figures["mass_kg"], figures["max_speed_kmh"]), _NONE
    if lacking := [text for field, text in _WITHOUT.items() if field in open_fields - needed]:
        options = {_NONE: "only what is needed"} | {k: t.name for k, t in GENERIC_TRAINS.items()}
        answer = reading.ask("generic", "What fills the gaps in the datasheet?", options, _NONE)
    if answer != _NONE:
        kind, needed = answer, open_fields
    elif lacking:
        reading.notices.append(
            f"For want of figures, the train has {', '.join(lacking)}. To take generic ones, "
            f"answer generic={kind}."
        )
    rest = {f: value for f, value in assumed(kind, figures).items() if f in needed & open_fields}
    if rest:
        listed = (f"{_title(f)} {FIGURES[f].shown(v):g} {FIGURES[f].unit}" for f, v in rest.items())
        reading.notices.append(f"Assumed, as for a generic {kind} this size: {', '.join(listed)}.")
    return rest, kind


def train_of(entries: list[Entry], tables: list[EffortTable], name: str, reading: Reading) -> Train:
    in_tables = (entry for table in tables for column in table.columns.values() for entry in column)
    values, placed = Values([*entries, *in_tables], reading), _placed(entries, reading)
    figures = _figures(placed, values, reading)
    if curve := _curve(tables, values, reading):
        figures["traction_curve"] = curve
        if curve[-1]["speed_kmh"] < figures["max_speed_kmh"]:
            reading.notices.append(
                f"The table of tractive effort ends at {curve[-1]['speed_kmh']:g} km/h, below the "
                "top speed. Its last force holds from there, within any limit of power."
            )
    used = [placed[field] for field in figures if field in placed]
    named = next((entry for entry in entries if words.is_name(entry.label)), None)
    if unused := [e for e in entries if e not in (*used, named) and re.search(r"\d", str(e.cell))]:
        reading.notices.append(f"Passed over {'; '.join(map(str, unused))}.")
    rest, kind = _stand_ins(figures, reading)
    marks = dict.fromkeys(figures, Provenance(mark="published", note="From the datasheet."))
    marks |= dict.fromkeys(rest, Provenance(note=f"A generic {kind} figure."))
    # Regeneration that is known by its power alone has no limit of force.
    unsaid = {"davis_a": 0} | ({_REGEN[0]: None} if _REGEN[1] in figures else {})
    title = str(named.cell).removesuffix(".0")[:200] if named else name
    try:
        return Train(name=title, source="Datasheet", **unsaid | figures | rest, provenance=marks)
    except ValidationError as error:
        field, cause = fault_of(error)
        raise InputError(f"{placed.get(field) or _title(field or 'train')}: {cause}") from None
