"""`coastline report`: a year's savings as a PDF, slides or a workbook."""

import argparse
from pathlib import Path

from commands import power, scenario_flags, sources, terminal
from engine import METHODS, InputError, Optimization, Result, Scenario, reports
from engine.errors import located
from engine.ladder import Case, Ladder, ladder
from engine.library import DEFAULT_TRAIN, load_train
from engine.recorded.model import Reviewed
from engine.reports.statement import statement
from engine.studies.savings import BASELINES, Assumptions, Baseline, Savings, savings
from engine.supply.power import Power
from engine.warming import warm_for

_TODAY = "today"
_ONLY_FOR_TODAY = ("add_time", "supply", "log")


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
    add(
        "--log",
        type=Path,
        nargs="+",
        action="extend",
        metavar="FILE",
        help="recorded runs, as today",
    )
    add("--drivers", action="store_true", help="list the logs' drivers in the report")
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

    with located(f"--baseline {name} is not {_TODAY}, {' or '.join(BASELINES)}, nor a saved run"):
        return saved_result(name, Result)


def _assumptions(args: argparse.Namespace) -> Assumptions:
    given = {name: getattr(args, name) for name in Assumptions.model_fields}
    assumed = Assumptions(**{name: value for name, value in given.items() if value is not None})
    if assumed.scale_to_bill and not assumed.last_bill_kwh:
        raise InputError("--scale-to-bill needs --last-bill-kwh")
    return assumed


def _loaded(plan: Scenario, passengers: float) -> Scenario:
    train = plan.train or plan.line.train or load_train(DEFAULT_TRAIN)
    provenance = {name: mark for name, mark in train.provenance.items() if name != "payload_kg"}
    load = passengers * train.passenger_mass_kg
    return plan.changed(train=train.changed(payload_kg=load, provenance=provenance))


def _recorded(plan: Scenario, args: argparse.Namespace) -> Reviewed | None:
    if not args.log:
        return None
    # Imported late: only logs need their libraries.
    from commands.review import reviewed_of
    from engine.recorded.review import logbook_of

    judged = Scenario(
        line=plan.line, train=plan.train, point_mass=plan.point_mass, loaded=plan.loaded
    )
    return reviewed_of(judged, logbook_of(args.log, sources.answers_of(args)), args.reverse)


def _ladder(
    plan: Scenario, assumed: Assumptions, supplied: Power | None, args: argparse.Namespace
) -> Ladder:
    if args.load_swing is not None:
        terminal.notice("--load-swing plays no part against today.")
    if args.passengers is not None:
        plan = _loaded(plan, assumed.passengers)
    recorded = _recorded(plan, args)
    with located(args.line):
        plan = plan.changed(drivable=not plan.journey)
        if plan.line.timetable and not (args.run_time or plan.journey) and args.supplement is None:
            plan = plan.timed(keep_timetable=True)
        with terminal.waiting("Loading the compiled kernels"):
            warm_for(plan)
        plan, run = scenario_flags.within_bounds(plan, args), None
        if METHODS[plan.method].parts:
            run = terminal.with_progress(Optimization(plan))
        with terminal.waiting("Climbing the ladder"):
            return ladder(
                Case(plan, args.add_time or 0, run, supplied, recorded, args.drivers), assumed
            )


def _savings(args: argparse.Namespace) -> Savings | Ladder:
    assumed, plan = _assumptions(args), scenario_flags.scenario_of(args)
    supplied = power.power_of(args)
    needing = [name for name in _ONLY_FOR_TODAY if getattr(args, name) is not None]
    baseline = args.baseline or (_TODAY if plan.line.timetable or needing else "flat-out")
    if args.drivers and not args.log:
        raise InputError("--drivers needs --log")
    if baseline == _TODAY:
        return _ladder(plan, assumed, supplied, args)
    if needing:
        raise InputError(f"--{needing[0].replace('_', '-')} needs --baseline {_TODAY}")
    against = _baseline(baseline)
    return savings(scenario_flags.result_of(args, plan), against, assumed)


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
