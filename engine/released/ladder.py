"""The ladder of release 1.1, as thin callers of `engine.savings`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from engine.model.base import Mark
from engine.model.result import Result
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.planning.optimization import Optimization
from engine.planning.windows.table import left_out
from engine.recorded.model import Reviewed
from engine.savings import Account, Assumptions, Railway, yardsticks
from engine.savings.gaps import with_gaps
from engine.savings.measures import driving, dwells, equipment, retiming, time
from engine.savings.measures.base import Measure
from engine.savings.per_trip import TripAccount, trip_account
from engine.savings.service import assumed, service_of
from engine.savings.today import Source, fits, with_logs
from engine.savings.today import today as today_of
from engine.savings.trip import SegmentRide, Trip
from engine.savings.working import Working
from engine.savings.year import Yearly
from engine.studies.proposal import Bounds, SegmentBounds
from engine.supply.billing import Synchronized
from engine.supply.power import Power

PROPOSAL = "The proposed timetable"
_LABELS = {
    "Drive to the plan": "Better driving",
    "Retime between stations": "Slack shared better",
    "Add time": "Added time",
    "Take out time": "Time taken out",
    "Synchronize dwells": "Synchronized dwells",
}
_UNBOUNDED = SegmentBounds(usual=Bounds(greatest_pct=GREATEST_SUPPLEMENT_PCT), step_s=0)
SegmentRide.habit = property(lambda ride: ride.recorded)  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Case:
    plan: Scenario
    added_time_pct: float = 0
    run: Result | None = None
    power: Power | None = None
    recorded: Reviewed | None = None
    names_drivers: bool = False
    keeps_todays_time: bool = False

    def __post_init__(self) -> None:
        self.railway()

    def railway(self, given: Assumptions | None = None) -> Railway:
        parts = {"power": self.power, "recorded": self.recorded, "bounds": _UNBOUNDED}
        found = Railway(line=self.plan.line, assumptions=given or Assumptions()).changed(**parts)
        found = found.planning(self.plan, self.added_time_pct, self.run)
        own_s = None if self.keeps_todays_time else found.plan.run_time_s
        return found.changed(plan=found.plan.changed(run_time_s=own_s))

    @cached_property
    def prepared(self) -> Optimization:
        return Optimization(self.plan)

    @property
    def has_own_time(self) -> bool:
        return self.railway().plan.run_time_s is not None

    @property
    def own_time_s(self) -> float:
        run = self.prepared
        return sum(run.least if self.plan.method == "flat-out" else run.schedule)

    @property
    def judged(self) -> Reviewed | None:
        return self.recorded if self.recorded and fits(self.recorded, self.plan) else None

    @property
    def supplied(self) -> Power | None:
        return self.railway().supplied

    def is_todays(self, total_s: float, today: Trip) -> bool:
        return time.is_todays(self.railway(), total_s, today)

    def without_windows(self) -> "Case":
        plan = self.prepared.scenario if self.plan.journey else self.plan
        return replace(self, plan=plan.without_windows())


class Climb(TripAccount):
    steps = TripAccount.counted

    @property
    def headline_steps(self) -> tuple[Measure, ...]:
        """Time that is added to today's is left out, and time that is taken out is not."""
        return tuple(m for m in self.counted if not (self.today and m.changes_time and m.kwh > 0))


class Ladder(Account):
    trip: Climb
    climb = property(lambda self: self.trip)
    model_kwh = Account.bought_kwh
    headline = property(lambda self: self.worth(*self.trip.headline_steps))
    total = property(lambda self: self.worth(*self.trip.counted))

    def __init__(self, climb: Climb | None = None, *values: Any, **named: Any) -> None:
        # `dataclasses.replace` passes the field as `trip`, even beside a new `climb`.
        trip = named.pop("trip", None)
        super().__init__(climb or trip, *values, **named)

    def worth(self, *steps: Measure, adherence: float | None = None) -> Yearly:
        if steps == (self.trip.start,):
            return self.today
        # Without its key, driving bears no running cost, which the ladder took off later.
        return self.yearly(*(replace(step, key="") for step in steps), adherence=adherence)

    @property
    def investment(self) -> float:
        return sum(self.cost(measure) or 0 for measure in self.trip.counted)

    @property
    def net_money(self) -> float:
        return self.yearly(*(m for m in self.trip.counted if not m.changes_time)).money

    @property
    def payback_years(self) -> float | None:
        """The slowest: the programme's by what drivers save, or a piece of equipment's own."""
        counted = [m for m in self.trip.counted if not m.changes_time]
        groups = [[m for m in counted if m.by_drivers], *([m] for m in counted if m.equipment)]
        pairs = [(sum(self.cost(m) or 0 for m in g), self.yearly(*g).money) for g in groups]
        return max(c / m for c, m in pairs) if all(m > 0 for _, m in pairs) else None

    @property
    def net_present_value(self) -> float:
        return self.present_value(self.net_money, self.investment)


