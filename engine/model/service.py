"""A railway's service over a year: its kinds of day, and the trips that each of them has."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.model.base import Frozen, Mark, Name, Text, optional
from engine.model.timetable import LONGEST_TIME_S, MOST_TRIPS_A_DAY

DAYS_A_YEAR = 365
MOST_KINDS_OF_DAY = 20
MOST_ROWS_A_DAY = 400
# Each pair of a running time and a load is solved by itself, so their number bounds the time.
MOST_CONDITIONS = 8
MOST_RUNNING_PCT = 50

Seconds = Annotated[float, Field(gt=0, le=LONGEST_TIME_S)]


class BranchSegment(Frozen):
    """A run from stop to stop that is not on the line. Without a time, one is assumed."""

    length_m: float = Field(ge=1, le=2e6)
    running_s: Seconds | None = optional(None)


class Trips(Frozen):
    """Trips of one kind of day that run alike. `trips_a_day` is for each of their directions.

    `calls` numbers the stations where they stop, from 1 and in the line's order, whichever way
    they run. None means every station. `express_s` has a running time for each leg that passes a
    station, in that order too, and `branch` is what they run off the line.

    Between neighbouring stations they run `running_pct` longer than the timetable says.
    `passengers` replaces the train's load.
    """

    trips_a_day: float = Field(ge=0, le=MOST_TRIPS_A_DAY, title="Trips a day")
    period: str = optional("", max_length=60, title="Period")
    way: Literal["both", "forward", "reverse"] = optional("both", title="Direction")
    calls: tuple[Annotated[int, Field(ge=1)], ...] | None = optional(None, title="Calls at")
    express_s: tuple[Seconds, ...] = optional((), title="Express times")
    branch: tuple[BranchSegment, ...] = optional((), max_length=500, title="Branch")
    running_pct: float = optional(
        0.0, ge=-MOST_RUNNING_PCT, le=MOST_RUNNING_PCT, title="Running time"
    )
    passengers: float | None = optional(None, ge=0, le=10_000, title="Passengers")

    @model_validator(mode="after")
    def _runs_somewhere(self) -> Self:
        calls = self.calls or ()
        if any(before >= after for before, after in pairwise(calls)):
            raise ValueError("should call at each station once, in the line's order")
        if self.calls is not None and (len(calls) == 1 or not (calls or self.branch)):
            raise ValueError("should call at two stations or more")
        passing = sum(after - before > 1 for before, after in pairwise(calls))
        if len(self.express_s) not in (0, passing):
            raise ValueError(
                f"has {len(self.express_s)} express times for {passing} legs that pass a station"
            )
        return self

    @property
    def ways(self) -> tuple[bool, ...]:
        """Whether each of its directions is the reverse."""
        return {"both": (False, True), "forward": (False,), "reverse": (True,)}[self.way]

    @property
    def condition(self) -> tuple[float, float | None]:
        return self.running_pct, self.passengers

    def legs(self, stations: int) -> list[tuple[int, int]]:
        """The numbers of the two stations of each run on a line of so many stations."""
        return list(pairwise(range(1, stations + 1) if self.calls is None else self.calls))


class KindOfDay(Frozen):
    name: Name = Field(title="Kind of day")
    days_a_year: float = Field(ge=0, le=DAYS_A_YEAR + 1, title="Days a year")
    trips: tuple[Trips, ...] = Field(min_length=1, max_length=MOST_ROWS_A_DAY)

    @property
    def trip_count(self) -> float:
        """In a day, both directions together."""
        return sum(row.trips_a_day * len(row.ways) for row in self.trips)


class ServiceYear(Frozen):
    """`caveats` are what its reader had to settle. Every report that rests on it repeats them."""

    days: tuple[KindOfDay, ...] = Field(min_length=1, max_length=MOST_KINDS_OF_DAY)
    mark: Mark = "assumed"
    note: Text = ""
    caveats: tuple[Text, ...] = optional((), max_length=20)

    @model_validator(mode="after")
    def _fits_in_a_year(self) -> Self:
        if self.days_a_year > DAYS_A_YEAR + 1.01:
            raise ValueError(f"the kinds of day add up to {self.days_a_year:g} days a year")
        if len({row.condition for _, row in self.rows()}) > MOST_CONDITIONS:
            raise ValueError(
                f"is past the limit of {MOST_CONDITIONS} different running times and loads"
            )
        return self

    @property
    def days_a_year(self) -> float:
        return sum(day.days_a_year for day in self.days)

    def rows(self) -> Iterator[tuple[float, Trips]]:
        """Each row, after how often it runs in a year in each of its directions."""
        return ((day.days_a_year * row.trips_a_day, row) for day in self.days for row in day.trips)
