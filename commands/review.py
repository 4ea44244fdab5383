"""`coastline review`: judge recorded runs against the optimum."""

import argparse
import json
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from commands import calibration, sources, terminal
from commands.terminal import printable
from engine import CannotRunError, InputError, Line, Scenario, SpeedLimit, Train
from engine.formats import native
from engine.library import BUNDLED
from engine.model.generic_trains import GENERIC_TRAINS
from engine.model.result import MODES
from engine.recorded import findings
from engine.recorded.advice import advice
from engine.recorded.findings import Change
from engine.recorded.inference import inferred_line
from engine.recorded.limits import with_limits
from engine.recorded.logbook import Logbook, Review
from engine.recorded.model import Doubt, RecordedRun, Reviewed
from engine.recorded.placing import NONE
from engine.recorded.review import logbook_of, review_logs
from engine.recorded.segments import RecordedSegment, all_recorded_segments, model_error_pct
from engine.reports import sentences
from engine.savings import Assumptions, Railway, account
from engine.savings.service import trips_over
from engine.savings.today import logged_timetable
from engine.wording import number

_INFERRED = "inferred"
_SUMMED = ("time_s", "energy_kwh", "optimum_energy_kwh", "plan_energy_kwh", "model_energy_kwh")

Limits = list[tuple[SpeedLimit, str]]


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    lines = f"{', '.join(BUNDLED)}, a file, or {_INFERRED} for the logs' own stops"
    add("line", metavar="LINE", help=lines)
    add("logs", metavar="LOG", nargs="+", type=Path, help="CSV, xlsx, GPX, or a zip of these")
    sources.add_flags(parser)
    add("--train", metavar="NAME|FILE", help="default: the line's own train")
    sources.add_losses(parser)
    add("--reverse", action="store_true", help="the direction of stops that fit both")
    add("--point-mass", action="store_true", help="ignore the train's length")
    add("--against", metavar="LOG", nargs="+", type=Path, default=[], help="later logs, to compare")
    add("--trips", type=float, metavar="N", help="a day each way; default: the timetable's, or 200")
    add("--drivers", action="store_true", help="show the drivers' labels")
    add("--full-braking", action="store_true", help="plans may brake harder than the runs do")
    add("--confirm-limits", action="store_true", help="take the inferred speed limits as given")
    add(
        "--write-line", type=Path, metavar="FILE.json", help="with median times and inferred limits"
    )
    calibration.add_flags(parser)
    add("--json", action="store_true", help="print JSON instead of a table")


def _question(doubt: Doubt) -> str:
    options = [*((o.answer, o.text) for o in doubt.options), (NONE, "not on this line")]
    answers = ", or ".join(f'--answer "{doubt.key}={answer}" ({text})' for answer, text in options)
    return f"{doubt.text} Add {answers}"


def reviewed_of(scenario: Scenario, logbook: Logbook, reverse: bool) -> Reviewed:
    return _checked(_reviewed(Review(scenario=scenario, logbook=logbook, reverse=reverse)))


def _reviewed(review: Review) -> Reviewed:
    with terminal.progress("Reviewing") as advance:
        return review_logs(review, lambda done: advance(done, 1))


def _checked(reviewed: Reviewed) -> Reviewed:
    """Print a review's notices. It is an error if no log holds a usable run."""
    failures = []
    for log in reviewed.logs:
        questions = [_question(doubt) for doubt in log.doubts if doubt.answer is None]
        terminal.notice(*log.notes, about=log.name)
        if unjudged := " ".join(filter(None, [log.verdict, *questions])):
            failures.append(f"{log.name}: {unjudged}")
    if not reviewed.runs:
        raise InputError(" ".join(failures))
    terminal.notice(*failures, *reviewed.notices)
    return reviewed


def _line_and_train(args: argparse.Namespace, logbook: Logbook) -> tuple[Line, Train | None]:
    if args.line != _INFERRED:
        return sources.line_and_train(args, last=False)
    # Logs have no train, so to name a generic kind for none is to choose that one.
    train = sources.train_of(args) or GENERIC_TRAINS.get(
        sources.answers_of(args).get("generic", "")
    )
    line = inferred_line(logbook, train=train)
    terminal.notice(line.description)
    # The review infers the limits again, wherever the tables give none.
    tabled = args.with_files and sources.with_tables(line.changed(speed_limits=()), args)
    return tabled or line, sources.with_losses(train, line, args)


def run(args: argparse.Namespace) -> None:
    first = logbook_of(args.logs, sources.answers_of(args))
    logbook = first.with_logs(logbook_of(args.against, sources.answers_of(args)).logs)
    line, train = _line_and_train(args, logbook)
    scenario = Scenario(line=line, train=train, point_mass=args.point_mass)
    review = Review(
        scenario=scenario, logbook=logbook, reverse=args.reverse, full_braking=args.full_braking
    )
    reviewed = inferred = _reviewed(review)
    if args.confirm_limits and inferred.limits:
        line = with_limits(line, inferred.limits, confirmed=inferred.limits)
        review = review.changed(scenario=scenario.changed(line=line))
        reviewed = _reviewed(review)
    _checked(reviewed)
    change = None
    if args.against:
        earlier = [run for run in reviewed.runs if run.log < len(first.logs)]
        change = findings.compare(reviewed, earlier, reviewed.runs[len(earlier) :])
    if args.write_line:
        timetable = logged_timetable(_railway(reviewed, args), reviewed)
        timed = with_limits(line, reviewed.limits).changed(timetable=timetable)
        terminal.write(args.write_line, native.to_text(timed).encode())
    limits = findings.limit_rows(inferred)
    if not args.json:
        _print_tables(reviewed, limits, change, args)
    fitted = calibration.run(review, args)
    if args.json:
        found = _document(reviewed, limits, change, args)
        print(json.dumps(found | ({"calibration": fitted} if fitted else {})))


