"""What if something changed? Levers on a scenario, sweeps of them, and which matters most."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from engine.errors import CannotRunError, InputError
from engine.model.base import Frozen, optional
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Choice, Scenario
from engine.model.train import Train
from engine.physics.records import Floats
from engine.planning.efficiencies import efficiencies, with_efficiencies
from engine.planning.optimization import Optimization
from engine.search.methods import REGISTRIES
from engine.studies.restrictions import Restriction as Restriction
from engine.studies.weather import DRY_PCT, driven_share, in_head_wind, slipping

MOST_SWEEP_POINTS = 15
_ROOM_FOR_LOAD = 0.5


@dataclass(frozen=True)
class Lever:
    """An input to change, from `start` within `span`. `nudge` gives the tornado's two values."""

    label: str
    unit: str
    step: float
    start: Callable[[Scenario, Train], float]
    span: Callable[[Scenario, Train], tuple[float, float]]
    nudge: Callable[[float], tuple[float, float]]

    def reading(self, value: float) -> str:
        return f"{value:,.4g} {self.unit}".replace(" %", "%")


def _share(part: float) -> Callable[[float], tuple[float, float]]:
    return lambda value: (value * (1 - part), value * (1 + part))


def _by(amount: float) -> Callable[[float], tuple[float, float]]:
    return lambda value: (value - amount, value + amount)


def riders(train: Train) -> float:
    return train.payload_kg / train.passenger_mass_kg


def _load_span(_: Scenario, train: Train) -> tuple[float, float]:
    room = _ROOM_FOR_LOAD * train.mass_kg / train.passenger_mass_kg
    return 0, round(max(2 * riders(train), room), -1)


def _has_own_times(scenario: Scenario) -> bool:
    return bool(scenario.segment_times_s or scenario.keep_timetable)


def _least_times(scenario: Scenario) -> Floats:
    return np.array(Optimization(scenario.timed(supplement_pct=0)).least)


@lru_cache(maxsize=8)
def _slack_of(scenario: str) -> tuple[Floats, float]:
    run = Optimization(Scenario.model_validate_json(scenario))
    least = np.array(run.least)
    slack = np.maximum(np.array(run.schedule) - least, 0)
    return slack / least, round(100 * slack.sum() / least.sum(), 9)


def _supplement_pct(scenario: Scenario) -> float:
    """The time over flat-out, however the scenario gives it."""
    if scenario.supplement_pct is not None:
        return scenario.supplement_pct
    return _slack_of(scenario.model_dump_json())[1]


LEVERS = {
    "supplement": Lever(
        "Time supplement",
        "%",
        0.5,
        lambda s, t: _supplement_pct(s),
        lambda s, t: (0, max(40, _supplement_pct(s))),
        _by(2),
    ),
    "passengers": Lever(
        "Passenger load", "people", 1, lambda s, t: riders(t), _load_span, _by(100)
    ),
    "top_speed": Lever(
        "Top speed",
        "km/h",
        1,
        lambda s, t: t.max_speed_kmh,
        lambda s, t: (
            max(1, round(0.4 * t.max_speed_kmh)),
            min(1000, round(1.25 * t.max_speed_kmh)),
        ),
        _share(0.1),
    ),
    "traction": Lever(
        "Traction available", "%", 1, lambda s, t: 100, lambda s, t: (10, 100), _by(20)
    ),
    "regeneration": Lever(
        "Regeneration efficiency",
        "%",
        1,
        lambda s, t: 100 * efficiencies(t).regen_efficiency * (t.max_regen_force_n != 0),
        lambda s, t: (0, 100),
        _by(10),
    ),
    "receptivity": Lever(
        "Line receptivity",
        "%",
        1,
        lambda s, t: 100 * s.line.receptivity,
        lambda s, t: (0, 100),
        _by(20),
    ),
    "auxiliaries": Lever(
        "Auxiliary power",
        "kW",
        1,
        lambda s, t: t.auxiliary_power_w / 1e3,
        lambda s, t: (0, round(max(2 * t.auxiliary_power_w / 1e3, 200))),
        _share(0.2),
    ),
    "delay": Lever("Delay to recover", "s", 1, lambda s, t: 0, lambda s, t: (0, 240), _by(15)),
    "adhesion": Lever(
        "Adhesion", "%", 0.5, lambda s, t: DRY_PCT, lambda s, t: (2, DRY_PCT), _by(10)
    ),
    "wind": Lever("Head wind", "km/h", 1, lambda s, t: 0, lambda s, t: (0, 100), _by(20)),
}


