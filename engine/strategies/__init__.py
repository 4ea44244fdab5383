"""Strategies, one to a file."""

from engine.strategies.base import Strategy
from engine.strategies.coast_table import CoastTable

STRATEGIES: dict[str, type[Strategy]] = {
    "coast-table": CoastTable,
}
