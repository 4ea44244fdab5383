"""The `coastline` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from engine import METHODS, Choice, InputError, Result, Scenario, load_line, load_train, reports
from engine.errors import located
from engine.formats import files
from engine.formats.csv_text import to_csv
from engine.library import BUNDLED, load
from engine.methods import REGISTRIES
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT, Setting
from engine.optimization import Optimization
from engine.reports.statement import statement
from engine.studies.savings import BASELINES, Assumptions, Baseline, savings
from engine.studies.slack import share_slack
from engine.tables import trajectory_table
from engine.warming import warm_up
from runtime import terminal

BAD_INPUT = 2
INTERRUPTED = 130
_STARTING = "Starting. The first start compiles the simulator, which takes a minute"


def _add_answers(parser: argparse.ArgumentParser) -> None:
    help_text = "settle what a file leaves open, as its error message suggests"
    parser.add_argument(
        "--answer", action="append", default=[], metavar="KEY=VALUE", help=help_text
    )


def _answers(args: argparse.Namespace) -> dict[str, str]:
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="coastline", description="Energy-efficient train driving."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="run the dashboard (the default)")
    serve.add_argument("--host", default="127.0.0.1")
    serve.add_argument("--port", type=int, default=8050)
    serve.set_defaults(command=_serve)

    optimize = commands.add_parser("optimize", help="optimize a line and print the result")
    _add_scenario(optimize)
    optimize.add_argument("--json", action="store_true", help="print JSON instead of a table")
    optimize.add_argument("--trajectory", type=Path, metavar="FILE.csv", help="write every node")
    optimize.set_defaults(command=_optimize)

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
    report.set_defaults(command=_report)

    convert = commands.add_parser("convert", help="write a line or train in another format")
    convert.add_argument("source", metavar="LINE|TRAIN", help="a bundled name or a file")
    convert.add_argument("target", type=Path, metavar="FILE", help="ending in .json or .xlsx")
    convert.add_argument("--to", choices=files.EXPORTS, help="default: by the file's ending")
    _add_answers(convert)
    convert.set_defaults(command=_convert)

    worker = commands.add_parser("worker", help="run jobs for a dashboard, through Redis")
    worker.set_defaults(command=_worker)

    moving = commands.add_parser("workspace", help="export or import everything that is saved")
    moving.add_argument("action", choices=("export", "import"))
    moving.add_argument("file", type=Path, metavar="FILE.zip")
    moving.set_defaults(command=_move_workspace)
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


def _scenario(args: argparse.Namespace) -> Scenario:
    line = load_line(args.line, terminal.notice, _answers(args))
    train = load_train(args.train, terminal.notice, _answers(args)) if args.train else None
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


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _within_bounds(scenario: Scenario, args: argparse.Namespace) -> Scenario:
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


def _result(args: argparse.Namespace) -> Result:
    scenario = _scenario(args)
    with terminal.waiting("Loading the compiled kernels"):
        warm_up(ato=args.method == "ato-ga" or args.strategy == "ato-table")
    with located(args.line):
        result = terminal.with_progress(Optimization(_within_bounds(scenario, args)))
    for notice in result.notices:
        terminal.notice(notice)
    return result


def _baseline(name: str) -> Baseline:
    if name in BASELINES:
        return name
    # Imported late: the workspace brings Dash with it.
    from runtime.results import saved_result

    with located(f"--baseline {name}"):
        return saved_result(name, Result)


def _report(args: argparse.Namespace) -> None:
    kinds = {path: path.suffix.lower()[1:] for path in args.output}
    for path, kind in kinds.items():
        if kind not in reports.REPORTS:
            raise InputError(f"{path}: should end in .pdf, .pptx or .xlsx")
    assumptions = Assumptions(**{name: getattr(args, name) for name in Assumptions.model_fields})
    found = savings(_result(args), _baseline(args.baseline), assumptions)
    for path, kind in kinds.items():
        data, notices = reports.report(found, kind)
        _write(path, data)
        for notice in notices:
            terminal.notice(notice)
    print(terminal.printable(statement(found).conclusion))


def _optimize(args: argparse.Namespace) -> None:
    result = _result(args)
    if args.trajectory:
        _write(args.trajectory, to_csv(trajectory_table(result), for_spreadsheet=False))
    if args.json:
        terminal.print_json(result)
    else:
        terminal.print_table(result)


def _convert(args: argparse.Namespace) -> None:
    kind = args.to or {".json": "coastline", ".xlsx": "xlsx"}.get(args.target.suffix.lower())
    if kind is None:
        raise InputError(
            f"{args.target}: should end in .json or .xlsx, or choose a format with --to"
        )
    data, notices = files.export(load(args.source, terminal.notice, _answers(args)), kind)
    _write(args.target, data)
    for notice in notices:
        terminal.notice(notice)


def _serve(args: argparse.Namespace) -> None:
    # Imported late: the other commands have no use for Dash and its start-up time.
    from runtime.serving import check_address, serve

    check_address(args.host, args.port)
    with terminal.waiting(_STARTING):
        from app import server
    serve(server, args.host, args.port)


def _worker(args: argparse.Namespace) -> None:
    from runtime import settings
    from runtime.workspace import workspace

    if not settings.redis_url():
        raise InputError("a worker needs COASTLINE_REDIS_URL")
    with terminal.waiting(_STARTING):
        # Building the app registers its background callback as a task.
        import_module("app")
    workspace().manager.work(settings.job_slots())


def _move_workspace(args: argparse.Namespace) -> None:
    from runtime.archive import export_workspace, import_workspace
    from runtime.workspace import workspace

    with located(str(args.file)):
        try:
            with args.file.open("xb" if args.action == "export" else "rb") as file:
                if args.action == "export":
                    export_workspace(workspace(), file)
                else:
                    print(import_workspace(workspace(), file))
        except OSError as error:
            raise InputError(f"cannot be used: {error.strerror}") from None


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help")):
        words.insert(0, "serve")
    args = _parser().parse_args(words)
    try:
        with located():
            args.command(args)
    except InputError as error:
        print(f"coastline: {terminal.printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough; keep Python from flushing to it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


if __name__ == "__main__":
    sys.exit(main())
