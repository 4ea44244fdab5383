"""One account of a railway: today, the measures that change it, and what they save in a year."""

from engine.savings.assumptions import Assumptions
from engine.savings.drivers import compare_drivers
from engine.savings.railway import Plan, Railway
from engine.savings.year import Account, account

__all__ = ["Account", "Assumptions", "Plan", "Railway", "account", "compare_drivers"]
