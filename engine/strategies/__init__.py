"""Strategies, one to a file."""

from engine.strategies.ato_table import AtoTable
from engine.strategies.base import Strategy
from engine.strategies.coast_table import CoastTable
from engine.strategies.force_shares import ForceShares
from engine.strategies.switching_points import SwitchingPoints
from engine.strategies.zone_speeds import ZoneSpeeds

STRATEGIES: dict[str, type[Strategy]] = {
    "coast-table": CoastTable,
    "force-shares": ForceShares,
    "switching-points": SwitchingPoints,
    "zone-speeds": ZoneSpeeds,
    "ato-table": AtoTable,
}
