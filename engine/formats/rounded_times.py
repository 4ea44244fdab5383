"""Times in whole or half minutes, and the best estimate of the true ones.

Taken as written, eight equal runs of 105 s become runs of 60 and 120 s, and the difference looks
like slack. But a rounded time is only evidence of the true one, and so is the length of the leg.
A leg runs from one departure to the next, and the last one to the arrival.
"""

from collections.abc import Sequence

import numpy as np

from engine.model.line import Line
from engine.model.timetable import Precision, Timetable, Timings
from engine.physics.records import Floats

MINUTE_S = 60
# Each step of rounding, and the fewest legs in which it is no coincidence.
_STEPS = ((MINUTE_S, 2), (MINUTE_S // 2, 6))
# Time grows with a power of distance: 0.5 where trains never cruise, and 1 where they only do.
_POWER, _POWER_SPREAD = 0.6, 0.2
# Legs scatter about that curve by one of these shares. The line's own times say which is likely.
_SCATTERS = (0.04, 0.08, 0.16)
# A leg that lies more standard deviations than this from the curve has a reason of its own.
_UNUSUAL = 2.5
_ROUNDS = 6
_SHORTEST_S = 1.0


def least_run_s(lengths: Floats) -> Floats:
    """About the least time from stop to stop: up and down at 0.9 m/s², with no top speed."""
    return 2.1 * np.sqrt(lengths)


def is_multiple(times: Floats, step_s: float) -> np.ndarray:
    found: np.ndarray = abs((times + step_s / 2) % step_s - step_s / 2) < 0.01
    return found


def rounding_step(legs: Floats, segments: int, share: float = 1) -> int:
    """The seconds to which at least a `share` of these times are rounded, or 0."""
    steps = (step for step, fewest in _STEPS if segments >= fewest and len(legs))
    return next((step for step in steps if is_multiple(legs, step).mean() >= share), 0)


def _shifts(misfit: Floats, prior: Floats, noise: Floats) -> tuple[Floats, Floats, float]:
    """How far each stop's time moves, the misfits' weights, and the log of their likelihood.

    A stop's rounding lengthens one leg and shortens the next. Both termini count as stop 0,
    which keeps the time from end to end.
    """
    across = np.roll(np.eye(len(misfit)), 1, axis=1) - np.eye(len(misfit))
    covariance = prior + (across * noise) @ across.T
    weights = np.linalg.solve(covariance, misfit).astype(float)
    errors = noise * (across.T @ weights)
    likelihood = -(misfit @ weights + np.linalg.slogdet(covariance)[1]) / 2
    return errors[0] - errors, weights, float(likelihood)


def _smoothed(
    times: Floats, lengths: Floats, step_s: float, doubt: float, scatter: float
) -> tuple[Floats, float]:
    """Each stop's shift and the log of its likelihood, if legs `scatter` so about their curve."""
    logs = np.log(lengths) - np.log(lengths).mean()
    # The median starts the curve clear of padded legs. The floor keeps it above legs of 0 s.
    shape = np.exp(_POWER * logs)
    level, power = np.log(np.median(np.maximum(times, step_s / 2) / shape)), _POWER
    rounding = doubt * step_s**2 / 12
    noise, least = np.full(len(times), rounding), least_run_s(lengths)
    for _ in range(_ROUNDS):
        usual = np.exp(level + power * logs)
        variance = (scatter * usual) ** 2 + 2 * rounding
        far = (times - usual) ** 2 / variance / _UNUSUAL**2
        # A leg that no train could run is drawn toward the least time, and not along the curve.
        impossible = (far > 1) & (times < least) & (times < usual)
        own = np.where(impossible, 0, variance * np.minimum(far, 30) ** 4)
        expected = np.where(impossible, np.minimum(least, usual), usual)
        usual[impossible] = 0
        tilt = usual * logs
        prior = np.diag((scatter * expected) ** 2 + own) + np.outer(usual, usual)
        prior += _POWER_SPREAD**2 * np.outer(tilt, tilt)
        misfit = times - expected + (power - _POWER) * tilt
        shifts, weights, likelihood = _shifts(misfit, prior, noise)
        level += np.clip(usual @ weights, -0.5, 0.5)
        power = float(np.clip(_POWER + _POWER_SPREAD**2 * tilt @ weights, 0.2, 1.1))
        # A stop that would move further than its rounding allows is held more firmly.
        noise[1:] /= np.maximum(abs(shifts[1:]) / (step_s / 2), 1) ** 2
    return shifts, likelihood


def estimated(times: Floats, lengths: Floats, step_s: float, doubt: float = 1) -> Floats:
    """The likely true times of successive legs, which have the same sum as these rounded ones.

    `doubt` is the share of the rounding's variance that is left in them: less than 1 for the
    mean of trips that round differently. No stop moves by more than half a step, unless
    that is the only way to give every leg some time.
    """
    if len(times) < 2:
        return times
    tried = [_smoothed(times, lengths, step_s, doubt, scatter) for scatter in _SCATTERS]
    each, likelihoods = (np.array(column) for column in zip(*tried, strict=True))
    shifts = np.average(each, axis=0, weights=np.exp(likelihoods - likelihoods.max()))
    found: Floats = times + np.diff(np.clip(shifts, -step_s / 2, step_s / 2), append=0)
    by_length = times.sum() * lengths / lengths.sum()
    if (short := found < np.minimum(_SHORTEST_S, by_length / 2)).any():
        lack = by_length[short] / 2 - found[short]
        found += (lack / (by_length - found)[short]).max() * (by_length - found)
    # Tenths of a second are all that can be known, but the shortest legs must not vanish.
    clock = found.cumsum().round(1 if found.min() >= _SHORTEST_S else 6)
    rounded: Floats = np.diff(np.r_[0, clock[:-1], times.sum()]).round(6)
    return rounded


def evened(running: Floats, dwells: Floats, step_s: float) -> tuple[Floats, Floats]:
    """Dwells of none and of one step are rounding too. They get their mean, and the legs stay."""
    if not (brief := dwells <= step_s).any():
        return running, dwells
    even = np.where(brief, dwells[brief].mean().round(1), dwells)
    return running + np.r_[dwells - even, 0], even


def step_of(timings: Timings) -> int:
    """The seconds to which the legs or the running times seem to be rounded, or 0."""
    running = np.array(timings.running_s)
    legs = running + np.r_[timings.dwell_s or np.zeros(len(running) - 1), 0]
    return max(rounding_step(times, len(running)) for times in (legs, running))


def _judged(timings: Timings, lengths: Floats) -> Timings:
    if timings.precision:
        return timings
    count, dwells = len(timings.running_s), np.array(timings.dwell_s)
    if not (step := step_of(timings)):
        precision: Precision = "hidden dwell" if len(dwells) and not dwells.any() else "exact"
        return timings.changed(precision=(precision,) * count)
    running = np.array(timings.running_s)
    if len(dwells) and is_multiple(dwells, step).all():
        running, dwells = evened(running, dwells, step)
    return timings.changed(
        running_s=estimated(running, lengths, step).tolist(),
        dwell_s=dwells.tolist(),
        precision=("rounded",) * count,
    )


def with_precision(timings: Timings, said: Sequence[Precision | None]) -> Timings:
    """Gives times the precision that is `said` of each. None stands for one that was just typed.

    A typed time is exact, unless it is in whole minutes and no other time shows seconds. Where
    the times alone tell, they get no precision, and `estimated_timetable` judges them.
    """
    if not any(said) or (None in said and {*said} <= {None, "rounded"} and step_of(timings)):
        return timings.changed(precision=())
    typed = np.array(timings.running_s)[[each is None for each in said]]
    in_minutes = "exact" not in said and is_multiple(typed, MINUTE_S).all()
    usual = "rounded" if in_minutes else "exact"
    return timings.changed(precision=[each or usual for each in said])


def estimated_timetable(line: Line) -> Timetable | None:
    """The line's timetable, with a precision for every time, and estimates for rounded ones.

    Timings that have their precision already are left as they are.
    """
    if not (timetable := line.timetable):
        return None
    for reverse, way in enumerate(("forward", "reverse")):
        if (timings := getattr(timetable, way)) and not timings.precision:
            posts = np.array([stop.post_m for stop in line.stops(bool(reverse))])
            judged = _judged(timings, abs(np.diff(posts)))
            is_estimate = "rounded" in judged.precision and timetable.mark == "published"
            mark = "inferred" if is_estimate else timetable.mark
            timetable = timetable.changed(**{way: judged}, mark=mark)
    return timetable
