"""A network's figures without its rides, so that they can be stored, sent and shown at once."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from engine.model.base import Frozen
from engine.model.driver import DRIVERS
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.network import NetworkAccount, Unread
from engine.savings.year import Account, Yearly
from engine.wording import amount, number


class Standing(Frozen):
    """The year of one line, or of all. `cases` are the ends of its 90% range, once known."""

    name: str
    train_km: float
    today: Yearly
    saving: Yearly
    share_pct: float | None
    cases: tuple[Yearly, Yearly] | None

    @property
    def range_mwh(self) -> str:
        return " to ".join(amount(case.kwh / 1e3) for case in self.cases or ())

    def cells(self) -> list[str]:
        """As `Ranking.headings` names them."""
        return [
            self.name,
            amount(self.train_km),
            amount(self.today.kwh / 1e3),
            amount(self.saving.kwh / 1e3),
            "" if self.share_pct is None else f"{number(self.share_pct, 1)}%",
            self.range_mwh,
            amount(self.saving.money),
        ]


class LineStanding(Standing):
    """`counted` has the keys of the measures in its saving. `train` adds a person who drives."""

    route: str
    train: str
    counted: tuple[str, ...]
    notices: tuple[str, ...]


class Ranking(Frozen):
    """`lines` begin with the greatest saving. `doubt` names the greatest unknown, and its step."""

    name: str
    lines: tuple[LineStanding, ...]
    total: Standing
    unread: tuple[Unread, ...]
    currency: str
    boundary: str
    doubt: str

    @property
    def headings(self) -> list[str]:
        figures = "Train-km", "Today, MWh", "Saved, MWh", "Share", "90% range, MWh"
        return ["Line", *figures, f"Saved, {self.currency}"]

    @property
    def conclusion(self) -> str:
        saving, count = self.total.saving, len(self.lines)
        lines = "1 line" if count == 1 else f"{count} lines"
        money = f"{amount(saving.money)} {self.currency}"
        return f"{lines} could save {amount(saving.kwh / 1e3)} MWh and {money} a year"


def by_text(notices: Iterable[tuple[str, Iterable[str]]]) -> dict[str, list[str]]:
    """From the notices of each line to the lines of each notice, the commonest first."""
    lines = defaultdict(list)
    for line, texts in notices:
        for text in dict.fromkeys(texts):
            lines[text].append(line)
    return dict(sorted(lines.items(), key=lambda entry: -len(entry[1])))


def _figures(found: Account | NetworkAccount, with_range: bool) -> dict[str, object]:
    plain = {name: getattr(found, name) for name in ("train_km", "today", "saving", "share_pct")}
    return plain | {"cases": found.cases if with_range else None}


def _line(route: str, found: Account, with_range: bool) -> LineStanding:
    scenario, driver = found.trip.plans[0].scenario, found.assumptions.driver
    assert scenario.train
    return LineStanding(
        route=route,
        name=scenario.line.name,
        train=scenario.train.name + f" · {DRIVERS[driver]}" * (driver != "ato"),
        counted=[measure.key for measure in found.trip.counted],
        notices=found.notices,
        **_figures(found, with_range),
    )


def _doubt(found: NetworkAccount) -> str:
    for key in found.unknowns:
        step = UNKNOWNS[key].step
        return f"To narrow the range most, {step[0].lower()}{step[1:]}."
    return ""


def ranking(found: NetworkAccount, ranged: Collection[str]) -> Ranking:
    """Only the `ranged` routes are asked for their range, and the total once they all are."""
    is_whole = all(line.route in ranged for line in found.lines)
    return Ranking(
        name=found.name,
        lines=[_line(route, each, route in ranged) for route, each in found.ranked],
        total=Standing(name="All lines", **_figures(found, is_whole)),
        unread=found.unread,
        currency=found.accounts[0].assumptions.currency,
        boundary=found.boundary,
        doubt=_doubt(found) if is_whole else "",
    )
