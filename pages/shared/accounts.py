"""A saved railway as the engine's value, and its account. Every page gets its figures from here."""

import json
from dataclasses import replace
from functools import lru_cache

from engine.savings import Account, Plan, Railway, account
from engine.savings.today import fits
from engine.studies.proposal import SegmentBounds
from engine.studies.variants import Variants
from engine.supply.power import Power
from pages.shared import logbook
from runtime.storage import railways
from runtime.storage.railways import SavedRailway

_STALE = "The logs are left out until they have been reviewed on the Recorded runs page."


@lru_cache(maxsize=4)
def _railway(key: str, edits: str, job: str) -> Railway:
    saved = railways.get(key)
    recorded = logbook.review_of_todays_logs(saved, job) if saved.has("logs") else None
    return Railway(
        line=saved.line,
        assumptions=saved.assumptions,
        recorded=recorded,
        power=saved.part("supply", Power),
        bounds=saved.part("bounds", SegmentBounds) or SegmentBounds(),
        plan=saved.part("plan", Plan) or Plan(),
        point_mass=bool(recorded and recorded.scenario.point_mass),
        variants=(saved.part("variants", Variants) or Variants()).variants,
    )


def railway_of(saved: SavedRailway) -> Railway:
    """The parts are large, so they are read once for each edit and each finished review."""
    job = logbook.last_job(saved) if saved.has("logs") else ""
    return _railway(saved.key, json.dumps(saved.edits), job)


def counts_logs(saved: SavedRailway) -> bool:
    """Logs are left out of today until they are reviewed with the present line and train."""
    railway = railway_of(saved)
    return bool(railway.recorded and fits(railway.recorded, railway.scenario))


def switched(plan: Plan, key: str, on: bool) -> Plan:
    return plan.changed(off=[other for other in plan.off if other != key] + [key] * (not on))


def account_of(saved: SavedRailway, names_drivers: bool = False) -> Account:
    found = account(railway := railway_of(saved), names_drivers)
    if railway.recorded or not saved.has("logs"):
        return found
    return replace(found, trip=replace(found.trip, notices=(*found.trip.notices, _STALE)))
