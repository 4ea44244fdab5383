"""Optimizers, one to a file."""

from engine.search.base import Optimizer
from engine.search.bee_colony import BeeColony
from engine.search.big_bang import BigBang
from engine.search.binary_ga import BinaryGa
from engine.search.differential import Differential
from engine.search.firefly import Firefly
from engine.search.genetic_annealing import GeneticAnnealing
from engine.search.mopso import Mopso
from engine.search.nsga2 import Nsga2
from engine.search.real_ga import RealGa
from engine.search.variable_ga import VariableGa

OPTIMIZERS: dict[str, type[Optimizer]] = {
    "binary-ga": BinaryGa,
    "real-ga": RealGa,
    "bee-colony": BeeColony,
    "genetic-annealing": GeneticAnnealing,
    "firefly": Firefly,
    "big-bang": BigBang,
    "differential": Differential,
    "variable-ga": VariableGa,
    "nsga2": Nsga2,
    "mopso": Mopso,
}
