"""Optimizers, one to a file."""

from engine.search.base import Optimizer
from engine.search.binary_ga import BinaryGa

OPTIMIZERS: dict[str, type[Optimizer]] = {
    "binary-ga": BinaryGa,
}
