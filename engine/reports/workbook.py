"""The report as a workbook: its figures unrounded, the plans, and the line to upload again."""

from collections.abc import Iterable, Sequence
from typing import Any

from engine.formats.draft import draft_of
from engine.formats.workbook import draft_sheets, write_sheets
from engine.ladder import Ladder
from engine.model.result import Result
from engine.planning.tables import control_table, segment_table, trajectory_table
from engine.reports.statement import Statement, range_cases, statement

Sheet = tuple[Sequence[str], Iterable[Sequence[Any]]]


def _summary(ladder: Ladder, said: Statement) -> Sheet:
    hours, years = ladder.passenger_hours, ladder.payback_years
    currency, has_cost = ladder.assumptions.currency, bool(ladder.investment)
    rows: list[list[Any]] = [
        [name, worth.kwh / 1e3, worth.money, worth.co2_kg / 1e3]
        for name, worth in range_cases(ladder).items()
    ]
    rows += [
        [],
        [f"Passenger hours {'lost' if hours >= 0 else 'gained'} a year", abs(hours)],
        ["Extra seconds a planned trip", ladder.climb.extra_time_s],
        [f"Cost of the programme ({currency})", ladder.investment if has_cost else "Not given"],
        ["Payback (years)", years if has_cost and years else said.finance[1].value],
        [f"Net present value ({currency})", ladder.net_present_value],
        [],
    ]
    texts = (
        said.title,
        said.subtitle,
        said.conclusion,
        said.caveat,
        *said.remarks,
        said.marks,
        *said.notes,
    )
    return ["A year's saving", "MWh", currency, "Tonnes of CO₂"], rows + [[text] for text in texts]


def _plan_sheets(plan: Result) -> dict[str, Sheet]:
    segments = segment_table(plan)
    # A share of a net energy near or under nothing, as on a descent, would read as an error.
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


def write(ladder: Ladder) -> bytes:
    said = statement(ladder)
    plans = [plan if isinstance(plan, Result) else plan.result() for plan in ladder.climb.plans]
    notes = [*(fall.note for fall in said.waterfall.falls), None]
    sheets: dict[str, Sheet] = {
        "Savings": _summary(ladder, said),
        "Ladder": (
            [*said.ladder.headings, "Note"],
            [[*row, note] for row, note in zip(said.ladder.rows, notes, strict=True)],
        ),
        **{table.title.split(",")[0]: (table.headings, table.rows) for table in said.details},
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
    return write_sheets(
        sheets | draft_sheets(draft_of(scenario.line.changed(train=scenario.train)))
    )
