"""Calibrate a train to its meter: the one path that the page and the command share."""

from collections.abc import Callable, Generator, Sequence
from functools import cache, partial
from itertools import compress
from typing import cast

import numpy as np

from engine.errors import InputError
from engine.formats.terrain import terrain_gradients
from engine.model.base import Provenance
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.physics.records import Floats
from engine.planning.efficiencies import Efficiencies, train_field, with_efficiencies
from engine.planning.optimization import with_train
from engine.recorded.calibration import CALIBRATED, verdicts
from engine.recorded.calibration.fitting import Explained, Misfit
from engine.recorded.calibration.model import Calibrated, UnseenRun, Value
from engine.recorded.calibration.runs import MeteredRun, metered_runs
from engine.recorded.calibration.values import DAVIS, FIELDS, LAG, RESISTANCE, RETURN, Prior
from engine.recorded.logbook import Review
from engine.recorded.meter import LONGEST_GAP_S, has_meter
from engine.recorded.placing import Placing
from engine.recorded.reference import course_of
from engine.recorded.review import finished
from engine.recorded.samples import counted
from engine.units import JOULES_PER_KWH

FEWEST_RUNS, MOST_RUNS = 8, 240
_FOLDS = 6
# The fit of a run's motion leans toward the train's coasting, so the two are fitted in turn.
_ROUNDS = 4
# The logs say little about a value unless they cut its spread to this share.
_SAID = 0.8
# A run is at odds with the rest if it is missed by this many times the usual miss.
_ODD = 4.0
# While the values are checked for sense, an efficiency may pass 1.
_UNBOUNDED = 3.0
_EVERY = range(LAG + 1)
_NAMED = " (calibrated)"

Progress = tuple[float, str]


def _gathered(review: Review, notices: list[str]) -> Generator[Progress, None, list[MeteredRun]]:
    runs: list[MeteredRun] = []
    logs, placed, any_meter, unjudged = review.logbook.logs, 0, False, []
    for index, log in enumerate(logs):
        yield 0.3 * index / len(logs), f"Reading {log.name}"
        placing = Placing(review.scenario.line, log, review.reverse, lenient=review.lenient)
        if not placing.runs:
            unjudged.append(f"{log.name}: {placing.verdict()}")
        notices += placing.warnings
        any_meter |= any(has_meter(trace.samples) for trace in placing.traces)
        placed += len(placing.runs)
        runs += metered_runs(log.name, placing)
    if placed and not any_meter:
        raise InputError("No log has a meter. Calibrating needs a column of energy or of power.")
    if len(runs) < FEWEST_RUNS:
        raise InputError(" ".join([_too_few(len(runs), placed), *unjudged[:1]]))
    if len(runs) > MOST_RUNS:
        notices.append(f"{MOST_RUNS} of the {len(runs):,} metered runs are used, evenly spread.")
    return [
        runs[i] for i in np.unique(np.linspace(0, len(runs) - 1, MOST_RUNS).round().astype(int))
    ]


def _too_few(usable: int, runs: int) -> str:
    return (
        f"Calibrating needs at least {FEWEST_RUNS} runs with a meter that is read every "
        f"{LONGEST_GAP_S} s or more often, and does not leap. The logs have {usable}, of "
        f"{counted(runs, 'run')} on this line."
    )


def _explained(
    scenario: Scenario, prior: Prior, values: Floats, runs: Sequence[MeteredRun]
) -> list[Explained]:
    """The runs' motions, as a review would fit them for a train of this resistance."""
    line, davis = scenario.line, prior.davis(values)
    train = prior.train.changed(**dict(zip(DAVIS, davis.tolist(), strict=True)))
    course = cache(partial(course_of, scenario.changed(train=train)))
    # Tables of gradients often leave level track out, so one surveyed row speaks for all.
    known = len(line.gradients) > len(terrain_gradients(line))
    return [Explained(run, run.motion(course(run.placed.key)), davis, known) for run in runs]


def _is_usual(misfit: Misfit, values: Floats, runs: Sequence[Explained]) -> list[bool]:
    roughness, off = misfit.roughness(values), np.abs(misfit.modelled(values) - misfit.metered)
    usual = max(1.5 * float(np.median(off)), 0.04 * float(np.median(np.abs(misfit.metered))))
    # Rounding and unknown hills explain a miss, and are no fault of the meter.
    allowed = [_ODD * usual * (1 if e.has_gradients else 3) + e.run.grain_j for e in runs]
    odd = (roughness > _ODD * max(1.0, float(np.median(roughness)))) | (off > allowed)
    return cast(list[bool], (~odd).tolist())


def _unseen(run: MeteredRun, scenario: Scenario, before_j: float, after_j: float) -> UnseenRun:
    first, stops = run.placed.movements[0], scenario.line.stops(run.placed.reverse)
    return UnseenRun(
        log=run.log,
        began=first.trace.samples.when(first.start_s),
        name=f"{stops[run.placed.origin].name} – {stops[run.placed.destination].name}",
        metered_kwh=round((run.net_j or 0) / JOULES_PER_KWH, 4),
        before_kwh=round(before_j / JOULES_PER_KWH, 4),
        after_kwh=round(after_j / JOULES_PER_KWH, 4),
    )


