"""`coastline workspace`: export or import everything that is saved."""

import argparse
from pathlib import Path

from engine.errors import InputError, located
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.workspace import workspace


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("export", "import"))
    parser.add_argument("file", type=Path, metavar="FILE.zip")


def run(args: argparse.Namespace) -> None:
    with located(str(args.file)):
        try:
            with args.file.open("xb" if args.action == "export" else "rb") as file:
                if args.action == "export":
                    export_workspace(workspace(), file)
                else:
                    print(import_workspace(workspace(), file))
        except OSError as error:
            raise InputError(f"cannot be used: {error.strerror}") from None
