"""The `coastline` command. A subcommand is a file here, with `add_flags` and `run`."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

COMMANDS = {
    "serve": "run the dashboard (the default)",
    "optimize": "optimize a line and print the result",
    "report": "write a year's savings as a PDF, slides or a workbook",
    "network": "rank and add up the savings of all rail routes in a GTFS feed",
    "review": "judge recorded runs against the optimum",
    "flow": "solve a DC supply for a file of loads",
    "power": "measure a service at the substations, and synchronize it",
    "convert": "write a line or train in another format",
    "worker": "run jobs for a dashboard, through Redis",
    "workspace": "export or import everything that is saved",
}

BAD_INPUT = 2
INTERRUPTED = 130

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_OWN_FLAGS = ("-h", "--help", "--version")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from engine import __version__

        print(f"coastline {__version__}")
        parser.exit()


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="coastline", description="Energy-efficient train driving."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary)
        # Only the chosen command is imported, so none pays for another's libraries.
        if name == words[0]:
            module = import_module(f".{name}", __name__)
            module.add_flags(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(words)


def _run(args: argparse.Namespace) -> int:
    from commands.terminal import printable
    from engine.errors import InputError, located

    try:
        with located():
            args.run(args)
    except InputError as error:
        print(f"coastline: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # The libraries make a great many lasting objects as they load. Collecting them less often,
        # and not at all on the way out, takes a quarter off a short run.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in _OWN_FLAGS):
        words.insert(0, "serve")
    try:
        return _run(_parse(words))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough; keep Python from flushing to it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
