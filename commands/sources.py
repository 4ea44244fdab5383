"""The files that a command reads, the answers that settle them, and what was read."""

import argparse
import sys
from collections.abc import Sequence

from commands import terminal
from engine import InputError, Line, Train, library
from engine.formats import summary
from engine.formats.reading import Reading


def add_flags(
    parser: argparse.ArgumentParser,
    help_text: str = "a table, a map or terrain for the same line; may be repeated",
) -> None:
    add = parser.add_argument
    add("--with", action="append", default=[], dest="with_files", metavar="FILE", help=help_text)
    help_text = "settle what a file leaves open, as its error message suggests"
    add("--answer", action="append", default=[], metavar="KEY=VALUE", help=help_text)
    parser.set_defaults(heard=set())


def add_losses(parser: argparse.ArgumentParser) -> None:
    text = "a table of losses, or the word assumed, in place of the train's two efficiencies"
    parser.add_argument("--losses", metavar="FILE", help=text)


def answers_of(args: argparse.Namespace) -> dict[str, str]:
    for entry in args.answer:
        if "=" not in entry:
            raise InputError(f"--answer {entry}: write KEY=VALUE")
    return {key: value for key, _, value in (entry.rpartition("=") for entry in args.answer)}


def warn_of_unused(args: argparse.Namespace) -> None:
    for key, value in answers_of(args).items():
        if key not in args.heard:
            terminal.notice(f"--answer {key}={value} was not used: nothing asks for {key!r}.")


def _show(text: str) -> None:
    print(f"Read: {terminal.printable(text)}", file=sys.stderr)


def _read(
    sources: Sequence[str],
    args: argparse.Namespace,
    base: Line | None = None,
    train_only: bool = False,
) -> Line | Train:
    # A GTFS feed may list other stops for the way back, so `--reverse` reads that direction.
    direction = {"direction": "1"} if getattr(args, "reverse", False) else {}
    # All of a command's files share the answers, and the record of which were used.
    reading = Reading(direction | answers_of(args), heard=args.heard)
    with terminal.waiting("Reading") as status:
        item = library.read(
            sources,
            reading,
            lambda share, text: status.update(f"{text} {share:.0%}"),
            base,
            train_only,
        )
    if not all(map(library.is_bundled, sources)):
        _tell(reading, args)
    return item


def _tell(reading: Reading, args: argparse.Namespace) -> None:
    for text in reading.understood:
        _show(text)
    for question in reading.asked:
        chosen = reading.defaults.get(question.key)
        if chosen and question.key not in answers_of(args) and question.key != "encoding":
            answer = f'--answer "{question.key}={chosen}"'
            _show(f"{question.text} Taken as {answer}: {question.options[chosen]}.")
    terminal.notice(*reading.notices)


def with_losses(train: Train | None, line: Line | None, args: argparse.Namespace) -> Train | None:
    """With `--losses`, the train that would run, with that table. Else the train as given."""
    if args.losses is None:
        return train
    if not (train := train or (line.train if line else None)):
        train = library.load_train(library.DEFAULT_TRAIN)
        terminal.notice(f"No train is given, so the {train.name} is used.")
    reading = Reading(answers_of(args), heard=args.heard)
    train = library.read_losses(train, args.losses, reading)
    _tell(reading, args)
    return train


def line_or_train(args: argparse.Namespace) -> Line | Train:
    item = _read([args.source, *args.with_files], args)
    for part in filter(None, (item, getattr(item, "train", None))):
        _show(summary.sentence(part))
    warn_of_unused(args)
    return item


def named_train(source: str, args: argparse.Namespace) -> Train:
    return library.as_train(_read([source], args, train_only=True), source)


def train_of(args: argparse.Namespace) -> Train | None:
    return named_train(args.train, args) if args.train else None


def with_tables(line: Line, args: argparse.Namespace, tables: Sequence[str] = ()) -> Line:
    """A line that is already at hand, with what these tables, or else all of `--with`, add."""
    found = _read(tables or args.with_files, args, line)
    return library.as_line(found, line.name).changed(name=line.name)


def line_and_train(args: argparse.Namespace, last: bool = True) -> tuple[Line, Train | None]:
    """Unless these are the `last` files to be read, the caller warns of unused answers."""
    sources = [args.line, *args.with_files]
    line = library.as_line(_read(sources, args), args.line)
    train = with_losses(train_of(args), line, args)
    if not all(map(library.is_bundled, [*sources, args.train or args.line])):
        _show(summary.sentence(line))
        _show(summary.sentence(train or line.train or library.load_train(library.DEFAULT_TRAIN)))
    if last:
        warn_of_unused(args)
    return line, train
