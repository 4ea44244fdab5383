"""The flags for the service, the prices and the reports, for every command that has an account."""

import argparse
from pathlib import Path

from commands import terminal
from engine import InputError, Train, reports
from engine.model.driver import DRIVERS
from engine.savings import Assumptions

_ENDINGS = ".pdf, .pptx or .xlsx"
# Each assumption becomes a flag, but for these two, which the scenario's flags already give.
_ASSUMED = [name for name in Assumptions.model_fields if name not in ("supplement_pct", "loaded")]


def add_outputs(parser: argparse.ArgumentParser) -> None:
    add, text = parser.add_argument, f"ending in {_ENDINGS}; may be repeated"
    add("--output", "-o", type=Path, default=[], metavar="FILE", action="append", help=text)
    add("--json", action="store_true", help="print the account as JSON")


def add_assumptions(parser: argparse.ArgumentParser) -> None:
    for name in _ASSUMED:
        field = Assumptions.model_fields[name]
        flag, text = f"--{name.replace('_', '-')}", f"{field.title}; default {field.default}"
        if field.annotation is bool:
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        elif name == "driver":
            text += "; advice and card are a person with live advice or with the card"
            parser.add_argument(flag, choices=DRIVERS, help=text)
        else:
            parser.add_argument(flag, metavar="VALUE", help=text)


def assumptions_of(args: argparse.Namespace) -> Assumptions:
    given = {name: getattr(args, name) for name in _ASSUMED}
    assumed = Assumptions(**{name: value for name, value in given.items() if value is not None})
    if assumed.scale_to_bill and not assumed.last_bill_kwh:
        raise InputError("--scale-to-bill needs --last-bill-kwh")
    has_person = assumed.driver != "ato" or getattr(args, "compare_drivers", False)
    if args.braking_pct and not has_person:
        terminal.notice("--braking-pct plays no part without --driver advice or --driver card.")
    return assumed


def loaded(train: Train, passengers: float) -> Train:
    provenance = {name: mark for name, mark in train.provenance.items() if name != "payload_kg"}
    return train.refitted(payload_kg=passengers * train.passenger_mass_kg, provenance=provenance)


def outputs_of(args: argparse.Namespace) -> dict[Path, str]:
    """The kind of report that each file is to hold."""
    kinds = {path: path.suffix.lower()[1:] for path in args.output}
    for path, kind in kinds.items():
        if kind not in reports.REPORTS:
            raise InputError(f"{path}: should end in {_ENDINGS}")
    return kinds
