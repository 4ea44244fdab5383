"""The measures as a board sees them: what must be done, with its saving, cost and payback.

A line is reported as a network of one, so each measure is added up over the lines that count it.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import starmap, takewhile

from engine.savings import Account
from engine.savings.measures.base import SWITCHED_OFF, Measure
from engine.savings.network import NetworkAccount
from engine.savings.year import Yearly, total
from engine.supply.power import EquipmentPrices
from engine.wording import amount

Subject = Account | NetworkAccount
_OnLines = list[tuple[Account, Measure]]

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Action:
    """`cost` is 0 if none was given, and None if its price is in another currency.

    `kind` is its bar's. `payback` is in years, and `value` is the net present value.
    It `is_priced` if every line that counts it has given a cost. `paybacks` are those lines' own,
    and infinite where it never pays.
    """

    label: str
    note: str
    kind: str
    saving: Yearly
    cost: float | None = 0
    payback: float | None = None
    value: float | None = None
    is_priced: bool = False
    paybacks: Sequence[float] = ()

    @property
    def saves(self) -> bool:
        """Whether it changes the year by enough to be printed."""
        return not is_nil(self.saving)


def is_nil(yearly: Yearly) -> bool:
    return not (round(yearly.kwh / 1e3, 2) or round(yearly.money, 2))


def accounts_of(found: Subject) -> list[Account]:
    """The one that saves most comes first."""
    return [line.account for line in found.ranked] if isinstance(found, NetworkAccount) else [found]


def brief(name: str) -> str:
    """A long name keeps both its ends, since a network's lines often begin alike."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def name_of(account: Account) -> str:
    """As a sentence or a ranking has it."""
    return brief(account.trip.plans[0].scenario.line.name)


def sentences_of(text: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z])", text)


def _by_measure(found: Subject, counted: bool) -> list[_OnLines]:
    groups: dict[tuple[str, str], _OnLines] = defaultdict(list)
    for account in accounts_of(found):
        for measure in account.measures:
            # Every measure makes its group, which keeps them in the order of counting.
            groups[measure.key, measure.label] += [(account, measure)] * (
                measure.counted == counted
            )
    return [group for group in groups.values() if group]


def _where(found: Subject, group: _OnLines) -> str:
    count = len(accounts_of(found))
    if len(group) == count:
        return ""
    return f", on {name_of(group[0][0]) if len(group) == 1 else f'{len(group)} of {count} lines'}"


def _note(group: _OnLines) -> str:
    """What the lines' notes begin with alike, or else the first line's as an example."""
    in_step = zip(*(sentences_of(measure.note) for _, measure in group), strict=False)
    shared = [first for first, *_ in takewhile(lambda each: len(set(each)) == 1, in_step)]
    account, measure = group[0]
    return " ".join(shared) or f"On {name_of(account)}, for example: {measure.note}"


def _has_default_price(account: Account, measure: Measure) -> bool:
    equipment = measure.equipment
    return bool(equipment and account.cost(measure) == EquipmentPrices().of(equipment))


def _action(found: Subject, group: _OnLines) -> Action:
    first, measure = group[0]
    saving, note = total([account.yearly(each) for account, each in group]), _note(group)
    label = measure.label + _where(found, group)
    kind = "cost" if saving.kwh < 0 else "time" if measure.changes_time else "saving"
    if measure.key == "driving" and (upkeep := sum(a.assumptions.running_cost for a, _ in group)):
        note += f" Its upkeep of {amount(upkeep)} {first.assumptions.currency} a year is taken off."
    if any(starmap(_has_default_price, group)):
        note += " Its price is assumed."
    costs = [account.cost(each) for account, each in group]
    priced = [(a, a.yearly(m).money, c) for (a, m), c in zip(group, costs, strict=True) if c]
    if not priced:
        return Action(label, note, kind, saving, None if None in costs else 0)
    if not (is_priced := len(priced) == len(group)):
        note = f"Cost and payback are for {len(priced)} of these {len(group)} lines. {note}"
    money, cost = sum(money for _, money, _ in priced), sum(cost for *_, cost in priced)
    value = sum(account.present_value(*figures) for account, *figures in priced)
    payback = cost / money if money > 0 else None
    each = [cost / money if money > 0 else math.inf for _, money, cost in priced]
    return Action(label, note, kind, saving, cost, payback, value, is_priced, each)


def actions_of(found: Subject) -> list[Action]:
    """The counted measures, in the order in which they are counted."""
    return [_action(found, group) for group in _by_measure(found, True)]


def uncounted(found: Subject) -> list[str]:
    """Those that lack something come before those that the owner has switched off."""
    said = []
    for group in _by_measure(found, False):
        for note in dict.fromkeys(measure.note for _, measure in group):
            alike = [(account, measure) for account, measure in group if measure.note == note]
            said.append(f"Not counted: {alike[0][1].label}{_where(found, alike)}. {note}")
    return sorted(said, key=lambda text: text.endswith(SWITCHED_OFF))
