"""Several railways as one network: their accounts ranked, and added up."""

from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.errors import InputError
from engine.savings.doubt.sampling import Doubt, added
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.year import Account, Yearly


class NetworkLine(NamedTuple):
    route: str
    account: Account


class Unread(NamedTuple):
    """A route that has no account, and why."""

    route: str
    name: str
    reason: str


def _sum(years: list[Yearly]) -> Yearly:
    return Yearly(*np.sum([astuple(year) for year in years], axis=0).tolist())


@dataclass(frozen=True)
class NetworkAccount:
    """Its lines share one currency. The total has the names that a line's `Account` has."""

    name: str
    lines: tuple[NetworkLine, ...]
    unread: tuple[Unread, ...] = ()

    def __post_init__(self) -> None:
        if not self.lines:
            raise InputError("The network has no line that can be counted.")
        if len(found := {each.assumptions.currency for each in self.accounts}) > 1:
            raise InputError(f"The lines are priced in {' and '.join(sorted(found))}: choose one.")

    @property
    def accounts(self) -> list[Account]:
        return [line.account for line in self.lines]

    @property
    def ranked(self) -> list[NetworkLine]:
        return sorted(self.lines, key=lambda line: -line.account.saving.kwh)

    @property
    def today(self) -> Yearly:
        return _sum([each.today for each in self.accounts])

    @property
    def saving(self) -> Yearly:
        return _sum([each.saving for each in self.accounts])

    @property
    def same_timetable(self) -> Yearly:
        return _sum([each.same_timetable for each in self.accounts])

    @property
    def train_km(self) -> float:
        return sum(each.train_km for each in self.accounts)

    @property
    def boundary(self) -> str:
        return " or ".join(dict.fromkeys(each.boundary for each in self.accounts))

    @property
    def share_pct(self) -> float | None:
        taken, saved = self.today.kwh, self.saving.kwh
        return 100 * saved / taken if taken > max(saved, 0) else None

    @cached_property
    def doubt(self) -> Doubt:
        """Every line meets the same samples, so a train that is heavier is so on all of them."""
        return added([(each.doubt, each.scale) for each in self.accounts if each.doubt])

    @property
    def cases(self) -> tuple[Yearly, Yearly]:
        """The ends of the total's 90% range, priced as the lines' own ends are."""
        lows, highs = zip(*(each.cases for each in self.accounts), strict=True)
        ends = np.array([astuple(_sum(list(end))) for end in (lows, highs)])
        low, high = (
            Yearly(kwh, *(float(np.interp(kwh, ends[:, 0], column)) for column in ends.T[1:]))
            for kwh in (self.doubt.low_kwh, self.doubt.high_kwh)
        )
        return low, high

    @property
    def unknowns(self) -> dict[str, float]:
        return self.doubt.shares_pct

    def summary(self) -> dict[str, Any]:
        """What `coastline network --json` prints."""
        low, high = self.cases
        return {
            "lines": [{"route": route, **account.summary()} for route, account in self.ranked],
            "today": {
                "kwh_a_year": self.today.kwh,
                "train_km_a_year": self.train_km,
                "boundary": self.boundary,
            },
            "saving": {
                "kwh_a_year": self.saving.kwh,
                "share_pct": self.share_pct,
                "low_kwh_a_year": low.kwh,
                "high_kwh_a_year": high.kwh,
                "same_timetable_kwh_a_year": self.same_timetable.kwh,
                "money_a_year": self.saving.money,
                "currency": self.accounts[0].assumptions.currency,
            },
            "unknowns": [
                {"key": key, "share_pct": pct, "step": UNKNOWNS[key].step}
                for key, pct in self.unknowns.items()
            ],
            "unread": [each._asdict() for each in self.unread],
        }
