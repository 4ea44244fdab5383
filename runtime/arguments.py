"""The command line's flags, and the scenario that they describe."""

import argparse
from pathlib import Path

from engine import METHODS, Choice, InputError, Scenario, load_line, load_train
from engine.formats import files
from engine.library import BUNDLED
from engine.methods import REGISTRIES
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT, Setting
from engine.optimization import Optimization
from engine.studies.savings import BASELINES, Assumptions
from engine.studies.slack import share_slack
from runtime import terminal


def _add_answers(parser: argparse.ArgumentParser) -> None:
    help_text = "settle what a file leaves open, as its error message suggests"
    parser.add_argument(
        "--answer", action="append", default=[], metavar="KEY=VALUE", help=help_text
    )


def answers_of(args: argparse.Namespace) -> dict[str, str]:
    return {key: value for key, _, value in (entry.rpartition("=") for entry in args.answer)}


def _add_scenario(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("line", metavar="LINE", help=f"{', '.join(BUNDLED)} or a file")
    _add_answers(parser)
    add("--train", metavar="NAME|FILE", help="default: the line's own train")
    add("--method", default="optimal", choices=METHODS, metavar="NAME", help=", ".join(METHODS))
    add("--segment", type=int, action="append", metavar="N", help="from 1; may be repeated")
    add("--reverse", action="store_true", help="run from the last station to the first")
    time = parser.add_mutually_exclusive_group().add_argument
    default = f"default {DEFAULT_SUPPLEMENT_PCT:g}"
    time("--supplement", type=float, metavar="PERCENT", help=f"time over flat-out; {default}")
    time("--run-time", type=float, metavar="SECONDS", help="over all chosen segments, no dwell")
    add("--share-slack", action="store_true", help="give time to the segments where it saves most")
    add(
        "--least-supplement",
        type=float,
        metavar="PERCENT",
        help="on each segment, with --share-slack",
    )
    add("--greatest-supplement", type=float, metavar="PERCENT", help="likewise")
    add("--round", type=int, choices=(1, 5), metavar="1|5", help="seconds, with --share-slack")
    add("--point-mass", action="store_true", help="ignore the train's length")
    add("--loaded", action="store_true", help="carry the line's passenger counts")
    add("--population", type=int, metavar="N")
    add("--generations", type=int, metavar="N")
    add("--seed", type=int, default=0, metavar="N")
    for role, registry in REGISTRIES.items():
        add(f"--{role}", choices=registry, metavar="NAME", help=", ".join(registry))
    add(
        "--set",
        action="append",
        default=[],
        metavar="PART.SETTING=VALUE",
        help="a setting of the strategy, optimizer or objective, such as objective.rate_pct=3",
    )


def command_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="coastline", description="Energy-efficient train driving."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="run the dashboard (the default)")
    serve.add_argument("--host", default="127.0.0.1")
    serve.add_argument("--port", type=int, default=8050)

    optimize = commands.add_parser("optimize", help="optimize a line and print the result")
    _add_scenario(optimize)
    optimize.add_argument("--json", action="store_true", help="print JSON instead of a table")
    optimize.add_argument("--trajectory", type=Path, metavar="FILE.csv", help="write every node")

    report = commands.add_parser(
        "report", help="write a year's savings as a PDF, slides or a workbook"
    )
    _add_scenario(report)
    report.add_argument(
        "--output",
        "-o",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="ending in .pdf, .pptx or .xlsx; may be repeated",
    )
    report.add_argument(
        "--baseline", default="flat-out", help=f"{', '.join(BASELINES)}, or the id of a saved run"
    )
    for name, field in Assumptions.model_fields.items():
        help_text = f"{field.title}; default {field.default}"
        switch = (
            {"action": argparse.BooleanOptionalAction}
            if field.annotation is bool
            else {"metavar": "VALUE"}
        )
        report.add_argument(
            f"--{name.replace('_', '-')}", default=field.default, help=help_text, **switch
        )

    convert = commands.add_parser("convert", help="write a line or train in another format")
    convert.add_argument("source", metavar="LINE|TRAIN", help="a bundled name or a file")
    convert.add_argument("target", type=Path, metavar="FILE", help="ending in .json or .xlsx")
    convert.add_argument("--to", choices=files.EXPORTS, help="default: by the file's ending")
    _add_answers(convert)

    commands.add_parser("worker", help="run jobs for a dashboard, through Redis")

    moving = commands.add_parser("workspace", help="export or import everything that is saved")
    moving.add_argument("action", choices=("export", "import"))
    moving.add_argument("file", type=Path, metavar="FILE.zip")
    return parser


def _choices(args: argparse.Namespace) -> dict[str, Choice]:
    settings: dict[str, dict[str, Setting]] = {role: {} for role in REGISTRIES}
    for entry in args.set:
        key, equals, value = entry.partition("=")
        role, _, name = key.partition(".")
        if role not in settings or not name or not equals:
            raise InputError(f"--set {entry}: write {' or '.join(settings)}, then .SETTING=VALUE")
        settings[role][name] = value
    choices = {role: Choice(name=getattr(args, role), settings=settings[role]) for role in settings}
    sizes = {n: v for n in ("population", "generations") if (v := getattr(args, n)) is not None}
    if sizes and not METHODS[args.method].parts:
        terminal.notice(f"{args.method} does not search, so it has no {' or '.join(sizes)}.")
    elif sizes:
        choices["optimizer"] = Choice(name=args.optimizer, settings=settings["optimizer"] | sizes)
    return choices


def scenario_of(args: argparse.Namespace) -> Scenario:
    line = load_line(args.line, terminal.notice, answers_of(args))
    train = load_train(args.train, terminal.notice, answers_of(args)) if args.train else None
    return Scenario(
        line=line,
        train=train,
        method=args.method,
        segments=args.segment or (),
        reverse=args.reverse,
        supplement_pct=args.supplement,
        run_time_s=args.run_time,
        share_slack=args.share_slack,
        point_mass=args.point_mass,
        loaded=args.loaded,
        seed=args.seed,
        **_choices(args),
    )


def within_bounds(scenario: Scenario, args: argparse.Namespace) -> Scenario:
    given = {
        "least_pct": args.least_supplement,
        "greatest_pct": args.greatest_supplement,
        "step_s": args.round,
    }
    bounds = {name: value for name, value in given.items() if value is not None}
    if not bounds:
        return scenario
    if not args.share_slack:
        raise InputError("--least-supplement, --greatest-supplement and --round need --share-slack")
    run = Optimization(scenario)
    times = share_slack(run.courses, sum(run.schedule), **bounds)
    return scenario.changed(
        supplement_pct=None, run_time_s=None, share_slack=False, segment_times_s=times
    )
