"""Energy-efficient train driving. docs/api.md describes these names."""

from functools import partial

# First, so that it sees every other module load.
from engine.released.finder import old_name

# isort: split
from engine.errors import CannotRunError, InputError
from engine.library import load_line, load_train, with_losses
from engine.model.line import Curve, Gradient, Line, SpeedLimit, Station, Stretch, Tunnel
from engine.model.losses import LossTable
from engine.model.result import Result
from engine.model.scenario import Choice, Scenario
from engine.model.timetable import Band, Timetable, Timings
from engine.model.train import Train
from engine.model.window import Window
from engine.planning.optimization import Optimization, drivable_result, optimize
from engine.planning.tables import control_table, input_table, segment_table, trajectory_table
from engine.search.methods import METHODS

__version__ = "1.3.0"
__getattr__ = partial(old_name, "")

__all__ = [
    "METHODS",
    "Band",
    "CannotRunError",
    "Choice",
    "Curve",
    "Gradient",
    "InputError",
    "Line",
    "LossTable",
    "Optimization",
    "Result",
    "Scenario",
    "SpeedLimit",
    "Station",
    "Stretch",
    "Timetable",
    "Timings",
    "Train",
    "Tunnel",
    "Window",
    "control_table",
    "drivable_result",
    "input_table",
    "load_line",
    "load_train",
    "optimize",
    "segment_table",
    "trajectory_table",
    "with_losses",
]
