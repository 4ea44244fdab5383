"""What a drive's debrief says of ATP, and of where the energy went."""

from typing import NamedTuple

import numpy as np

from engine.operation.marking import OVERSPEED_M_S
from engine.operation.riding import Ride
from engine.physics import stepping
from engine.physics.records import Floats
from engine.planning.efficiencies import idle_w
from engine.units import JOULES_PER_KWH, KMH_PER_M_S
from engine.wording import number, seconds, signed

_SAME_PLACE_M = 10
_TRACTION_DONE = 0.95


class Trip(NamedTuple):
    """The step at which ATP first took over, and the speed that was permitted there."""

    row: int
    permitted: float
    for_train_ahead: bool


def _spending(ridden: Ride, place: float) -> Floats:
    """In kWh: traction before and after a place, what was not returned, and auxiliaries."""
    drawn = ridden.trace[:, stepping.TRACTION_ENERGY]
    before = float(np.interp(place, ridden.positions, drawn))
    auxiliaries = ridden.course.train.auxiliary_power_w * ridden.time_s
    rest = ridden.trace[-1, stepping.ENERGY] - drawn[-1] - auxiliaries
    return np.array([before, drawn[-1] - before, rest, auxiliaries]) / JOULES_PER_KWH


def _pulled(ridden: Ride) -> Floats:
    """Traction's energy so far, without what the drive loses even while it coasts."""
    idle = idle_w(ridden.course.train, ridden.speeds[1:]) * stepping.STEP_S
    steps = np.diff(ridden.trace[:, stepping.TRACTION_ENERGY]) - idle
    return np.append(0, steps.clip(0).cumsum())


def why_atp_braked(ridden: Ride, trip: Trip) -> str:
    """Where ATP took over, and what to do instead."""
    (row, permitted, for_train_ahead), start = trip, ridden.course.positions[0]
    limit = ridden.speeds[row] - ridden.over_the_limit[row]
    remedy = (
        "Ease off behind the train ahead, and stay able to stop within your authority"
        if for_train_ahead
        else "Brake sooner, and stay under the dashed braking curve"
        if permitted < limit - OVERSPEED_M_S
        else "Ease off before you reach the limit"
    )
    return (
        f"ATP applied the emergency brake at {ridden.positions[row] - start:,.0f} m: you ran "
        f"at {ridden.speeds[row] * KMH_PER_M_S:.0f} km/h where "
        f"{permitted * KMH_PER_M_S:.0f} km/h was permitted. {remedy}."
    )


def _interruption(ridden: Ride, trip: Trip | None, cut_off: int) -> tuple[str, float] | None:
    """What interrupted a drive, and where, so that restarting is not called late coasting."""
    start = ridden.course.positions[0]
    if trip:
        place = float(ridden.positions[trip.row])
        return f"Emergency brake at {place - start:,.0f} m, with the power around it", place
    halts = (ridden.speeds == 0) & (ridden.positions > start + _SAME_PLACE_M)
    if halts[:cut_off].any():
        place = float(ridden.positions[halts.argmax()])
        return f"Stopped at {place - start:,.0f} m and started again", place
    return None


def energy_findings(ridden: Ride, model: Ride, trip: Trip | None) -> list[tuple[str, float]]:
    """Where energy went, against the advised drive. The amounts add up to the difference."""
    start = ridden.course.positions[0]
    # Coasting begins where nearly all traction is done: a last dab of power does not count.
    drawn = [_pulled(model), _pulled(ridden)]
    rows = [joules.searchsorted(_TRACTION_DONE * joules[-1]) for joules in drawn]
    cut_offs = [float(model.positions[rows[0]]), float(ridden.positions[rows[1]])]
    advised, own = cut_offs
    coasted = (
        f"Coasted {abs(own - advised):,.0f} m {'late' if own > advised else 'early'}"
        if abs(own - advised) > _SAME_PLACE_M
        else "Power around the coasting point"
    )
    cause, own = _interruption(ridden, trip, int(rows[1])) or (coasted, own)
    place = min(advised, own)
    before, after, regenerated, auxiliaries = (
        _spending(ridden, place) - _spending(model, place)
    ).tolist()
    found = [
        (cause, after),
        (
            f"Used {'more' if before > 0 else 'less'} power over the first {place - start:,.0f} m",
            before,
        ),
        (f"Braking returned {'less' if regenerated > 0 else 'more'} to the line", regenerated),
        (
            f"Auxiliaries ran {seconds(abs(ridden.time_s - model.time_s))} "
            f"{'longer' if auxiliaries > 0 else 'less'}",
            auxiliaries,
        ),
    ]
    return sorted(found, key=lambda finding: -abs(finding[1]))


def in_words(findings: list[tuple[str, float]]) -> list[str]:
    said = [
        f"{what}: {signed(kwh, 1 if abs(kwh) >= 1 else 2)} kWh"
        for what, kwh in findings
        if abs(kwh) >= 0.01
    ]
    total = sum(kwh for _, kwh in findings)
    difference = f"{number(abs(total), 2)} kWh {'more' if total > 0 else 'less'} than"
    return [*said, f"In all, {difference if round(total, 2) else 'the same as'} the advised drive."]
