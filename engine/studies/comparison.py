"""Methods side by side, over several seeds."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator

from engine.model.base import Frozen, optional
from engine.model.result import Figures, History, Result, Series
from engine.model.scenario import GREATEST_SEED, Choice, Scenario
from engine.planning.optimization import drivable_optimum_kwh
from engine.search.methods import METHODS, REGISTRIES, method

MOST_SEEDS = 20


class Comparison(Frozen):
    """Each method runs with its preset settings, from the scenario's seed upward."""

    scenario: Scenario
    methods: tuple[str, ...] = Field(min_length=1)
    seeds: int = Field(3, ge=1, le=MOST_SEEDS)

    @field_validator("methods")
    @classmethod
    def _are_known(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            method(name)
        return tuple(dict.fromkeys(names))

    def scenarios(self) -> Iterator[Scenario]:
        """Every method's first seed comes before any second one, for an early overview."""
        presets = dict.fromkeys(REGISTRIES, Choice())
        for offset in range(self.seeds):
            seed = (self.scenario.seed + offset) % (GREATEST_SEED + 1)
            for name in self.methods:
                if offset == 0 or METHODS[name].parts:
                    yield self.scenario.changed(method=name, seed=seed, **presets)


class Trial(Frozen):
    """One run, cut down to what a comparison shows. `last` holds its final generation.

    A search that rides in time steps bears a ride's delays, so it is also held against the
    drivable optimum.
    """

    label: str
    method: str
    seed: int
    figures: Figures
    peak_acceleration_m_s2: float
    mode_changes: int
    elapsed_s: float
    evaluations: Series
    on_time_energy_kwh: Series
    last: History
    drivable_optimum_kwh: float | None = optional(None)

    @classmethod
    def of(cls, result: Result, label: str = "") -> Self:
        segments, generations = result.segments, result.history.generations
        accelerations = [
            np.diff(np.square(s.trajectory.speed_m_s)) / np.diff(s.route.position_m) / 2
            for s in segments
        ]
        # Penalties differ between methods, so runs are brought to the schedule at the price
        # that the optimum pays for a second.
        on_time = [
            sum(
                sketch.energy_kwh + (s.second_value_kwh or 0) * (sketch.time_s - s.scheduled_time_s)
                for sketch, s in zip(generation.segments, segments, strict=True)
            )
            for generation in generations
        ]
        is_ridden = result.scenario.strategy.name == "ato-table"
        return cls(
            label=label or METHODS[result.scenario.method].label,
            method=result.scenario.method,
            seed=result.scenario.seed,
            figures=result.total,
            peak_acceleration_m_s2=np.abs(np.concatenate(accelerations)).max(),
            mode_changes=sum(len(list(s.trajectory.phases())) - 1 for s in segments),
            elapsed_s=result.elapsed_s,
            evaluations=[generation.evaluations / len(segments) for generation in generations],
            on_time_energy_kwh=on_time,
            last=result.history.changed(generations=generations[-1:]),
            drivable_optimum_kwh=sum(drivable_optimum_kwh(result)) if is_ridden else None,
        )


class Standing(Frozen):
    """A method's trials, by rising gap to the optimum."""

    trials: tuple[Trial, ...]

    @property
    def typical(self) -> Trial:
        """The median trial, or the worse of the middle two."""
        return self.trials[len(self.trials) // 2]

    @property
    def elapsed_s(self) -> float:
        return median(trial.elapsed_s for trial in self.trials)


class Compared(Frozen):
    version: Literal[1] = 1
    comparison: Comparison
    trials: tuple[Trial, ...]
    notices: tuple[str, ...] = ()


def standings(trials: Sequence[Trial]) -> list[Standing]:
    """Group trials by their label, in the order in which the labels first appear."""
    by_gap = sorted(trials, key=lambda trial: trial.figures.gap_to_optimum_pct)
    labels = dict.fromkeys(trial.label for trial in trials)
    return [Standing(trials=[t for t in by_gap if t.label == label]) for label in labels]
