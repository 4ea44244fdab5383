"""`coastline flow`: the voltages and the energy bought for a file of loads."""

import argparse
import json
from pathlib import Path

from commands import sources, terminal
from engine.errors import located
from engine.formats.reading import Reading
from engine.formats.text import read_bytes
from engine.supply.files import read_supply
from engine.supply.findings import reach_text, verdict
from engine.supply.flow import Circuit, kwh
from engine.supply.loads_file import read_loads
from engine.supply.model import Supply
from engine.wording import number

SUPPLY_HELP = "a supply file, or a table of substations"


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("supply", type=Path, metavar="SUPPLY", help=SUPPLY_HELP)
    add("loads", type=Path, metavar="LOADS.csv", help="time_s,track,post_m,power_kw")
    add("--answer", action="append", default=[], metavar="KEY=VALUE", help="as an error suggests")
    add("--json", action="store_true", help="print JSON, with every row's voltage")


def supply_of(args: argparse.Namespace) -> Supply:
    reading = Reading(sources.answers_of(args))
    with located(str(args.supply)):
        supply = read_supply(read_bytes(args.supply), args.supply.name, reading)
    terminal.notice(*reading.notices, about=args.supply)
    return supply


def run(args: argparse.Namespace) -> None:
    supply, reading = supply_of(args), Reading(sources.answers_of(args))
    with located(str(args.loads)):
        loads = read_loads(read_bytes(args.loads), reading)
        with terminal.waiting("Solving the circuit"):
            flow = Circuit(supply).flow(loads)
    if loads.seconds and (far := reach_text(supply, loads.post_m.min(), loads.post_m.max())):
        reading.notices.append(far)
    terminal.notice(*reading.notices, about=args.loads)
    figures = {
        "substation_kwh": flow.substation_kwh,
        "peak_mw": max(flow.bought_w.tolist(), default=0.0) / 1e6,
        "burnt_kwh": kwh(flow.burnt_w),
        "short_kwh": kwh(flow.short_w),
        "line_loss_kwh": flow.line_loss_kwh,
        "substation_loss_kwh": flow.substation_loss_kwh,
    }
    if args.json:
        print(json.dumps({"voltages_v": flow.volts.round(4).tolist(), **figures}))
        return
    bought, peak, burnt, short, line, substations = (number(v, 2) for v in figures.values())
    print(f"{len(flow.volts):,} loads in {loads.seconds:,} s.")
    print(f"Bought at the substations: {bought} kWh, with a peak of {peak} MW.")
    print(f"Lost: {line} kWh in the line, and {substations} kWh in the substations.")
    print(f"Burnt in braking: {burnt} kWh. Asked for and not delivered: {short} kWh.")
    if loads.seconds:
        print(f"Voltage at the trains: {flow.volts.min():,.1f} to {flow.volts.max():,.1f} V.")
        post_m = flow.loads.post_m[flow.volts.argmin()]
        print(verdict(supply, flow.volts.min(), post_m, flow.volts.max()).text)
