"""A savings report as a PDF, slides or a workbook. None needs a browser or a network."""

from engine.errors import InputError
from engine.formats.draft import draft_of
from engine.formats.workbook import draft_sheets, write_sheets
from engine.reports.statement import statement as statement_of
from engine.studies.savings import Savings
from engine.tables import control_table, segment_table, trajectory_table

REPORTS = {"pdf": "PDF report", "pptx": "Slides", "xlsx": "Workbook"}


def _workbook(savings: Savings) -> bytes:
    said, result, assumed = statement_of(savings), savings.result, savings.assumptions
    years = (
        savings.low_kwh,
        savings.kwh,
        savings.high_kwh,
        savings.by_time_kwh,
        savings.by_driving_kwh,
    )
    summary: list[list] = [
        [row[0], kwh / 1e3, assumed.money(kwh), assumed.co2_kg(kwh) / 1e3]
        for row, kwh in zip(said.cases[1:], years, strict=True)
    ]
    summary += [
        [],
        ["Passenger hours a year", savings.passenger_hours],
        ["Extra seconds a planned trip", savings.trip.extra_time_s],
        [],
    ]
    summary += [
        [text] for text in (said.title, said.subtitle, said.conclusion, said.caveat, *said.notes)
    ]
    tables = {
        "Results": segment_table,
        "Control table": control_table,
        "Trajectory": trajectory_table,
    }
    frames = {name: make(result) for name, make in tables.items()}
    return write_sheets(
        {
            "Savings": (["A year's saving", "MWh", assumed.currency, "Tonnes of CO₂"], summary),
            "Assumptions": (said.assumptions[0], said.assumptions[1:]),
            "Inputs": (said.inputs[0], said.inputs[1:]),
            **{
                name: (list(frame), frame.itertuples(index=False)) for name, frame in frames.items()
            },
            **draft_sheets(draft_of(result.scenario.line.changed(train=result.scenario.train))),
        }
    )


def report(savings: Savings, kind: str) -> tuple[bytes, list[str]]:
    """The file, and notices for the user. `kind` is a key of REPORTS."""
    # Imported late: their libraries are large, and most runs never report.
    if kind == "pdf":
        from engine.reports import pdf

        return pdf.write(statement_of(savings))
    if kind == "pptx":
        from engine.reports import slides

        return slides.write(statement_of(savings)), []
    if kind == "xlsx":
        return _workbook(savings), []
    raise InputError(f"a report is one of {', '.join(REPORTS)}, not {kind!r}")
