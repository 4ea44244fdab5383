"""Everything that decides a run: the same scenario always gives the same result."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from engine.model.base import Frozen, optional
from engine.model.line import Line
from engine.model.train import Train
from engine.model.window import Windows

DEFAULT_SUPPLEMENT_PCT = 10.0
GREATEST_SUPPLEMENT_PCT = 500.0
GREATEST_SEED = 2**32 - 1

Setting = bool | int | float | str


class Choice(Frozen):
    """A strategy, optimizer or objective by name, with the settings that differ from the preset's.

    Without a name it is the method's own.
    """

    name: str | None = None
    settings: dict[str, Setting] = {}


class Scenario(Frozen):
    """A line, a train, a schedule and a method: all that one optimization needs.

    Give the time in one way: as `supplement_pct`, where time = flat-out × (1 + supplement / 100);
    as `run_time_s` over all `segments`, without dwell; as `segment_times_s`; or by
    `keep_timetable`. The default is a supplement of 10%. Segments count from 1 in the direction
    of travel. The fields match the options in docs/api.md.

    >>> from coastline import Scenario, load_line, optimize
    >>> scenario = Scenario(line=load_line("ankaray"), segments=[1], supplement_pct=8)
    >>> total = optimize(scenario).total
    >>> round(total.time_s / total.flat_out_time_s, 3)
    1.08
    """

    line: Line
    train: Train | None = None
    reverse: bool = False
    segments: tuple[int, ...] = ()
    loaded: bool = False
    point_mass: bool = False
    supplement_pct: float | None = Field(None, ge=0, le=GREATEST_SUPPLEMENT_PCT)
    run_time_s: float | None = Field(None, gt=0)
    segment_times_s: tuple[float, ...] = ()
    keep_timetable: bool = optional(False)
    share_slack: bool = False
    drivable: bool = optional(False)
    windows: Windows = optional(())
    # The windows also set where the run starts, stops and ends, and its deadline.
    journey: bool = optional(False)
    method: str = "optimal"
    as_published: bool = optional(False)
    strategy: Choice = Choice()
    optimizer: Choice = Choice()
    objective: Choice = Choice()
    seed: int = Field(0, ge=0, le=GREATEST_SEED)

    @field_validator("segments")
    @classmethod
    def _in_order_of_travel(cls, segments: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(segments)))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        count = len(self.line.stations) - 1
        for number in self.segments:
            if not 1 <= number <= count:
                raise ValueError(f"{self.line.name} has no segment {number}: choose 1 to {count}")
        times = (self.run_time_s, self.segment_times_s, self.keep_timetable)
        if (self.supplement_pct is not None) + sum(map(bool, times)) > 1:
            raise ValueError(
                "give only one of a supplement, a running time, segment times and the timetable"
            )
        if self.keep_timetable and not self.line.timetable:
            raise ValueError(f"{self.line.name} has no timetable to keep")
        if self.segment_times_s and len(self.segment_times_s) != len(self.segment_numbers):
            raise ValueError(f"give one time for each of the {len(self.segment_numbers)} segments")
        if self.loaded and not self.line.has_passenger_counts:
            raise ValueError(f"{self.line.name} has no passenger counts to load the train with")
        return self

    @property
    def segment_numbers(self) -> tuple[int, ...]:
        """The chosen segments, counted from 1 in the direction of travel."""
        return self.segments or tuple(range(1, len(self.line.stations)))

    def timed(self, **time: object) -> Self:
        """A copy whose running time is given in this way alone, such as `run_time_s=900`."""
        untimed = {"supplement_pct": None, "run_time_s": None, "segment_times_s": ()}
        return self.changed(**{**untimed, "keep_timetable": False, **time})

    def without_windows(self) -> Self:
        return self.changed(windows=(), journey=False)

    @property
    def route(self) -> tuple[object, ...]:
        """Equal for runs that cover the same track in the same direction."""
        return [stop.post_m for stop in self.line.stops(self.reverse)], self.segment_numbers
