"""Strategies, one to a file."""

from engine.search.strategies.ato_table import AtoTable
from engine.search.strategies.base import Strategy
from engine.search.strategies.coast_table import CoastTable
from engine.search.strategies.force_shares import ForceShares
from engine.search.strategies.switching_points import SwitchingPoints
from engine.search.strategies.zone_speeds import ZoneSpeeds

STRATEGIES: dict[str, type[Strategy]] = {
    "coast-table": CoastTable,
    "force-shares": ForceShares,
    "switching-points": SwitchingPoints,
    "zone-speeds": ZoneSpeeds,
    "ato-table": AtoTable,
}
