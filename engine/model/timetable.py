"""Today's timetable: how long trains run and stand, and how often they come."""

from typing import Annotated

from pydantic import Field

from engine.model.base import Frozen, Mark, Text

LONGEST_TIME_S = 86_400
MOST_BANDS = 100
MOST_TRIPS_A_DAY = 5000


class Timings(Frozen):
    """One direction, in its order of travel.

    `running_s` has a time for each segment, without dwell. `dwell_s` has one for each station
    between the termini, or none where they are not known.
    """

    running_s: tuple[Annotated[float, Field(gt=0, le=LONGEST_TIME_S)], ...] = Field(min_length=1)
    dwell_s: tuple[Annotated[float, Field(ge=0, le=LONGEST_TIME_S)], ...] = ()
    trips_a_day: float | None = Field(None, ge=0, le=MOST_TRIPS_A_DAY)

    def mirrored(self) -> "Timings":
        return self.changed(running_s=self.running_s[::-1], dwell_s=self.dwell_s[::-1])


class Band(Frozen):
    """A part of the day with one headway. Its ends count from midnight, and may pass 24 h."""

    start_s: float = Field(ge=0, le=2 * LONGEST_TIME_S)
    end_s: float = Field(ge=0, le=2 * LONGEST_TIME_S)
    headway_s: float = Field(gt=0, le=LONGEST_TIME_S)

    @property
    def trips(self) -> float:
        return max(self.end_s - self.start_s, 0) / self.headway_s


class Timetable(Frozen):
    forward: Timings
    reverse: Timings | None = None
    headways: tuple[Band, ...] = Field((), max_length=MOST_BANDS)
    mark: Mark = "assumed"
    note: Text = ""

    def timings(self, reverse: bool = False) -> Timings:
        """Where the way back has no times of its own, it takes those of the way out."""
        return (self.reverse or self.forward.mirrored()) if reverse else self.forward
