"""The tables of a savings report."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from typing import Any

from engine.model.result import Result
from engine.model.settings import unit_of
from engine.reports.actions import Action, Subject, accounts_of, actions_of
from engine.reports.premises import share
from engine.reports.sentences import duration
from engine.reports.table import Column, Table, decimals
from engine.savings import Account
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.service import part_of
from engine.savings.spreads import Spreads
from engine.savings.trip import Trip, any_recorded
from engine.savings.working import IN_MOTION
from engine.savings.year import Yearly, total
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


def _years(found: Subject) -> Iterator[tuple[str, Yearly]]:
    """The baseline, each counted measure's change to it, the plan and the saving."""

    def taken_off(saving: Yearly) -> Yearly:
        return Yearly(*(-value for value in astuple(saving)))

    yield accounts_of(found)[0].trip.start.label, found.today
    for action in actions_of(found):
        yield action.label, taken_off(action.saving)
    yield PLAN, total([found.today, taken_off(found.saving)])
    yield "Saved in all", found.saving


def year_table(account: Subject) -> Table:
    first = accounts_of(account)[0]
    units = (f"MWh {account.boundary}", f"Money ({first.assumptions.currency})", "CO₂ (t)")
    return Table(
        f"A year, from {'today' if first.trip.today else 'the baseline'} to the plan",
        _amounts(*units),
        [[name, y.kwh / 1e3, y.money, y.co2_kg / 1e3] for name, y in _years(account)],
    )


def returns(action: Action) -> tuple[float | str, float | str | None]:
    """The cells for its cost and its payback."""
    if not action.cost:
        return "Not given" if action.cost == 0 else "Needs a price", None
    return action.cost, action.payback or "Never"


def cost_table(account: Subject) -> Table:
    """Each measure pays for itself or not: none borrows another's saving."""
    currency = accounts_of(account)[0].assumptions.currency
    names = "Saves a year", "Cost", "Net present value"
    saves, cost, value = (Column(f"{name} ({currency})", amount) for name in names)
    columns = [Column("Measure"), saves, cost, Column("Payback", duration), value]
    rows = [[a.label, a.saving.money, *returns(a), a.value] for a in actions_of(account)]
    return Table("Cost and payback", columns, rows)


def boundary_table(account: Account) -> Table:
    """Today's energy at each of its three boundaries, and what lies between them."""
    working = account.trip.working
    assert working
    moving, on_the_train = working.in_motion_kwh, working.on_the_train_kwh
    # Each row has a whole trip's kWh, and what the year's other trips add to that.
    mix, moving_mix = account.trip.start.mix_kwh, account.trip.in_motion_mix_kwh
    # With a supply, what they add beyond motion is not known in parts, and counts as its losses.
    train_mix = moving_mix if working.power else mix
    rows = {
        "In motion": (moving, moving_mix),
        "+ Auxiliaries while standing": (on_the_train - moving, train_mix - moving_mix),
        "On the train": (on_the_train, train_mix),
    }
    if supply := account.supply_kwh:
        bought = "Bought" if working.power else "Bought, on an assumed supply"
        rows["+ Unused braking energy"] = supply[0], 0
        rows["+ Losses in the supply"] = supply[1], mix - train_mix
        rows[bought] = on_the_train + sum(supply), mix
    ways, yearly = len(working.trips), account.assumptions.trips_a_year * account.scale / 1e3
    a_trip = decimals(f"A trip{' each way' * (ways > 1)} (kWh)", 1 if abs(moving) >= 50 else 2)
    unknown = [] if supply else [["Bought", "Needs a supply", None]]
    return Table(
        "Today, from energy in motion to energy bought",
        [Column("Boundary"), a_trip, Column("A year (MWh)", amount)],
        [[name, ways * kwh, yearly * (kwh + more)] for name, (kwh, more) in rows.items()] + unknown,
    )


def trip_table(account: Account) -> Table:
    trip = account.trip
    headings = [f"To {_ends(plan)[1]}, {IN_MOTION} (kWh)" for plan in trip.plans]
    rows: list[list[Any]] = [
        [m.label, *(sign * kwh for kwh in (*m.by_direction, 2 * (m.kwh - m.mix_kwh)))]
        for sign, m in ((1, trip.start), *((-1, measure) for measure in trip.counted))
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


def service_table(account: Account) -> Table:
    """It has no rows where no service is counted."""
    both = ", both ways" * (len(account.trip.plans) > 1)
    figures = ("Days a year", f"Trips a day{both}", "Train-km a year")
    columns = [Column("Kind of day"), *(decimals(name, 0) for name in figures)]
    part = part_of(account.trip.railway) if account.trip.railway else ()
    rows: list[list[Any]] = []
    scenarios = [trip.scenario for trip in account.trip.plans]
    line, ways = scenarios[0].line, [scenario.reverse for scenario in scenarios]
    for day in account.service.days if account.service else ():
        trips = sum(row.trips_a_day for row in day.trips for way in row.ways if way in ways)
        km = day.days_a_year * line.day_m(day, ways, part) / 1e3
        rows += [[day.name, day.days_a_year, trips, km]] * bool(km)
    if len(rows) > 1:
        rows.append(["The year", sum(row[1] for row in rows), None, sum(row[3] for row in rows)])
    return Table("The year's service", columns, rows)


def detail_tables(account: Account) -> list[Table]:
    trip, tables = account.trip, [service_table(account), trip_table(account)]
    if trip.working:
        tables.append(boundary_table(account))
    if trip.power and account.assumptions.demand_charge:
        tables.append(demand_table(account))
    if trip.drivers:
        plan = "the plan" if account.assumptions.driver == "ato" else "an ATO's plan"
        columns = [Column("Driver"), decimals("Runs", 0), decimals(f"Over {plan} (kWh a run)", 2)]
        tables.append(Table("By driver", columns, trip.drivers))
    return [table for table in map(Table.without_zeros, tables) if table.rows]


def _spread(name: str, value: float, is_named: bool) -> str:
    field = Spreads.model_fields[name]
    unit = unit_of(field)
    what = str(field.title).removeprefix("Spread of ")
    return f"{what} " * is_named + f"{float(f'{value:.2g}'):g}{_SPREAD_UNITS.get(name, unit)}"


def doubt_table(account: Subject) -> Table:
    """Each unknown with its spread, as the data has left it on the line where it is widest."""
    rows, doubts = [], [each.doubt for each in accounts_of(account) if each.doubt]
    for key, pct in account.unknowns.items() if doubts else ():
        label, step, names = UNKNOWNS[key]
        left = {name: max(doubt.spreads[name] for doubt in doubts) for name in names}
        spreads = (_spread(name, value, len(names) > 1) for name, value in left.items() if value)
        rows.append([label, ", ".join(spreads), step, pct])
    columns = [*map(Column, ("Unknown", "Spread", "What would narrow it"))]
    return Table("What the doubt comes from", [*columns, Column("Share of the doubt", share)], rows)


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
