"""`coastline optimize`: run one scenario, and print its figures."""

import argparse
import json
from pathlib import Path

from commands import scenario_flags, terminal
from commands.terminal import printable
from engine import METHODS, Result, wording
from engine.model.result import Figures
from engine.planning.optimization import drivable_optimum_kwh
from engine.planning.tables import headline_figures, trajectory_table
from engine.planning.windows.table import HEADINGS, cost_in_words, window_records, window_rows

_OWN_FIELDS = {"name", "number", "second_value_kwh", "stop_error_m", "emergency_brakes"}
_COLUMNS = (
    "Segment",
    "Length\nm",
    "Flat-out\ns",
    "Schedule\ns",
    "Time\ns",
    "Flat-out\nkWh",
    "In motion\nkWh",
    "Saving vs\nflat-out",
    "Saving vs\ncruising",
    "Gap to\noptimum",
)


def add_flags(parser: argparse.ArgumentParser) -> None:
    scenario_flags.add_scenario(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument("--trajectory", type=Path, metavar="FILE.csv", help="write every node")


def run(args: argparse.Namespace) -> None:
    result = scenario_flags.result_of(args)
    if args.trajectory:
        # Imported here, since pandas is slow to load and only this flag needs it.
        from engine.formats.csv_text import to_csv

        table, credit = trajectory_table(result), result.scenario.line.map_credit
        terminal.write(args.trajectory, to_csv(table, for_spreadsheet=False, credit=credit))
    (_print_json if args.json else _print_table)(result)


def _rival_kwh(result: Result) -> list[float]:
    return drivable_optimum_kwh(result) if result.scenario.strategy.name == "ato-table" else []


def _print_json(result: Result) -> None:
    segments = [
        s.model_dump(include=_OWN_FIELDS, exclude_none=True) | headline_figures(s)
        for s in result.segments
    ]
    total = headline_figures(result.total)
    if rival := _rival_kwh(result):
        for figures, kwh in zip((*segments, total), (*rival, sum(rival)), strict=True):
            figures["drivable_optimum_energy_kwh"] = kwh
    printed = {"segments": segments, "total": total, "elapsed_s": result.elapsed_s}
    if kept := result.timekeeping:
        printed["windows"] = window_records(result)
        printed |= {"departures_s": kept.departures_s, "windows_cost_kwh": kept.cost_kwh}
    if credit := result.scenario.line.map_credit:
        printed["map_credit"] = credit
    print(json.dumps(printed))


def _cells(figures: Figures) -> list[str]:
    return [
        wording.number(figures.length_m),
        wording.number(figures.flat_out_time_s, 1),
        wording.number(figures.scheduled_time_s, 1),
        wording.number(figures.time_s, 1),
        wording.number(figures.flat_out_energy_kwh, 2),
        wording.number(figures.energy_kwh, 2),
        wording.saving(figures, figures.flat_out_energy_kwh),
        wording.saving(figures, figures.cruising_energy_kwh),
        wording.gap(figures),
    ]


def _print_table(result: Result) -> None:
    scenario, console = result.scenario, terminal.console()
    rows = ([f"{s.number:2} {s.name}", *_cells(s)] for s in result.segments)
    assert scenario.train
    console.print(
        f"{printable(scenario.line.name)}: {METHODS[scenario.method].label}"
        f"{', drivable' if scenario.drivable else ''} (train: {printable(scenario.train.name)})"
    )
    console.print(
        terminal.table(_COLUMNS, rows, total=["Total", *_cells(result.total)], tight=True)
    )
    console.print(f"{wording.headline(result.total, scenario.keep_timetable)}.", style="bold")
    console.print(wording.caveat(result.total, scenario.keep_timetable))
    if rival := _rival_kwh(result):
        console.print(wording.rival(result.total, sum(rival)))
    if result.timekeeping:
        windows = terminal.table(HEADINGS, window_rows(result), figures=slice(0))
        console.print(windows, cost_in_words(result), sep="\n")
