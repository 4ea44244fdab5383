"""Faults of braking and of the stop. Each function finds one, or gives None."""

import numpy as np

from engine.operation.coaching.handling import (
    ROLLING_IN_M,
    Handling,
    halts,
    notch_name,
    notches_of,
)
from engine.operation.coaching.words import Fault, how_to_brake, kmh, times
from engine.operation.drives import NOTCHES
from engine.operation.training import OFF_THE_PLATFORM_M
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH
from engine.wording import listed, seconds

# Braking is early where it is given this much more way than it needs, and late with so much less.
_EARLY, _LATE = 1.25, 0.9
_CREEPING_S = 4
_LAST_M = 20


def tripped(drive: Handling) -> Fault | None:
    seen, _, remedy = drive.lesson.emergency(drive.ridden).partition(". ")
    if not seen:
        return None
    return Fault(f"{seen}.", remedy if halts(drive.ridden) else f"{remedy} {how_to_brake(drive)}")


def tripped_on_the_way(drive: Handling) -> Fault | None:
    """Only an emergency brake after which the train had to start again costs time and energy."""
    return tripped(drive) if halts(drive.ridden) else None


def tripped_at_the_stop(drive: Handling) -> Fault | None:
    """The emergency brake made the stop, and not the driver."""
    return None if halts(drive.ridden) else tripped(drive)


def missed_platform(drive: Handling) -> Fault | None:
    ride, (near, far) = drive.ridden, OFF_THE_PLATFORM_M
    if abs(ride.stop_error_m) <= near:
        return None
    fading = f"All points fade from {near} to {far} m off the mark."
    if ride.stop_error_m > 0:
        seen, remedy = stop(drive)
        return Fault(f"{seen} {fading}", remedy)
    node = ride.course.positions.searchsorted(ride.positions[-1], "right") - 1
    return Fault(
        f"The drive ended at {drive.metres(ride.positions[-1])}, "
        f"{-ride.stop_error_m:,.0f} m short of the mark. {fading}",
        "Take power again, and drive on to the mark."
        if ride.course.intervals["live"][node]
        else "Gather speed before the neutral section, and coast through it.",
    )


def _braking(drive: Handling) -> Fault | None:
    """All that was amiss between the first braking for the station and the stop."""
    own, advised = drive.approach, drive.advised
    if not own:
        return None
    needed, said = drive.needed_m(own.speed), []
    off = f"{abs(own.to_go_m - needed):,.0f} m"
    if own.to_go_m > _EARLY * needed + _LAST_M:
        said.append(f"braked {off} early")
    elif own.to_go_m < _LATE * needed:
        said.append(f"braked {off} late")
    if own.steps > max(advised.steps, 2):
        said.append(f"put the brake on in {own.steps} steps")
    if own.releases > advised.releases:
        said.append(f"released the brake {times(own.releases)} only to brake again")
    if (own.notches > 0).any() and not (advised.notches > 0).any():
        said.append("took power again")
    if own.rolling_in_s > advised.rolling_in_s + _CREEPING_S:
        said.append(f"crept over the last {ROLLING_IN_M} m in {seconds(own.rolling_in_s)}")
    start = f"From {kmh(own.speed)} at {drive.metres(own.place)}"
    return Fault(f"{start} you {listed(said)}.", how_to_brake(drive)) if said else None


def slow_braking(drive: Handling) -> Fault | None:
    """Late, and more so by the approach than by the running before it."""
    return _braking(drive) if drive.braking_lost_s > drive.score.delay_s / 2 > 0 else None


def wasteful_braking(drive: Handling) -> Fault | None:
    """The time that the approach lost is worth most of the wasted energy, if spent on coasting."""
    course, own, advised = drive.lesson.course, drive.score, drive.advised_score
    sooner = optimum([course], max(own.time_s - drive.braking_lost_s, course.flat_out_time))
    worth = course.totals(sooner.speeds[0])[1] / JOULES_PER_KWH - own.optimum_kwh
    wasted = own.energy_kwh - own.optimum_kwh - (advised.energy_kwh - advised.optimum_kwh)
    return _braking(drive) if worth > wasted / 2 else None


def rough_braking(drive: Handling) -> Fault | None:
    """The approach was rougher than advised, and by more than the running was."""
    if not drive.approach:
        return None
    running, braking = np.subtract(drive.approach.roughness, drive.advised.roughness)
    if braking <= running:
        return None
    moves = int(np.count_nonzero(np.diff(drive.approach.notches)))
    start = drive.metres(drive.approach.place)
    seen = f"You moved the lever {times(moves)} while braking, from {start} on."
    return _braking(drive) or Fault(seen, how_to_brake(drive))


def stop(drive: Handling) -> Fault:
    ride, own, miss = drive.ridden, drive.approach, drive.ridden.stop_error_m
    seen = f"You stopped {abs(miss):,.1f} m {'past' if miss > 0 else 'short of'} the mark"
    near = int(ride.positions.searchsorted(ride.positions[-1] - _LAST_M))
    notch = int(np.median(notches_of(ride)[near:]))
    if miss < 0 and notch < 0:
        amiss = "too hard at the stop" if notch < -NOTCHES / 2 else "on too long"
        return Fault(
            f"{seen}: {notch_name(notch)} was {amiss}.",
            f"Ease the brake by a notch over the last {_LAST_M} m, and let the train roll in.",
        )
    if miss < 0:
        return Fault(f"{seen}, having run out of speed.", how_to_brake(drive))
    if own and (own.to_go_m < drive.needed_m(own.speed) or notch == -NOTCHES):
        late = f"you braked late, {own.to_go_m:,.0f} m before it at {kmh(own.speed)}"
        return Fault(f"{seen}: {late}.", how_to_brake(drive))
    if not own:
        return Fault(f"{seen}, without braking for it.", how_to_brake(drive))
    brake = f"{notch_name(notch)} was too light" if notch < 0 else "the brake was off"
    return Fault(
        f"{seen}: {brake} over the last {_LAST_M} m.",
        "Add a notch of brake as soon as the mark comes up too fast.",
    )
