"""The tables of a savings report."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from statistics import fmean
from typing import Any

from engine.model.result import Result
from engine.model.settings import unit_of
from engine.planning.tables import marked_values
from engine.reports.sentences import duration
from engine.reports.table import Column, Table, decimals
from engine.savings import Account, Assumptions
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.measures.base import Measure
from engine.savings.spreads import Spreads
from engine.savings.trip import Trip, any_recorded, on_board
from engine.savings.working import IN_MOTION
from engine.savings.year import Yearly
from engine.wording import amount

PLAN = "The plan"
_SPREAD_UNITS = {
    **{f"{name}_swing_pct": " points" for name in ("adherence", "receptivity", "supplement")},
    "driving_swing_pct": "% of the gain",
    "log_swing_pct": "% of their energy, and their scatter",
    "limits_swing_pct": "% of unusual slack",
    "load_swing": " passengers",
    "time_swing_s": " s",
}


def _ends(trip: Trip | Result) -> tuple[str, str]:
    stops = trip.scenario.line.stops(trip.scenario.reverse)
    return stops[trip.segments[0].number - 1].name, stops[trip.segments[-1].number].name


def _amounts(*headings: str) -> list[Column]:
    return [Column("Measure"), *(Column(heading, amount) for heading in headings)]


def _years(account: Account) -> Iterator[tuple[str, Yearly]]:
    """The baseline, each counted measure's change to it, the plan and the saving."""
    yield account.trip.start.label, account.today
    for measure in account.trip.counted:
        yield measure.label, Yearly(*(-value for value in astuple(account.yearly(measure))))
    yield PLAN, account.plan
    yield "Saved in all", account.saving


def year_table(account: Account) -> Table:
    units = (f"MWh {account.boundary}", f"Money ({account.assumptions.currency})", "CO₂ (t)")
    return Table(
        f"A year, from {'today' if account.trip.today else 'the baseline'} to the plan",
        _amounts(*units),
        [[name, y.kwh / 1e3, y.money, y.co2_kg / 1e3] for name, y in _years(account)],
    )


def _return(account: Account, measure: Measure) -> list[Any]:
    cost, money = account.cost(measure), account.yearly(measure).money
    if not cost:
        return [money, "Not given" if cost == 0 else "Needs a price", None, None]
    return [money, cost, account.payback(measure) or "Never", account.present_value(money, cost)]


def cost_table(account: Account) -> Table:
    """Each measure pays for itself or not: none borrows another's saving."""
    currency = account.assumptions.currency
    names = "Saves a year", "Cost", "Net present value"
    saves, cost, value = (Column(f"{name} ({currency})", amount) for name in names)
    columns = [Column("Measure"), saves, cost, Column("Payback", duration), value]
    rows = [[measure.label, *_return(account, measure)] for measure in account.trip.counted]
    return Table("Cost and payback", columns, rows)


def boundary_table(account: Account) -> Table:
    """Today's energy at each of its three boundaries, and what lies between them."""
    working = account.trip.working
    assert working
    moving, on_the_train = working.in_motion_kwh, working.on_the_train_kwh
    rows = {
        "In motion": moving,
        "+ Auxiliaries while standing": on_the_train - moving,
        "On the train": on_the_train,
    }
    if supply := account.supply_kwh:
        bought = "Bought" if working.power else "Bought, on an assumed supply"
        rows |= {"+ Unused braking energy": supply[0], "+ Losses in the supply": supply[1]}
        rows[bought] = on_the_train + sum(supply)
    ways, yearly = len(working.trips), account.assumptions.trips_a_year * account.scale / 1e3
    a_trip = decimals(f"A trip{' each way' * (ways > 1)} (kWh)", 1 if abs(moving) >= 50 else 2)
    unknown = [] if supply else [["Bought", "Needs a supply", None]]
    return Table(
        "Today, from energy in motion to energy bought",
        [Column("Boundary"), a_trip, Column("A year (MWh)", amount)],
        [[name, ways * kwh, yearly * kwh] for name, kwh in rows.items()] + unknown,
    )


