"""The tables of a savings report."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from engine.ladder import Ladder
from engine.ladder.climbing import on_board
from engine.ladder.trip import Trip
from engine.ladder.year import Worth
from engine.model.result import Result
from engine.planning.tables import marked_values
from engine.reports.table import Column, Table, decimals
from engine.studies.savings import Assumptions
from engine.wording import amount

PLAN = "The plan"


def _ends(trip: Trip | Result) -> tuple[str, str]:
    stops = trip.scenario.line.stops(trip.scenario.reverse)
    return stops[trip.segments[0].number - 1].name, stops[trip.segments[-1].number].name


def _years(ladder: Ladder) -> list[tuple[str, int, Worth]]:
    """The baseline, each rung's change to it, the plan and the saving, each with its sign."""
    start, steps = ladder.climb.start, ladder.climb.steps
    return [
        (start.label, 1, ladder.worth(start)),
        *((step.label, -1, ladder.worth(step)) for step in steps),
        (PLAN, 1, ladder.plan),
        ("Saved in all", 1, ladder.total),
    ]


def ladder_table(ladder: Ladder) -> Table:
    units = ("Energy (MWh)", f"Money ({ladder.assumptions.currency})", "CO₂ (t)")
    return Table(
        f"A year, from {'today' if ladder.climb.today else 'the baseline'} to the plan",
        [Column("Step"), *(Column(unit, amount) for unit in units)],
        [
            [label, sign * worth.kwh / 1e3, sign * worth.money, sign * worth.co2_kg / 1e3]
            for label, sign, worth in _years(ladder)
        ],
    )


def trip_table(ladder: Ladder) -> Table:
    climb = ladder.climb
    headings = [f"To {_ends(plan)[1]} (kWh)" for plan in climb.plans]
    rows: list[list[Any]] = [
        [step.label, *(sign * kwh for kwh in step.by_direction), sign * 2 * step.kwh]
        for sign, step in ((1, climb.start), *((-1, step) for step in climb.steps))
    ]
    rows.append([PLAN, *map(sum, zip(*(row[1:] for row in rows), strict=True))])
    if climb.power:
        headings.append("Both, at the substations (kWh)")
    rows = [row[: len(headings) + 1] for row in rows]
    places = 1 if abs(climb.start.kwh) >= 100 else 2
    columns = [Column("Step"), *(decimals(heading, places) for heading in headings)]
    return Table("One trip, driven as planned", columns, rows)


def demand_table(ladder: Ladder) -> Table:
    """The part of the ladder's money that is paid for the peak."""
    return Table(
        "The demand charge",
        [
            Column("Step"),
            Column("Peak over 15 minutes (kW)", amount),
            Column(f"A year ({ladder.assumptions.currency})", amount),
        ],
        [[label, sign * w.peak_kw, sign * w.demand] for label, sign, w in _years(ladder)],
    )


def detail_tables(ladder: Ladder) -> list[Table]:
    climb, tables = ladder.climb, [trip_table(ladder)]
    if climb.power:
        tables.append(demand_table(ladder))
    if climb.drivers:
        columns = [Column("Driver"), decimals("Runs", 0), decimals("Over the plan (kWh a run)", 2)]
        tables.append(Table("By driver", columns, climb.drivers))
    return tables


def _recorded(today: Sequence[Trip], index: int) -> list[tuple[Column, list[Any]]]:
    """Segments spread apart from one another, so a trip's spread is the root of their squares."""
    if not any(leg.habit for trip in today for leg in trip.segments):
        return []
    found = [leg.habit for leg in today[index].segments]
    runs = [habit.runs if habit else 0 for habit in found]
    spreads = [habit.spread_kwh if habit and habit.runs > 1 else None for habit in found]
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


def _against_yardsticks(plan: Result) -> list[tuple[Column, list[Any]]]:
    figures = {
        "time_s": decimals("Time (s)", 1),
        "extra_time_s": decimals("Over flat-out (s)", 1, signed=True),
        "flat_out_energy_kwh": decimals("Flat-out (kWh)", 1),
        "cruising_energy_kwh": decimals("Cruising (kWh)", 1),
        "energy_kwh": decimals("Planned (kWh)", 1),
    }
    return [(c, [getattr(s, name) for s in plan.segments]) for name, c in figures.items()]


