"""`coastline convert`: write a line or train in another format."""

import argparse
from pathlib import Path

from commands import sources, terminal
from engine import InputError
from engine.formats import files


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="LINE|TRAIN", help="a bundled name or a file")
    parser.add_argument("target", type=Path, metavar="FILE", help="ending in .json or .xlsx")
    parser.add_argument("--to", choices=files.EXPORTS, help="default: by the file's ending")
    sources.add_flags(parser)


def run(args: argparse.Namespace) -> None:
    kind = args.to or {".json": "coastline", ".xlsx": "xlsx"}.get(args.target.suffix.lower())
    if kind is None:
        raise InputError(
            f"{args.target}: should end in .json or .xlsx, or choose a format with --to"
        )
    data, notices = files.export(sources.line_or_train(args), kind, args.target.stem)
    terminal.write(args.target, data)
    terminal.notice(*notices)
