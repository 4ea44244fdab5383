"""Trains timed so that one brakes while another starts."""

from engine.ladder.case import Case, Stage
from engine.supply.billing import timings


def rung(case: Case, before: Stage) -> Stage | None:
    if not (power := case.supplied) or power.synchronize_s is None:
        return None
    timing = timings(power, *before.both_ways)
    return before.then("Synchronized dwells", "", timing=timing)
