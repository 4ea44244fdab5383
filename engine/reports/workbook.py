"""The report as a workbook: its figures unrounded, the plans, and the line to upload again."""

from collections.abc import Iterable, Sequence
from typing import Any

from engine.formats.draft import draft_of
from engine.formats.workbook import draft_sheets, write_sheets
from engine.model.result import Result
from engine.planning.tables import control_table, segment_table, trajectory_table
from engine.reports.statement import Statement, range_cases, statement
from engine.savings import Account

Sheet = tuple[Sequence[str], Iterable[Sequence[Any]]]


def _summary(account: Account, said: Statement) -> Sheet:
    hours, currency = account.passenger_hours, account.assumptions.currency
    rows: list[list[Any]] = [
        [name, yearly.kwh / 1e3, yearly.money, yearly.co2_kg / 1e3]
        for name, yearly in range_cases(account).items()
    ]
    rows += [
        [],
        [f"Passenger hours {'lost' if hours >= 0 else 'gained'} a year", abs(hours)],
        ["Extra seconds a planned trip", account.trip.extra_time_s],
        [],
    ]
    texts = [said.title, said.subtitle, said.conclusion, said.caveat]
    texts += [*said.remarks, *said.uncounted, said.marks, *said.notes]
    rows += [[text] for text in texts]
    return ["A year's saving", f"MWh {account.boundary}", currency, "Tonnes of CO₂"], rows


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


def write(account: Account) -> bytes:
    said = statement(account)
    plans = [plan if isinstance(plan, Result) else plan.result() for plan in account.trip.plans]
    notes = [*(fall.note for fall in said.waterfall.falls), None]
    sheets: dict[str, Sheet] = {
        "Savings": _summary(account, said),
        "Ladder": (
            [*said.ladder.headings, "Note"],
            [[*row, note] for row, note in zip(said.ladder.rows, notes, strict=True)],
        ),
        "Cost and payback": (
            [name.replace("Payback", "Payback (years)") for name in said.costs.headings],
            said.costs.rows,
        ),
        **{table.title.split(",")[0]: (table.headings, table.rows) for table in said.details},
        **({"Doubt": (said.doubts.headings, said.doubts.rows)} if said.doubts.rows else {}),
        "Both directions": (
            ["Direction", *said.directions[0].headings],
            [[table.title, *row] for table in said.directions for row in table.rows],
        ),
        "Assumptions": (said.assumptions[0], said.assumptions[1:]),
        "Inputs": (said.inputs[0], said.inputs[1:]),
    }
    for plan, way in zip(plans, ("", ", return"), strict=False):
        sheets |= {name + way: sheet for name, sheet in _plan_sheets(plan).items()}
    scenario = plans[0].scenario
    line = scenario.line.changed(train=scenario.train)
    return write_sheets(sheets | draft_sheets(draft_of(line)))
