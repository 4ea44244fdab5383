"""`coastline network`: the savings of all rail routes in a feed, ranked and added up."""

import argparse
import json
import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from pathlib import Path

from commands import account_flags, sources, terminal
from engine import InputError, Line, Train, library, reports
from engine.errors import located
from engine.formats import files, network
from engine.formats.files import File
from engine.formats.gtfs import FeedRoute
from engine.formats.reading import Reading
from engine.reports.drivers import who_drives
from engine.reports.sentences import remarks
from engine.savings import Assumptions, Railway
from engine.savings.ahead import spare_cores
from engine.savings.network import NetworkAccount, unread_of
from engine.savings.network_work import stages
from engine.savings.ranking import Ranking, by_text, ranking
from engine.wording import some_of

_named = partial(some_of, most=12)


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("feed", type=Path, metavar="FEED", help="a GTFS feed")
    text = "a map or terrain for all routes, or a table of one, also as ROUTE=FILE; may be repeated"
    sources.add_flags(parser, text)
    text = "for all routes, or as ROUTE=NAME for one; may be repeated"
    add("--train", action="append", default=[], metavar="NAME|FILE", help=text)
    sources.add_losses(parser)
    text = "count only this route; may be repeated"
    add("--route", action="append", default=[], metavar="ID", help=text)
    add("--no-ranges", action="store_true", help="leave out the ranges, which take longest")
    account_flags.add_outputs(parser)
    account_flags.add_assumptions(parser)


def _by_route(flag: str, entries: Iterable[str], routes: Collection[str]) -> dict[str, list[str]]:
    """What is given as ROUTE=VALUE, by its route. All else is under the empty name."""
    found = defaultdict(list)
    for entry in entries:
        # Unlike Path.exists, this never raises, whatever the name.
        if "=" not in entry or os.path.exists(entry):  # noqa: PTH110
            found[""].append(entry)
        elif route := max((r for r in routes if entry.startswith(f"{r}=")), key=len, default=""):
            found[route].append(entry.removeprefix(f"{route}="))
        else:
            raise InputError(f"{flag} {entry}: no such file or route. Routes are {_named(routes)}")
    return found


def _routes(args: argparse.Namespace, feed: File, reading: Reading) -> dict[str, str]:
    with located(feed.name):
        listed = network.listed_routes(feed, reading)
        for route in (route for route in args.route if route not in listed):
            raise InputError(f"has no rail route {route!r}, but {_named(listed)}")
        chosen = {route: listed[route] for route in args.route} or listed
        network.check_count(len(chosen), "Choose some routes with --route.")
    return chosen


def _trains(args: argparse.Namespace, routes: Collection[str]) -> dict[str, Train]:
    trains = {}
    for route, (first, *more) in _by_route("--train", args.train, routes).items():
        if more:
            raise InputError(f"--train: {route or 'the network'} is given two; write ROUTE=NAME")
        trains[route] = sources.named_train(first, args)
    return trains


def _route_of(path: str, lines: Mapping[str, Line], args: argparse.Namespace) -> str:
    file = File(path, Path(path))
    fitting = network.described_routes(file, lines, sources.answers_of(args))
    if len(fitting) != 1:
        cause = f"fits the routes {_named(fitting)}" if fitting else "names no one route's stations"
        example = next(iter(fitting or lines))
        raise InputError(f"{path}: {cause}. Say which it describes, as in --with {example}={path}")
    terminal.notice(f"It is laid over route {fitting[0]}, whose stations it names.", about=path)
    return fitting[0]


def _laid(read: list[FeedRoute], given: list[File], reading: Reading) -> list[FeedRoute]:
    own = Reading(reading.answers, heard=reading.heard)
    with terminal.waiting("Reading") as status:
        geodata = files.read_geodata(
            given, own, lambda share, text: status.update(f"{text} {share:.0%}")
        )
        laid = [network.laid_on(route, geodata, own) for route in read]
    terminal.notice(*own.notices)
    return laid


