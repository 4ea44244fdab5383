"""The fields for a railway's service on its supply. Each is saved as soon as it is left."""

from functools import partial
from typing import Any

from dash import Input, State, ctx

from components.controls import fields
from components.layout import Component
from engine.supply.power import AIMS, USUAL_MOVE_S, Addition, Power
from pages.shared import current
from pages.shared.callbacks import every_field, field_id, on_change, saving_field
from pages.shared.scenario_form import Values, submitted
from runtime.storage.railways import SavedRailway

PART = "supply"
KINDS = ("inverter", "storage")
_field = partial(field_id, "power")
STATE = every_field(State, "power")
# By a field's path in the record: its label, its unit, and what an empty one means.
_NUMBERS = {
    "headway_s": ("Headway", "s", ""),
    "dwell_s": ("Dwell", "s", ""),
    "offset_s": ("Today's offset", "s", "Not known"),
    "synchronize_s": ("A dwell may move by", "s", ""),
    "spread_s": ("Random error of a dwell", "s", ""),
    "inverter.power_kw": ("Inverter power", "kW", ""),
    "inverter.efficiency": ("Inverter efficiency", "", ""),
    "inverter.start_v": ("Starts above", "V", "Just over no load"),
    "prices.inverter_kw": ("Inverter price", "/kW", ""),
    "storage.power_kw": ("Storage power", "kW", ""),
    "storage.capacity_kwh": ("Storage capacity", "kWh", ""),
    "storage.efficiency": ("Round-trip efficiency", "", ""),
    "storage.charge_v": ("Charges above", "V", "Just over no load"),
    "storage.discharge_v": ("Discharges below", "V", "Just under no load"),
    "prices.storage_kw": ("Price of its power", "/kW", ""),
    "prices.storage_kwh": ("Price of its capacity", "/kWh", ""),
}
_HELP = {
    "offset_s": "How long after a forward train the reverse one leaves.",
    "synchronize_s": "The journey time stays the same.",
    "spread_s": "Either way. A gain must survive it.",
    "prices.inverter_kw": "Installed. The default is assumed, in euros.",
    "prices.storage_kwh": "Installed. The defaults are assumed, in euros.",
}
TITLES = {path.rpartition(".")[2]: label for path, (label, _, _) in _NUMBERS.items()} | {
    "power_kw": "power",
    "efficiency": "efficiency",
}


def power_of(railway: SavedRailway) -> Power:
    """The railway's own, or else an assumed one."""
    return railway.part(PART, Power) or Power.assumed(railway.line)


def _values(power: Power, currency: str) -> Values:
    values: Values = {"aim": power.aim, "alternating": power.alternating}
    for path in _NUMBERS:
        part, _, name = path.rpartition(".")
        values[path] = getattr(getattr(power, part) if part else power, name)
        if part == "prices" and not power.prices.is_in(name, currency):
            values[path] = None
    values["counted"] = power.synchronize_s is not None
    if not values["counted"]:
        values["synchronize_s"] = USUAL_MOVE_S
    for kind in KINDS:
        sites = {power.site_of(addition) for addition in power.planned if addition.kind == kind}
        values[kind] = [str(site) for site in sorted(sites)]
    return values


def _applied(power: Power, values: Values, currency: str) -> Power:
    record, before = power.model_dump(exclude={"supply"}), _values(power, currency)
    for path, (_, _, when_empty) in _NUMBERS.items():
        part, _, name = path.rpartition(".")
        may_be_empty = when_empty or path in ("headway_s", "dwell_s")
        value = "" if values[path] is None else values[path]
        if part == "prices":
            # A price in another currency shows as an empty field, and stays until one is typed.
            if value in ("", before[path]):
                continue
            record[part]["currencies"] = record[part].get("currencies", {}) | {name: currency}
        (record[part] if part else record)[name] = None if value == "" and may_be_empty else value
    if not values["counted"]:
        record["synchronize_s"] = None
    wanted = [(int(site), kind) for kind in KINDS for site in values[kind]]
    # What was planned first is counted first, so it keeps its saving.
    earlier = [(power.site_of(each), each.kind) for each in power.planned]
    record["planned"] = [
        Addition(post_m=power.supply.substations[site].post_m, kind=kind)
        for site, kind in dict.fromkeys((*earlier, *wanted))
        if (site, kind) in wanted and site < len(power.supply.substations)
    ]
    chosen = {name: values[name] for name in ("aim", "alternating")}
    return Power(**record | chosen, supply=power.supply)


def to_search(railway: SavedRailway) -> Power:
    """Inside a callback that takes STATE, the form as it stands, with synchronization on."""
    return _applied(
        power_of(railway), submitted("power") | {"counted": True}, railway.assumptions.currency
    )


def _sites(power: Power) -> dict[str, str]:
    return {str(site): each.name for site, each in enumerate(power.supply.substations)}


def sites_view(power: Power) -> list[tuple[Any, Values]]:
    """The choices of site, for after the substations have changed."""
    data, values = fields.options(_sites(power)), _values(power, "")
    return [(_field(kind), {"data": data, "value": values[kind]}) for kind in KINDS]


def sections(railway: SavedRailway) -> tuple[list[Component], dict[str, list[Component]]]:
    """The fields of the service, and the others by the title of their section."""
    power, timetable = power_of(railway), railway.line.timetable
    currency = railway.assumptions.currency
    values = _values(power, currency)
    has_headways = timetable and timetable.headways
    has_dwells = timetable and timetable.forward.dwell_s
    usual = {
        "headway_s": "The timetable's" if has_headways else "From the trips a day",
        "dwell_s": "Today's" if railway.has("logs") or has_dwells else "30, assumed",
    } | {path: f"In {currency}" for path in _NUMBERS if path.startswith("prices")}

    def numbers(*starts: str) -> list[Component]:
        return [
            fields.number(
                _field(path),
                label,
                values[path],
                unit,
                _HELP.get(path, ""),
                placeholder=usual.get(path, when_empty),
                debounce=True,
            )
            for path, (label, unit, when_empty) in _NUMBERS.items()
            if path.startswith(starts)
        ]

    def equipment(kind: str, label: str) -> list[Component]:
        planned = fields.multi_select(
            _field(kind), label, _sites(power), values[kind], description="Counts in Savings."
        )
        return [*numbers(kind, f"prices.{kind}"), planned]

    def switch(name: str, label: str) -> Component:
        return fields.switch(_field(name, "checked"), label, values[name])

    aim = fields.select(_field("aim"), "Aim", {str(k): v for k, v in AIMS.items()}, power.aim)
    return [*numbers("headway", "dwell", "offset"), switch("alternating", "This is an AC line")], {
        "Synchronization": [
            aim,
            *numbers("synchronize", "spread"),
            switch("counted", "Count it in Savings"),
        ],
        "Inverters": equipment("inverter", "Inverters planned at"),
        "Storage": equipment("storage", "Storage planned at"),
    }


@on_change(*every_field(Input, "power"))
def save() -> None:
    if not ctx.triggered_id:
        return
    railway = current.railway()
    power, currency = power_of(railway), railway.assumptions.currency
    with saving_field(TITLES, marked=ctx.triggered_id["power"] in _NUMBERS):
        changed = _applied(power, submitted("power"), currency)
        if changed != _applied(power, _values(power, currency), currency):
            current.change(**{PART: changed})
