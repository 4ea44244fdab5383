"""The official score of a drive."""

import numpy as np

from engine.operation.drives import Score, lateness_of
from engine.operation.riding import Ride
from engine.physics.stepping import STEP_S
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH

OVERSPEED_M_S = 0.3
# A driver who departs late is expected to win back this share of the segment's slack.
_WON_BACK = 0.5
# Between these distances from the mark, all points fade away.
OFF_THE_PLATFORM_M = 30, 60


def _points(value: float, full_up_to: float, none_from: float) -> float:
    return float(np.interp(value, (full_up_to, none_from), (100, 0)))


def _against_optimum(ridden: Ride) -> tuple[float, float]:
    """The optimum at the ride's own time, in kWh, and the ride's excess over it in percent."""
    course = ridden.course
    best = optimum([course], max(ridden.time_s, course.flat_out_time)).speeds[0]
    kwh = course.totals(best)[1] / JOULES_PER_KWH
    # Net energy may be near zero on a descent, and is then no base for a percentage.
    base = max(abs(kwh), 0.25 * course.energy_scale / JOULES_PER_KWH)
    return kwh, 100 * (ridden.energy_kwh - kwh) / base


def marked(ridden: Ride, model: Ride, schedule: float, slack: float) -> Score:
    """Score a ride beside the advised one. `slack` is what the schedule has over flat-out."""
    late, carried = (STEP_S * steps for steps in lateness_of(ridden))
    course, delay, error = ridden.course, late + ridden.time_s - schedule, ridden.stop_error_m
    # Lateness cost its points where it arose. What cannot be won back costs none again.
    excused = max(0.0, carried - _WON_BACK * slack)
    unpunctual = max(-delay, delay - excused)
    optimum_kwh, excess = _against_optimum(ridden)
    # No drive with delays and a jerk limit reaches the optimum; the advised one sets the mark.
    unavoidable = _against_optimum(model)[1]
    overspeed = STEP_S * int((ridden.over_the_limit > OVERSPEED_M_S).sum())
    roughness = np.abs(ridden.jerks).sum() / max(np.abs(model.jerks).sum(), 1e-9)
    points = {
        "energy": _points(excess - unavoidable, 2, 40),
        "punctuality": _points(unpunctual, 2, max(12, 0.1 * schedule)),
        "stop": _points(abs(error), 0.5, 10),
        "overspeed": 0 if ridden.emergency_brakes else _points(overspeed, 0, 10),
        "comfort": 0 if ridden.emergency_brakes else _points(roughness, 1.5, 5),
    }
    # A train that is left far from its platform has not made the run, however thriftily.
    made = _points(abs(error), *OFF_THE_PLATFORM_M) / 100
    return Score(
        name=course.name,
        points={key: value * made for key, value in points.items()},
        time_s=ridden.time_s,
        delay_s=delay,
        energy_kwh=ridden.energy_kwh,
        optimum_kwh=optimum_kwh,
        stop_error_m=error,
        overspeed_s=overspeed,
        emergency_brakes=ridden.emergency_brakes,
    )
