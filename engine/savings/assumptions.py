"""What an owner says of a railway's year: how much it runs, and what energy and measures cost."""

from collections.abc import Collection, Sequence
from typing import Any

from pydantic import Field, model_validator

from engine.errors import InputError
from engine.model.driver import WhoDrives
from engine.model.line import Line
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT, GREATEST_SUPPLEMENT_PCT
from engine.model.service import DAYS_A_YEAR, Trips
from engine.model.settings import Settings, setting
from engine.model.timetable import MOST_TRIPS_A_DAY
from engine.savings.spreads import Spreads

_PRICE: dict[str, Any] = {"ge": 0, "le": 100_000}
_AMOUNT: dict[str, Any] = {"ge": 0, "le": 1e12}
_SWITCHES = {"trips_a_day": "timetabled_trips", "days_a_year": "timetabled_days"}


class Prices(Settings):
    tariff: float = setting(0.18, "Tariff", "Assumed; use your contract's.", "/kWh", **_PRICE)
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


class Assumptions(WhoDrives, Spreads, Prices):
    trips_a_day: float = setting(
        200, "Trips a day", "In each direction.", ge=0, le=MOST_TRIPS_A_DAY
    )
    days_a_year: float = setting(360, "Days a year", "Days with this service.", ge=0, le=366)
    both_directions: bool = setting(True, "Both directions", "The return trip is computed too.")
    adherence_pct: float = setting(
        80, "Driven as planned", "The other trips save nothing by driving.", "%", ge=0, le=100
    )
    passengers: float = setting(
        200,
        "Passengers on board",
        "A mean, for their time. The train's own load is not changed.",
        ge=0,
        le=10_000,
    )
    timetabled_trips: bool = setting(
        True, "Trips from the timetable", "Where the line's timetable counts them."
    )
    timetabled_days: bool = setting(True, "Days from the service", "Where the line has one.")
    demand_charge: float = setting(
        0, "Demand charge", "A month, on the 15-minute peak at the substations.", "/kW", **_PRICE
    )
    programme_cost: float = setting(
        0, "Cost of driving to the plan", "Once, for training and equipment on board.", **_AMOUNT
    )
    running_cost: float = setting(0, "Its running cost", "", "/year", **_AMOUNT)
    retiming_cost: float = setting(0, "Cost of retiming", "Paid once.", **_AMOUNT)
    time_cost: float = setting(0, "Cost of another journey time", "Paid once.", **_AMOUNT)
    dwells_cost: float = setting(0, "Cost of synchronizing", "Paid once.", **_AMOUNT)
    discount_rate_pct: float = setting(
        4, "Discount rate", "In real terms, for the net present value.", "%", ge=0, le=50
    )
    horizon_years: int = setting(10, "Years counted", "For the net present value.", ge=1, le=60)
    last_bill_kwh: float = setting(
        0, "Last year's traction energy", "As bought; 0 if unknown.", "kWh", **_AMOUNT
    )
    scale_to_bill: bool = setting(
        False, "Scale to last year's bill", "Every yearly figure changes in proportion."
    )
    supplement_pct: float = setting(
        DEFAULT_SUPPLEMENT_PCT,
        "Today's supplement",
        "Over flat-out, where neither logs nor a timetable give the time.",
        "%",
        ge=0,
        le=GREATEST_SUPPLEMENT_PCT,
    )
    loaded: bool = setting(
        False, "With passenger counts", "The line's, on top of the train's load."
    )

    @model_validator(mode="before")
    @classmethod
    def _what_is_given_counts(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return {switch: False for name, switch in _SWITCHES.items() if name in values} | values

    @property
    def trips_a_year(self) -> float:
        return self.trips_a_day * self.days_a_year * (2 if self.both_directions else 1)

    @property
    def adherence_range(self) -> list[float]:
        """The least and the greatest share of trips that are driven as planned."""
        swing = self.adherence_swing_pct
        return [min(max(self.adherence_pct + points, 0), 100) / 100 for points in (-swing, swing)]

    def _served(self, line: Line, ways: Sequence[bool], part: Collection[int]) -> "Assumptions":
        """A mean day's train-km, as so many trips from end to end."""
        assert line.service
        days, found = line.service.days_a_year, self
        if self.timetabled_days:
            found = found.changed(days_a_year=min(days, DAYS_A_YEAR + 1))
        if not self.timetabled_trips:
            return found
        year_m = sum(day.days_a_year * line.day_m(day, ways, part) for day in line.service.days)
        whole_m = sum(line.trip_m(Trips(trips_a_day=1), way, part) for way in ways)
        if (trips := year_m / whole_m / (days or 1)) > MOST_TRIPS_A_DAY:
            raise InputError(f"Service: is past the limit of {MOST_TRIPS_A_DAY:,} trips a day")
        return found.changed(trips_a_day=trips)

    def on(self, line: Line, reverse: bool = False, part: Collection[int] = ()) -> "Assumptions":
        """With the trips and days of the line's service, else the trips of its timetable.

        A number that the owner has given stays. `part` is as for `Line.trip_m`.
        """
        ways = (False, True) if self.both_directions else (reverse,)
        if line.service:
            return self._served(line, ways, part)
        counts = [line.timetable.timings(way).trips_a_day for way in ways] if line.timetable else []
        known = [count for count in counts if count is not None]
        if not known and line.timetable and (bands := line.timetable.headways):
            known = [min(sum(band.trips for band in bands), MOST_TRIPS_A_DAY)]
        if not (self.timetabled_trips and known):
            return self.changed(timetabled_trips=False)
        return self.changed(trips_a_day=sum(known) / len(known))
