"""How long each segment may take."""

import math
from collections.abc import Sequence

from engine.errors import CannotRunError, InputError, located
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.physics.course import Course

# A time copied from a result may differ from the flat-out time by rounding alone.
_SAME_TIME = 1e-9


def _stretch(seconds: float, least: float) -> float:
    stretch = seconds / least
    if stretch < 1 - _SAME_TIME:
        raise CannotRunError(
            f"A running time of {seconds:g} s cannot be met: the least possible, "
            f"driving flat-out, is {math.ceil(least * 100) / 100:.2f} s."
        )
    if stretch > 1 + GREATEST_SUPPLEMENT_PCT / 100 + _SAME_TIME:
        raise InputError(
            f"A running time of {seconds:g} s is past the limit of "
            f"{GREATEST_SUPPLEMENT_PCT:g}% over the flat-out time of {least:.1f} s."
        )
    return max(stretch, 1.0)


def _timetabled(scenario: Scenario, courses: Sequence[Course]) -> list[float]:
    assert scenario.line.timetable
    running = scenario.line.timetable.timings(scenario.reverse).running_s
    return [running[course.number - 1] for course in courses]


def tight_segments(scenario: Scenario, courses: Sequence[Course]) -> list[str]:
    """A notice for each segment that a kept timetable gives less than its flat-out time."""
    if not scenario.keep_timetable:
        return []
    return [
        f"Segment {course.number} ({course.name}) runs flat-out: the timetable gives it "
        f"{seconds:g} s, and this train needs {course.flat_out_time:.1f} s."
        for course, seconds in zip(courses, _timetabled(scenario, courses), strict=True)
        if seconds < course.flat_out_time * (1 - _SAME_TIME)
    ]


def schedule_of(scenario: Scenario, courses: Sequence[Course]) -> list[float]:
    """The segments' own times, or else the running time in proportion to flat-out times."""
    if scenario.keep_timetable:
        return _timetabled(scenario, courses)
    if scenario.segment_times_s:
        for course, seconds in zip(courses, scenario.segment_times_s, strict=True):
            with located(f"Segment {course.number} ({course.name})"):
                _stretch(seconds, course.flat_out_time)
        return [
            max(t, c.flat_out_time) for t, c in zip(scenario.segment_times_s, courses, strict=True)
        ]
    stretch = 1 + (scenario.supplement_pct or 0) / 100
    if scenario.run_time_s:
        stretch = _stretch(scenario.run_time_s, sum(course.flat_out_time for course in courses))
    return [course.flat_out_time * stretch for course in courses]


def shared_schedule(times: Sequence[float], total: float) -> list[float]:
    """A timetable of the given total, in the proportions that a run really took."""
    return [time * total / sum(times) for time in times]