def direction_tables(ladder: Ladder) -> Iterator[Table]:
    """A trip in each direction, segment by segment."""
    today = ladder.climb.today
    for index, plan in enumerate(ladder.climb.plans):
        figures = [
            (decimals("Length (m)", 0), [s.length_m for s in plan.segments]),
            *(
                _against_today(plan, today[index])
                if isinstance(plan, Trip)
                else _against_yardsticks(plan)
            ),
        ]
        figures = [(c, [*values, sum(values)]) for c, values in figures] + _recorded(today, index)
        names = [*(s.name for s in plan.segments), "Total"]
        yield Table(
            "From {} to {}".format(*_ends(plan)),
            [Column("Segment"), *(column for column, _ in figures)],
            list(zip(names, *(values for _, values in figures), strict=True)),
        )


def _unused(ladder: Ladder) -> set[str]:
    """The assumptions that play no part in this ladder, or that another row shows."""
    unused = {"timetabled_trips"} if ladder.climb.power else {"timetabled_trips", "demand_charge"}
    if ladder.climb.today:
        unused |= {"passengers", "load_swing"}
    if not ladder.assumptions.last_bill_kwh:
        unused |= {"last_bill_kwh", "scale_to_bill"}
    return unused


def _assumed(assumed: Assumptions, name: str) -> list[str]:
    field, value = Assumptions.model_fields[name], getattr(assumed, name)
    unit = str(extra["unit"]) if isinstance(extra := field.json_schema_extra, dict) else ""
    if isinstance(value, bool):
        shown = "yes" if value else "no"
    elif isinstance(value, str):
        shown = value
    else:
        is_money = unit.startswith("/") or name == "programme_cost"
        shown = f"{value:,.12g} {assumed.currency * is_money}{unit}".replace(" %", "%").strip()
    note = (field.description or "") if value == field.default else "Entered by the user."
    return [field.title or name, shown, "assumed", note]


def assumption_rows(ladder: Ladder) -> list[list[str]]:
    climb, assumed, unused = ladder.climb, ladder.assumptions, _unused(ladder)
    scenario = climb.plans[0].scenario
    rows = {
        name: _assumed(assumed, name) for name in Assumptions.model_fields if name not in unused
    }
    if (timetable := scenario.line.timetable) and assumed.timetabled_trips:
        rows["trips_a_day"][2:] = timetable.mark, "In each direction, from the timetable."
    if scenario.train and climb.passengers == fmean(on_board(scenario)):
        source = scenario.train.provenance.get("payload_kg")
        rows["passengers"] = [
            "Passengers on board",
            f"{climb.passengers:,.0f}",
            source.mark if source else "assumed",
            "The train's load, with the line's counts." if scenario.loaded else "The train's load.",
        ]
    if (power := climb.power) and power.planned:
        cost = f"{power.planned_cost:,.0f} {assumed.currency}"
        rows["equipment"] = ["Cost of the equipment", cost, "assumed", power.planned_text]
    baseline = ["Baseline", climb.baseline_name, climb.baseline_mark, climb.start.note]
    return [["Assumption", "Value", "Mark", "Note"], baseline, *rows.values()]


def input_rows(ladder: Ladder) -> list[list[str]]:
    climb, scenario = ladder.climb, ladder.climb.plans[0].scenario
    assert scenario.train
    rows = [["Of", "Input", "Value", "Mark", "Note"]]
    if (timetable := scenario.line.timetable) and climb.today:
        ways = "both ways" if timetable.reverse else "mirrored"
        rows.append(["Line", "Timetable", ways, timetable.mark, timetable.note])
    for of, item in (("Line", scenario.line), ("Train", scenario.train)):
        rows += [[of, *list(value.values())[1:]] for value in marked_values(item)]
    if climb.power:
        supply = climb.power.supply
        size = f"{len(supply.substations)} at {supply.nominal_v:,g} V"
        rows.append(["Supply", "Substations", size, supply.mark, supply.name])
    return rows
