"""Synchronize dwells, so that one train brakes while another starts."""

from dataclasses import replace
from functools import partial

from engine.savings.measures.base import NEEDS_A_SUPPLY, SWITCHED_OFF, Change, Measure
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.working import Working
from engine.supply.billing import synchronized
from engine.supply.power import Power

_measure = partial(Measure, "Synchronize dwells", key="dwells", changes_timetable=True)
_synchronized = remembered(3)(lambda day, power: synchronized(power, day.periods))


def changes(railway: Railway, before: Working) -> list[Change]:
    if not (power := before.power):
        return [(_measure(NEEDS_A_SUPPLY), None)]
    if power.synchronize_s is None or "dwells" in railway.plan.off:
        return [(_measure(SWITCHED_OFF), None)]
    # Prices and equipment are left out of the cache's key, so changing them repeats no search.
    searched = ("supply", "synchronize_s", "aim", "spread_s")
    found = _synchronized(before.day, Power(**{n: getattr(power, n) for n in searched}))
    moves = f", and move dwells by up to {power.synchronize_s:g} s" * bool(power.synchronize_s)
    note = (
        f"Planners give the directions their best offset{moves}. This is the gain that "
        f"survives when every dwell is off by up to {power.spread_s:g} s at random."
    )
    return [(_measure(note), replace(before, synchronized=found))]