def _as_climb(found: TripAccount, labels: dict[str, str], *notices: str) -> Climb:
    measures = tuple(replace(m, label=labels.get(m.label, m.label)) for m in found.measures)
    return replace(Climb(**vars(found)), measures=measures, notices=found.notices + notices)


def _climbed(case: Case, given: Assumptions) -> Climb:
    found = trip_account(case.railway(given), case.names_drivers)
    labels = _LABELS | ({"Retime between stations": PROPOSAL} if case.plan.segment_times_s else {})
    return _as_climb(found, labels, *left_out(case.plan, "The ladder"))


def climb(case: Case, both_directions: bool = True) -> Climb:
    return _climbed(case, Assumptions(both_directions=both_directions))


def a_year(climb: Climb, assumptions: Assumptions) -> Ladder:
    given = assumptions.changed(both_directions=len(climb.plans) > 1)
    railway = climb.railway and climb.railway.changed(assumptions=given)
    if railway and climb.railway and climb.railway.assumptions.who_drives != given.who_drives:
        climb = _as_climb(trip_account(railway, bool(climb.drivers)), _LABELS)
    return Ladder(climb, assumed(railway) if railway else given)


def ladder(case: Case, assumptions: Assumptions | None = None) -> Ladder:
    given = assumptions or Assumptions()
    return a_year(_climbed(case, given), given)


def ladder_of(savings: yardsticks.Savings) -> Ladder:
    found = yardsticks.account_of(savings)
    return Ladder(_as_climb(found.trip, _LABELS), found.assumptions, found.range_kwh)


def as_ladder(savings: yardsticks.Savings | Ladder) -> Ladder:
    return savings if isinstance(savings, Ladder) else ladder_of(savings)


@dataclass(frozen=True)
class Stage:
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
    def both_ways(self) -> tuple[Trip, ...]:
        return tuple(sorted(self.trips, key=lambda trip: trip.scenario.reverse))


@dataclass(frozen=True)
class Today:
    stage: Stage
    name: str
    mark: Mark
    notices: tuple[str, ...] = ()
    doubt_kwh: float = 0
    meter_scale: float = 1
    meter_ratio: float | None = None


def _today(trips: tuple[Trip, ...], source: Source) -> Today:
    said = dict(vars(source))
    return Today(Stage("Today", said.pop("note"), trips), **said)


def today(case: Case, both_directions: bool) -> Today:
    now = today_of(case.railway(Assumptions(both_directions=both_directions)))
    return _today(now.working.trips, now.source)


def from_logs(base: Today, reviewed: Reviewed) -> Today:
    source = Source(base.name, base.mark, base.stage.note, base.notices)
    return _today(base.stage.trips, with_logs(source, base.stage.trips, reviewed))


def as_recorded(leg: SegmentRide, habit: Any) -> SegmentRide:
    return leg.as_recorded(habit)


def _rung(changes: Any, case: Case, before: Stage) -> Stage | None:
    railway, trips = case.railway(), before.trips
    times = tuple(tuple(trip.times_s) for trip in trips)
    working = Working(trips, times, service_of(railway, trips), railway.supplied, before.timing)
    working = with_gaps(railway, working)
    for measure, after in changes(railway, working) if changes else ():
        if after:
            kind = {name: getattr(measure, name) for name in ("changes_time", "by_drivers")}
            kind |= {"timing": after.synchronized, "equipped": bool(after.equipment)}
            return before.then(measure.label, measure.note, after.trips, **kind)
    return None


# A search's shortfall is a part of driving now, so its own rung never applies.
_MEASURES = driving, retiming, time, None, dwells, equipment
RUNGS = tuple(partial(_rung, measure and measure.changes) for measure in _MEASURES)
driving_rung, sharing_rung, added_time_rung, searched_rung, dwells_rung, equipment_rung = RUNGS
Rung = partial[Stage | None]
