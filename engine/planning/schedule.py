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


def schedule_of(
    scenario: Scenario, courses: Sequence[Course], least: Sequence[float] = ()
) -> list[float]:
    """The segments' own times, or else the running time in proportion to flat-out times.

    `least` has the flat-out times as ridden, for a drivable plan.
    """
    if scenario.keep_timetable:
        assert scenario.line.timetable
        running = scenario.line.timetable.timings(scenario.reverse).running_s
        return [running[course.number - 1] for course in courses]
    least = least or [course.flat_out_time for course in courses]
    if scenario.segment_times_s:
        times = []
        for course, seconds, ridden in zip(courses, scenario.segment_times_s, least, strict=True):
            # A time that a plan can keep and a ride cannot is allowed: that segment runs flat-out.
            with located(f"Segment {course.number} ({course.name})"):
                _stretch(seconds, course.flat_out_time if seconds < ridden else ridden)
            times.append(max(seconds, course.flat_out_time))
        return times
    stretch = 1 + (scenario.supplement_pct or 0) / 100
    if scenario.run_time_s:
        stretch = _stretch(scenario.run_time_s, sum(least))
    return [seconds * stretch for seconds in least]


def is_tight(seconds: float, least: float) -> bool:
    return seconds < least * (1 - _SAME_TIME)


def tight_notice(place: str, seconds: float, least: float) -> str:
    return (
        f"{place} runs flat-out: the timetable gives it {round(seconds, 1):g} s, and this train "
        f"needs {math.ceil(least * 10) / 10:.1f} s."
    )


def shared_schedule(times: Sequence[float], total: float) -> list[float]:
    """A timetable of the given total, in the proportions that a run really took."""
    return [time * total / sum(times) for time in times]


def shared_slack(slack: Sequence[float], least: Sequence[float], total: float) -> list[float]:
    """A timetable of the given total, whose time over the least is in these proportions."""
    shares = shared_schedule([max(each, _SAME_TIME) for each in slack], total - sum(least))
    return [seconds + share for seconds, share in zip(least, shares, strict=True)]
