"""Timing windows: when, and how fast, a train has to pass a post."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.model.base import Frozen, optional
from engine.model.line import Post

MOST_WINDOWS = 100
_LATEST_S = 7 * 86_400


class Window(Frozen):
    """Bounds on the time in s, and on the speed in km/h, at which a train passes a post.

    Times are on the run's clock, which starts at 0 and goes on during dwells. At a stop they
    bound the arrival, or with `departure` the departure. See docs/solver.md.

    >>> from coastline import Scenario, Window, load_line, optimize
    >>> windows = [Window(post_m=500, greatest_kmh=50)]
    >>> result = optimize(Scenario(line=load_line("milan"), segments=[1], windows=windows))
    >>> round(result.timekeeping.passings[0].speed_kmh)
    50
    """

    post_m: Post
    departure: bool = optional(False)
    earliest_s: float | None = optional(None, ge=0, le=_LATEST_S)
    latest_s: float | None = optional(None, ge=0, le=_LATEST_S)
    least_kmh: float | None = optional(None, ge=0, le=1000)
    greatest_kmh: float | None = optional(None, ge=0, le=1000)

    @model_validator(mode="after")
    def _bounds_rise(self) -> Self:
        if self.latest_s is not None and (self.earliest_s or 0) > self.latest_s:
            raise ValueError(
                f"the earliest time, {self.earliest_s:g} s, is after the latest, "
                f"{self.latest_s:g} s"
            )
        if self.greatest_kmh is not None and (self.least_kmh or 0) > self.greatest_kmh:
            raise ValueError(
                f"the least speed, {self.least_kmh:g} km/h, is above the greatest, "
                f"{self.greatest_kmh:g} km/h"
            )
        return self


Windows = Annotated[tuple[Window, ...], Field(max_length=MOST_WINDOWS)]


class Passing(Frozen):
    """How a run met a window. `cost_kwh` is what the optimum would save without that window."""

    position_m: float
    time_s: float
    speed_kmh: float
    kept: bool
    cost_kwh: float


class Timekeeping(Frozen):
    """A passing for each window, the departure of each segment, and what all windows cost."""

    passings: tuple[Passing, ...]
    departures_s: tuple[float, ...]
    cost_kwh: float