def _lines(
    read: list[FeedRoute], tables: dict[str, list[str]], args: argparse.Namespace
) -> dict[str, Line]:
    """The routes that could be read, each with the tables that describe it."""
    lines = {each.route: each.line for each in read if each.line}
    for path in tables.pop("", []) if lines else ():
        tables[read[0].route if len(read) == 1 else _route_of(path, lines, args)].append(path)
    for route in (route for route in lines if route in tables):
        with located(f"Route {route}"):
            lines[route] = sources.with_tables(lines[route], args, tables[route])
    return lines


def _tell(notices: Iterable[tuple[str, Iterable[str]]]) -> None:
    for text, routes in by_text(notices).items():
        terminal.notice(text, about=_named(routes))


def _railway(line: Line, train: Train | None, given: Assumptions, is_loaded: bool) -> Railway:
    if is_loaded:
        usual = train or line.train or library.load_train(library.DEFAULT_TRAIN)
        train = account_flags.loaded(usual, given.passengers)
    return Railway(line=line, train=train, assumptions=given)


def _account(args: argparse.Namespace) -> tuple[NetworkAccount, list[str]]:
    """With the notices that were given on reading the feed."""
    given, feed = account_flags.assumptions_of(args), File(str(args.feed), args.feed)
    if not os.path.isfile(args.feed):  # noqa: PTH113
        raise InputError(f"{args.feed}: no such file")
    reading = Reading(sources.answers_of(args), heard=args.heard)
    routes = _routes(args, feed, reading)
    trains, tables = _trains(args, routes), _by_route("--with", args.with_files, routes)
    with terminal.waiting("Reading"), located(feed.name):
        read = network.read_routes(feed, reading, only=routes if args.route else None)
    geographic, others = files.geodata_apart([File(path, Path(path)) for path in tables[""]])
    read, tables[""] = _laid(read, geographic, reading), [file.name for file in others]
    is_loaded = args.passengers is not None
    railways = {}
    for route, line in _lines(read, tables, args).items():
        with located(f"Route {route}"):
            train = sources.with_losses(trains.get(route) or trains.get(""), line, args)
        railways[route] = _railway(line, train, given, is_loaded)
    _tell((each.route, network.notices_beyond_track(each)) for each in read)
    sources.warn_of_unused(args)
    name = network.network_name(feed, reading)
    with terminal.progress("Working out the lines") as advance, located(feed.name):
        for stage in stages(
            name, railways, unread_of(read), given, not args.no_ranges, spare_cores()
        ):
            done = len(railways) - stage.waiting + len(stage.ranged)
            advance(done, len(railways) * (1 if args.no_ranges else 2))
    assert stage.found
    return stage.found, [text for each in read for text in each.notices]


def _print_json(found: NetworkAccount, with_ranges: bool) -> None:
    summary = found.summary(with_ranges)
    for printed, (_, account) in zip(summary["lines"], found.ranked, strict=True):
        printed["notices"] = remarks(account)
    print(json.dumps(summary))


def _print_ranking(ranked: Ranking) -> None:
    rows = [[line.route, *line.cells()] for line in ranked.lines]
    total = ["", *ranked.total.cells()]
    table = terminal.table(["Route", *ranked.headings], rows, slice(2, None), total)
    terminal.console().print(table)
    said = f"{ranked.conclusion}, {ranked.boundary}. The figures are simulated. {ranked.doubt}"
    print(terminal.printable(said.strip()))


def run(args: argparse.Namespace) -> None:
    kinds = account_flags.outputs_of(args)
    if kinds and args.no_ranges:
        raise InputError("A report needs its ranges: leave out --no-ranges or -o")
    found, told = _account(args)
    for each in found.unread:
        terminal.notice(f"Not counted: {each.reason}", about=each.route)
    for path, kind in kinds.items():
        data, notices = reports.report(found, kind)
        terminal.write(path, data)
        terminal.notice(*notices)
    if args.json:
        _print_json(found, not args.no_ranges)
    else:
        ranked = ranking(found, () if args.no_ranges else [line.route for line in found.lines])
        _tell(
            (line.route, [n for n in line.notices if not any(t.startswith(n) for t in told)])
            for line in ranked.lines
        )
        _print_ranking(ranked)
        print(f"{who_drives(found)}, today and to the plan.")
