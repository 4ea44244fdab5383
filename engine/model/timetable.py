"""Today's timetable: how long trains run and stand, and how often they come."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.model.base import Frozen, Mark, Text, optional

LONGEST_TIME_S = 86_400
MOST_BANDS = 100
MOST_TRIPS_A_DAY = 5000

# How well a running time is known: to the second; estimated from times in whole or half minutes;
# approximate, or shared out between timed stops; with a dwell hidden in it; or only assumed.
Precision = Literal["exact", "rounded", "approximate", "hidden dwell", "assumed"]


class Timings(Frozen):
    """One direction, in its order of travel.

    `running_s` has a time for each segment, without dwell. `dwell_s` has one for each station
    between the termini, or none where they are not known. `precision` has one for each
    running time, or none where nobody has said how well they are known.
    """

    running_s: tuple[Annotated[float, Field(gt=0, le=LONGEST_TIME_S)], ...] = Field(min_length=1)
    dwell_s: tuple[Annotated[float, Field(ge=0, le=LONGEST_TIME_S)], ...] = ()
    trips_a_day: float | None = Field(None, ge=0, le=MOST_TRIPS_A_DAY)
    precision: tuple[Precision, ...] = optional(())

    @model_validator(mode="after")
    def _has_a_precision_for_each_time(self) -> Self:
        if len(self.precision) not in (0, len(self.running_s)):
            raise ValueError(
                f"precision: has {len(self.precision)} for {len(self.running_s)} running times"
            )
        return self

    def mirrored(self) -> "Timings":
        turned = ("running_s", "dwell_s", "precision")
        return self.changed(**{name: getattr(self, name)[::-1] for name in turned})


class Band(Frozen):
    """A part of the day with one headway. Its ends count from midnight, and may pass 24 h."""

    start_s: float = Field(ge=0, le=2 * LONGEST_TIME_S)
    end_s: float = Field(ge=0, le=2 * LONGEST_TIME_S)
    headway_s: float = Field(gt=0, le=LONGEST_TIME_S)

    @property
    def trips(self) -> float:
        return max(self.end_s - self.start_s, 0) / self.headway_s


class Timetable(Frozen):
    """Running times and dwells in s, for each direction in its order of travel, and headways.

    Without `reverse`, the way back takes the same times. `caveats` are what its reader had to
    settle, and every report that rests on it repeats them. See docs/formats.md.

    >>> from coastline import Timetable, Timings
    >>> Timetable(forward=Timings(running_s=[95, 125], dwell_s=[30])).timings(True).running_s
    (125.0, 95.0)
    """

    forward: Timings
    reverse: Timings | None = None
    headways: tuple[Band, ...] = Field((), max_length=MOST_BANDS)
    mark: Mark = "assumed"
    note: Text = ""
    caveats: tuple[Text, ...] = optional((), max_length=20)

    def timings(self, reverse: bool = False) -> Timings:
        """Where the way back has no times of its own, it takes those of the way out."""
        return (self.reverse or self.forward.mirrored()) if reverse else self.forward
