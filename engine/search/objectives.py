"""Objectives: how a run's energy and punctuality become one cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.model.settings import Settings, departure, percent, setting
from engine.physics.course import Course
from engine.physics.driving import Conduct
from engine.physics.records import Floats
from engine.units import JOULES_PER_KWH

# A descent may take almost no energy, so penalties multiply at least this share of flat-out's work.
_LEAST_STAKE = 0.05
_LEAST_COST = 1e-4
# Beyond this a penalty's exponent grows by its logarithm, so as not to overflow.
_STEEPEST_EXPONENT = 200.0
_GREATEST_RATE_PCT = 1000.0
_ROUNDING = 1e-12
# What any late run costs under a deadline: more than any that is on time.
_LATE_COST = 1e6
_TRIP_J = 1e12
_STOP_WINDOW_M = 0.3


@dataclass(frozen=True)
class Target:
    """What runs are scored against, in seconds and joules."""

    schedule: float
    flat_out_time: float
    flat_out_energy: float
    least_energy: float
    energy_scale: float

    @classmethod
    def of(cls, courses: Sequence[Course], schedule: float) -> Self:
        return cls(
            schedule,
            sum(course.flat_out_time for course in courses),
            sum(course.flat_out_energy for course in courses),
            sum(course.least_energy for course in courses),
            sum(course.energy_scale for course in courses),
        )

    @property
    def reference(self) -> float:
        """The energy that has a fitness of 1: flat-out's, counted from the least possible."""
        return max(self.flat_out_energy - self.least_energy, _LEAST_STAKE * self.energy_scale)

    def is_met_by(self, time: Any) -> Any:
        return time <= self.schedule * (1 + _ROUNDING)

    def fitness(self, energy: float) -> float:
        """The fitness of a run that has no penalty."""
        return 1 / max((energy - self.least_energy) / self.reference, _LEAST_COST)


class Objective(Settings):
    missed_stop_factor: float = setting(
        100, "Missed stop", "Factor for coasting to a halt before the platform.", "×", ge=1, le=1e4
    )

    whole_trip: bool = setting(
        False, "One deadline for the trip", "Search all segments together, trading time among them."
    )

    safeguards: bool = departure(
        "Our safeguards", "Such as hurrying a search that ends late. No paper has them."
    )

    def factor(self, time: Floats, target: Target) -> Floats:
        """The penalty for a running time, as a factor on the energy. By default there is none."""
        return np.ones_like(time)

    @property
    def binding(self) -> bool:
        """Whether the schedule is a deadline, which no saving can outweigh."""
        return False

    def surcharge(self, conduct: Conduct) -> Floats:
        """Joules added for how a time-stepped ride went. A trip of ATP outweighs any saving."""
        return _TRIP_J * conduct.emergency_brakes

    def tightened(self, time: float, target: Target) -> Self | None:
        """A stricter objective to search again with, where a search ended too far off schedule."""
        return None

    def cost(
        self, time: Floats, energy: Floats, missed: NDArray[np.bool_], target: Target
    ) -> Floats:
        """Penalized energy as a share of flat-out's. Fitness is its reciprocal.

        Energy counts from the least possible, because on a descent net energy is negative and
        a factor on it would reward lateness.
        """
        if not self.safeguards and target.flat_out_energy > 0:
            target = replace(target, least_energy=0.0)
        spent = energy - target.least_energy
        factor = self.factor(time, target)
        factor = np.where(missed, factor * self.missed_stop_factor, factor)
        stake = np.maximum(spent, _LEAST_STAKE * target.energy_scale)
        costs = np.maximum((spent + stake * (factor - 1)) / target.reference, _LEAST_COST)
        if self.binding:
            return np.where(target.is_met_by(time), costs, _LATE_COST * time / target.schedule)
        return costs


