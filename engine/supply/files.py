"""Supply files, and tables of substations."""

from itertools import pairwise
from pathlib import PurePath
from statistics import median
from typing import Any

from engine.errors import InputError
from engine.formats.cells import Checker, checking
from engine.formats.documents import parse_json, readable_json
from engine.formats.files import name_of, sheets_of
from engine.formats.native import body_of
from engine.formats.reading import Reading
from engine.formats.tables.columns import ENERGY, POST, POWER, Column, Layout, Quantity, name_key
from engine.formats.tables.table import Row, table_rows
from engine.formats.text import check_size, decode
from engine.formats.units import factors
from engine.supply import model
from engine.supply.model import Inverter, Storage, Substation, Supply, typical_supply

FORMAT, VERSION = "coastline-supply", 1

_VOLTAGE = Quantity("V", factors("V"), {"v": "V", "kv": "kV"}, lambda values: min(values) > 100)
_OHMS = {"ohm": "ohm", "milliohm": "milliohm"}
_RESISTANCE = Quantity("ohm", factors("ohm"), _OHMS, lambda values: max(values) < 0.5)

POST_COLUMN = Column(
    "post_m", "Post", "km|km post|kilometre post|position|chainage|location", POST, required=True
)
SUBSTATIONS = Layout(
    "substations",
    "Substations",
    (
        Column("name", "Name", "substation|substation name|site|tss|id", vital=True),
        POST_COLUMN,
        Column(
            "no_load_v",
            "No-load voltage",
            "no load|voltage|open-circuit voltage|u0|v0|ud0",
            _VOLTAGE,
            vital=True,
            words=("voltage",),
            but="nominal|rated|min|minimum|max|maximum|ac|primary",
        ),
        Column(
            "resistance_ohm",
            "Resistance",
            "internal resistance|source resistance|r|ri",
            _RESISTANCE,
            vital=True,
            words=("resistance",),
            but="track|rail|line|catenary|km",
        ),
        Column("inverter_kw", "Inverter", "inverter power", POWER),
        Column("storage_kw", "Storage", "storage power", POWER),
        Column("storage_kwh", "Capacity", "storage capacity", ENERGY),
        Column("in_service", "In service"),
    ),
    model.MOST_SUBSTATIONS,
    "substation|supply",
)
_ASSUMED = ("no_load_v", "no-load voltage", "V"), ("resistance_ohm", "resistance", "Ω")
_YES_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def _from_document(document: dict[str, Any]) -> Supply:
    if document.get("format") != FORMAT:
        raise InputError(f'format: should be "{FORMAT}"; this is not a supply file')
    # Validation is strict, so that true or "1.250" is never taken for a number.
    return Supply.model_validate_json(body_of(document, VERSION), strict=True)


def to_text(supply: Supply) -> str:
    header = {"format": FORMAT, "version": VERSION}
    return readable_json(header | supply.model_dump(mode="json")) + "\n"


def rows_of(supply: Supply) -> list[Row]:
    return [
        s.model_dump(include={"name", "post_m", "no_load_v", "resistance_ohm"})
        | {
            "inverter_kw": s.inverter and s.inverter.power_kw,
            "storage_kw": s.storage and s.storage.power_kw,
            "storage_kwh": s.storage and s.storage.capacity_kwh,
            "in_service": "yes" if s.in_service else "no",
        }
        for s in supply.substations
    ]


def _substation(check: Checker, index: int, row: Row, like: Supply) -> Substation | None:
    """What a table has no column for stays as it is in the substation of that name."""
    table, first = SUBSTATIONS.key, like.substations[0]
    old = next((s for s in like.substations if s.name == row.get("name")), None)
    values = {"name": f"S{index + 1}", "no_load_v": first.no_load_v}
    values |= {"resistance_ohm": first.resistance_ohm} | row
    values["in_service"] = _YES_NO.get(name_key(row.get("in_service", "yes")))
    if values["in_service"] is None:
        check.fault(table, index, "in_service", "should be yes or no")
    if power_kw := values.pop("inverter_kw", 0):
        given = dict(old.inverter if old and old.inverter else Inverter()) | {"power_kw": power_kw}
        values["inverter"] = check.model(Inverter, table, index, given, power_kw="inverter_kw")
    columns = {"power_kw": "storage_kw", "capacity_kwh": "storage_kwh"}
    sizes = {field: values.pop(column, 0) for field, column in columns.items()}
    if any(sizes.values()):
        given = dict(old.storage if old and old.storage else Storage()) | sizes
        values["storage"] = check.model(Storage, table, index, given, **columns)
    return check.model(Substation, table, index, values)


def substations_of(rows: list[Row], like: Supply) -> list[Substation]:
    """Builds substations from rows. Raises DraftError with every cell that is wrong."""
    with checking(SUBSTATIONS, rows) as check:
        found = [_substation(check, index, row, like) for index, row in check.rows(SUBSTATIONS.key)]
    return [substation for substation in found if substation]


def _from_table(rows: list[Row], name: str, reading: Reading, like: Supply | None) -> Supply:
    if not rows:
        raise InputError("has no substations under its headings")
    voltages = [row["no_load_v"] for row in rows if isinstance(row.get("no_load_v"), float)]
    if voltages and (typical := median(voltages)) > model.HIGHEST_DC_V:
        raise InputError(f"{typical:,g} V is an AC voltage. {model.NOT_FOR_AC}")
    if voltages and not (like and like.traction_full_v < typical < like.regen_full_v):
        nominal = min(model.EN_50163, key=lambda volts: abs(model.NO_LOAD_SHARE * volts - typical))
        like = typical_supply(nominal, [0])
        reading.notices.append(
            f"The supply is taken to be of {nominal:,} V, with an assumed resistance of "
            f"{like.resistance_ohm_km:g} Ω/km for each track, and assumed voltages for the trains."
        )
    if like is None:
        heading = SUBSTATIONS.column("no_load_v").heading
        raise InputError(f"no column gives the no-load voltage; add one headed {heading!r}")
    for field, title, unit in _ASSUMED:
        if missing := sum(row.get(field) is None for row in rows):
            reading.notices.append(
                f"{missing} of {len(rows)} substations have no {title}, and are given "
                f"{getattr(like.substations[0], field):g} {unit}."
            )
    return like.changed(name=name, source="", substations=substations_of(rows, like))


def _read(data: bytes, file_name: str, reading: Reading, like: Supply | None) -> Supply:
    if not check_size(data).startswith(b"PK"):
        aside = Reading(reading.answers)
        text = decode(data, aside)
        if PurePath(file_name).suffix.lower() == ".json" or text.lstrip().startswith(("{", "[")):
            reading.notices += aside.notices
            return _from_document(parse_json(text))
    rows = table_rows(sheets_of(data, reading), SUBSTATIONS, reading)
    return _from_table(rows, name_of(file_name), reading, like)


def read_supply(
    data: bytes, file_name: str, reading: Reading, like: Supply | None = None
) -> Supply:
    """Reads a supply file, or a table of substations whose gaps `like` or assumptions fill."""
    supply = _read(data, file_name, reading, like)
    reading.notices += [
        f"{one.name} and {other.name} stand at the same post, and feed it together."
        for one, other in pairwise(sorted(supply.substations, key=lambda site: site.post_m))
        if one.post_m == other.post_m
    ]
    return supply
