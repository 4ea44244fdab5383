"""A year of the ladder: energy, money and CO₂, against the bill and against its cost."""

from collections.abc import Iterable
from dataclasses import dataclass

from engine.errors import InputError
from engine.ladder.climbing import Climb, Step
from engine.studies.savings import Assumptions

_MONTHS = 12


@dataclass(frozen=True)
class Worth:
    """A year's. `money` includes `demand`, which is the charge on `peak_kw`."""

    kwh: float
    money: float
    co2_kg: float
    peak_kw: float
    demand: float


@dataclass(frozen=True)
class Ladder:
    """The one computation behind the page and every report.

    `range_kwh` stands in for the low and the high case, where a baseline has its own.
    """

    climb: Climb
    assumptions: Assumptions
    range_kwh: tuple[float, float] | None = None

    @property
    def model_kwh(self) -> float:
        """The baseline's year, before it is scaled to the bill."""
        return self.climb.start.kwh * self.climb.meter_scale * self.assumptions.trips_a_year

    @property
    def is_scaled(self) -> bool:
        return self.assumptions.scale_to_bill and self.assumptions.last_bill_kwh > 0

    @property
    def scale(self) -> float:
        to_bill = self.assumptions.last_bill_kwh / self.model_kwh if self.is_scaled else 1
        return self.climb.meter_scale * to_bill

    def _priced(self, kwh: float, peak_kw: float = 0) -> Worth:
        assumed, kwh, peak_kw = self.assumptions, kwh * self.scale, peak_kw * self.scale
        demand = peak_kw * assumed.demand_charge * _MONTHS
        return Worth(kwh, assumed.money(kwh) + demand, assumed.co2_kg(kwh), peak_kw, demand)

    def _counted(self, steps: Iterable[Step], adherence: float | None) -> tuple[float, float]:
        planned = self.assumptions.adherence_pct / 100 if adherence is None else adherence
        shares = [(step, planned if step.by_drivers else 1) for step in steps]
        return (
            sum(step.kwh * share for step, share in shares) * self.assumptions.trips_a_year,
            sum(step.peak_kw * share for step, share in shares),
        )

    def worth(self, *steps: Step, adherence: float | None = None) -> Worth:
        return self._priced(*self._counted(steps, adherence))

    @property
    def headline(self) -> Worth:
        return self.worth(*self.climb.headline_steps)

    @property
    def total(self) -> Worth:
        return self.worth(*self.climb.steps)

    @property
    def plan(self) -> Worth:
        """What a year takes after the last rung."""
        start, saved = (self._counted(s, None) for s in ([self.climb.start], self.climb.steps))
        return self._priced(start[0] - saved[0], start[1] - saved[1])

    @property
    def cases(self) -> tuple[Worth, Worth]:
        """The headline's low and high case."""
        if self.range_kwh:
            return self._priced(self.range_kwh[0]), self._priced(self.range_kwh[1])
        found = [
            self.worth(*self.climb.headline_steps, Step("", "", doubt, ()), adherence=share)
            for share in self.assumptions.adherence_range
            for doubt in (-self.climb.doubt_kwh, self.climb.doubt_kwh)
        ]
        found.sort(key=lambda case: case.kwh)
        return found[0], found[-1]

    @property
    def passenger_hours(self) -> float:
        """Lost in a year, or gained if negative."""
        return self.climb.passenger_s * self.assumptions.trips_a_year / 3600

    @property
    def investment(self) -> float:
        """The programme, and the equipment that is planned for the substations."""
        return self.assumptions.programme_cost + (p.planned_cost if (p := self.climb.power) else 0)

    @property
    def net_money(self) -> float:
        """Against any baseline, added time pays for nothing: passengers bear its cost."""
        at_equal_time = (step for step in self.climb.headline_steps if not step.changes_time)
        return self.worth(*at_equal_time).money - self.assumptions.running_cost

    @property
    def payback_years(self) -> float | None:
        """Without discounting; None if it never pays."""
        return self.investment / self.net_money if self.net_money > 0 else None

    @property
    def net_present_value(self) -> float:
        """The cost falls at the start, and each year's saving at its end."""
        growth = 1 + self.assumptions.discount_rate_pct / 100
        years = range(1, self.assumptions.horizon_years + 1)
        return sum(self.net_money / growth**year for year in years) - self.investment


def a_year(climb: Climb, assumptions: Assumptions) -> Ladder:
    scenario = climb.plans[0].scenario
    assumed = assumptions.changed(both_directions=len(climb.plans) > 1)
    found = Ladder(climb, assumed.on(scenario.line, scenario.reverse))
    if assumed.scale_to_bill and assumed.last_bill_kwh and found.model_kwh <= 0:
        raise InputError(
            "Scale to last year's bill: the model's year takes no energy, so it cannot be scaled."
        )
    return found
