"""Faults on the way between the stations. Each function finds one, or gives None."""

import numpy as np

from engine.operation.coaching.handling import (
    Handling,
    halts,
    held_notches,
    notch_name,
    notches_of,
)
from engine.operation.coaching.words import Fault, how_to_brake, how_to_run, kmh, times
from engine.operation.drives import lateness_of
from engine.operation.riding import Ride
from engine.operation.training import Lesson
from engine.physics import stepping
from engine.units import KMH_PER_M_S
from engine.wording import number, seconds

# A train that stands within this of the authority's secure section was stopped by it.
_STANDS_BACK_M = 100
# Braking on the way is a fault from this loss of speed.
_SHED_M_S = 2


def _held_at(ride: Ride, lesson: Lesson) -> int | None:
    if not lesson.authority or (ends := lesson.authority_m(ride)) is None:
        return None
    near_m = lesson.authority.convoy.secure_section_m + _STANDS_BACK_M
    is_held = (ends < ride.course.positions[-1]) & (ends - ride.positions < near_m)
    return next((row for row in halts(ride) if is_held[row]), None)


def held(drive: Handling) -> Fault | None:
    """Stopped by the train ahead, where the advised drive is not."""
    ride, advised = drive.ridden, drive.lesson.model_ride
    if (row := _held_at(ride, drive.lesson)) is None or _held_at(advised, drive.lesson) is not None:
        return None
    place, stood_s = ride.positions[row], stepping.STEP_S * int((ride.speeds[row:] > 0).argmax())
    passing = min(advised.positions.searchsorted(place), len(advised.trace) - 1)
    return Fault(
        f"The train ahead stopped you at {drive.metres(place)} for {seconds(stood_s)}, after you "
        f"had run up to it at {kmh(ride.speeds[:row].max())}.",
        f"Ease off early and keep rolling: the advised drive runs at "
        f"{kmh(advised.speeds[: passing + 1].max())} at most, and passes there at "
        f"{kmh(advised.speeds[passing])}.",
    )


def lever(drive: Handling) -> Fault:
    ride = drive.ridden
    moved = ride.positions[1:-1][np.diff(notches_of(ride)[1:]) != 0]
    seen = f"You moved the lever {times(len(moved))}"
    if len(moved) > 1:
        seen += f" between {drive.metres(moved[0])} and {drive.metres(moved[-1])}"
    rows, notches = held_notches(notches_of(ride))
    straight = rows[1:][(notches[:-1] > 0) & (notches[1:] < 0)]
    if not len(straight):
        return Fault(f"{seen}.", "Choose a notch and hold it. To keep a speed, use one low notch.")
    return Fault(
        f"{seen}, and went from power straight to the brake {times(len(straight))}, first at "
        f"{drive.metres(ride.positions[straight[0]])}.",
        "Shut off sooner, and coast for some seconds between power and brake.",
    )


def braking_on_the_way(drive: Handling) -> Fault | None:
    ride, rows = drive.ridden, drive.needless_braking
    shed = -stepping.STEP_S * ride.trace[rows, stepping.ACCELERATION].sum()
    if shed < _SHED_M_S:
        return None
    return Fault(
        f"From {drive.metres(ride.positions[rows[0]])} on you braked away {kmh(shed)} in all, "
        "where the advised drive needs no brake, and took power again.",
        how_to_run(drive),
    )


def power(drive: Handling) -> Fault:
    ride, score = drive.ridden, drive.score
    over = f"{number(score.energy_kwh - score.optimum_kwh, 2)} kWh more than your time needed"
    # Energy is scored at the drive's own time, which allows for the auxiliaries. So a slow drive
    # can lose points although it took less than the advised one.
    cause, kwh = next(each for each in drive.lesson.findings(ride) if "Auxiliaries" not in each[0])
    pulling = np.flatnonzero(notches_of(ride) > 0)
    if (kwh > 0 and not ride.emergency_brakes) or not len(pulling):
        remedy = how_to_brake if cause.startswith("Braking") else how_to_run
        return Fault(f"{cause}. You used {over}.", remedy(drive))
    notch = notch_name(int(np.median(notches_of(ride)[pulling])))
    until = drive.metres(ride.positions[pulling[-1]])
    seen = f"You drew power as far as {until}, mostly in {notch}, and used {over}."
    return Fault(seen, how_to_run(drive))


def late_departure(drive: Handling) -> Fault | None:
    """Late, and more so by the departure than by the running."""
    late_s, carried_s = (stepping.STEP_S * steps for steps in lateness_of(drive.ridden))
    if not late_s >= drive.score.delay_s / 2 > 0:
        return None
    if late_s - carried_s > carried_s:
        seen = f"You stood for {seconds(late_s - carried_s)} after the doors had closed."
        return Fault(seen, "Take power as soon as the doors close.")
    return Fault(
        f"You left {seconds(late_s)} late, and arrived {seconds(drive.score.delay_s)} late.",
        "After a late start, keep the power on beyond the usual coasting point to win time back.",
    )


def pace(drive: Handling) -> Fault:
    ride, delay, behind = drive.ridden, drive.score.delay_s, drive.behind_s
    arrived = f"You arrived {seconds(abs(delay))} {'late' if delay > 0 else 'early'}."
    if delay > 0 and (stands := halts(ride)):
        stood = f"The train stood at {drive.metres(ride.positions[stands[0]])} on the way."
        return Fault(f"{arrived} {stood}", f"Keep the train rolling. {how_to_run(drive)}")
    return Fault(
        f"{arrived} By {drive.metres(drive.running_ends)} you were {seconds(abs(behind))} "
        f"{'behind' if behind > 0 else 'ahead'}, with a top speed of {kmh(ride.speeds.max())} "
        f"where {kmh(drive.lesson.model_ride.speeds.max())} is advised.",
        how_to_run(drive),
    )


def speeding(drive: Handling) -> Fault:
    ride = drive.ridden
    over = ride.over_the_limit
    limits, worst = ride.speeds - over, int(over.argmax())
    first = int(np.flatnonzero(over[:worst] <= 0)[-1]) + 1
    place, limit = drive.metres(ride.positions[first]), kmh(limits[worst])
    has_dropped = limits[first] < limits[first - 1] - 0.1
    return Fault(
        f"From {place} you ran up to {over[worst] * KMH_PER_M_S:.0f} km/h over the limit of "
        f"{limit}, and {seconds(drive.score.overspeed_s)} over the limits in all.",
        f"Brake sooner, to be down to {limit} at {place}."
        if has_dropped
        else f"Shut off a few km/h under {limit}, and hold the speed with a low notch.",
    )
