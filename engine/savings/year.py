"""A year of the railway: energy, money and CO₂, against the bill and each measure's cost."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cached_property
from operator import sub
from statistics import fmean
from typing import Any

from engine import wording
from engine.errors import InputError
from engine.model.service import ServiceYear
from engine.savings.assumptions import Assumptions
from engine.savings.doubt.sampling import Doubt, doubt_of
from engine.savings.measures.base import Measure
from engine.savings.per_trip import TripAccount, trip_account
from engine.savings.railway import Railway
from engine.savings.service import assumed
from engine.savings.summary import totals
from engine.savings.today import today
from engine.savings.working import BOUGHT, IN_MOTION, ON_THE_TRAIN
from engine.supply.power import Power, is_euro

_MONTHS = 12


@dataclass(frozen=True)
class Yearly:
    """What is taken or saved in a year. `demand` is the part of `money` that `peak_kw` costs."""

    kwh: float
    money: float
    co2_kg: float
    peak_kw: float
    demand: float


def total(years: Iterable[Yearly]) -> Yearly:
    return Yearly(*map(sum, zip(*map(astuple, years), strict=True)))


@dataclass(frozen=True)
class Account:
    """The one computation behind every page, report and command.

    `range_kwh` stands in for the low and the high case, where a baseline has its own.
    """

    trip: TripAccount
    assumptions: Assumptions
    range_kwh: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.is_scaled and self.bought_kwh <= 0:
            raise InputError(
                "Scale to last year's bill: a year that takes no energy cannot be scaled."
            )

    @property
    def measures(self) -> tuple[Measure, ...]:
        return self.trip.measures

    def measure(self, key: str) -> Measure:
        return {measure.key: measure for measure in self.measures}[key]

    @cached_property
    def supply_kwh(self) -> tuple[float, float] | None:
        """Today's unused braking energy and losses on a mean trip, if a supply or bill asks."""
        railway = self.trip.railway
        if not (railway and (self.trip.power or self.assumptions.last_bill_kwh)):
            return None
        power = railway.power or Power.assumed(railway.line)
        return today(railway.changed(power=power)).working.supply_kwh()

    @property
    def bought_kwh(self) -> float:
        """Today's year as a bill would count it, before it is scaled to one."""
        kwh = self.trip.start.kwh + (0 if self.trip.power else sum(self.supply_kwh or ()))
        return kwh * self.trip.meter_scale * self.assumptions.trips_a_year

    @property
    def is_scaled(self) -> bool:
        given = self.assumptions
        return bool(given.scale_to_bill and given.last_bill_kwh and self.trip.working)

    @property
    def scale(self) -> float:
        to_bill = self.assumptions.last_bill_kwh / self.bought_kwh if self.is_scaled else 1
        return self.trip.meter_scale * to_bill

    @property
    def boundary(self) -> str:
        """Where the yearly energies are counted."""
        if self.trip.power or self.is_scaled:
            return BOUGHT
        return ON_THE_TRAIN if self.trip.working else IN_MOTION

    def _priced(self, kwh: float, peak_kw: float = 0, spent: float = 0) -> Yearly:
        given, kwh = self.assumptions, kwh * self.scale
        peak_kw *= self.scale if given.trips_a_year else 0
        demand = peak_kw * given.demand_charge * _MONTHS
        return Yearly(kwh, given.money(kwh) + demand - spent, given.co2_kg(kwh), peak_kw, demand)

    def yearly(self, *measures: Measure, adherence: float | None = None) -> Yearly:
        """What these measures save together. The money is less their running cost."""
        share = self.assumptions.adherence_pct / 100 if adherence is None else adherence
        given, drives = self.assumptions, any(m.key == "driving" and m.counted for m in measures)
        kwh = sum(share * m.kwh + (1 - share) * m.unplanned_kwh for m in measures)
        peak_kw = sum(share * m.peak_kw + (1 - share) * m.unplanned_peak_kw for m in measures)
        return self._priced(kwh * given.trips_a_year, peak_kw, given.running_cost * drives)

    @property
    def today(self) -> Yearly:
        """What the baseline takes."""
        start, given = self.trip.start, self.assumptions
        kwh = given.last_bill_kwh / self.scale if self.is_scaled else start.kwh * given.trips_a_year
        return self._priced(kwh, start.peak_kw)

    @property
    def service(self) -> ServiceYear | None:
        """The line's service as it is counted, with its days scaled to any that the owner gave."""
        given, service = self.assumptions, self.trip.plans[0].scenario.line.service
        if not (service and given.timetabled_trips):
            return None
        scale = given.days_a_year / (service.days_a_year or 1)
        days = [day.changed(days_a_year=round(day.days_a_year * scale, 9)) for day in service.days]
        return service.changed(days=days)

    @property
    def train_km(self) -> float:
        """In a year."""
        length_m = fmean(sum(s.length_m for s in trip.segments) for trip in self.trip.plans)
        return length_m / 1e3 * self.assumptions.trips_a_year

    @property
    def saving(self) -> Yearly:
        """The one total: the sum of the counted measures."""
        return self.yearly(*self.trip.counted)

    @property
    def same_timetable(self) -> Yearly:
        """The part of the saving that needs no change of timetable."""
        return self.yearly(*(m for m in self.trip.counted if not m.changes_timetable))

    @property
    def plan(self) -> Yearly:
        """What a year takes after the last measure."""
        return Yearly(*map(sub, astuple(self.today), astuple(self.saving)))

    @property
    def share_pct(self) -> float | None:
        """None on a descent, where net energy is near nothing and a share would mislead."""
        taken, saved, trip = self.today.kwh, self.saving.kwh, self.trip
        is_base = wording.is_base(fmean(trip.start.by_direction), trip.drawn_kwh)
        return 100 * saved / taken if is_base and taken > max(saved, 0) else None

    @cached_property
    def doubt(self) -> Doubt | None:
        """It takes a second or two. Another baseline than today has none."""
        return doubt_of(self.trip, self.assumptions, self.is_scaled) if self.trip.working else None

    @property
    def cases(self) -> tuple[Yearly, Yearly]:
        """The ends of the saving's 90% range."""
        saving = self.saving

        def case(kwh: float) -> Yearly:
            peak_kw = saving.peak_kw * kwh / saving.kwh if saving.kwh else 0
            drives = any(m.key == "driving" for m in self.trip.counted)
            return self._priced(kwh, peak_kw, self.assumptions.running_cost * drives)

        if self.range_kwh or not self.doubt:
            low, high = self.range_kwh or (saving.kwh, saving.kwh)
            return case(low), case(high)
        return case(self.doubt.low_kwh), case(self.doubt.high_kwh)

    @property
    def unknowns(self) -> dict[str, float]:
        """What the range comes from, each with its share in percent, the greatest first."""
        return self.doubt.shares_pct if self.doubt else {"adherence": 100}

    @property
    def passenger_hours(self) -> float:
        """Lost in a year, or gained if negative. Only trips that keep to the plan change."""
        given = self.assumptions
        return self.trip.passenger_s * given.trips_a_year * given.adherence_pct / 360_000

    def cost(self, measure: Measure) -> float | None:
        """Paid once. It is 0 if none was given, and None if a price is in another currency."""
        given, railway = self.assumptions, self.trip.railway
        if measure.equipment and railway and railway.power:
            return railway.power.prices.in_currency(measure.equipment, given.currency)
        if railway and (variant := railway.variant(measure.key)):
            return variant.cost_in(given.currency)
        name = "programme" if measure.key == "driving" else measure.key
        return float(getattr(given, f"{name}_cost", 0))

    def payback(self, measure: Measure) -> float | None:
        """In years: its own cost over its own saving. None if it has no cost, or never pays."""
        cost, money = self.cost(measure), self.yearly(measure).money
        return cost / money if cost and money > 0 else None

    def present_value(self, money_a_year: float, cost: float) -> float:
        """Net. The cost falls at the start, and each year's saving at its end."""
        growth = 1 + self.assumptions.discount_rate_pct / 100
        years = range(1, self.assumptions.horizon_years + 1)
        return sum(money_a_year / growth**year for year in years) - cost

    @property
    def notices(self) -> list[str]:
        given = self.assumptions
        said = list(self.trip.notices)
        if not is_euro(given.currency) and given.tariff == Assumptions().tariff:
            said.append(f"The tariff is the default, in euros, and no price in {given.currency}.")
        if unpriced := [m.label for m in self.trip.counted if self.cost(m) is None]:
            said.append(f"{'; '.join(unpriced)}: a payback needs its price in {given.currency}.")
        return said

    def summary(self, with_range: bool = True) -> dict[str, Any]:
        """What `coastline report --json` prints. A direction that is not counted has None."""
        ways = [trip.scenario.reverse for trip in self.trip.plans]
        credit = self.trip.plans[0].scenario.line.map_credit
        shared = totals(self, self.assumptions.currency, with_range)

        def a_trip(measure: Measure) -> list[float | None]:
            return list(map(dict(zip(ways, measure.by_direction, strict=True)).get, (False, True)))

        given = self.assumptions
        return {
            "driver": given.driver,
            "braking_pct": None if given.driver == "ato" else given.braking_pct,
            "today": shared["today"] | {"kwh_a_trip": a_trip(self.trip.start)},
            "measures": [
                {
                    "key": measure.key,
                    "counted": measure.counted,
                    "kwh_a_trip": a_trip(measure),
                    "kwh_a_year": self.yearly(measure).kwh,
                    "money_a_year": self.yearly(measure).money,
                    "cost": self.cost(measure),
                    "payback_years": self.payback(measure),
                    "note": measure.note,
                }
                for measure in self.measures
            ],
            "saving": shared["saving"] | {"passenger_hours_a_year": self.passenger_hours},
            "unknowns": shared["unknowns"],
            "notices": self.notices,
            **({"map_credit": credit} if credit else {}),
        }


def account(railway: Railway, names_drivers: bool = False) -> Account:
    """Today, the measures and their year. Energies are in kWh, and money in the tariff's currency.

    Each measure is counted after those before it, and the saving is their sum. A year of driving
    to the plan saves (today − plan) on a trip × trips a year × adherence. `boundary` says where the
    energy is counted, and `cases` has the ends of the 90% range. See docs/savings.md.

    >>> from coastline import load_line
    >>> from coastline.engine.savings import Railway, account
    >>> found = account(Railway(line=load_line("ankaray")))
    >>> found.saving.kwh > found.same_timetable.kwh > 0, found.boundary
    (True, 'on the train')
    """
    return Account(trip_account(railway, names_drivers), assumed(railway))