def _document(
    reviewed: Reviewed, limits: Limits, change: Change | None, args: argparse.Namespace
) -> dict[str, Any]:
    segments = [findings.entry(reviewed, run, args.drivers) for run in reviewed.runs]
    total = {name: round(sum(entry[name] for entry in segments), 4) for name in _SUMMED}
    total |= {"runs": len(segments), "held": sum(run.held for run in reviewed.runs)}
    if (error := model_error_pct(reviewed.runs)) is not None:
        total["model_error_pct"] = error
    ranking = [
        recorded.reference.model_dump(include={"number", "name", "reverse"})
        | {"runs": recorded.runs, "gain_kwh": recorded.gain_kwh, "gain_kwh_a_year": yearly}
        | {"advice": advice(recorded), "bounded_by_runs": bool(recorded.reference.bound)}
        for recorded, yearly in _ranked(reviewed, args)
    ]
    logs = [
        log.model_dump(include={"name", "length_m", "duration_s", "notes", "verdict"})
        for log in reviewed.logs
    ]
    found = {"segments": segments, "total": total, "ranking": ranking, "logs": logs}
    found["inferred_limits"] = [
        row.model_dump(include={"start_m", "end_m", "limit_kmh", "way"})
        | {"kind": kind.removesuffix(row.way_text).lower(), "unconfirmed": not args.confirm_limits}
        for row, kind in limits
    ]
    terminal.notice(*filter(None, [_bounding(reviewed)]))
    return found | ({"comparison": vars(change)} if change else {})


def _bounding(reviewed: Reviewed) -> str:
    said = findings.bounding(reviewed)
    flags = "Use --with LIMITS.csv or --confirm-limits"
    return said and f"{said} {flags}{'' if reviewed.full_braking else ', or allow --full-braking'}."


def _railway(reviewed: Reviewed, args: argparse.Namespace) -> Railway:
    judged = {name: getattr(reviewed.scenario, name) for name in ("line", "train", "point_mass")}
    given = {} if args.trips is None else {"trips_a_day": args.trips}
    return Railway(**judged, recorded=reviewed, assumptions=Assumptions(**given)).driving_alone()


def _ranked(reviewed: Reviewed, args: argparse.Namespace) -> list[tuple[RecordedSegment, float]]:
    trips = partial(trips_over, _railway(reviewed, args))
    return findings.ranked(all_recorded_segments(reviewed), trips)


def _run_cells(reviewed: Reviewed, run: RecordedRun, with_driver: bool) -> list[str]:
    held = f"held {run.halt} at a signal" if run.held else ""
    driver = run.labels.get("driver", "") if with_driver else ""
    return [
        run.began,
        f"{run.number:2} {reviewed.reference(run).name}",
        number(run.time_s),
        *(number(kwh, 2) for kwh in (run.energy_kwh, run.plan_kwh, run.optimum_kwh)),
        f"{run.manner.shares[MODES.index('coast')]:.0%}",
        ", ".join(filter(None, (held, driver))),
    ]


def _print_tables(
    reviewed: Reviewed, limits: Limits, change: Change | None, args: argparse.Namespace
) -> None:
    figures = ["Time\ns", "In motion\nkWh", "Plan\nkWh", "Optimum\nkWh", "Coasting\nof time"]
    rows = [_run_cells(reviewed, run, args.drivers) for run in reviewed.runs]
    runs = terminal.table(["Began", "Run", *figures, ""], rows, slice(2, -1), tight=True)
    rows = [
        [each.reference.name, str(each.runs), number(each.gain_kwh, 2), advice(each)[0]]
        for each, _ in _ranked(reviewed, args)
    ]
    headings = ["Segment", "Runs", "To gain in motion\nkWh a run", "Advice"]
    ranking = terminal.table(headings, rows, slice(1, -1), tight=True)
    console = terminal.console()
    console.print(f"{printable(reviewed.scenario.line.name)}: recorded runs")
    console.print(runs, ranking)
    if limits:
        rows = [[kind, *map(number, (*row.span, row.limit_kmh))] for row, kind in limits]
        title = "Inferred limit\n" + ("taken as given" if args.confirm_limits else "unconfirmed")
        console.print(terminal.table([title, "From\npost", "To\npost", "Limit\nkm/h"], rows))
    console.print(
        f"{findings.awaiting_limits(reviewed) or findings.headline(reviewed.runs)}.", style="bold"
    )
    console.print(findings.basis(reviewed.runs))
    if bounding := _bounding(reviewed):
        console.print(bounding)
    with suppress(CannotRunError):
        year = account(_railway(reviewed, args))
        console.print(f"{sentences.of_driving(year)}, against {year.trip.baseline_name}.")
    if change:
        console.print(change.in_words("The logs after --against", "the first"))
