"""A run against flat-out, cruising or another run, as papers count it. None of these is today."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import partial
from statistics import fmean

from engine.errors import InputError
from engine.model.result import Result
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT
from engine.planning.optimization import Optimization, optimize
from engine.planning.windows.table import left_out
from engine.savings.assumptions import Assumptions
from engine.savings.measures.base import Measure
from engine.savings.per_trip import TripAccount
from engine.savings.runs import excess_kwh, solved, with_excess
from engine.savings.trip import SAME_TIME_S
from engine.savings.year import Account

# A key of BASELINES, or another run on the same route.
Baseline = str | Result
BASELINES = {"flat-out": "flat-out driving", "cruising": "cruising in the same time"}


@dataclass(frozen=True)
class Saving:
    """For one mean trip that is driven as planned."""

    baseline_kwh: float
    by_time_kwh: float
    by_driving_kwh: float
    extra_time_s: float

    @property
    def kwh(self) -> float:
        return self.by_time_kwh + self.by_driving_kwh


@dataclass(frozen=True)
class Way:
    """One direction's plan, and what it saves."""

    plan: Result
    saving: Saving


@dataclass(frozen=True)
class Savings:
    """Yearly figures count adherence."""

    result: Result
    baseline_name: str
    assumptions: Assumptions
    trip: Saving
    low_kwh: float
    high_kwh: float
    ways: tuple[Way, ...] = ()

    @property
    def planned_trips(self) -> float:
        return self.assumptions.trips_a_year * self.assumptions.adherence_pct / 100

    @property
    def kwh(self) -> float:
        return self.trip.kwh * self.planned_trips

    @property
    def by_time_kwh(self) -> float:
        return self.trip.by_time_kwh * self.planned_trips

    @property
    def by_driving_kwh(self) -> float:
        return self.trip.by_driving_kwh * self.planned_trips

    @property
    def baseline_kwh(self) -> float:
        return self.trip.baseline_kwh * self.assumptions.trips_a_year

    @property
    def passenger_hours(self) -> float:
        return self.trip.extra_time_s * self.planned_trips * self.assumptions.passengers / 3600


def _elsewhere(result: Result, turned: bool, riders: float) -> Result:
    """The run in the other direction or under another load, with the same supplements.

    A search is not repeated: the solver stands in for it, and the search's excess is added.
    """
    if not turned and not riders:
        return result
    train, order = result.scenario.train, -1 if turned else 1
    assert train
    load = max(0.0, train.payload_kg + riders * train.passenger_mass_kg)
    other = solved(result.scenario, turned).changed(train=train.refitted(payload_kg=load))
    least = Optimization(other.changed(supplement_pct=0)).schedule
    times = [
        seconds * min(max(s.time_s / s.flat_out_time_s, 1), 1 + GREATEST_SUPPLEMENT_PCT / 100)
        for seconds, s in zip(least, result.segments[::order], strict=True)
    ]
    excess = excess_kwh(result, result.scenario.drivable)[::order]
    return with_excess(optimize(other.changed(segment_times_s=times)), excess)


def _way(result: Result, baseline: Baseline, turned: bool, riders: float) -> Way:
    run = _elsewhere(result, turned, riders)
    plan = run.total
    if isinstance(baseline, Result):
        other = _elsewhere(baseline, turned, riders).total
        time_s, kwh, cruising_kwh = other.time_s, other.energy_kwh, other.cruising_energy_kwh
    elif baseline == "cruising":
        time_s, kwh, cruising_kwh = plan.time_s, plan.cruising_energy_kwh, plan.cruising_energy_kwh
    else:
        time_s, kwh = plan.flat_out_time_s, plan.flat_out_energy_kwh
        cruising_kwh = kwh
    # The added time is credited with what plain cruising would make of it.
    by_time = cruising_kwh - plan.cruising_energy_kwh
    return Way(run, Saving(kwh, by_time, kwh - plan.energy_kwh - by_time, plan.time_s - time_s))


