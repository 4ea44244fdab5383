"""The appendix of a report: what was assumed, and where each input comes from."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from engine.driving import person
from engine.model.driver import DRIVERS
from engine.model.settings import unit_of
from engine.planning.tables import marked_values
from engine.reports.drivers import braking
from engine.savings import Account, Assumptions
from engine.savings.spreads import Spreads
from engine.savings.trip import on_board

_COSTS = ("programme_cost", "running_cost", "retiming_cost", "time_cost", "dwells_cost")
# The assumptions that a report lists. A field's own description is a hint for its form.
_NOTES = {
    "adherence_swing_pct": "Points either way, in the range.",
    "load_swing": "Passengers more or fewer, in the range.",
    "tariff": "The price of every kWh that is saved.",
    "co2_g_per_kwh": "What the grid emits for a kWh.",
    "trips_a_day": "In each direction.",
    "days_a_year": "All have the same service.",
    "both_directions": "Only one direction is counted.",
    "adherence_pct": "The other trips save nothing by driving.",
    "passengers": "A mean, for the time that they lose or gain.",
    "demand_charge": "A month, on the 15-minute peak at the substations.",
    **dict.fromkeys(_COSTS, "Paid once."),
    "running_cost": "Taken off the money that driving to the plan saves.",
    "discount_rate_pct": "In real terms, for the net present value.",
    "horizon_years": "For the net present value.",
    "last_bill_kwh": "As bought.",
    "scale_to_bill": "Every yearly figure is scaled in proportion.",
}
_OF_DEFAULTS = {
    "tariff": "A default, in the absence of a contract's price.",
    "co2_g_per_kwh": "The EU-27 mean of 2018 (European Environment Agency).",
}
_BETWEEN = "One standard deviation, between drives."
_PERSON = (
    ("reaction", f"{person.USUAL_REACTION_S:g} ± {person.REACTION_SPREAD_S:g} s", _BETWEEN),
    ("speed-keeping", f"±{person.SPEED_SPREAD_KMH:g} km/h", _BETWEEN),
    ("spread of braking", f"±{person.BRAKING_SPREAD:.0%}", _BETWEEN),
    ("spread of the load", f"±{person.LOAD_SPREAD:.0%}", _BETWEEN),
)


def _unused(account: Account) -> set[str]:
    """The assumptions that play no part in this account, or that another table shows."""
    given, trip = account.assumptions, account.trip
    optional = (*_COSTS, "demand_charge", "last_bill_kwh")
    unused = {name for name in optional if not getattr(given, name)}
    for names, is_used in (
        (["demand_charge"], trip.power),
        (["trips_a_day", "days_a_year"], not account.service),
        (["scale_to_bill"], account.is_scaled),
        (["both_directions"], not given.both_directions),
        (["passengers", *Spreads.model_fields], not trip.today),
        (["discount_rate_pct", "horizon_years"], any(map(account.cost, trip.counted))),
    ):
        unused.update(() if is_used else names)
    return unused


def _assumed(assumed: Assumptions, name: str) -> list[str]:
    field, value = Assumptions.model_fields[name], getattr(assumed, name)
    unit = unit_of(field)
    if isinstance(value, bool):
        shown = "yes" if value else "no"
    else:
        is_money = unit.startswith("/") or name.endswith("_cost")
        shown = f"{value:,.12g} {assumed.currency * is_money}{unit}".replace(" %", "%").strip()
    note = value == field.default and _OF_DEFAULTS.get(name)
    return [field.title or name, shown, "assumed", note or _NOTES[name]]


def _driver_rows(account: Account) -> list[list[str]]:
    given, trips = account.assumptions, account.trip.today
    if not trips:
        return []
    rows = [["Who drives", DRIVERS[given.driver], "assumed", "Today and to the plan."]]
    if given.driver != "ato":
        rate = braking(given, trips[0].scenario.train)
        rows.append(["A person's braking", rate, "assumed", "Of the full service brake."])
        rows += [[f"A person's {name}", value, "assumed", note] for name, value, note in _PERSON]
    return rows


def assumption_rows(account: Account) -> list[list[str]]:
    trip, assumed, unused = account.trip, account.assumptions, _unused(account)
    scenario = (trip.today or trip.plans)[0].scenario
    rows = {name: _assumed(assumed, name) for name in _NOTES if name not in unused}
    if (
        (timetable := scenario.line.timetable)
        and assumed.timetabled_trips
        and "trips_a_day" in rows
    ):
        rows["trips_a_day"][2:] = timetable.mark, "In each direction, from the timetable."
    if scenario.train and trip.passengers == fmean(on_board(scenario)):
        source = scenario.train.provenance.get("payload_kg")
        mark = source.mark if source else "assumed"
        note = "The train's load" + (", with the line's counts." if scenario.loaded else ".")
        rows["passengers"] = ["Passengers on board", f"{trip.passengers:,.0f}", mark, note]
    if trip.working and (dwells := [s for way in trip.working.service.dwells_s for s in way]):
        note = "A mean. From the logs, else as given or timetabled, else assumed."
        rows["dwell"] = ["Dwell", f"{fmean(dwells):,.0f} s", "assumed", note]
    # A timetable may be published, but the energy that it takes is the model's.
    mark = "assumed" if trip.baseline_mark == "assumed" else "inferred"
    baseline = ["Baseline", trip.baseline_name, mark, trip.start.note]
    return [
        ["Assumption", "Value", "Mark", "Note"],
        baseline,
        *_driver_rows(account),
        *rows.values(),
    ]


def input_rows(account: Account) -> list[list[str]]:
    trip = account.trip
    scenario = (trip.today or trip.plans)[0].scenario
    assert scenario.train
    rows = [["Of", "Input", "Value", "Mark", "Note"]]
    if (timetable := scenario.line.timetable) and trip.today:
        ways = "both ways" if timetable.reverse else "mirrored"
        rows.append(["Line", "Timetable", ways, timetable.mark, timetable.note])
    if service := account.service:
        rows.append(
            ["Line", "Service", f"{service.days_a_year:.0f} days", service.mark, service.note]
        )
    for of, item in (("Line", scenario.line), ("Train", scenario.train)):
        rows += [[of, *list(value.values())[1:]] for value in marked_values(item)]
    if trip.power:
        supply = trip.power.supply
        size = f"{len(supply.substations)} at {supply.nominal_v:,g} V"
        rows.append(["Supply", "Substations", size, supply.mark, supply.name])
    return rows


def merged(listings: Sequence[list[list[str]]]) -> list[list[str]]:
    """Several lines' rows as one list. Each row ends in its value, its mark and its note."""
    alike = defaultdict(list)
    for row in (row for listing in listings for row in listing[1:]):
        alike[tuple(row[:-3])].append(row[-3:])
    rows = [listings[0][0]]
    for name, found in alike.items():
        values, marks, notes = (list(dict.fromkeys(cells)) for cells in zip(*found, strict=True))
        is_shared = len(values) == 1 and len(found) == len(listings)
        value = values[0] if is_shared else "by line"
        note = notes[0] if is_shared and len(notes) == 1 else "The workbook has each line's."
        mark = ", ".join(dict.fromkeys(", ".join(marks).split(", ")))
        rows.append([*name, value, mark, note])
    return rows
