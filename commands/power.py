"""`coastline power`: a service in both directions, measured at the substations."""

import argparse
import json
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from commands import scenario_flags, terminal
from commands.flow import SUPPLY_HELP, supply_of
from engine import InputError, Optimization, Result
from engine.errors import causes, located
from engine.planning.windows.table import left_out
from engine.supply import findings, loads_file
from engine.supply.balance import measure
from engine.supply.billing import day_balance, day_of
from engine.supply.flow import Circuit
from engine.supply.power import AIMS, DEFAULT_DWELL_S, Addition, Power, site_names
from engine.supply.service import RegularService
from engine.supply.synchronization import surviving_gain, synchronize
from engine.wording import number

_FLAGS = {
    "headway_s": "headway",
    "dwell_s": "dwell",
    "offset_s": "offset",
    "synchronize_s": "synchronize",
    "spread_s": "spread",
    "aim": "aim",
}


class _Side:
    """A service before or after synchronization. `more` has the figures that only it has."""

    def __init__(self, circuit: Circuit, service: RegularService) -> None:
        self.service, self.balance = service, measure(circuit, service)
        self.more: dict[str, float] = {}

    def entry(self) -> dict[str, Any]:
        balance, service = self.balance, self.service
        return {
            **balance.model_dump(),
            **{name: getattr(balance, name) for name in ("train_kwh", "receptivity")},
            **{name: getattr(service, name) for name in ("headway_s", "offset_s", "dwells_s")},
            **self.more,
        }

    def cells(self) -> dict[str, str]:
        balance = self.balance
        energies = [
            *findings.account_rows(balance),
            ("Bought at the substations", balance.substation_kwh),
            ("Burnt in braking", balance.burnt_kwh),
            ("On the train, all braking energy taken", balance.train_kwh),
        ]
        return {f"{name}, kWh": number(value, 1) for name, value in energies} | {
            "Receptivity, %": number(100 * balance.receptivity, 1),
            "Peak over a second, MW": number(balance.peak_mw, 2),
            "Peak over 15 minutes, MW": number(balance.demand_mw, 2),
            "Offset, s": f"{self.service.offset_s:g}",
        }


def add_supply(parser: argparse.ArgumentParser, required: bool = False) -> None:
    add = parser.add_argument
    add("--supply", type=Path, required=required, metavar="FILE", help=SUPPLY_HELP)
    for flag, text in (
        ("headway", "between trains of one direction; default: the timetable's bands"),
        ("dwell", f"at every stop; default: the timetable's, or {DEFAULT_DWELL_S:g}"),
        ("offset", "how long after a forward train the reverse one leaves"),
        ("synchronize", "find the best offset and dwells; the most that a dwell may move"),
        ("spread", "the random error of a dwell that a gain must survive; default 3"),
    ):
        add(f"--{flag}", type=float, metavar="S", help=text)
    add("--aim", choices=AIMS, help="what synchronization lowers; default energy")
    for kind, what in (("inverter", "an inverter of 1 MW"), ("storage", "1 MW, 10 kWh of storage")):
        add(f"--{kind}", action="append", default=[], metavar="SUBSTATION", help=f"add {what}")


def power_of(args: argparse.Namespace) -> Power | None:
    given = {f: value for f, flag in _FLAGS.items() if (value := getattr(args, flag)) is not None}
    wanted = [(kind, name) for kind in ("inverter", "storage") for name in getattr(args, kind)]
    if not args.supply:
        for flag in [*(_FLAGS[field] for field in given), *(kind for kind, _ in wanted)]:
            raise InputError(f"--{flag} needs --supply")
        return None
    supply = supply_of(args)
    names, sites = site_names(supply), supply.substations
    posts = {key: s.post_m for name, s in zip(names, sites, strict=True) for key in (s.name, name)}
    for kind, name in wanted:
        if name not in posts:
            raise InputError(f"--{kind} {name}: {args.supply} has no substation of that name")
        if name not in names:
            first, *_, last = (n for n, s in zip(names, sites, strict=True) if s.name == name)
            terminal.notice(f'--{kind} {name} is taken as "{last}". It may also name "{first}".')
    planned = [Addition(post_m=posts[name], kind=kind) for kind, name in wanted]
    try:
        return Power(supply=supply, planned=planned, **given)
    except ValidationError as error:
        location, cause = next(causes(error))
        raise InputError(f"--{_FLAGS.get(str(location[0]), 'storage')}: {cause}") from None