def _offered(found: Calibrated, prior: Prior) -> dict[str, Train | None]:
    own = [value for value in found.values if value.field in Train.model_fields]
    marks = {value.field: value.mark for value in own if value.mark}
    marks |= {train_field(prior.train, field): mark for field, mark in marks.items()}
    after = {value.field: value.after for value in own}
    rated = {field: after.pop(field) for field in Efficiencies._fields}
    train = with_efficiencies(prior.train, **rated).changed(
        name=prior.train.name.removesuffix(_NAMED)[:180] + _NAMED,
        provenance=prior.train.provenance | marks,
        **after,
    )
    receptivity = found.receptivity
    if receptivity.after == receptivity.before:
        return {"train": train, "train_alone": train}
    returned = train.regen_efficiency * receptivity.after
    if returned >= 1.02 * receptivity.before:
        return {"train": train}
    mark = marks["regen_efficiency"]
    mark = mark.changed(note=f"{mark.note} It includes the change of the line's receptivity.")
    rated["regen_efficiency"] = min(round(returned / receptivity.before, 4), 1)
    alone = train.changed(
        **rated,
        losses=with_efficiencies(prior.train, **rated).losses,
        provenance=train.provenance | {"regen_efficiency": mark},
    )
    return {"train": train, "train_alone": alone}


def calibrating(review: Review) -> Generator[Progress, None, Calibrated]:
    """Yield the share of the work that is done and what is being done, then return the result.

    Logs that allow no fit raise an `InputError`. A fit that cannot be trusted has `flaws`.
    """
    notices: list[str] = []
    scenario = with_train(review.scenario, notices)
    assert scenario.train
    prior = Prior(scenario.train, scenario.line)
    explain = partial(_explained, scenario, prior)
    every = yield from _gathered(review, notices)
    yield 0.3, "Fitting the runs' speeds"
    present = explain(prior.start, every)
    verdicts.check_unit(present)
    present = [each for each in present if each.run.net_j is not None]
    if len(present) < FEWEST_RUNS:
        raise InputError(_too_few(len(present), len(every)))
    drawn = verdicts.counts_drawn(present, prior)
    values, explained = prior.start, present
    for number in range(_ROUNDS):
        yield 0.35 + 0.35 * number / _ROUNDS, "Fitting the train to the meter"
        misfit = Misfit(prior, explained, drawn)
        values, errors = misfit.fitted(values, _EVERY, _UNBOUNDED, total=number > 1)
        if number == 1:
            present = list(compress(present, _is_usual(misfit, values, present)))
        # An absurd resistance could stall the train, and is refused below.
        tame = values.copy()
        tame[RESISTANCE] = min(values[RESISTANCE], np.log(verdicts.MOST_RESISTANCE))
        explained = explain(tame, [each.run for each in present])
    if absurd := verdicts.absurd(values, prior):
        return Calibrated(scenario=scenario, notices=notices, flaws=[absurd])
    said = [i for i in FIELDS if errors[i] < _SAID and not (drawn and i == RETURN)]
    # Even a meter of drawn energy shows whether braking feeds the auxiliaries.
    free = sorted({*said, LAG, *[RETURN] * drawn})
    values = Misfit(prior, explained, drawn).fitted(values, free)[0]

    after, folds = np.zeros(len(present)), np.arange(len(present)) * _FOLDS // len(present)
    for fold in range(_FOLDS):
        yield 0.7 + 0.3 * fold / _FOLDS, "Judging the fit on runs that it has not seen"
        seen = list(compress(explained, folds != fold))
        trial = Misfit(prior, seen, drawn).fitted(values, free)[0]
        unseen = explain(trial, [each.run for each in compress(present, folds == fold)])
        after[folds == fold] = Misfit(prior, unseen, drawn).modelled(trial)
    before = Misfit(prior, present, drawn).modelled(prior.start)

    runs = [each.run for each in present]
    simulated = {log.name for log in review.logbook.logs if log.simulated} & {r.log for r in runs}
    mark = Provenance(mark="inferred", note=f"{CALIBRATED} on {len(runs)} runs.")
    if simulated:
        mark = Provenance(note="Fitted to simulated logs, which say nothing of a real train.")
        notices.append("These logs are simulated examples, so the values stay marked as assumed.")
    marks = {field: mark for index in said for field in FIELDS[index]}
    fields = prior.fields(np.where(np.isin(_EVERY, said), values, prior.start))
    found = Calibrated(
        scenario=scenario,
        values=[
            Value(field=field, before=prior.present[field], after=value, mark=marks.get(field))
            for field, value in fields.items()
        ],
        runs=[_unseen(r, scenario, *pair) for r, *pair in zip(runs, before, after, strict=True)],
    )
    notices += verdicts.caveats(found, present, len(every), drawn, float(values[LAG]))
    flaws = list(verdicts.flaws(found, len(every)))
    return found.changed(notices=notices, flaws=flaws, **({} if flaws else _offered(found, prior)))


def calibrate(review: Review, advance: Callable[[float], object] = float) -> Calibrated:
    """Run a calibration to its end. `advance` hears the share of the work that is done."""
    return finished(calibrating(review), advance)
