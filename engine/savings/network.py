"""Several railways as one network: their accounts ranked, and added up."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from engine.errors import InputError, located
from engine.formats.gtfs import FeedRoute
from engine.savings.assumptions import Assumptions
from engine.savings.doubt.sampling import Doubt, added
from engine.savings.summary import totals
from engine.savings.year import Account, Yearly, total

# These assumptions are amounts for a whole railway. Each cost pays for the measure beside it.
COSTS = {
    "programme_cost": "driving",
    "running_cost": "driving",
    "retiming_cost": "retiming",
    "time_cost": "time",
    "dwells_cost": "dwells",
}
_MOST_REASONS = 5
_FAULT = "It failed on a fault in Coastline. The log has the details."

Found = TypeVar("Found")


class NetworkLine(NamedTuple):
    route: str
    account: Account


class Unread(NamedTuple):
    """A route that has no account, and why."""

    route: str
    name: str
    reason: str


def unread_of(routes: Sequence[FeedRoute]) -> list[Unread]:
    return [Unread(each.route, each.name, each.reason) for each in routes if not each.line]


def none_counted(unread: Sequence[Unread]) -> InputError:
    reasons = (f" {each.name}: {each.reason.rstrip('.')}." for each in unread[:_MOST_REASONS])
    return InputError(f"The network has no line that can be counted.{''.join(reasons)}")


def attempt(route: str, name: str, work: Callable[[], Found]) -> Found | Unread:
    """Do some work on one line. Whatever stops it must not stop the other lines."""
    try:
        with located():
            return work()
    except InputError as error:
        return Unread(route, name, str(error))
    except Exception:
        logging.getLogger(__name__).exception("The work on %r failed", name)
        return Unread(route, name, _FAULT)


def shared_out(amount: float, weights: Sequence[float]) -> list[float]:
    """Parts in hundredths that add up to the amount. Without any weight, they are equal."""
    ends = np.cumsum(weights if any(weights) else [1] * len(weights))
    marks = [0, *np.minimum((amount * ends[:-1] / ends[-1]).round(2), amount).tolist(), amount]
    return [round(after - before, 2) for before, after in pairwise(marks)]


def cost_weights(name: str, lines: Sequence[tuple[float, Sequence[str]]]) -> list[float]:
    """Each line has its train-km and the keys of its counted measures.

    A cost falls on the lines that count its measure, or on all if none does.
    """
    taking = [train_km * (COSTS[name] in counted) for train_km, counted in lines]
    return taking if any(taking) else [train_km for train_km, _ in lines]


@dataclass(frozen=True)
class NetworkAccount:
    """Its lines share one currency. The total has the names that a line's `Account` has."""

    name: str
    lines: tuple[NetworkLine, ...]
    unread: tuple[Unread, ...] = ()

    def __post_init__(self) -> None:
        if not self.lines:
            raise none_counted(self.unread)
        if len(found := {each.assumptions.currency for each in self.accounts}) > 1:
            raise InputError(f"The lines are priced in {' and '.join(sorted(found))}: choose one.")

    def sharing(self, given: Assumptions) -> Self:
        """With the costs and the bill of `given` taken as the whole network's, and shared out.

        Costs are shared by train-km. The bill is shared by energy, so all lines scale alike.
        """
        sizes = [(each.train_km, [m.key for m in each.trip.counted]) for each in self.accounts]
        parts = {n: shared_out(getattr(given, n), cost_weights(n, sizes)) for n in COSTS}
        if given.last_bill_kwh:
            bought = [max(each.bought_kwh, 0) for each in self.accounts]
            parts["last_bill_kwh"] = shared_out(given.last_bill_kwh, bought)
        lines = []
        for number, (route, each) in enumerate(self.lines):
            own = each.assumptions.changed(**{name: parts[name][number] for name in parts})
            lines.append(NetworkLine(route, replace(each, assumptions=own)))
        return replace(self, lines=tuple(lines))

    @property
    def accounts(self) -> list[Account]:
        return [line.account for line in self.lines]

    @property
    def ranked(self) -> list[NetworkLine]:
        return sorted(self.lines, key=lambda line: -line.account.saving.kwh)

    @property
    def today(self) -> Yearly:
        return total(each.today for each in self.accounts)

    @property
    def saving(self) -> Yearly:
        return total(each.saving for each in self.accounts)

    @property
    def same_timetable(self) -> Yearly:
        return total(each.same_timetable for each in self.accounts)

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
        least, most = (np.array(astuple(total(end))) for end in (lows, highs))
        # Money and CO₂ rise in a straight line with the energy, also beyond the lines' own ends.
        slopes = (most - least) / ((most - least)[0] or 1)
        low, high = (
            Yearly(*(least + (kwh - least[0]) * slopes).tolist())
            for kwh in (self.doubt.low_kwh, self.doubt.high_kwh)
        )
        return low, high

    @property
    def unknowns(self) -> dict[str, float]:
        return self.doubt.shares_pct

    def summary(self, with_ranges: bool = True) -> dict[str, Any]:
        """What `coastline network --json` prints. Without the ranges, their ends are None."""
        first, *others = {each.assumptions.driver for each in self.accounts}
        return {
            "driver": None if others else first,
            "lines": [{"route": r, **each.summary(with_ranges)} for r, each in self.ranked],
            **totals(self, self.accounts[0].assumptions.currency, with_ranges),
            "unread": [each._asdict() for each in self.unread],
        }
