"""Turn speed profiles into a result's figures, beside their baselines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.driving.ato import ON_TIME_S, Ato
from engine.driving.ride import AtoRide
from engine.model.result import MODES, Account, Figures, Motion, Route, SegmentResult, Trajectory
from engine.physics.account import energy_account
from engine.physics.course import Course
from engine.physics.cruising import cruising
from engine.physics.forces import passages
from engine.physics.modes import modes
from engine.physics.records import Floats
from engine.search.progress import Leg
from engine.solver.optimal import Iterate, optimum
from engine.units import JOULES_PER_KWH


def _by_node(by_interval: Floats, decimals: int) -> list[float]:
    values: list[float] = by_interval.round(decimals).tolist()
    return [*values, values[-1]]


def _running_sum(by_interval: Floats) -> list[float]:
    return [0.0, *np.cumsum(by_interval).round(6).tolist()]


def route(course: Course) -> Route:
    return Route(
        position_m=course.positions.tolist(),
        altitude_m=course.track.altitude(course.positions).round(3).tolist(),
        limit_m_s=_by_node(course.interval_limits, 6),
        gradient_permille=_by_node(course.slope * 1e3, 3),
    )


def motion(course: Course, speeds: Floats) -> Motion:
    _, duration, energy, _, _ = passages(course.vehicle, course.intervals, speeds)
    return Motion(
        speed_m_s=speeds.tolist(),
        time_s=_running_sum(duration),
        energy_kwh=_running_sum(energy / JOULES_PER_KWH),
    )


def trajectory(course: Course, speeds: Floats, codes: NDArray[np.int8] | None = None) -> Trajectory:
    """`codes` are the modes by interval, where they are known."""
    codes = modes(course.vehicle, course.intervals, speeds) if codes is None else codes
    names = [MODES[code] for code in codes.tolist()]
    return Trajectory(
        **dict(motion(course, speeds)),
        force_n=_by_node(passages(course.vehicle, course.intervals, speeds)[0], 1),
        mode=[*names, names[-1]],
    )


def speeds_on(course: Course, segment: SegmentResult) -> Floats:
    """A result's speeds at a course's nodes: rides, and other releases, have nodes of their own."""
    squares = np.square(segment.trajectory.speed_m_s)
    speeds: Floats = np.sqrt(np.interp(course.positions, segment.route.position_m, squares))
    return speeds


def optimum_kwh(courses: Sequence[Course], seconds: float) -> float:
    """The least energy in which these courses can be run, if they share this time freely."""
    runs = zip(courses, optimum(courses, seconds).speeds, strict=True)
    return sum(course.totals(speeds)[1] for course, speeds in runs) / JOULES_PER_KWH


def segment_result(course: Course, leg: Leg, schedule: float, best: Iterate) -> SegmentResult:
    """`best` is the optimum of this course, at the time that the leg takes."""
    speeds, time, energy, conduct = leg.speeds, leg.time, leg.energy, leg.conduct
    return SegmentResult(
        number=course.number,
        name=course.name,
        second_value_kwh=best.second_value and best.second_value / JOULES_PER_KWH,
        stop_error_m=conduct and conduct.stop_error[0],
        emergency_brakes=conduct and conduct.emergency_brakes[0],
        length_m=course.length,
        flat_out_time_s=course.flat_out_time,
        flat_out_energy_kwh=course.flat_out_energy / JOULES_PER_KWH,
        scheduled_time_s=schedule,
        time_s=time,
        energy_kwh=energy / JOULES_PER_KWH,
        cruising_energy_kwh=course.totals(cruising(course, time))[1] / JOULES_PER_KWH,
        optimum_energy_kwh=course.totals(best.speeds[0])[1] / JOULES_PER_KWH,
        account=energy_account(course, speeds),
        flat_out_account=energy_account(course, course.flat_out),
        route=route(course),
        trajectory=trajectory(course, speeds),
        flat_out=motion(course, course.flat_out),
    )


def _motion_at(run: AtoRide, positions: Floats) -> Motion:
    """Resample a ride at another ride's nodes, so that the two can share one route."""
    own = motion(run.course, run.speeds)
    time, energy = (
        np.interp(positions, run.course.positions, sums).round(6).tolist()
        for sums in (own.time_s, own.energy_kwh)
    )
    return Motion(speed_m_s=run.speeds_at(positions).tolist(), time_s=time, energy_kwh=energy)


def ridden_result(ato: Ato, run: AtoRide, schedule: float, best: Iterate) -> SegmentResult:
    """A drivable plan beside ridden baselines. `best` is the ideal optimum at the ride's time."""
    course, flat_out = ato.course, ato.flat_out
    # Cruising aims at what the ride aimed at, so that cruising saves nothing against itself.
    punctual = run is not flat_out and 0 <= schedule - run.time_s <= ON_TIME_S
    return SegmentResult(
        number=course.number,
        name=course.name,
        second_value_kwh=best.second_value and best.second_value / JOULES_PER_KWH,
        stop_error_m=run.stop_error_m,
        emergency_brakes=run.emergency_brakes,
        length_m=course.length,
        flat_out_time_s=flat_out.time_s,
        flat_out_energy_kwh=flat_out.energy_kwh,
        scheduled_time_s=schedule,
        time_s=run.time_s,
        energy_kwh=run.energy_kwh,
        cruising_energy_kwh=ato.cruising(schedule if punctual else run.time_s).energy_kwh,
        optimum_energy_kwh=course.totals(best.speeds[0])[1] / JOULES_PER_KWH,
        account=energy_account(run.course, run.speeds),
        flat_out_account=energy_account(flat_out.course, flat_out.speeds),
        route=route(run.course),
        trajectory=trajectory(run.course, run.speeds, run.modes),
        flat_out=_motion_at(flat_out, run.course.positions),
    )


def _summed(model: type[Figures | Account], items: Sequence[Any]) -> Any:
    values = {}
    for name, field in model.model_fields.items():
        parts = [getattr(item, name) for item in items]
        values[name] = _summed(Account, parts) if field.annotation is Account else sum(parts)
    return model(**values)


def total(segments: Sequence[Figures]) -> Figures:
    figures: Figures = _summed(Figures, segments)
    return figures
