"""Energy against time: searched fronts, beside the solver's curve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.model.base import Frozen
from engine.model.result import Series, Trajectory
from engine.model.scenario import Choice, Scenario
from engine.physics.course import Course
from engine.planning import scoring
from engine.planning.optimization import Optimization
from engine.search.heuristic import Encoding, slowest_on_a_front
from engine.search.methods import METHODS
from engine.search.objectives import Target
from engine.search.optimizers.base import Front
from engine.search.optimizers.fronts import hypervolume
from engine.search.strategies.zone_speeds import ZoneSpeeds
from engine.units import JOULES_PER_KWH

FRONT_METHODS = ("nsga2", "mopso")
PERTURBATIONS_PCT = (1, 2)
_CURVE_POINTS = 21
_PERTURBED_RUNS = 200
_MOST_HYPERVOLUMES = 200


class Curve(Frozen):
    time_s: Series
    energy_kwh: Series


class SearchedFront(Curve):
    """`hypervolume_pct` is against the solver's curve, at each of `generations`."""

    method: str
    vectors: tuple[Series, ...]
    generations: tuple[int, ...]
    hypervolume_pct: Series


class TradeOff(Frozen):
    version: Literal[1] = 1
    scenario: Scenario
    optimum: Curve
    fronts: tuple[SearchedFront, ...]
    notices: tuple[str, ...] = ()


def optimal_curve(courses: Sequence[Course], slowest: float) -> Curve:
    """The least energy at each time, with the slack shared. It is steepest near flat-out."""
    least = sum(course.flat_out_time for course in courses)
    times = least + (slowest - least) * np.linspace(0, 1, _CURVE_POINTS) ** 2
    return Curve(time_s=times.tolist(), energy_kwh=[scoring.optimum_kwh(courses, t) for t in times])


class TradeOffSearch:
    """Both front methods in step. The scenario's strategy and search size apply to both."""

    def __init__(self, scenario: Scenario) -> None:
        given = scenario.optimizer.settings
        size = {name: given[name] for name in given if name in ("population", "generations")}
        shared = {"optimizer": Choice(settings=size), "objective": Choice()}
        shared["strategy"] = Choice(settings=scenario.strategy.settings)
        # A front has no deadline. This generous one keeps the comfort factors from being dropped.
        open_ended = scenario.timed(supplement_pct=80, share_slack=False, drivable=False)
        self._searches = [
            Optimization(open_ended.changed(method=name, **shared)) for name in FRONT_METHODS
        ]
        courses = self._searches[0].courses
        self._slowest = slowest_on_a_front(Target.of(courses, 0))
        self._curve = optimal_curve(courses, self._slowest)
        # Flat-out's energy and the slowest time bound the area that a front is credited with.
        self._corner = self._slowest, self._curve.energy_kwh[0]
        # The curve is nearly straight in the root of the extra time, so it is interpolated there.
        roots = np.linspace(0, 1, 2001)
        fine = np.interp(roots, np.linspace(0, 1, _CURVE_POINTS), self._curve.energy_kwh)
        times = self._curve.time_s[0] + (self._slowest - self._curve.time_s[0]) * roots**2
        self._whole = max(hypervolume(np.column_stack((times, fine)), self._corner), 1e-12)
        self._fronts: list[Front] = []
        self._volumes: list[list[float]] = []

    def __iter__(self) -> Iterator[tuple[int, int]]:
        """The number of each generation, and of the last."""
        for progress in zip(*self._searches, strict=True):
            self._fronts = [self._within(step.front) for step in progress if step.front]
            areas = (hypervolume(front.scores, self._corner) for front in self._fronts)
            self._volumes.append([100 * area / self._whole for area in areas])
            yield progress[0].number, progress[0].expected

    def _within(self, front: Front) -> Front:
        kept = front.scores[:, 0] <= self._slowest
        return Front(front.vectors[kept], front.scores[kept] / (1, JOULES_PER_KWH))

    def result(self, with_vectors: bool = True) -> TradeOff:
        """The fronts so far."""
        count = len(self._volumes)
        kept = np.linspace(0, count - 1, min(count, _MOST_HYPERVOLUMES)).round().astype(int)
        fronts = [
            SearchedFront(
                method=name,
                time_s=front.scores[:, 0].tolist(),
                energy_kwh=front.scores[:, 1].tolist(),
                vectors=front.vectors.tolist() if with_vectors else (),
                generations=(kept + 1).tolist(),
                hypervolume_pct=[self._volumes[i][index] for i in kept],
            )
            for index, (name, front) in enumerate(zip(FRONT_METHODS, self._fronts, strict=True))
        ]
        first = self._searches[0]
        assert first.strategy
        scenario = first.scenario.changed(strategy=Choice(settings=first.strategy.model_dump()))
        return TradeOff(
            scenario=scenario, optimum=self._curve, fronts=fronts, notices=first.notices
        )


@dataclass(frozen=True)
class Robustness:
    """The worst change over many runs whose target speeds are each off by up to a percentage."""

    perturbation_pct: float
    time_change_pct: float
    energy_change_pct: float
    robustness_pct: float


@dataclass(frozen=True)
class Member:
    label: str
    courses: Sequence[Course]
    trajectories: list[Trajectory]
    time_s: float
    energy_kwh: float
    optimum_energy_kwh: float
    robustness: list[Robustness]


def robustness(trip: Encoding, vector: Sequence[float], perturbation_pct: float) -> Robustness:
    """100% less the greatest norm of the relative changes in time and energy (Bigharaz)."""
    assert isinstance(trip.strategy, ZoneSpeeds)
    noise = np.random.default_rng(0).uniform(-1, 1, (_PERTURBED_RUNS, len(vector)))
    factors = np.vstack((np.ones(len(vector)), 1 + noise * perturbation_pct / 100))
    scores = trip.totals(trip.strategy.scaled(np.array(vector), factors))[:2]
    changes = 100 * np.abs(scores[:, 1:] - scores[:, :1]) / np.maximum(np.abs(scores[:, :1]), 1)
    time, energy = changes.max(axis=1).tolist()
    return Robustness(perturbation_pct, time, energy, 100 - float(np.hypot(*changes).max()))


def member(trade_off: TradeOff, front: int, index: int) -> Member:
    """Drive one point of a front again."""
    run = Optimization(trade_off.scenario)
    assert run.strategy
    trip, vector = Encoding(run.courses, run.strategy), trade_off.fronts[front].vectors[index]
    runs = trip.drive(np.array([vector]))
    time = sum(float(r.time[0]) for r in runs)
    return Member(
        METHODS[trade_off.fronts[front].method].label,
        run.courses,
        [scoring.trajectory(c, r.speeds[0]) for c, r in zip(run.courses, runs, strict=True)],
        time,
        sum(float(r.energy[0]) for r in runs) / JOULES_PER_KWH,
        scoring.optimum_kwh(run.courses, time),
        [robustness(trip, vector, percent) for percent in PERTURBATIONS_PCT],
    )