def trip_table(account: Account) -> Table:
    trip = account.trip
    headings = [f"To {_ends(plan)[1]}, {IN_MOTION} (kWh)" for plan in trip.plans]
    rows: list[list[Any]] = [
        [measure.label, *(sign * kwh for kwh in measure.by_direction), sign * 2 * measure.kwh]
        for sign, measure in ((1, trip.start), *((-1, measure) for measure in trip.counted))
    ]
    rows.append([PLAN, *map(sum, zip(*(row[1:] for row in rows), strict=True))])
    if trip.power:
        headings.append("Both, bought (kWh)")
    rows = [row[: len(headings) + 1] for row in rows]
    places = 1 if abs(trip.start.by_direction[0]) >= 100 else 2
    columns = [Column("Measure"), *(decimals(heading, places) for heading in headings)]
    return Table("One trip, driven as planned", columns, rows)


def demand_table(account: Account) -> Table:
    """The part of the account's money that is paid for the peak."""
    columns = _amounts("Peak over 15 minutes (kW)", f"A year ({account.assumptions.currency})")
    rows = [[name, yearly.peak_kw, yearly.demand] for name, yearly in _years(account)]
    return Table("The demand charge", columns, rows)


def detail_tables(account: Account) -> list[Table]:
    trip, tables = account.trip, [trip_table(account)]
    if trip.working:
        tables.append(boundary_table(account))
    if trip.power and account.assumptions.demand_charge:
        tables.append(demand_table(account))
    if trip.drivers:
        columns = [Column("Driver"), decimals("Runs", 0), decimals("Over the plan (kWh a run)", 2)]
        tables.append(Table("By driver", columns, trip.drivers))
    return tables


def _spread(name: str, value: float, is_named: bool) -> str:
    field = Spreads.model_fields[name]
    unit = unit_of(field)
    what = str(field.title).removeprefix("Spread of ")
    return f"{what} " * is_named + f"{float(f'{value:.2g}'):g}{_SPREAD_UNITS.get(name, unit)}"


def doubt_table(account: Account) -> Table:
    """Each unknown with its spread, as the data has left it."""
    rows, doubt = [], account.doubt
    for key, share in doubt.shares_pct.items() if doubt else ():
        label, step, names = UNKNOWNS[key]
        left = {name: doubt.spreads[name] for name in names if doubt and doubt.spreads[name]}
        spreads = ", ".join(_spread(name, value, len(names) > 1) for name, value in left.items())
        rows.append([label, spreads, step, share])
    columns = [*map(Column, ("Unknown", "Spread", "What would narrow it"))]
    shares = Column("Share of the doubt", lambda pct: f"{pct:.0f}%" if pct >= 0.5 else "Under 1%")
    return Table("What the doubt comes from", [*columns, shares], rows)


def _recorded(today: Sequence[Trip], index: int) -> list[tuple[Column, list[Any]]]:
    """Segments vary independently, so a trip's spread is the root of their summed squares."""
    if not any_recorded(today):
        return []
    found = [ride.recorded for ride in today[index].segments]
    runs = [logged.runs if logged else 0 for logged in found]
    spreads = [logged.spread_kwh if logged and logged.runs > 1 else None for logged in found]
    return [
        (decimals("Runs", 0), [*runs, sum(runs)]),
        (decimals("Spread (kWh)", 2), [*spreads, math.hypot(*filter(None, spreads)) or None]),
    ]


def _against_today(plan: Trip, today: Trip) -> list[tuple[Column, list[Any]]]:
    before, after = ([s.energy_kwh for s in trip.segments] for trip in (today, plan))
    return [
        (decimals("Today (s)", 1), today.times_s),
        (decimals("Planned (s)", 1), plan.times_s),
        (decimals("Today (kWh)", 2), before),
        (decimals("Planned (kWh)", 2), after),
        (decimals("Saved (kWh)", 2), [a - b for a, b in zip(before, after, strict=True)]),
    ]


def _of_a_run(plan: Result) -> list[tuple[Column, list[Any]]]:
    figures = {
        "time_s": decimals("Time (s)", 1),
        "extra_time_s": decimals("Over flat-out (s)", 1, signed=True),
        "flat_out_energy_kwh": decimals("Flat-out (kWh)", 1),
        "cruising_energy_kwh": decimals("Cruising (kWh)", 1),
        "energy_kwh": decimals("Planned (kWh)", 1),
    }
    return [(c, [getattr(s, name) for s in plan.segments]) for name, c in figures.items()]


