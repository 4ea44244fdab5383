"""Review a logbook: the one path that the page, the command line and the reports share."""

from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any, TypeVar, cast

from engine.errors import InputError, located
from engine.physics.course import Course
from engine.planning.optimization import with_train
from engine.recorded.bounds import Planner
from engine.recorded.envelope import Runs
from engine.recorded.force import Fit, fit_run
from engine.recorded.logbook import Logbook, Review, content, unpacked
from engine.recorded.manner import manner_of
from engine.recorded.matching import Placed
from engine.recorded.meter import metered
from engine.recorded.model import Key, RecordedRun, Reviewed
from engine.recorded.placing import Placing
from engine.recorded.samples import counted
from engine.recorded.segments import NEAR_METER_PCT, against_meter
from engine.units import JOULES_PER_KWH
from engine.wording import is_base, kwh

MOST_RUNS = 25_000
_SKETCHED_POINTS = 60_000
# A run may beat flat-out by this much through the error of its times alone.
_TIME_IN_DOUBT_S = 4.0
# Fitting the runs takes this share of the progress bar, and planning takes the rest.
_FITTING = 0.8

Outcome = TypeVar("Outcome")


def logbook_of(paths: Iterable[Path], answers: dict[str, str] | None = None) -> Logbook:
    """The logs in these files, which may be zips. They are kept whole, and read in the review.

    `answers` settles what a log leaves open, such as a unit. See docs/recorded.md.

    >>> from pathlib import Path
    >>> from coastline.engine.recorded.review import logbook_of
    >>> [log.name for log in logbook_of([Path("recorder.csv")]).logs]
    ['recorder.csv']
    """
    files = (content(str(path), path) for path in paths)
    with located():
        return Logbook().with_logs(unpacked(files, answers or {}))


def _measured(course: Course, run: Placed, fits: list[Fit], after: Placed | None) -> dict[str, Any]:
    """The fields of a `RecordedRun` that its own samples give."""
    first, last = run.movements[0], run.movements[-1]
    samples = first.trace.samples
    held = sum(max(0.0, b.start_s - a.end_s) for a, b in pairwise(run.movements))
    joules = sum(fit.energies.sum() for fit in fits) + course.train.auxiliary_power_w * held
    drawn = sum(fit.energies.clip(0).sum() for fit in fits)
    by_meter, began = metered(samples, first.start_s, last.end_s), samples.when(first.start_s)
    dwell = None
    if after and (after.reverse, after.origin) == (run.reverse, run.destination):
        onward = after.movements[0]
        if onward.trace is last.trace and onward.start_m - last.start_m < 1.5 * last.metres + 100:
            dwell = round(max(0, onward.start_s - last.end_s), 1)
    return dict(zip(("reverse", "number", "skipped"), run.key, strict=True)) | {
        "began": began,
        "labels": samples.labels | ({"date": began[:10]} if samples.dated else {}),
        "time_s": round(run.time_s, 2),
        "held_s": round(held, 1) if len(fits) > 1 else None,
        "dwell_s": dwell,
        "model_kwh": round(joules / JOULES_PER_KWH, 4),
        "drawn_kwh": round(drawn / JOULES_PER_KWH, 4),
        "metered_kwh": by_meter and round(by_meter / JOULES_PER_KWH, 4),
        "manner": manner_of(fits, course.length),
    }


def _notices(runs: list[RecordedRun], least: dict[Key, float]) -> Iterator[str]:
    if fast := sum(run.time_s < least[run.key] - _TIME_IN_DOUBT_S for run in runs):
        yield (
            f"{counted(fast, 'run')} took less time than this train needs flat-out, and "
            "flat-out is their optimum. Check the train and the speed limits."
        )
    model, meter, drawn = against_meter(runs) or (0, 0, 0)
    if abs(model - meter) > NEAR_METER_PCT / 100 * (meter if is_base(meter, drawn) else drawn):
        yield (
            f"Warning: the model gives {kwh(model)} where the meter reads {kwh(meter)}, so no gain "
            "here can be trusted yet. Check the load, the meter's unit, and whether it counts what "
            "braking returns. Then calibrate the train, on the Identify page or with "
            "review --calibrate TRAIN.json."
        )


def reviewing(review: Review) -> Generator[tuple[float, str], None, Reviewed]:
    """Yield the share of the work that is done and what is being done, then return the review."""
    notices: list[str] = []
    scenario, logs = with_train(review.scenario, notices), review.logbook.logs
    size, done = sum(log.size for log in logs) or 1, 0.0
    reports = []
    measured: list[dict[str, Any]] = []
    between: dict[Key, Runs] = {}
    for index, log in enumerate(logs):
        yield _FITTING * done / size, f"Reading {log.name}"
        placing = Placing(scenario.line, log, review.reverse, lenient=review.lenient)
        reports.append(placing.report(min(1500, _SKETCHED_POINTS // len(logs))))
        placed = placing.runs
        if len(measured) + len(placed) > MOST_RUNS:
            raise InputError(
                f"The logs are past the limit of {MOST_RUNS:,} runs. Review fewer at once."
            )
        for count, (run, after) in enumerate(zip_longest(placed, placed[1:]), 1):
            if run.key not in between:
                between[run.key] = Runs.on(scenario, run.key)
            same = between[run.key]
            fits = fit_run(same.course, run.movements)
            measured.append(_measured(same.course, run, fits, after) | {"log": index})
            same.add_fitted(measured[-1], fits)
            fitted = done + log.size * count / len(placed)
            yield _FITTING * fitted / size, f"Fitting the runs of {log.name}"
        done += log.size
    planner = Planner(scenario, list(between.values()), review.full_braking, review.logbook.removed)
    references = []
    for count, key in enumerate(sorted(between)):
        yield (
            _FITTING + (1 - _FITTING) * count / len(between),
            f"Planning {between[key].course.name}",
        )
        references.append(planner.reference(between[key]))
    runs = [RecordedRun(**fields) for fields in measured]
    notices += _notices(runs, {key: each.course.flat_out_time for key, each in between.items()})
    return Reviewed(
        scenario=scenario,
        fingerprint=review.logbook.fingerprint,
        logs=reports,
        runs=runs,
        references=references,
        notices=notices,
        limits=planner.limits,
        full_braking=review.full_braking,
    )


def finished(
    work: Generator[tuple[float, str], None, Outcome], advance: Callable[[float], object]
) -> Outcome:
    """Run work to its end. `advance` hears the share of it that is done."""
    try:
        while True:
            advance(next(work)[0])
    except StopIteration as end:
        return cast(Outcome, end.value)


def review_logs(review: Review, advance: Callable[[float], object] = float) -> Reviewed:
    """Find the runs between stops in the logs, and set each against the plan for its own time.

    A run's `model_kwh` is its energy in motion, from the force that its speed needs on this track.
    Its `gain_kwh` is what the drivable plan would save. `advance` hears the share of the work that
    is done. docs/recorded.md has the method and its accuracy.

    >>> from pathlib import Path
    >>> from coastline import Scenario, load_line, load_train
    >>> from coastline.engine.recorded.logbook import Review
    >>> from coastline.engine.recorded.review import logbook_of, review_logs
    >>> scenario = Scenario(line=load_line("my-line.xlsx"), train=load_train("tram"))
    >>> logbook = logbook_of([Path("recorder.csv")])
    >>> run = review_logs(Review(scenario=scenario, logbook=logbook)).runs[0]
    >>> run.number, run.model_kwh > run.plan_kwh
    (1, True)
    """
    return finished(reviewing(review), advance)
