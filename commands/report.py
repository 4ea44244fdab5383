"""`coastline report`: a year's savings as a PDF, slides or a workbook."""

import argparse
from pathlib import Path

from commands import scenario_flags, terminal
from engine import InputError, Result, reports
from engine.errors import located
from engine.reports.statement import statement
from engine.studies.savings import BASELINES, Assumptions, Baseline, savings


def add_flags(parser: argparse.ArgumentParser) -> None:
    scenario_flags.add_scenario(parser)
    parser.add_argument(
        "--output",
        "-o",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="ending in .pdf, .pptx or .xlsx; may be repeated",
    )
    parser.add_argument(
        "--baseline", default="flat-out", help=f"{', '.join(BASELINES)}, or the id of a saved run"
    )
    for name, field in Assumptions.model_fields.items():
        help_text = f"{field.title}; default {field.default}"
        switch = (
            {"action": argparse.BooleanOptionalAction}
            if field.annotation is bool
            else {"metavar": "VALUE"}
        )
        parser.add_argument(f"--{name.replace('_', '-')}", help=help_text, **switch)


def _baseline(name: str) -> Baseline:
    if name in BASELINES:
        return name
    # Imported late: the workspace brings Dash with it.
    from runtime.storage.results import saved_result

    with located(f"--baseline {name}"):
        return saved_result(name, Result)


def run(args: argparse.Namespace) -> None:
    kinds = {path: path.suffix.lower()[1:] for path in args.output}
    for path, kind in kinds.items():
        if kind not in reports.REPORTS:
            raise InputError(f"{path}: should end in .pdf, .pptx or .xlsx")
    given = {name: getattr(args, name) for name in Assumptions.model_fields}
    assumptions = Assumptions(**{name: value for name, value in given.items() if value is not None})
    found = savings(scenario_flags.result_of(args), _baseline(args.baseline), assumptions)
    for path, kind in kinds.items():
        data, notices = reports.report(found, kind)
        terminal.write(path, data)
        for notice in notices:
            terminal.notice(notice)
    print(terminal.printable(statement(found).conclusion))
