"""`coastline report`: a railway's account as JSON, a PDF, slides or a workbook."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from commands import account_flags, power, scenario_flags, sources, terminal
from engine import METHODS, InputError, Optimization, Result, Scenario, reports
from engine.errors import located
from engine.formats.text import read_bytes
from engine.planning.optimization import with_train
from engine.planning.windows.table import left_out
from engine.recorded.model import Reviewed
from engine.reports.drivers import who_drives
from engine.reports.statement import Statement, statement
from engine.savings import Account, Assumptions, Plan, Railway, account
from engine.savings.measures.base import SWITCHED_OFF
from engine.savings.yardsticks import BASELINES, Baseline, account_of, savings
from engine.studies.proposal import SegmentBounds
from engine.studies.restrictions import Restriction, between_posts
from engine.studies.variants import Variant, read_variant
from engine.supply.power import EquipmentPrices, Power
from engine.warming import warm_for

_TODAY = "today"
_PRICES = ("inverter_kw", "storage_kw", "storage_kwh")
_ONLY_FOR_TODAY: tuple[str, ...] = ("add_time", "supply", "log", "variant", "without", "json")
_ONLY_FOR_TODAY += ("compare_drivers", *(f"price_{name}" for name in _PRICES))


def add_flags(parser: argparse.ArgumentParser) -> None:
    scenario_flags.add_scenario(parser)
    add = parser.add_argument
    account_flags.add_outputs(parser)
    add("--baseline", help=f"{_TODAY} (default), {', '.join(BASELINES)}, or a saved run's id")
    add("--add-time", type=float, metavar="PERCENT", help="count a longer journey than today's")
    add("--without", action="append", metavar="KEY", help="switch a measure off, such as retiming")
    text = "recorded runs, as today"
    add("--log", type=Path, default=[], metavar="FILE", nargs="+", action="extend", help=text)
    add("--drivers", action="store_true", help="list the logs' drivers in the report")
    text = "set an ATO, live advice and the card side by side; takes some seconds"
    add("--compare-drivers", action="store_true", help=text)
    text = "count a variant from the What-if page; may be repeated"
    add("--variant", type=Path, default=[], metavar="FILE", action="append", help=text)
    power.add_supply(parser)
    for name in _PRICES:
        add(f"--price-{name.replace('_', '-')}", type=float, metavar="VALUE", help="installed")
    account_flags.add_assumptions(parser)


def _baseline(name: str) -> Baseline:
    if name in BASELINES:
        return name
    # Imported late: the workspace brings Dash with it.
    from runtime.storage.results import saved_result

    with located(f"--baseline {name} is not {_TODAY}, {' or '.join(BASELINES)}, nor a saved run"):
        return saved_result(name, Result)


def _loaded(plan: Scenario, passengers: float) -> Scenario:
    train = with_train(plan, []).train
    assert train
    return plan.changed(train=account_flags.loaded(train, passengers))


def _recorded(plan: Scenario, args: argparse.Namespace) -> Reviewed | None:
    if not args.log:
        return None
    # Imported late: only logs need their libraries.
    from commands.review import reviewed_of
    from engine.recorded.review import logbook_of

    judged = Scenario(**{n: getattr(plan, n) for n in ("line", "train", "point_mass", "loaded")})
    return reviewed_of(judged, logbook_of(args.log, sources.answers_of(args)), args.reverse)


def _variant(path: Path, plan: Scenario) -> Variant:
    with located(str(path)):
        variant = read_variant(read_bytes(path))
        for name, limit in (("lift", variant.lift), ("restriction", variant.restriction)):
            if limit and not Restriction.of(limit, plan).length_m:
                raise InputError(f"{name}: the line has no track {between_posts(limit)}")
    return variant


def _priced(supplied: Power | None, currency: str, args: argparse.Namespace) -> Power | None:
    given = {n: price for n in _PRICES if (price := getattr(args, f"price_{n}")) is not None}
    if given and not supplied:
        raise InputError("A price of equipment needs --supply")
    prices = EquipmentPrices(**given, currencies=dict.fromkeys(given, currency))
    return supplied and supplied.changed(prices=prices)


def _bounds(args: argparse.Namespace) -> SegmentBounds:
    bounds = SegmentBounds()
    given = {"least_pct": args.least_supplement, "greatest_pct": args.greatest_supplement}
    if None not in given.values() and args.least_supplement > args.greatest_supplement:
        raise InputError("--least-supplement should not be above --greatest-supplement")
    usual = bounds.usual.changed(**{name: pct for name, pct in given.items() if pct is not None})
    return bounds.changed(usual=usual, step_s=args.round or bounds.step_s)


def _without_effect(found: Account, args: argparse.Namespace) -> Iterator[str]:
    """Notices of what the flags ask for and the account does not count."""
    if args.demand_charge and not found.trip.power:
        yield "--demand-charge plays no part without a supply."
    if args.both_directions is False and found.trip.power:
        yield "--no-both-directions plays no part with a supply, which feeds both."
    if (args.aim or args.spread is not None) and args.synchronize is None:
        yield "--aim and --spread play no part without --synchronize."
    for measure in found.measures:
        is_variant = found.trip.railway and found.trip.railway.variant(measure.key)
        is_asked = measure.changes_time or measure.equipment or is_variant
        if is_asked and not measure.counted and measure.note != SWITCHED_OFF:
            yield f"Not counted: {measure.label}. {measure.note}"


def _of_today(plan: Scenario, assumed: Assumptions, args: argparse.Namespace) -> Account:
    if args.passengers is not None:
        plan = _loaded(plan, assumed.passengers)
    railway = Railway(
        line=plan.line,
        assumptions=assumed,
        power=_priced(power.power_of(args), assumed.currency, args),
        recorded=_recorded(plan, args),
        bounds=_bounds(args),
        plan=Plan(off=args.without or ()),
        variants=[_variant(path, plan) for path in args.variant],
    )
    terminal.notice(*left_out(plan, "The saving"))
    with located(args.line):
        plan = plan.changed(drivable=not plan.journey)
        if plan.line.timetable and not (args.run_time or plan.journey) and args.supplement is None:
            plan = plan.timed(keep_timetable=True)
        with terminal.waiting("Loading the compiled kernels"):
            warm_for(plan)
        run = terminal.with_progress(Optimization(plan)) if METHODS[plan.method].parts else None
        with terminal.waiting("Working out the account"):
            found = account(railway.planning(plan, args.add_time or 0, run), args.drivers)
    terminal.notice(*_without_effect(found, args))
    keys = [measure.key for measure in found.measures]
    for key in set(args.without or ()) - set(keys):
        raise InputError(f"--without {key}: the measures are {', '.join(keys)}")
    return found


def _account(args: argparse.Namespace) -> Account:
    assumed, plan = account_flags.assumptions_of(args), scenario_flags.scenario_of(args)
    if args.drivers and not args.log:
        raise InputError("--drivers needs --log")
    baseline = args.baseline or _TODAY
    for name in _ONLY_FOR_TODAY:
        if getattr(args, name) and baseline != _TODAY:
            raise InputError(f"--{name.replace('_', '-')} needs --baseline {_TODAY}")
    # Without logs, today is cruising, so both names must give the same figure.
    if baseline in (_TODAY, "cruising"):
        return _of_today(plan, assumed, args)
    if assumed.driver != "ato":
        raise InputError(
            f"--driver {assumed.driver} needs --baseline {_TODAY} or cruising: "
            "no person drives the runs that another baseline compares"
        )
    # This only refuses flags such as --headway, which need a supply.
    power.power_of(args)
    against = _baseline(baseline)
    return account_of(savings(scenario_flags.result_of(args, plan), against, assumed))


def _print(found: Account, said: Statement) -> None:
    print(terminal.printable(said.conclusion))
    if found.doubt:
        steps = (f"{step[0].lower()}{step[1:]}" for _, _, step, _ in said.doubts.rows[:1])
        print(f"{said.figures[0].detail}.", *(f"To narrow it most, {step}." for step in steps))
        print(f"{who_drives(found)}, today and to the plan.")
    if said.drivers:
        headings, *rows = said.drivers.side_by_side
        terminal.console().print(terminal.table(headings, rows, slice(1, None)))
        print(terminal.printable("\n".join(said.drivers.notes)))


def run(args: argparse.Namespace) -> None:
    kinds = account_flags.outputs_of(args)
    if not (kinds or args.json):
        raise InputError("Give -o FILE, or --json")
    found = _account(args)
    said = statement(found, with_drivers=args.compare_drivers)
    for path, kind in kinds.items():
        data, notices = reports.report(found, kind, args.compare_drivers)
        terminal.write(path, data)
        terminal.notice(*notices)
    terminal.notice(*said.remarks)
    if not args.json:
        return _print(found, said)
    drivers = {"drivers": [year.summary() for year in said.drivers.years]} if said.drivers else {}
    return print(json.dumps(found.summary() | {"notices": said.remarks} | drivers))
