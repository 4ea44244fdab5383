"""The optimum and the drivable plan between two stations, at the times that the runs took."""

import numpy as np

from engine.driving.ato import Ato
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.physics.course import Course, courses_of
from engine.physics.records import Floats
from engine.physics.stepping import POSITION, SPEED, TIME
from engine.recorded.force import fit_of
from engine.recorded.manner import manner_of
from engine.recorded.model import PLACES, Key, Reference
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH, KMH_PER_M_S

# Solving is slow, so at most this many times are solved for, and other runs are interpolated.
_OPTIMA, _PLANS = 9, 3
_CURVE_POINTS = 7
_SAME_TIME_S = 0.05
_PLAN_ROWS_APART = 5


def narrowed(scenario: Scenario, key: Key) -> Scenario:
    """The scenario of one run. Stations that it passes are taken off the line."""
    reverse, number, skipped = key
    line = scenario.line
    if skipped:
        stops = line.stations[::-1] if reverse else line.stations
        stops = stops[:number] + stops[number + skipped :]
        line = line.changed(
            stations=stops[::-1] if reverse else stops, timetable=None, service=None
        )
    kept = {name: getattr(scenario, name) for name in ("train", "point_mass")}
    loaded = scenario.loaded and line.has_passenger_counts
    return Scenario(line=line, reverse=reverse, segments=(number,), loaded=loaded, **kept)


def course_of(scenario: Scenario, key: Key) -> Course:
    return courses_of(narrowed(scenario, key))[0]


def _spread(times: Floats, count: int) -> Floats:
    return times if len(times) <= count else np.quantile(times, np.linspace(0, 1, count))


def _distinct(times: Floats) -> Floats:
    times = np.sort(times)
    return times[np.diff(times, prepend=-np.inf) > _SAME_TIME_S]


def reference(
    course: Course, key: Key, times: Floats, usual_s: float, bounded: Ato | None = None
) -> tuple[Reference, Floats, Floats]:
    """The reference, and in kWh the optimum and the drivable plan at each of the times.

    `bounded` is the course's ATO, where runs bound it.
    """
    from scipy.interpolate import PchipInterpolator

    least = course.flat_out_time
    most = least * (1 + GREATEST_SUPPLEMENT_PCT / 100)
    times, usual_s = np.clip(times, least, most), float(np.clip(usual_s, least, most))
    # Energy falls with the root of the added time, so it is smooth in that root.
    slack = max(0.25 * least, 1.5 * (usual_s - least))
    evenly = least + slack * np.linspace(0, 1, _CURVE_POINTS) ** 2
    knots = _distinct(np.concatenate((evenly, _spread(times, _OPTIMA))))
    joules, near = [], None
    for seconds in knots:
        near = optimum([course], seconds, near)
        joules.append(course.totals(near.speeds[0])[1])
    smooth = PchipInterpolator(np.sqrt(knots - least), np.array(joules) / JOULES_PER_KWH)

    def best(seconds: Floats) -> Floats:
        kwh: Floats = smooth(np.sqrt(np.clip(seconds, least, knots[-1]) - least))
        return kwh

    ato = bounded or Ato(course)
    plan = ato.optimal(usual_s)
    # Runs crowd near their own bound, where the plan's excess falls steeply.
    wanted, count = (times[times > ato.flat_out.time_s], _OPTIMA) if bounded else (times, _PLANS)
    others = _distinct(_spread(wanted, count))
    rides = [plan, *map(ato.optimal, others[np.abs(others - usual_s) > _SAME_TIME_S])]
    ridden_s, ridden_kwh = np.array(sorted((ride.time_s, ride.energy_kwh) for ride in rides)).T
    excess = np.interp(times, ridden_s, np.maximum(ridden_kwh - best(ridden_s), 0))

    rows = plan.trace[::-_PLAN_ROWS_APART][::-1]
    start = course.positions[0]
    fit = fit_of(course, rows[:, TIME], rows[:, SPEED], rows[0, POSITION] - start)
    limits = course.interval_limits.take(
        course.positions.searchsorted(start + PLACES * course.length) - 1, mode="clip"
    )
    curve = least + (knots[-1] - least) * np.linspace(0, 1, 40) ** 2
    found = Reference(
        reverse=key[0],
        number=key[1],
        skipped=key[2],
        name=course.name,
        posts_m=(course.track.post(start), course.track.post(course.positions[-1])),
        flat_out_time_s=least,
        limit_kmh=(limits * KMH_PER_M_S).round(1).tolist(),
        curve_time_s=curve.round(2).tolist(),
        curve_kwh=best(curve).round(3).tolist(),
        plan_time_s=plan.time_s,
        plan=manner_of([fit], course.length),
    )
    return found, best(times), best(times) + excess
