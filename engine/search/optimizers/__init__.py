"""Optimizers, one to a file."""

from engine.search.optimizers.base import Optimizer
from engine.search.optimizers.bee_colony import BeeColony
from engine.search.optimizers.big_bang import BigBang
from engine.search.optimizers.binary_ga import BinaryGa
from engine.search.optimizers.differential import Differential
from engine.search.optimizers.firefly import Firefly
from engine.search.optimizers.genetic_annealing import GeneticAnnealing
from engine.search.optimizers.mopso import Mopso
from engine.search.optimizers.nsga2 import Nsga2
from engine.search.optimizers.real_ga import RealGa
from engine.search.optimizers.variable_ga import VariableGa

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