class Exponential(Objective):
    """Brenna, Foiadelli and Longo: a compound rate for each second, raised where that fails."""

    label = "Exponential"

    rate_pct: float = setting(
        2, "Rate", "Energy added for each second off schedule.", "%/s", ge=0, le=_GREATEST_RATE_PCT
    )
    band_pct: float = percent(3, "Band", "A result further off schedule is searched again.")
    raised_rate_pct: float = setting(
        5, "Raised rate", "The rate of that second search.", "%/s", ge=0, le=_GREATEST_RATE_PCT
    )
    repeats: int = setting(
        4, "Repeats", "Most further searches; each after the first doubles the rate.", ge=0, le=8
    )
    penalize_early: bool = setting(True, "Penalize early arrival", "Early counts like late.")

    def _off_schedule(self, delay: Floats) -> Floats:
        return np.abs(delay) if self.penalize_early else np.maximum(delay, 0)

    def factor(self, time: Floats, target: Target) -> Floats:
        exponent = self._off_schedule(time - target.schedule) * np.log1p(self.rate_pct / 100)
        beyond = np.maximum(exponent - _STEEPEST_EXPONENT, 0)
        factor: Floats = np.exp(np.minimum(exponent, _STEEPEST_EXPONENT)) * (1 + beyond)
        return factor

    def tightened(self, time: float, target: Target) -> Self | None:
        off = self._off_schedule(np.array(time - target.schedule))
        if not self.repeats or off <= target.schedule * self.band_pct / 100:
            return None
        return self.changed(
            rate_pct=self.raised_rate_pct,
            raised_rate_pct=min(2 * self.raised_rate_pct, _GREATEST_RATE_PCT),
            repeats=self.repeats - 1,
        )


class Stepped(Objective):
    """The Ankaray study: one factor up to a threshold over the flat-out time, another beyond."""

    label = "Stepped"

    threshold_pct: float = percent(2.5, "Step at", "Time over flat-out.", le=500)
    low_factor: float = setting(1.01, "Factor up to the step", "On the energy.", "×", ge=1, le=100)
    high_factor: float = setting(1.05, "Factor beyond it", "On the energy.", "×", ge=1, le=100)
    deadline: bool = setting(True, "Never late", "The steps alone do not bound lateness.")

    @property
    def binding(self) -> bool:
        return self.deadline

    def factor(self, time: Floats, target: Target) -> Floats:
        step = target.flat_out_time * (1 + self.threshold_pct / 100)
        return np.where(time <= step, self.low_factor, self.high_factor)


class Quadratic(Objective):
    label = "Quadratic"

    weight_pct: float = percent(
        5, "Weight", "Energy added at 1% off schedule; four times that at 2%.", le=1e4
    )
    penalize_early: bool = setting(False, "Penalize early arrival", "Early counts like late.")

    def factor(self, time: Floats, target: Target) -> Floats:
        off_pct = 100 * (time / target.schedule - 1)
        off_pct = off_pct if self.penalize_early else np.maximum(off_pct, 0)
        return 1 + self.weight_pct / 100 * off_pct**2


class Deadline(Objective):
    """Keskin and Karamancioglu: energy alone, among the runs that are on time."""

    label = "Hard deadline"

    @property
    def binding(self) -> bool:
        return True


class Weighted(Objective):
    """The CBTC paper: a weighted sum of energy, speed variance, end speed, stop error and delay."""

    label = "Weighted sum"

    energy_weight: float = setting(1, "Energy ω₁", "For each kWh.", ge=0.001, le=1000)
    variance_weight: float = setting(
        0.02,
        "Speed variance ω₂",
        "For coasting far from the mean speed that is on time.",
        ge=0,
        le=1000,
    )
    end_speed_weight: float = setting(
        10, "End speed β_v", "For each (m/s)² at the mark.", ge=0, le=1e6
    )
    stop_weight: float = setting(0.01, "Stop error β_s", "For each cm² beyond 30 cm.", ge=0, le=1e6)
    time_weight: float = setting(1, "Punctuality β_t", "For each s² off schedule.", ge=0, le=1e6)

    def _joules(self, weighted: Floats) -> Floats:
        return weighted * JOULES_PER_KWH / self.energy_weight

    def surcharge(self, conduct: Conduct) -> Floats:
        beyond_cm = 100 * np.maximum(np.abs(conduct.stop_error) - _STOP_WINDOW_M, 0)
        # Within the window the train has made its stop, whatever its speed at the mark itself.
        end_speed = np.where((beyond_cm > 0) | (not self.safeguards), conduct.end_speed, 0)
        weighted = (
            self.variance_weight * conduct.coasting_variance + self.end_speed_weight * end_speed**2
        )
        return super().surcharge(conduct) + self._joules(weighted + self.stop_weight * beyond_cm**2)

    def cost(
        self, time: Floats, energy: Floats, missed: NDArray[np.bool_], target: Target
    ) -> Floats:
        lateness = self._joules(self.time_weight * (time - target.schedule) ** 2)
        return super().cost(time, energy + lateness, missed, target)


OBJECTIVES: dict[str, type[Objective]] = {
    "exponential": Exponential,
    "stepped": Stepped,
    "quadratic": Quadratic,
    "deadline": Deadline,
    "weighted": Weighted,
}
