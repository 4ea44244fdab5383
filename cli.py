"""The `coastline` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from engine import InputError, Result, reports
from engine.errors import located
from engine.formats import files
from engine.formats.csv_text import to_csv
from engine.library import load
from engine.optimization import Optimization
from engine.reports.statement import statement
from engine.studies.savings import BASELINES, Assumptions, Baseline, savings
from engine.tables import trajectory_table
from engine.warming import warm_up
from runtime import arguments, terminal

BAD_INPUT = 2
INTERRUPTED = 130
_STARTING = "Starting. The first start compiles the simulator, which takes a minute"


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _result(args: argparse.Namespace) -> Result:
    scenario = arguments.scenario_of(args)
    with terminal.waiting("Loading the compiled kernels"):
        warm_up(ato=args.method == "ato-ga" or args.strategy == "ato-table")
    with located(args.line):
        result = terminal.with_progress(Optimization(arguments.within_bounds(scenario, args)))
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
    data, notices = files.export(
        load(args.source, terminal.notice, arguments.answers_of(args)), kind
    )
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


_COMMANDS = {
    "serve": _serve,
    "optimize": _optimize,
    "report": _report,
    "convert": _convert,
    "worker": _worker,
    "workspace": _move_workspace,
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help")):
        words.insert(0, "serve")
    args = arguments.command_parser().parse_args(words)
    try:
        with located():
            _COMMANDS[args.command](args)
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
