"""`coastline report`: a year's savings as a PDF, slides or a workbook."""

import argparse
from pathlib import Path

from commands import power, scenario_flags, terminal
from engine import METHODS, InputError, Optimization, Result, Scenario, reports
from engine.errors import located
from engine.ladder import Case, Ladder, ladder
from engine.reports.statement import statement
from engine.studies.savings import BASELINES, Assumptions, Baseline, Savings, savings
from engine.supply.power import Power
from engine.warming import warm_up

_TODAY = "today"
_ONLY_FOR_TODAY = ("add_time", "supply")


def add_flags(parser: argparse.ArgumentParser) -> None:
    scenario_flags.add_scenario(parser)
    add = parser.add_argument
    add(
        "--output",
        "-o",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="ending in .pdf, .pptx or .xlsx; may be repeated",
    )
    add(
        "--baseline",
        help=f"{_TODAY}, {', '.join(BASELINES)}, or the id of a saved run; default {_TODAY} where "
        "the line has a timetable or a flag needs it, and else flat-out",
    )
    add("--add-time", type=float, metavar="PERCENT", help="a step for a longer journey than today")
    power.add_supply(parser)
    for name, field in Assumptions.model_fields.items():
        help_text = f"{field.title}; default {field.default}"
        switch = (
            {"action": argparse.BooleanOptionalAction}
            if field.annotation is bool
            else {"metavar": "VALUE"}
        )
        add(f"--{name.replace('_', '-')}", help=help_text, **switch)


def _baseline(name: str) -> Baseline:
    if name in BASELINES:
        return name
    # Imported late: the workspace brings Dash with it.
    from runtime.storage.results import saved_result

    with located(f"--baseline {name}"):
        return saved_result(name, Result)


def _assumptions(args: argparse.Namespace) -> Assumptions:
    given = {name: getattr(args, name) for name in Assumptions.model_fields}
    assumed = Assumptions(**{name: value for name, value in given.items() if value is not None})
    if assumed.scale_to_bill and not assumed.last_bill_kwh:
        raise InputError("--scale-to-bill needs --last-bill-kwh")
    return assumed


def _loaded(plan: Scenario, passengers: float) -> Scenario:
    train = Optimization(plan).scenario.train
    assert train
    provenance = {name: mark for name, mark in train.provenance.items() if name != "payload_kg"}
    load = passengers * train.passenger_mass_kg
    return plan.changed(train=train.changed(payload_kg=load, provenance=provenance))


def _ladder(
    plan: Scenario, assumed: Assumptions, supplied: Power | None, args: argparse.Namespace
) -> Ladder:
    if args.load_swing is not None:
        terminal.notice("--load-swing plays no part against today.")
    with located(args.line):
        if args.passengers is not None:
            plan = _loaded(plan, assumed.passengers)
        # Without a time of its own, the plan keeps today's.
        untimed = not (args.run_time or args.supplement is not None)
        plan = plan.changed(drivable=True)
        if untimed and plan.line.timetable:
            plan = plan.timed(keep_timetable=True)
        plan, run = scenario_flags.within_bounds(plan, args), None
        if METHODS[plan.method].parts:
            run = terminal.with_progress(Optimization(plan))
        with terminal.waiting("Climbing the ladder"):
            return ladder(Case(plan, args.add_time or 0, run, supplied), assumed)


def _savings(args: argparse.Namespace) -> Savings | Ladder:
    assumed, plan = _assumptions(args), scenario_flags.scenario_of(args)
    supplied = power.power_of(args)
    needing = [name for name in _ONLY_FOR_TODAY if getattr(args, name) is not None]
    baseline = args.baseline or (_TODAY if plan.line.timetable or needing else "flat-out")
    with terminal.waiting("Loading the compiled kernels"):
        warm_up(ato=args.method == "ato-ga" or args.strategy == "ato-table")
    if baseline == _TODAY:
        return _ladder(plan, assumed, supplied, args)
    if needing:
        raise InputError(f"--{needing[0].replace('_', '-')} needs --baseline {_TODAY}")
    against = _baseline(baseline)
    with located(args.line):
        result = terminal.with_progress(Optimization(scenario_flags.within_bounds(plan, args)))
    for notice in result.notices:
        terminal.notice(notice)
    return savings(result, against, assumed)


def run(args: argparse.Namespace) -> None:
    kinds = {path: path.suffix.lower()[1:] for path in args.output}
    for path, kind in kinds.items():
        if kind not in reports.REPORTS:
            raise InputError(f"{path}: should end in .pdf, .pptx or .xlsx")
    found = _savings(args)
    said = statement(found)
    for path, kind in kinds.items():
        data, notices = reports.report(found, kind)
        terminal.write(path, data)
        for notice in notices:
            terminal.notice(notice)
    for remark in said.remarks:
        terminal.notice(remark)
    print(terminal.printable(said.conclusion))
