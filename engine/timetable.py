"""How long each segment may take."""

import math
from collections.abc import Sequence

from engine.errors import CannotRunError, InputError
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.physics.course import Course

# A time copied from a result may differ from the flat-out time by rounding alone.
_SAME_TIME = 1e-9


def proportional_schedule(scenario: Scenario, courses: Sequence[Course]) -> list[float]:
    """The running time, split in proportion to flat-out times."""
    least = sum(course.flat_out_time for course in courses)
    if scenario.run_time_s is None:
        stretch = 1 + (scenario.supplement_pct or 0) / 100
    else:
        stretch = scenario.run_time_s / least
    if stretch < 1 - _SAME_TIME:
        raise CannotRunError(
            f"A running time of {scenario.run_time_s:g} s cannot be met: the least possible, "
            f"driving flat-out, is {math.ceil(least * 100) / 100:.2f} s."
        )
    if stretch > 1 + GREATEST_SUPPLEMENT_PCT / 100:
        raise InputError(
            f"A running time of {scenario.run_time_s:g} s is past the limit of "
            f"{GREATEST_SUPPLEMENT_PCT:g}% over the flat-out time of {least:.1f} s."
        )
    return [course.flat_out_time * max(stretch, 1.0) for course in courses]


def shared_schedule(times: Sequence[float], total: float) -> list[float]:
    """A timetable of the given total, in the proportions that a run really took."""
    return [time * total / sum(times) for time in times]