def starting_case(scenario: Scenario) -> Scenario:
    """The scenario for the optimal solver, with its train set and a total time as a supplement."""
    run = Optimization(scenario.changed(method="optimal", **dict.fromkeys(REGISTRIES, Choice())))
    if _has_own_times(scenario):
        return run.scenario
    return run.scenario.timed(supplement_pct=_supplement_pct(run.scenario))


def _derated(train: Train, share: float) -> Train:
    limits = ["max_traction_force_n", "max_traction_power_w"]
    if not (train.max_traction_force_n or train.traction_curve):
        # This train has no force to cut, so its acceleration is cut instead.
        limits.append("max_acceleration_m_s2")
    curve = [point.changed(force_n=share * point.force_n) for point in train.traction_curve]
    return train.refitted(
        traction_curve=curve, **{n: share * v for n in limits if (v := getattr(train, n))}
    )


def _regenerating(train: Train, efficiency: float) -> Train:
    if train.max_regen_force_n == 0:
        # A train without an electric brake is given one as strong as its traction.
        force = train.max_traction_force_n or max(
            (p.force_n for p in train.traction_curve), default=train.mass_kg
        )
        train = train.refitted(
            max_regen_force_n=force, max_regen_power_w=train.max_traction_power_w
        )
    return with_efficiencies(train, regen_efficiency=efficiency)


class Study(Frozen):
    """A starting case, and changes to it. A lever that is not named stays where it was.

    `restriction` adds a speed limit, and `lift` raises those that are lower than its own.
    """

    version: Literal[1] = 1
    scenario: Scenario
    levers: dict[str, float] = {}
    train: Train | None = None
    restriction: Restriction | None = None
    hold_timetable: bool = False
    lift: Restriction | None = optional(None)

    @model_validator(mode="after")
    def _levers_exist(self) -> Self:
        if unknown := set(self.levers) - set(LEVERS):
            raise ValueError(f"{min(unknown)!r} is not one of {', '.join(LEVERS)}")
        return self

    @property
    def _train(self) -> Train:
        train = self.train or self.scenario.train
        if train is None:
            raise InputError("The scenario has no train: pass it through starting_case first.")
        return train

    def start(self, lever: str) -> float:
        return round(LEVERS[lever].start(self.scenario, self._train), 9)

    def span(self, lever: str) -> tuple[float, float]:
        return LEVERS[lever].span(self.scenario, self._train)

    def value(self, lever: str) -> float:
        return self.levers.get(lever, self.start(lever))

    def moves(self, lever: str) -> bool:
        return lever in self.levers and round(self.levers[lever], 9) != self.start(lever)

    def moved(self, **levers: float) -> Self:
        return self.changed(levers=self.levers | levers)

    @property
    def is_moved(self) -> bool:
        return bool(self._differences())

    def in_words(self) -> str:
        return "; ".join(self._differences()) or "No change"

    def _differences(self) -> list[str]:
        parts = [
            f"{LEVERS[n].label} {LEVERS[n].reading(v)}"
            for n, v in self.levers.items()
            if self.moves(n)
        ]
        parts += [self.train.name] if self.train else []
        parts += [f"limits raised to {self.lift.limit_kmh:g} km/h"] if self.lift else []
        parts += [f"restriction to {self.restriction.limit_kmh:g} km/h"] if self.restriction else []
        parts += ["timetable held"] if self.hold_timetable else []
        return parts

    def _changed_train(self) -> Train:
        train = _derated(self._train, self.value("traction") / 100).refitted(
            payload_kg=self.value("passengers") * self._train.passenger_mass_kg,
            max_speed_kmh=self.value("top_speed"),
            auxiliary_power_w=1e3 * self.value("auxiliaries"),
        )
        if self.moves("regeneration"):
            train = _regenerating(train, self.value("regeneration") / 100)
        if self.moves("adhesion"):
            train = slipping(train, self.value("adhesion"), driven_share(self._train))
        return in_head_wind(train, self.value("wind"))

    def _scheduled(self, scenario: Scenario) -> Scenario:
        """Apply the lever's supplement. Segments with times of their own keep their shares."""
        asked, start = self.value("supplement"), self.start("supplement")
        if not (_has_own_times(self.scenario) and start):
            return scenario.timed(supplement_pct=asked)
        if asked == start and scenario == self.scenario:
            return scenario
        shares = _slack_of(self.scenario.model_dump_json())[0] * asked / start
        stretches = 1 + np.minimum(shares, GREATEST_SUPPLEMENT_PCT / 100)
        return scenario.timed(segment_times_s=(_least_times(scenario) * stretches).tolist())

    def untimed_case(self) -> Scenario:
        """The scenario with its train and track changed, and its times as they were."""
        line = self.scenario.line.changed(receptivity=self.value("receptivity") / 100)
        case = self.scenario.changed(line=line, train=self._changed_train())
        case = self.lift.lifted_on(case) if self.lift else case
        return self.restriction.imposed_on(case) if self.restriction else case

    def case(self) -> Scenario:
        """The scenario with every change made."""
        if not self.is_moved:
            return self.scenario
        case, delay = self._scheduled(self.untimed_case()), self.value("delay")
        if not self.hold_timetable and not delay:
            return case
        timed = self._scheduled(self.scenario) if self.hold_timetable else case
        times = np.maximum(Optimization(timed).schedule, _least_times(timed))
        slack = times - _least_times(case)
        if delay > max(slack.sum(), 0):
            raise CannotRunError(
                f"A delay of {delay:g} s cannot be recovered: flat-out on every segment makes up "
                f"{max(slack.sum(), 0):.1f} s."
            )
        if delay:
            times -= delay * np.maximum(slack, 0) / np.maximum(slack, 0).sum()
        if case.share_slack:
            return case.timed(run_time_s=times.sum())
        return case.timed(segment_times_s=times.tolist())

    def energy_kwh(self) -> float | None:
        """The energy with every change made, or None where that run cannot be made."""
        try:
            return Optimization(self.case()).result().total.energy_kwh
        except CannotRunError:
            return None


