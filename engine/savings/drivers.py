"""One railway with each of the three drivers: the case for buying advice or an ATO."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean
from threading import Lock
from typing import Any

from engine.model.driver import DRIVERS, DriverKind
from engine.savings.memory import aside
from engine.savings.railway import Railway
from engine.savings.today import todays_timetable
from engine.savings.trip import SAME_TIME_S
from engine.savings.year import Account, Yearly, account

# Under this share of today's energy, the ATO's gain is too small to take a share of.
_LEAST_GAIN = 1e-3
# A report that is asked for while the page still compares then finds the rides in memory.
_ONE_AT_A_TIME = Lock()


@dataclass(frozen=True)
class DriverYear:
    """`today`, `plan` and `saving` are what the account shows once this driver is chosen.

    `kept_pct` is `driving_kwh` as a share of the ATO's. `late_s` is how much longer a mean trip
    takes today than with the ATO. A move from the railway's own driver to this one is worth
    `worth_kwh` and `worth_money` a year: the difference of their planned years, in the same times.
    """

    driver: DriverKind
    today: Yearly
    plan: Yearly
    saving: Yearly
    driving_kwh: float
    kept_pct: float | None
    late_s: float
    worth_kwh: float
    worth_money: float

    def summary(self) -> dict[str, Any]:
        return {
            "driver": self.driver,
            "today_kwh_a_year": self.today.kwh,
            "plan_kwh_a_year": self.plan.kwh,
            "saving_kwh_a_year": self.saving.kwh,
            "saving_money_a_year": self.saving.money,
            "driving_kwh_a_year": self.driving_kwh,
            "kept_pct": self.kept_pct,
            "late_s_a_trip": self.late_s,
            "worth_kwh_a_year": self.worth_kwh,
            "worth_money_a_year": self.worth_money,
        }


def _accounts(railway: Railway) -> dict[DriverKind, Account]:
    return {driver: account(railway.driven_by(driver)) for driver in DRIVERS}


def _late_s(found: Account, ato: Account) -> float:
    """Recorded runs took the time that they took, whoever is to drive."""
    return fmean(
        sum(
            ride.time_s - quick.time_s
            for ride, quick in zip(own.segments, other.segments, strict=True)
            if not ride.recorded and abs(ride.time_s - quick.time_s) > SAME_TIME_S
        )
        for own, other in zip(found.trip.today, ato.trip.today, strict=True)
    )


def _at_the_slowest(railway: Railway, accounts: Iterable[Account]) -> Railway:
    """With a timetable that every driver keeps. A late train takes less, and that is no saving."""
    written, trips = todays_timetable(railway), [t for each in accounts for t in each.trip.today]
    for way, reverse in (("forward", False), ("reverse", True)):
        timings = written.timings(reverse)
        running_s = list(timings.running_s)
        for ride in (r for t in trips if t.scenario.reverse == reverse for r in t.segments):
            running_s[ride.number - 1] = max(running_s[ride.number - 1], ride.time_s)
        # Rounded times would be estimated anew, and so differ by driver again.
        precision = [each.replace("rounded", "approximate") for each in timings.precision]
        written = written.changed(
            **{way: timings.changed(running_s=running_s, precision=precision)}
        )
    return railway.changed(line=railway.line.changed(timetable=written))


def _worth(own: Account, other: Account, scale: float) -> tuple[float, float]:
    """In kWh and money. A bill would make both todays the same, so both years take this `scale`."""
    before, after = (
        replace(each, assumptions=each.assumptions.changed(scale_to_bill=False)).plan
        for each in (own, other)
    )
    kwh, demand = before.kwh - after.kwh, before.demand - after.demand
    to_bill = scale / own.trip.meter_scale
    return to_bill * kwh, to_bill * (own.assumptions.money(kwh) + demand)


def compare_drivers(railway: Railway) -> list[DriverYear]:
    """An ATO, live advice and the card, in that order. On a long line it takes some seconds.

    >>> from coastline import load_line
    >>> ato, advice, card = compare_drivers(Railway(line=load_line("eskisehir")))
    >>> ato.kept_pct, ato.worth_kwh
    (100.0, 0.0)
    """
    with _ONE_AT_A_TIME, aside():
        accounts, own = _accounts(railway), railway.assumptions.driver
        ato = accounts["ato"]
        late_s = {driver: _late_s(found, ato) for driver, found in accounts.items()}
        alike = accounts
        if any(late_s.values()):
            alike = _accounts(_at_the_slowest(railway, accounts.values()))
        gains = {d: found.yearly(found.measure("driving")).kwh for d, found in accounts.items()}
        has_gain = gains["ato"] > _LEAST_GAIN * abs(ato.today.kwh)
        return [
            DriverYear(
                driver,
                found.today,
                found.plan,
                found.saving,
                gains[driver],
                100 * (gains[driver] / gains["ato"]) if has_gain else None,
                late_s[driver],
                *_worth(alike[own], alike[driver], accounts[own].scale),
            )
            for driver, found in accounts.items()
        ]
