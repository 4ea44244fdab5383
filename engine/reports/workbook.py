"""The report as a workbook, with unrounded figures. A line's also holds the plans and the line."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from engine.formats.draft import draft_of
from engine.formats.workbook import draft_sheets, write_sheets
from engine.model.result import Result
from engine.planning.tables import control_table, segment_table, trajectory_table
from engine.reports.actions import Subject, accounts_of
from engine.reports.appendix import cases_of, doubts_of
from engine.reports.statement import Statement, on_paper, statement
from engine.reports.table import Column, Table, is_zeros
from engine.savings import Account

Sheet = tuple[Sequence[str], Iterable[Sequence[Any]]]


def _summary(found: Subject, said: Statement) -> Sheet:
    accounts = accounts_of(found)
    rows = [*cases_of(said).rows, []]
    if hours := sum(each.passenger_hours for each in accounts):
        rows.append([f"Passenger hours {'lost' if hours > 0 else 'gained'} a year", abs(hours)])
    if isinstance(found, Account) and not found.trip.keeps_time:
        rows.append(["Extra seconds a planned trip", found.trip.extra_time_s])
    texts = [said.title, said.subtitle, said.date, said.conclusion, said.caveat, said.simulated]
    texts += [f"{p.label}: {p.value}. {p.share}. {p.step}" for p in said.premises]
    texts += [*said.remarks, *said.uncounted, said.marks, *said.notes]
    rows += [[text] for text in texts]
    return ["A year's saving", f"MWh {found.boundary}", said.currency, "Tonnes of CO₂"], rows


def _tables(said: Statement) -> dict[str, Table]:
    """By the names of their sheets."""
    notes = [*(fall.note for fall in said.waterfall.falls), None]
    shown = zip(said.ladder.rows, said.ladder.text[1:], notes, strict=True)
    ladder = [[*row, note] for row, text, note in shown if not is_zeros(text[1:])]
    years = [
        replace(c, heading=c.heading.replace("Payback", "Payback (years)"))
        for c in said.costs.columns
    ]
    costs = [row for row, a in zip(said.costs.rows, said.actions, strict=True) if a.saves or a.cost]
    tables = {
        "Lines": said.ranking.without_zeros(),
        "Not counted": said.unread,
        "Ladder": Table("", [*said.ladder.columns, Column("Note")], ladder),
        "Cost and payback": Table("", years, costs).without_zeros(),
        **{table.title.split(",")[0]: table for table in said.details},
        "Doubt": doubts_of(said),
        "Both directions": _stacked(
            "Direction", [(way.title, way) for way in said.directions]
        ).without_zeros(),
    }
    if said.drivers:
        table, below = said.drivers.table, ([note] for note in said.drivers.notes)
        tables["Who drives"] = replace(table, rows=[*table.rows, [], *below])
    for name, (headings, *rows) in (("Assumptions", said.assumptions), ("Inputs", said.inputs)):
        tables[name] = Table("", [*map(Column, headings)], rows)
    return tables


def _stacked(heading: str, parts: Sequence[tuple[str, Table]]) -> Table:
    """Several tables as one, each with its name in front. Columns are matched by heading."""
    columns = {column.heading: column for _, table in parts for column in table.columns}
    rows = [
        [name, *map(dict(zip(table.headings, row, strict=True)).get, columns)]
        for name, table in parts
        for row in table.rows
    ]
    return Table("", [Column(heading), *columns.values()], rows)


def _by_line(lines: Sequence[Statement]) -> dict[str, Table]:
    parts = defaultdict(list)
    for line in lines:
        for name, table in _tables(line).items():
            # One trip's headings name the termini, and "Both directions" has its totals.
            if name != "One trip":
                parts[f"{name}, by line"].append((line.name, table))
    return {name: _stacked("Line", tables) for name, tables in parts.items()}


def _plan_sheets(plan: Result) -> dict[str, Sheet]:
    segments = segment_table(plan)
    # On a descent the net energy is near zero or negative, and a share of it would look wrong.
    for share, base in (
        ("saving_pct", "flat_out_energy_kwh"),
        ("saving_vs_cruising_pct", "cruising_energy_kwh"),
        ("gap_to_optimum_pct", "optimum_energy_kwh"),
    ):
        is_plain = (segments[base] > 0) & (segments[share].abs() < 100)
        segments[share] = segments[share].astype(object).where(is_plain, None)
    frames = {
        "Results": segments,
        "Control table": control_table(plan),
        "Trajectory": trajectory_table(plan),
    }
    return {name: (list(frame), frame.itertuples(index=False)) for name, frame in frames.items()}


def _own_sheets(account: Account) -> dict[str, Sheet]:
    plans = [plan if isinstance(plan, Result) else plan.result() for plan in account.trip.plans]
    sheets: dict[str, Sheet] = {}
    for plan, way in zip(plans, ("", ", return"), strict=False):
        own = _plan_sheets(plan)
        if account.assumptions.driver != "ato":
            # A result's speeds and yardsticks are an ATO's. "Both directions" has the person's kWh.
            own = {f"{name}, ATO": sheet for name, sheet in own.items() if name != "Results"}
        sheets |= {name + way: sheet for name, sheet in own.items()}
    scenario = (account.trip.today or plans)[0].scenario
    return sheets | draft_sheets(draft_of(scenario.line.changed(train=scenario.train)))


def write(account: Subject, with_drivers: bool = False) -> bytes:
    said = on_paper(statement(account, with_drivers=with_drivers))
    tables = _tables(said) | _by_line(said.lines)
    sheets = {"Savings": _summary(account, said)}
    sheets |= {name: (table.headings, table.rows) for name, table in tables.items() if table.rows}
    return write_sheets(sheets | (_own_sheets(account) if isinstance(account, Account) else {}))
