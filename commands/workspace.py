"""`coastline workspace`: export or import everything that is saved."""

import argparse
import os
from pathlib import Path

from commands import terminal
from engine.errors import InputError, located
from runtime.errors import storing_in
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.workspace import workspace


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("export", "import"))
    parser.add_argument("file", type=Path, metavar="FILE.zip")


def _export(path: Path) -> str:
    if os.path.lexists(path):
        raise InputError(f"{path}: exists already, and is kept. Choose another name.")
    space = workspace()
    with storing_in(folder := space.database.folder):
        if not space.database.exists():
            cause = "holds no workspace" if folder.exists() else "does not exist"
            raise InputError(f"The data folder {folder} {cause}. Check COASTLINE_DATA_DIR.")
    with terminal.writing(path) as file:
        exported = export_workspace(space, file)
    return f"Exported {exported} from {folder} to {path}."


def _import(path: Path) -> str:
    with located(str(path)):
        try:
            with path.open("rb") as file:
                return import_workspace(workspace(), file)
        except OSError as error:
            raise InputError(f"cannot be used: {error.strerror}") from None


def run(args: argparse.Namespace) -> None:
    print(terminal.printable((_export if args.action == "export" else _import)(args.file)))
