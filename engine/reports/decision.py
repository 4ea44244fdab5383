"""What the first page and the first slides hold of a statement, however much it has to say."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten

from engine.reports.actions import Action, sentences_of
from engine.reports.listings import returns
from engine.reports.sentences import duration
from engine.reports.statement import Statement
from engine.reports.table import Column, Table
from engine.reports.waterfall import Waterfall, placed
from engine.savings.measures.base import NEEDS_A_SUPPLY, SWITCHED_OFF
from engine.savings.year import total
from engine.wording import amount

_MOST_MEASURES, _MOST_REMARKS, _MOST_LETTERS = 6, 4, 750
_LONGEST_NOTE = 260


@dataclass(frozen=True)
class Decision:
    """`bars` has a bar and a note for each row of `measures`. Its last row may be their total.

    `remarks` stand in front, and `later` are those that had no room there.
    """

    measures: Table
    bars: Waterfall
    has_total: bool
    remarks: list[str]
    later: list[str]


def _together(label: str, note: str, actions: Sequence[Action]) -> Action:
    """It has a cost only if each of them is priced, since none may borrow another's saving."""
    saving = total([action.saving for action in actions])
    kind = "cost" if saving.kwh < 0 else "saving"
    if not all(action.is_priced for action in actions):
        return Action(label, note, kind, saving)
    cost, money = sum(action.cost or 0 for action in actions), saving.money
    return Action(label, note, kind, saving, cost, cost / money if money > 0 else None)


def _foremost(actions: Sequence[Action]) -> list[Action]:
    """In their order. Of many, the smallest share one row."""
    if len(actions) <= _MOST_MEASURES:
        return list(actions)
    least = sorted(actions, key=lambda action: -abs(action.saving.kwh))[_MOST_MEASURES - 1 :]
    rest = _together(f"{len(least)} smaller measures", "Later pages list each of them.", least)
    return [*(action for action in actions if action not in least), rest]


def _row(action: Action, is_sum: bool) -> list[object]:
    cost, payback = returns(action) if action.cost or not is_sum else (None, None)
    mwh = action.saving.kwh / 1e3
    saved = (mwh, action.saving.money) if action.saves else ("Nothing", None)
    return [action.label, *saved, cost, payback or ("–" if cost else None)]


def _gist(action: Action) -> str:
    """Which bounds hold a retiming back is for planners, who find it on a later page."""
    said = (each for each in sentences_of(action.note) if "supplement binds" not in each)
    note = shorten(" ".join(said), _LONGEST_NOTE, placeholder="…")
    if len(action.paybacks) < 2:
        return note
    # A network's payback would hide a line on which the measure does not pay.
    ends = dict.fromkeys(duration(end(action.paybacks)).lower() for end in (min, max))
    return f"{note} Payback by line: {' to '.join(ends)}."


def _in_front(remarks: Sequence[str]) -> list[str]:
    front: list[str] = []
    for remark in sorted(remarks, key=lambda remark: "Warning" not in remark):
        if len(front) < _MOST_REMARKS and sum(map(len, front)) + len(remark) <= _MOST_LETTERS:
            front.append(remark)
    return front


def decision_of(said: Statement) -> Decision:
    actions = [action for action in said.actions if action.saves or action.cost]
    shown = _foremost(actions)
    shown += [_together("In all", "", actions)] if len(actions) > 1 else []
    money = [Column(f"{name} ({said.currency})", amount) for name in ("Saves a year", "Cost")]
    columns = [Column("Measure"), Column("MWh a year", amount), *money, Column("Payback", duration)]
    rows = [_row(action, action not in actions) for action in shown]
    bars = placed([(_gist(a), a.kind, 0, a.saving.kwh / 1e3) for a in shown])
    # A measure that only lacks data is a step to decide on. One that nobody asked for is not.
    lacking = [text for text in said.uncounted if not text.endswith((SWITCHED_OFF, NEEDS_A_SUPPLY))]
    front = _in_front([*said.remarks, *(lacking if actions else said.uncounted)])
    later = [remark for remark in said.remarks if remark not in front]
    more = [f"The appendix has {len(later)} more {'notices' if later[1:] else 'notice'}."]
    table = Table("What must be done", columns, rows)
    return Decision(table, bars, len(actions) > 1, front + more * bool(later), later)
