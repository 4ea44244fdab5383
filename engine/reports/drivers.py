"""Who drives, and the three drivers side by side, as the page, reports and command say it."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.model.driver import DRIVERS, WhoDrives
from engine.model.train import Train
from engine.reports.actions import Subject, accounts_of
from engine.reports.table import Column, Table, decimals
from engine.savings import Account
from engine.savings.drivers import DriverYear, compare_drivers
from engine.savings.trip import any_recorded
from engine.wording import amount

TITLE = "An ATO, live advice or the card"


@dataclass(frozen=True)
class Comparison:
    """`table` has a row for each driver, and `notes` say what is compared."""

    years: Sequence[DriverYear]
    table: Table
    notes: Sequence[str]

    @property
    def side_by_side(self) -> list[list[str]]:
        """The table's text, with a column for each driver."""
        return [list(row) for row in zip(*self.table.text, strict=True)]


def who_drives(found: Subject) -> str:
    kinds = {each.assumptions.driver for each in accounts_of(found)}
    return f"{DRIVERS[kinds.pop()]} drives" if len(kinds) == 1 else "Who drives differs by line"


def braking(who: WhoDrives, train: Train | None) -> str:
    rate = train and train.max_deceleration_m_s2
    return f"{who.braking_pct:g}%" + (f", {rate * who.braking_pct / 100:.2f} m/s²" if rate else "")


def _notes(found: Account, is_late: bool) -> list[str]:
    today = "Each driver has their own today, and saves against that, so a share can pass 100%."
    if any_recorded(found.trip.today):
        today = "Where there are recorded runs, they are today for all three."
    late = (
        " A person needs longer than the ATO on some segments. Lateness is no saving, so for a "
        "move all three are given the slowest driver's times."
    )
    rate = braking(found.assumptions, found.trip.today[0].scenario.train)
    return [
        f"Each is a year {found.boundary}, with the measures that are counted. {today}",
        "A move from the present driver is worth the difference between the two planned years, in "
        f"the same running times and before the cost of any equipment.{late * is_late}",
        f"The person is assumed: a mean over simulated drivers, whose plans brake at {rate}.",
    ]


def comparison_of(found: Account) -> Comparison:
    assert found.trip.railway
    years, given = compare_drivers(found.trip.railway), found.assumptions
    is_late = any(year.late_s for year in years)

    def figures(year: DriverYear) -> list[tuple[Column, object]]:
        is_own = year.driver == given.driver
        amounts = {
            "Today (MWh)": year.today.kwh / 1e3,
            "The plan (MWh)": year.plan.kwh / 1e3,
            "Saves (MWh)": year.saving.kwh / 1e3,
            f"Saves ({given.currency})": year.saving.money,
            "Saves by driving alone (MWh)": year.driving_kwh / 1e3,
        }
        moves = {"MWh": year.worth_kwh / 1e3, given.currency: year.worth_money}
        return [
            (Column("A year"), DRIVERS[year.driver]),
            *((Column(heading, amount), value) for heading, value in amounts.items()),
            *[(decimals("Keeps of the ATO's gain (%)", 0), year.kept_pct)]
            * (year.kept_pct is not None),
            *[(decimals("Slower than the ATO (s a trip)", 1), year.late_s)] * is_late,
            *(
                (Column(f"A move is worth ({unit})", amount), "Drives now" if is_own else value)
                for unit, value in moves.items()
            ),
        ]

    rows = list(map(figures, years))
    table = Table(TITLE, [column for column, _ in rows[0]], [[v for _, v in row] for row in rows])
    return Comparison(years, table, _notes(found, is_late))
