"""A railway's service and prices, and a run's savings against flat-out, cruising or another run.

`engine.ladder` measures against today.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from statistics import fmean
from typing import Any

from pydantic import Field, model_validator

from engine.errors import InputError
from engine.model.line import Line
from engine.model.result import Result
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Choice, Scenario
from engine.model.settings import Settings, setting
from engine.planning.optimization import Optimization, optimize
from engine.search.methods import METHODS, REGISTRIES

# A key of BASELINES, or another run on the same route.
Baseline = str | Result
BASELINES = {"flat-out": "flat-out driving", "cruising": "cruising in the same time"}

_PRICE: dict[str, Any] = {"ge": 0, "le": 100_000}
_AMOUNT: dict[str, Any] = {"ge": 0, "le": 1e12}


class Prices(Settings):
    tariff: float = setting(
        0.18, "Tariff", "Assumed; use your contract's.", "/kWh", ge=0, le=100_000
    )
    currency: str = Field("EUR", title="Currency", min_length=1, max_length=8)
    co2_g_per_kwh: float = setting(
        281,
        "Grid CO₂",
        "The default is the EU-27 mean of 2018 (European Environment Agency).",
        "g/kWh",
        ge=0,
        le=2000,
    )

    def money(self, kwh: float) -> float:
        return kwh * self.tariff

    def co2_kg(self, kwh: float) -> float:
        return kwh * self.co2_g_per_kwh / 1e3


class Assumptions(Prices):
    trips_a_day: float = setting(200, "Trips a day", "In each direction.", ge=0, le=5000)
    days_a_year: float = setting(360, "Days a year", "Days with this service.", ge=0, le=366)
    both_directions: bool = setting(True, "Both directions", "The return trip is computed too.")
    adherence_pct: float = setting(
        80, "Driven as planned", "The other trips save nothing.", "%", ge=0, le=100
    )
    adherence_swing_pct: float = setting(
        20, "Range of adherence", "Points either way, for the low and high case.", "%", ge=0, le=100
    )
    passengers: float = setting(
        200,
        "Passengers on board",
        "A mean, for their time. The train's own load is not changed.",
        ge=0,
        le=10_000,
    )
    load_swing: float = setting(
        100,
        "Range of load",
        "Passengers more or fewer on the train, for the low and high case.",
        ge=0,
        le=5000,
    )
    timetabled_trips: bool = setting(
        True, "Trips from the timetable", "Where the line's timetable counts them."
    )
    demand_charge: float = setting(
        0, "Demand charge", "A month, on the 15-minute peak at the substations.", "/kW", **_PRICE
    )
    programme_cost: float = setting(
        0, "Cost of the programme", "Once, for training and equipment on board.", **_AMOUNT
    )
    running_cost: float = setting(0, "Running cost", "To keep it up.", "/year", **_AMOUNT)
    discount_rate_pct: float = setting(
        4, "Discount rate", "In real terms, for the net present value.", "%", ge=0, le=50
    )
    horizon_years: int = setting(10, "Years counted", "For the net present value.", ge=1, le=60)
    last_bill_kwh: float = setting(
        0, "Last year's traction energy", "From the bill; 0 if unknown.", "kWh", **_AMOUNT
    )
    scale_to_bill: bool = setting(
        False, "Scale to last year's bill", "Every step changes in proportion."
    )

    @model_validator(mode="before")
    @classmethod
    def _given_trips_count(cls, values: Any) -> Any:
        if isinstance(values, dict) and "trips_a_day" in values:
            return {"timetabled_trips": False, **values}
        return values

    @property
    def trips_a_year(self) -> float:
        return self.trips_a_day * self.days_a_year * (2 if self.both_directions else 1)

    @property
    def adherence_range(self) -> list[float]:
        """The least and the greatest share of trips that are driven as planned."""
        swing = self.adherence_swing_pct
        return [min(max(self.adherence_pct + points, 0), 100) / 100 for points in (-swing, swing)]

    def on(self, line: Line, reverse: bool = False) -> "Assumptions":
        """With the trips a day of the line's timetable, if it counts them and they are wanted."""
        ways = (False, True) if self.both_directions else (reverse,)
        counts = [line.timetable.timings(way).trips_a_day for way in ways] if line.timetable else []
        known = [count for count in counts if count is not None]
        if not (self.timetabled_trips and known):
            return self.changed(timetabled_trips=False)
        return self.changed(trips_a_day=sum(known) / len(known))


@dataclass(frozen=True)
class _Trip:
    time_s: float
    energy_kwh: float
    cruising_kwh: float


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


def solved(scenario: Scenario, turned: bool = False) -> Scenario:
    """The scenario without search, times and windows, or the same track in the other direction."""
    count = len(scenario.line.stations)
    return scenario.without_windows().timed(
        reverse=scenario.reverse != turned,
        segments=[count - number if turned else number for number in scenario.segments],
        share_slack=False,
        method="cruising" if scenario.method == "cruising" else "optimal",
        **dict.fromkeys(REGISTRIES, Choice()),
    )


def excess_kwh(result: Result, drivable: bool) -> list[float]:
    """What a search's run takes over the optimum of its time, ideal or drivable, by segment."""
    if not METHODS[result.scenario.method].parts:
        return [0.0] * len(result.segments)
    least = [s.optimum_energy_kwh for s in result.segments]
    if drivable:
        times = [s.time_s for s in result.segments]
        best = optimize(solved(result.scenario).changed(segment_times_s=times, drivable=True))
        least = [s.energy_kwh for s in best.segments]
    return [s.energy_kwh - kwh for s, kwh in zip(result.segments, least, strict=True)]


def with_excess(result: Result, excess: Sequence[float]) -> Result:
    """With more energy on each segment. The trajectories stay as they are."""
    segments = zip(result.segments, excess, strict=True)
    return result.changed(
        segments=[s.changed(energy_kwh=s.energy_kwh + kwh) for s, kwh in segments],
        total=result.total.changed(energy_kwh=result.total.energy_kwh + sum(excess)),
    )


def _elsewhere(result: Result, turned: bool, riders: float) -> Result:
    """The run in the other direction or under another load, with the same supplements.

    A search is not repeated: the solver stands in for it, and the search's excess is added.
    """
    if not turned and not riders:
        return result
    train, order = result.scenario.train, -1 if turned else 1
    assert train
    load = max(0.0, train.payload_kg + riders * train.passenger_mass_kg)
    other = solved(result.scenario, turned).changed(train=train.changed(payload_kg=load))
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
        base = _Trip(other.time_s, other.energy_kwh, other.cruising_energy_kwh)
    elif baseline == "cruising":
        base = _Trip(plan.time_s, plan.cruising_energy_kwh, plan.cruising_energy_kwh)
    else:
        base = _Trip(plan.flat_out_time_s, plan.flat_out_energy_kwh, plan.flat_out_energy_kwh)
    # The added time is credited with what plain cruising would make of it.
    by_time = base.cruising_kwh - plan.cruising_energy_kwh
    by_driving = base.energy_kwh - plan.energy_kwh - by_time
    return Way(run, Saving(base.energy_kwh, by_time, by_driving, plan.time_s - base.time_s))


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