class Sweep(Frozen):
    """One or two levers, each over its whole span, from where the study stands."""

    study: Study
    levers: tuple[str, ...] = Field(min_length=1, max_length=2)
    points: int = Field(9, ge=2, le=MOST_SWEEP_POINTS)

    @model_validator(mode="after")
    def _levers_differ(self) -> Self:
        if len(set(self.levers) & set(LEVERS)) != len(self.levers):
            raise ValueError("choose one lever, or two different ones")
        return self

    def values(self, lever: str) -> list[float]:
        return [float(f"{v:.4g}") for v in np.linspace(*self.study.span(lever), self.points)]


class Swing(Frozen):
    """A bar of the tornado: a lever's two values, and the change in kWh at each."""

    lever: str
    values: tuple[float, ...]
    changes_kwh: tuple[float | None, ...]


class Swept(Frozen):
    """`energies_kwh` runs through the last lever fastest; None is an impossible case."""

    version: Literal[1] = 1
    sweep: Sweep
    swings: tuple[Swing, ...] = ()
    energies_kwh: tuple[float | None, ...] = ()

    @property
    def done(self) -> float:
        # A sweep that was stored before a lever was added has no bar for it.
        bars = len(self.swings) if self.energies_kwh else len(LEVERS)
        expected = bars + self.sweep.points ** len(self.sweep.levers)
        return (len(self.swings) + len(self.energies_kwh)) / expected


def swept(sweep: Sweep) -> Iterator[Swept]:
    """The tornado and then the sweep, as they grow."""
    study, found = sweep.study, Swept(sweep=sweep)
    centre = Optimization(study.case()).result().total.energy_kwh
    for name, lever in LEVERS.items():
        now = study.value(name)
        values = np.clip(lever.nudge(now), *study.span(name)).tolist()
        energies = [centre if v == now else study.moved(**{name: v}).energy_kwh() for v in values]
        changes = [None if energy is None else energy - centre for energy in energies]
        swing = Swing(lever=name, values=values, changes_kwh=changes)
        yield (found := found.changed(swings=(*found.swings, swing)))
    for point in product(*map(sweep.values, sweep.levers)):
        energy = study.moved(**dict(zip(sweep.levers, point, strict=True))).energy_kwh()
        yield (found := found.changed(energies_kwh=(*found.energies_kwh, energy)))