def add_flags(parser: argparse.ArgumentParser) -> None:
    scenario_flags.add_scenario(parser)
    add_supply(parser, required=True)
    parser.add_argument("--loads", type=Path, metavar="FILE.csv", help="write one headway's loads")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def _both_ways(args: argparse.Namespace) -> tuple[Result, Result]:
    """Both directions are always run, so `--reverse` only says from which end segments count."""
    given = scenario_flags.scenario_of(args)
    terminal.notice(*left_out(given, "The power study"))
    given = Optimization(given).scenario.without_windows() if given.windows else given
    count = len(given.line.stations)
    turned = given.changed(reverse=not given.reverse, segments=[count - n for n in given.segments])
    forward, reverse = (turned, given) if given.reverse else (given, turned)
    return scenario_flags.result_of(args, forward), scenario_flags.result_of(args, reverse)


def run(args: argparse.Namespace) -> None:
    power = power_of(args)
    assert power
    forward, reverse = _both_ways(args)
    line = forward.scenario.line
    if args.headway is None and not (line.timetable and line.timetable.headways):
        raise InputError(f"{args.line}: has no timetable with headways, so give --headway")
    if far := findings.reach_text(power.supply, line.stations[0].post_m, line.stations[-1].post_m):
        terminal.notice(far)
    with located(args.line):
        day = day_of(power, forward, reverse)
    today, circuit = day[0].service, Circuit(power.equipped)
    before = _Side(circuit, today.at(today.offset_s or 0))
    if today.offset_s is None:
        before.more["mean_over_offsets_kwh"] = measure(circuit, today).substation_kwh
    if len(day) > 1:
        before.more["mean_over_day_kwh"] = day_balance(circuit.supply, day).substation_kwh
    sides = {"before": before}
    if power.synchronize_s is not None:
        with terminal.progress("Synchronizing") as advance:
            for step in synchronize(circuit, today, power.synchronize_s, power.aim, args.seed):
                advance(step.trials, step.expected)
        sides["after"] = after = _Side(circuit, step.best.service)
        gain = surviving_gain(circuit, today, after.service, power.spread_s, args.seed)
        after.more.update(surviving_gain_kwh=gain.kwh, surviving_gain_mw=gain.peak_mw)
    last = sides.get("after", before)
    if args.loads:
        terminal.write(args.loads, loads_file.to_csv(last.service.loads()))
    terminal.notice(*findings.shortfall_texts(last.balance))
    if args.json:
        terminal.notice(*findings.voltage_warnings(power.supply, last.balance))
        print(json.dumps({name: side.entry() for name, side in sides.items()}))
    else:
        _print_tables(power, line.name, sides)


def _print_tables(power: Power, line_name: str, sides: dict[str, _Side]) -> None:
    console = terminal.console()
    before, after = sides["before"], sides.get("after")
    last = after or before
    service = f"this plan each way every {last.service.headway_s} s"
    console.print(terminal.printable(f"{line_name} on {power.supply.name}: {service}"))
    columns = [side.cells() for side in sides.values()]
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    headings = ["Before", "After"] if after else [""]
    console.print(terminal.table(["A trip each way", *headings], rows))
    rows = [
        [site.name, *(number(value, 2) for value in dict(purchase).values())]
        for site, purchase in zip(power.supply.substations, last.balance.substations, strict=True)
    ]
    headings = ["Substation", "Bought, kWh", "MW, a second", "MW, 15 minutes"]
    console.print(terminal.table(headings, rows))
    console.print(findings.voltage_text(power.supply, last.balance))
    for name, what in (("offsets", "all offsets"), ("day", "the day's headways")):
        if mean := before.more.get(f"mean_over_{name}_kwh"):
            console.print(f"As a mean over {what}, {number(mean, 1)} kWh are bought.")
    if after:
        for direction, dwells in zip(findings.DIRECTIONS, after.service.dwells_s, strict=True):
            console.print(f"Dwells, {direction}, s:", *(f"{dwell:g}" for dwell in dwells))
        console.print(
            f"With every dwell off by up to {power.spread_s:g} s at random, the gain is "
            f"{number(after.more['surviving_gain_kwh'], 1)} kWh bought, and "
            f"{number(after.more['surviving_gain_mw'], 2)} MW of peak."
        )
