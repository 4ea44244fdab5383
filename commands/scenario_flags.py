"""The flags that describe a scenario, for every command that runs one."""

import argparse
from pathlib import Path
from typing import Any

from commands import sources, terminal
from engine import METHODS, Choice, InputError, Line, Result, Scenario
from engine.errors import located
from engine.formats.reading import Reading
from engine.library import BUNDLED
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT, Setting
from engine.planning.optimization import Optimization
from engine.search.methods import REGISTRIES
from engine.studies.slack import share_slack
from engine.warming import warm_for


def add_scenario(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("line", metavar="LINE", help=f"{', '.join(BUNDLED)} or a file")
    sources.add_flags(parser)
    add("--train", metavar="NAME|FILE", help="default: the line's own train")
    sources.add_losses(parser)
    add("--method", default="optimal", choices=METHODS, metavar="NAME", help=", ".join(METHODS))
    add("--segment", type=int, action="append", metavar="N", help="from 1; may be repeated")
    add("--reverse", action="store_true", help="run from the last station to the first")
    time = parser.add_mutually_exclusive_group().add_argument
    default = f"default {DEFAULT_SUPPLEMENT_PCT:g}"
    time("--supplement", type=float, metavar="PERCENT", help=f"time over flat-out; {default}")
    time("--run-time", type=float, metavar="SECONDS", help="over all chosen segments, no dwell")
    time("--keep-timetable", action="store_true", help="the times of the line's own timetable")
    add("--journey", type=Path, metavar="FILE", help="a TTOBench journey: stops, windows, deadline")
    add("--share-slack", action="store_true", help="give time to the segments where it saves most")
    add(
        "--least-supplement",
        type=float,
        metavar="PERCENT",
        help="on each segment, with --share-slack",
    )
    add("--greatest-supplement", type=float, metavar="PERCENT", help="likewise")
    add("--round", type=int, choices=(1, 5), metavar="1|5", help="seconds, with --share-slack")
    add(
        "--drivable",
        action="store_true",
        help="give the figures of a ride, with the train's delays",
    )
    add("--point-mass", action="store_true", help="ignore the train's length")
    add("--loaded", action="store_true", help="carry the line's passenger counts")
    add("--as-published", action="store_true", help="undo our departures from the method's paper")
    add("--population", type=int, metavar="N")
    add("--generations", type=int, metavar="N")
    add("--seed", type=int, default=0, metavar="N")
    for role, registry in REGISTRIES.items():
        add(f"--{role}", choices=registry, metavar="NAME", help=", ".join(registry))
    add(
        "--set",
        action="append",
        default=[],
        metavar="PART.SETTING=VALUE",
        help="a setting of the strategy, optimizer or objective, such as objective.rate_pct=3",
    )


def _choices(args: argparse.Namespace) -> dict[str, Choice]:
    settings: dict[str, dict[str, Setting]] = {role: {} for role in REGISTRIES}
    for entry in args.set:
        key, equals, value = entry.partition("=")
        role, _, name = key.partition(".")
        if role not in settings or not name or not equals:
            raise InputError(f"--set {entry}: write {' or '.join(settings)}, then .SETTING=VALUE")
        settings[role][name] = value
    choices = {role: Choice(name=getattr(args, role), settings=settings[role]) for role in settings}
    sizes = {n: v for n in ("population", "generations") if (v := getattr(args, n)) is not None}
    if sizes and not METHODS[args.method].parts:
        terminal.notice(f"{args.method} does not search, so it has no {' or '.join(sizes)}.")
    elif sizes:
        choices["optimizer"] = Choice(name=args.optimizer, settings=settings["optimizer"] | sizes)
    return choices


def _journey(args: argparse.Namespace, line: Line) -> dict[str, Any]:
    if not args.journey:
        return {}
    # Imported here, since the file readers are slow to load and most runs need none.
    from engine.formats.documents.journey import read_journey
    from engine.formats.text import read_bytes

    reading = Reading()
    with located(str(args.journey)):
        windows = read_journey(read_bytes(args.journey), line, args.reverse, reading)
    terminal.notice(*reading.notices)
    return {"windows": windows, "journey": True}


def scenario_of(args: argparse.Namespace) -> Scenario:
    line, train = sources.line_and_train(args)
    return Scenario(
        line=line,
        train=train,
        method=args.method,
        segments=args.segment or (),
        reverse=args.reverse,
        supplement_pct=args.supplement,
        run_time_s=args.run_time,
        keep_timetable=args.keep_timetable,
        share_slack=args.share_slack,
        drivable=args.drivable,
        as_published=args.as_published,
        point_mass=args.point_mass,
        loaded=args.loaded,
        seed=args.seed,
        **_choices(args),
        **_journey(args, line),
    )


def within_bounds(scenario: Scenario, args: argparse.Namespace) -> Scenario:
    given = {
        "least_pct": args.least_supplement,
        "greatest_pct": args.greatest_supplement,
        "step_s": args.round,
    }
    bounds = {name: value for name, value in given.items() if value is not None}
    if not bounds:
        return scenario
    if scenario.windows:
        raise InputError("--journey shares the slack by itself, within its windows")
    if not args.share_slack:
        raise InputError("--least-supplement, --greatest-supplement and --round need --share-slack")
    run = Optimization(scenario)
    times = share_slack(run.courses, sum(run.schedule), **bounds, drivable=scenario.drivable)
    return scenario.timed(segment_times_s=times, share_slack=False)


def result_of(args: argparse.Namespace, scenario: Scenario | None = None) -> Result:
    scenario = scenario or scenario_of(args)
    with terminal.waiting("Loading the compiled kernels"):
        warm_for(scenario)
    with located(str(args.journey or args.line)):
        result = terminal.with_progress(Optimization(within_bounds(scenario, args)))
    terminal.notice(*result.notices)
    return result
