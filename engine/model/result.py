"""A finished run, whole: its inputs, figures, trajectories and the way there."""

from collections.abc import Iterator
from itertools import groupby
from typing import Literal

from engine.model.base import Frozen, optional
from engine.model.scenario import Scenario
from engine.model.window import Timekeeping

Mode = Literal["power", "hold", "coast", "brake"]
MODES: tuple[Mode, ...] = ("power", "hold", "coast", "brake")
Series = tuple[float, ...]

# A smaller baseline counts as this much, since a percentage of almost nothing would be noise.
_NEGLIGIBLE_KWH = 1e-3


def percent_less(energy_kwh: float, baseline_kwh: float) -> float:
    """Positive when `energy_kwh` is the lower, also where both are negative."""
    return 100 * (baseline_kwh - energy_kwh) / max(abs(baseline_kwh), _NEGLIGIBLE_KWH)


class Account(Frozen):
    """Where the energy drawn from the line went. `drawn_kwh` is the sum of the rest."""

    drawn_kwh: float
    resistance_kwh: float
    height_kwh: float
    friction_braking_kwh: float
    losses_kwh: float
    auxiliaries_kwh: float
    returned_kwh: float


class Figures(Frozen):
    """Energies are net. Cruising and the optimum are taken at the time this run really took."""

    length_m: float
    flat_out_time_s: float
    flat_out_energy_kwh: float
    scheduled_time_s: float
    time_s: float
    energy_kwh: float
    cruising_energy_kwh: float
    optimum_energy_kwh: float
    account: Account
    flat_out_account: Account

    @property
    def extra_time_s(self) -> float:
        return self.time_s - self.flat_out_time_s

    @property
    def delay_s(self) -> float:
        return self.time_s - self.scheduled_time_s

    @property
    def saving_pct(self) -> float:
        return percent_less(self.energy_kwh, self.flat_out_energy_kwh)

    @property
    def saving_vs_cruising_pct(self) -> float:
        return percent_less(self.energy_kwh, self.cruising_energy_kwh)

    @property
    def gap_to_optimum_pct(self) -> float:
        return 0.0 - percent_less(self.energy_kwh, self.optimum_energy_kwh)


class Route(Frozen):
    """The track at the solver's nodes. Limit and gradient hold from a node to the next."""

    position_m: Series
    altitude_m: Series
    limit_m_s: Series
    gradient_permille: Series


class Motion(Frozen):
    """Values at the route's nodes. Time and energy count from the segment's start."""

    speed_m_s: Series
    time_s: Series
    energy_kwh: Series


class Trajectory(Motion):
    """Force and mode hold from a node to the next; the last node repeats the one before."""

    force_n: Series
    mode: tuple[Mode, ...]

    def phases(self) -> Iterator[tuple[Mode, int, int]]:
        """Each stretch of one mode, with its first and last node."""
        first = 0
        for mode, intervals in groupby(self.mode[:-1]):
            last = first + len(list(intervals))
            yield mode, first, last
            first = last


class SegmentResult(Figures):
    """`second_value_kwh` is what one more second would save the optimum. Flat-out has none.

    A run that was ridden in time steps has a stop error and a count of emergency brakes.
    """

    number: int
    name: str
    second_value_kwh: float | None = None
    stop_error_m: float | None = None
    emergency_brakes: int | None = None
    route: Route
    trajectory: Trajectory
    flat_out: Motion


class Sketch(Frozen):
    """A segment's best run at one generation. `modes` has a mode's first letter for each speed."""

    time_s: float
    energy_kwh: float
    fitness: float
    mean_fitness: float | None
    speed_kmh: Series
    modes: str


class Generation(Frozen):
    """A generation of a search, or an iteration of the solver, with the line's fitness."""

    number: int
    evaluations: int
    note: str
    fitness: float
    mean_fitness: float | None
    segments: tuple[Sketch, ...]


class History(Frozen):
    """Evenly thinned generations, whose sketches are sampled at `position_m` in each segment."""

    position_m: tuple[Series, ...]
    generations: tuple[Generation, ...]


class Result(Frozen):
    """A finished run: each segment's figures and trajectory, and their `total`.

    Times are in s, without dwell, and energies are in kWh, in motion. A saving in percent is
    100 × (baseline − energy) / |baseline|. docs/api.md lists the figures.

    >>> from coastline import Scenario, load_line, optimize
    >>> total = optimize(Scenario(line=load_line("ankaray"), segments=[1])).total
    >>> total.energy_kwh < total.cruising_energy_kwh < total.flat_out_energy_kwh
    True
    """

    version: Literal[1] = 1
    scenario: Scenario
    segments: tuple[SegmentResult, ...]
    total: Figures
    history: History
    notices: tuple[str, ...]
    elapsed_s: float
    timekeeping: Timekeeping | None = optional(None)