def _mean(ways: Sequence[Way]) -> Saving:
    return Saving(*map(fmean, zip(*(astuple(way.saving) for way in ways), strict=True)))


@dataclass(frozen=True)
class TripSavings:
    """A trip's saving at the run's own load, and at a lighter and a heavier one."""

    usual: Saving
    others: tuple[Saving, ...]
    ways: tuple[Way, ...] = ()


def trip_savings(
    result: Result, baseline: Baseline, both_directions: bool, load_swing: float
) -> TripSavings:
    if isinstance(baseline, Result) and baseline.scenario.route != result.scenario.route:
        raise InputError("The baseline ran on another line, direction or segments than this run.")
    if isinstance(baseline, str) and baseline not in BASELINES:
        raise InputError(f"A baseline is {' or '.join(BASELINES)}, or another run.")
    directions = (False, True) if both_directions else (False,)
    swings = (-load_swing, load_swing) if load_swing else ()
    usual, *others = (
        tuple(_way(result, baseline, turned, riders) for turned in directions)
        for riders in (0, *swings)
    )
    return TripSavings(_mean(usual), tuple(map(_mean, others)), usual)


def yearly(
    result: Result, baseline_name: str, trips: TripSavings, assumptions: Assumptions
) -> Savings:
    if assumptions.driver != "ato":
        raise InputError("Who drives: a person is counted only against today, with `account`.")
    assumed = assumptions.on(result.scenario.line, result.scenario.reverse)
    cases = [
        trip.kwh * share * assumed.trips_a_year
        for trip in (trips.usual, *trips.others)
        for share in assumed.adherence_range
    ]
    return Savings(result, baseline_name, assumed, trips.usual, min(cases), max(cases), trips.ways)


def savings(
    result: Result, baseline: Baseline = "flat-out", assumptions: Assumptions | None = None
) -> Savings:
    assumed = assumptions or Assumptions()
    trips = trip_savings(result, baseline, assumed.both_directions, assumed.load_swing)
    name = "another run" if isinstance(baseline, Result) else BASELINES[baseline]
    return yearly(result, name, trips, assumed)


def account_of(savings: Savings) -> Account:
    """In the form that the reports take, with two measures: the time, and the driving."""
    trip, assumed, name = savings.trip, savings.assumptions, savings.baseline_name
    ways = savings.ways or (Way(savings.result, trip),) * (1 + assumed.both_directions)

    def measure(figure: str, label: str, note: str) -> partial[Measure]:
        each = tuple(getattr(way.saving, figure) for way in ways)
        return partial(Measure, label, note, getattr(trip, figure), each)

    label = "Take out time" if trip.extra_time_s < -SAME_TIME_S else "Add time"
    time = measure("by_time_kwh", label, "What plain cruising makes of the change in time.")
    driving = measure("by_driving_kwh", "Drive to the plan", "Against cruising in that time.")
    start = measure("baseline_kwh", "Baseline", f"{name[:1].upper()}{name[1:]}.")
    unbilled = ("The bill is left out: only today's energy can be compared with one.",)
    found = TripAccount(
        baseline_name=name,
        baseline_mark="assumed",
        start=start(by_drivers=False, unplanned_kwh=trip.baseline_kwh),
        measures=(time(key="time", changes_time=True), driving(key="driving")),
        plans=tuple(way.plan for way in ways),
        today=(),
        extra_time_s=trip.extra_time_s,
        passengers=assumed.passengers,
        passenger_s=trip.extra_time_s * assumed.passengers,
        notices=unbilled * bool(assumed.last_bill_kwh),
        notes=(
            "The low and high cases combine the ranges of adherence and load.",
            "The return trip and other loads keep the run's supplements. They are solved for the "
            "optimum, and the run's own excess over it is added.",
            *savings.result.notices,
            *left_out(savings.result.scenario, "Any trip but the run itself"),
        ),
    )
    return Account(found, assumed, (savings.low_kwh, savings.high_kwh))
