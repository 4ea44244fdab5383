"""`coastline review --calibrate`: fit the train to the logs' meter, and write it."""

import argparse
from pathlib import Path
from typing import Any

from commands import terminal
from engine import InputError
from engine.formats import native
from engine.recorded.calibration.calibrate import calibrate
from engine.recorded.calibration.model import Calibrated
from engine.recorded.logbook import Review


def add_flags(parser: argparse.ArgumentParser) -> None:
    help_text = "fit the train to the logs' meter, and write it for --train"
    parser.add_argument("--calibrate", type=Path, metavar="TRAIN.json", help=help_text)


def run(review: Review, args: argparse.Namespace) -> dict[str, Any] | None:
    """Does nothing without the flag. Returns what the JSON says of the calibration."""
    if not args.calibrate:
        return None
    if args.calibrate.suffix.lower() != ".json":
        raise InputError(f"--calibrate {args.calibrate}: give a file to write that ends in .json")
    with terminal.progress("Calibrating") as advance:
        found = calibrate(review, lambda done: advance(done, 1))
    if found.flaws:
        raise InputError(" ".join(["No train is written.", *found.flaws]))
    train, receptivity = found.train_alone, found.receptivity
    if train is None:
        raise InputError(
            "No train is written. The meter shows more energy returned than the line's receptivity "
            f"of {receptivity.before:g} allows. Raise it to {receptivity.after:.2f}, and try again."
        )
    terminal.write(args.calibrate, native.to_text(train).encode())
    terminal.notice(*found.notices)
    if train != found.train:
        terminal.notice(
            f"The line keeps its receptivity of {receptivity.before:g}, so the file carries both "
            f"changes, as a regeneration efficiency of {train.regen_efficiency:.2f}."
        )
    if not args.json:
        _print(found, args.calibrate)
    return {
        "file": str(args.calibrate),
        "before": found.before._asdict(),
        "after": found.after._asdict(),
        "values": [
            {"field": v.field, "before": v.before, "after": v.after, "fitted": bool(v.mark)}
            for v in found.values
        ],
        "runs": [each.model_dump() for each in found.runs],
        "notices": found.notices,
    }


def _print(found: Calibrated, path: Path) -> None:
    console = terminal.console()
    console.print(
        f"{found.headline}. The train is in {terminal.printable(str(path))}.", style="bold"
    )
    for headings, *rows in (found.value_rows, found.error_rows):
        console.print(terminal.table(headings, rows))