def direction_tables(account: Account) -> Iterator[Table]:
    """A trip in each direction, segment by segment."""
    today = account.trip.today
    for index, plan in enumerate(account.trip.plans):
        figures = [(decimals("Length (m)", 0), [s.length_m for s in plan.segments])]
        figures += _against_today(plan, today[index]) if isinstance(plan, Trip) else _of_a_run(plan)
        figures = [(c, [*values, sum(values)]) for c, values in figures] + _recorded(today, index)
        names = [*(s.name for s in plan.segments), "Total"]
        yield Table(
            "From {} to {}, in motion".format(*_ends(plan)),
            [Column("Segment"), *(column for column, _ in figures)],
            list(zip(names, *(values for _, values in figures), strict=True)),
        )


def _unused(account: Account) -> set[str]:
    """The assumptions that play no part in this account, or that another row shows."""
    given, unused = account.assumptions, {"timetabled_trips", "supplement_pct", "loaded"}
    unused |= set() if account.trip.power else {"demand_charge"}
    spreads = set(Spreads.model_fields)
    of_a_baseline = {"passengers", "load_swing", "adherence_swing_pct"}
    unused |= spreads | of_a_baseline if account.trip.today else spreads - of_a_baseline
    unused |= set() if given.last_bill_kwh else {"last_bill_kwh", "scale_to_bill"}
    costs = ("retiming_cost", "time_cost", "dwells_cost")
    return unused | {name for name in costs if not getattr(given, name)}


def _assumed(assumed: Assumptions, name: str) -> list[str]:
    field, value = Assumptions.model_fields[name], getattr(assumed, name)
    unit = unit_of(field)
    if isinstance(value, bool):
        shown = "yes" if value else "no"
    elif isinstance(value, str):
        shown = value
    else:
        is_money = unit.startswith("/") or name.endswith("_cost")
        shown = f"{value:,.12g} {assumed.currency * is_money}{unit}".replace(" %", "%").strip()
    note = (field.description or "") if value == field.default else "Entered by the user."
    return [field.title or name, shown, "assumed", note]


def assumption_rows(account: Account) -> list[list[str]]:
    trip, assumed, unused = account.trip, account.assumptions, _unused(account)
    scenario = trip.plans[0].scenario
    rows = {name: _assumed(assumed, name) for name, _ in assumed if name not in unused}
    if (timetable := scenario.line.timetable) and assumed.timetabled_trips:
        rows["trips_a_day"][2:] = timetable.mark, "In each direction, from the timetable."
    if scenario.train and trip.passengers == fmean(on_board(scenario)):
        source = scenario.train.provenance.get("payload_kg")
        mark = source.mark if source else "assumed"
        note = "The train's load" + (", with the line's counts." if scenario.loaded else ".")
        rows["passengers"] = ["Passengers on board", f"{trip.passengers:,.0f}", mark, note]
    if trip.working and (dwells := [s for way in trip.working.service.dwells_s for s in way]):
        note = "A mean. From the logs, else as given or timetabled, else assumed."
        rows["dwell"] = ["Dwell", f"{fmean(dwells):,.0f} s", "assumed", note]
    baseline = ["Baseline", trip.baseline_name, trip.baseline_mark, trip.start.note]
    return [["Assumption", "Value", "Mark", "Note"], baseline, *rows.values()]


def input_rows(account: Account) -> list[list[str]]:
    trip, scenario = account.trip, account.trip.plans[0].scenario
    assert scenario.train
    rows = [["Of", "Input", "Value", "Mark", "Note"]]
    if (timetable := scenario.line.timetable) and trip.today:
        ways = "both ways" if timetable.reverse else "mirrored"
        rows.append(["Line", "Timetable", ways, timetable.mark, timetable.note])
    for of, item in (("Line", scenario.line), ("Train", scenario.train)):
        rows += [[of, *list(value.values())[1:]] for value in marked_values(item)]
    if trip.power:
        supply = trip.power.supply
        size = f"{len(supply.substations)} at {supply.nominal_v:,g} V"
        rows.append(["Supply", "Substations", size, supply.mark, supply.name])
    return rows
