"""The four figures under a report's headline, and the cases of its range."""

from dataclasses import dataclass

from engine import wording
from engine.reports.actions import Subject, accounts_of
from engine.reports.table import Column, Table
from engine.savings import Account
from engine.savings.trip import SAME_TIME_S
from engine.savings.year import Yearly
from engine.wording import amount


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str


def _keeps_passenger_time(account: Account) -> bool:
    trip = account.trip
    return trip.keeps_time and abs(trip.passenger_s) <= SAME_TIME_S * trip.passengers


def _passenger_time(found: Subject) -> Figure:
    accounts = accounts_of(found)
    if not (changed := [each for each in accounts if not _keeps_passenger_time(each)]):
        return Figure("Passenger time", "None lost", "Trips take no longer")
    if not any(each.assumptions.adherence_pct for each in changed):
        return Figure("Passenger time", "None lost", "No trip is driven as planned")
    trip = max((each.trip for each in changed), key=lambda trip: abs(trip.extra_time_s))
    hours = sum(each.passenger_hours for each in changed)
    seconds, is_longer = wording.seconds(abs(trip.extra_time_s)), trip.extra_time_s > 0
    if not any(each.trip.passengers for each in changed):
        label = f"Passenger time {'lost' if is_longer else 'gained'} a trip"
        return Figure(label, "Up to " * (len(accounts) > 1) + seconds, "Trains are counted empty")
    took = "The same time" if trip.keeps_time else f"{seconds} {'more' if is_longer else 'less'}"
    detail = f"{took} a planned trip, with {trip.passengers:,.0f} on board"
    return Figure(
        f"Passenger time {'lost' if (hours or trip.passenger_s) > 0 else 'gained'} a year",
        f"{amount(abs(hours))} h",
        f"On {len(changed)} of {len(accounts)} lines" if accounts[1:] else detail,
    )


def range_cases(account: Subject) -> dict[str, Yearly]:
    low, high = account.cases
    found = {"Low": low, "Expected": account.saving, "High": high}
    if accounts_of(account)[0].trip.today:
        found["With today's timetable"] = account.same_timetable
    return found


def case_table(found: Subject, cases: dict[str, Yearly]) -> Table:
    units = {f"Energy {found.boundary}": "MWh", "Money": accounts_of(found)[0].assumptions.currency}

    def column(heading: str, unit: str) -> Column:
        return Column(heading, lambda value: f"{amount(value)} {unit}")

    columns = [Column("A year's saving"), *map(column, units, units.values()), column("CO₂", "t")]
    rows = [[name, y.kwh / 1e3, y.money, y.co2_kg / 1e3] for name, y in cases.items()]
    return Table("The range", columns, rows)


def figures_of(found: Subject, ranged: Table) -> list[Figure]:
    """`ranged` has no rows until the range has been worked out."""
    labels = f"Energy saved a year, {found.boundary}", "Money saved a year", "CO₂ avoided a year"
    kind = "90% range" if accounts_of(found)[0].trip.today else "Range"
    usual, cases = case_table(found, {"": found.saving}).text[1], ranged.text[1:]
    details = (
        f"{kind} {cases[0][n]} to {cases[2][n]}" if cases else "The range follows…"
        for n in (1, 2, 3)
    )
    return [*map(Figure, labels, usual[1:], details), _passenger_time(found)]
