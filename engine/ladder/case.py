"""What a ladder is made from, and the stages that it passes through."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

from engine.errors import InputError
from engine.ladder.trip import Trip
from engine.library import DEFAULT_TRAIN, load_train
from engine.model.base import Mark
from engine.model.result import Result
from engine.model.scenario import Scenario
from engine.planning.optimization import Optimization
from engine.recorded.model import Reviewed
from engine.supply.billing import Synchronized
from engine.supply.power import Power

MOST_ADDED_TIME_PCT = 50

# Totals closer than this are one journey time: timetables are written in whole seconds.
_SAME_JOURNEY_S = 1.0


def _physics(scenario: Scenario) -> tuple[object, ...]:
    train = scenario.train or scenario.line.train or load_train(DEFAULT_TRAIN)
    words = {"name", "description", "source", "provenance"}
    track = scenario.line.model_dump(exclude=words | {"train", "timetable"})
    return track, train.model_dump(exclude=words), scenario.loaded, scenario.point_mass


@dataclass(frozen=True)
class Case:
    """`plan` gives the line, the train and the track to run on.

    A running time of its own is the plan's; with none, the plan keeps today's. Times for each
    segment are a proposed timetable. `run` is the plan's result, needed only if a search made it.
    With `keeps_todays_time`, the plan's time only stands in for what is not known of today's.
    """

    plan: Scenario
    added_time_pct: float = 0
    run: Result | None = None
    power: Power | None = None
    recorded: Reviewed | None = None
    names_drivers: bool = False
    keeps_todays_time: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.added_time_pct <= MOST_ADDED_TIME_PCT:
            raise InputError(
                f"Added time: should be from 0 to {MOST_ADDED_TIME_PCT}% "
                f"(found {self.added_time_pct:g})"
            )

    @cached_property
    def prepared(self) -> Optimization:
        """The plan, checked: one that cannot be run is refused."""
        return Optimization(self.plan)

    @property
    def has_own_time(self) -> bool:
        plan = self.plan
        timed = plan.supplement_pct is not None or plan.run_time_s or plan.segment_times_s
        return bool(timed or plan.method == "flat-out") and not self.keeps_todays_time

    @property
    def own_time_s(self) -> float:
        """The plan's running time in its own direction."""
        return sum(
            self.prepared.least if self.plan.method == "flat-out" else self.prepared.schedule
        )

    @cached_property
    def judged(self) -> Reviewed | None:
        """The recorded runs, if they went through the plan's track and train."""
        if self.recorded and _physics(self.recorded.scenario) == _physics(self.plan):
            return self.recorded
        return None

    @property
    def supplied(self) -> Power | None:
        """The power, where the ladder can be measured at its substations."""
        is_whole = len(self.plan.segment_numbers) == len(self.plan.line.stations) - 1
        return self.power if self.power and is_whole and not self.power.alternating else None

    def is_todays(self, total_s: float, today: Trip) -> bool:
        """Whether a journey time is today's, as it is run or as the timetable writes it."""
        ends = [today.time_s]
        if (timetable := self.plan.line.timetable) and not self.judged:
            running = timetable.timings(today.scenario.reverse).running_s
            ends.append(sum(running[leg.number - 1] for leg in today.segments))
        return any(abs(total_s - end) <= _SAME_JOURNEY_S for end in ends)

    def without_windows(self) -> "Case":
        """They fit one direction and one schedule. A journey's stops and running time stay."""
        plan = self.prepared.scenario if self.plan.journey else self.plan
        return replace(self, plan=plan.without_windows())


@dataclass(frozen=True)
class Stage:
    """The railway as it runs after a rung: a trip for each direction, the plan's first.

    A stage `by_drivers` saves only on the trips that are driven as planned.
    """

    label: str
    note: str
    trips: tuple[Trip, ...]
    timing: tuple[Synchronized, ...] = ()
    equipped: bool = False
    changes_time: bool = False
    by_drivers: bool = True

    def then(self, label: str, note: str, trips: Iterable[Trip] = (), **changes: Any) -> "Stage":
        changes = {"changes_time": False, "by_drivers": True, **changes}
        return replace(self, label=label, note=note, trips=tuple(trips) or self.trips, **changes)

    @property
    def both_ways(self) -> tuple[Result, Result]:
        """Forward and reverse, for the supply, which reads only their profiles."""
        forward, reverse = sorted(self.trips, key=lambda trip: trip.scenario.reverse)
        return cast(Result, forward), cast(Result, reverse)


@dataclass(frozen=True)
class Today:
    """`name` follows the word "against".

    `doubt_kwh` is twice the standard error of a recorded mean trip, and `meter_scale` brings the
    model's energy to the meter's.
    """

    stage: Stage
    name: str
    mark: Mark
    notices: tuple[str, ...] = ()
    doubt_kwh: float = 0
    meter_scale: float = 1
