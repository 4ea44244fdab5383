"""The files that a command reads, and the answers that settle them."""

import argparse

from commands import terminal
from engine import Line, Train
from engine.library import load, load_line, load_train


def add_flags(parser: argparse.ArgumentParser) -> None:
    help_text = "settle what a file leaves open, as its error message suggests"
    parser.add_argument(
        "--answer", action="append", default=[], metavar="KEY=VALUE", help=help_text
    )


def answers_of(args: argparse.Namespace) -> dict[str, str]:
    return {key: value for key, _, value in (entry.rpartition("=") for entry in args.answer)}


def line_or_train(args: argparse.Namespace) -> Line | Train:
    return load(args.source, terminal.notice, answers_of(args))


def line_and_train(args: argparse.Namespace) -> tuple[Line, Train | None]:
    direction = {"direction": "1"} if getattr(args, "reverse", False) else {}
    line = load_line(args.line, terminal.notice, direction | answers_of(args))
    return line, load_train(args.train, terminal.notice, answers_of(args)) if args.train else None
