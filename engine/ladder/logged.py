"""What recorded runs make of today, and how well they know it."""

import math
from dataclasses import replace

import numpy as np

from engine.ladder.case import Today
from engine.ladder.trip import Leg
from engine.recorded.model import Reviewed
from engine.recorded.segments import RecordedSegment, model_error_pct
from engine.units import JOULES_PER_KWH

_CREEP_M_S = 0.1
# A meter that is further than this factor from the model is counting something else.
_CREDIBLE_FACTOR = 2


def as_recorded(leg: Leg, habit: RecordedSegment) -> Leg:
    """With the runs' mean energy, and the speeds of a typical one."""
    course = leg.ato.course
    shares = (course.positions - course.positions[0]) / course.length
    squares = np.interp(shares, habit.position_m / habit.position_m[-1], habit.speed_m_s**2)
    speeds = np.maximum(np.sqrt(squares), _CREEP_M_S)
    speeds[[0, -1]] = 0
    excess = habit.energy_kwh - course.totals(speeds)[1] / JOULES_PER_KWH
    return Leg(leg.ato, leg.time_s, course, speeds, habit.energy_kwh, excess, habit)


def _with_meter(base: Today, used: list[RecordedSegment]) -> Today:
    error = model_error_pct(run for habit in used for run in habit.free)
    if error is None:
        return base
    ratio = 1 + error / 100
    if not 1 / _CREDIBLE_FACTOR < ratio < _CREDIBLE_FACTOR:
        notice = (
            "The logs' meter is too far from the model to be used. Check its unit and the train."
        )
        return replace(base, notices=(*base.notices, notice))
    notice = (
        f"The model is {abs(error):.1f}% {'above' if error > 0 else 'below'} the logs' meter, so "
        "its year is scaled to the meter."
    )
    return replace(base, notices=(*base.notices, notice), meter_scale=1 / ratio)


def from_logs(base: Today, reviewed: Reviewed) -> Today:
    trips = base.stage.trips
    legs = [leg for trip in trips for leg in trip.segments]
    used = [leg.habit for leg in legs if leg.habit]
    if not used:
        notice = "No recorded run without a halt covers these segments, so none is used."
        return replace(base, notices=(*base.notices, notice))
    runs, kind = sum(h.runs for h in used), "simulated" if reviewed.simulated else "recorded"
    name = f"{runs:,} {kind} {'run' if runs == 1 else 'runs'}"
    spreads = [h.spread_kwh for h in used if h.runs > 1]
    spread = (
        f"A segment's runs spread by ±{math.hypot(*spreads) / math.sqrt(len(spreads)):.2f} kWh."
        if spreads
        else "No segment has two runs, so their spread is not known."
    )
    note = f"The mean of {name}. {spread}"
    if len(used) < len(legs):
        name += f" on {len(used)} of {len(legs)} segments"
        note += f" Elsewhere: {base.stage.note[0].lower()}{base.stage.note[1:]}"
    simulated = [
        "These logs are simulated examples, and say nothing of how this railway is driven."
    ]
    found = Today(
        replace(base.stage, note=note),
        name,
        "assumed" if reviewed.simulated else "inferred",
        (*simulated * reviewed.simulated, *base.notices),
        2 * math.hypot(*(h.spread_kwh / math.sqrt(h.runs) for h in used)) / len(trips),
    )
    return _with_meter(found, used)
