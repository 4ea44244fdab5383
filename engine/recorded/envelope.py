"""The runs between two stations as an envelope: how fast they have been at each place."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.physics.course import Course, courses_of
from engine.physics.records import Floats
from engine.physics.track import Track
from engine.recorded.cleaning import stretches
from engine.recorded.force import Fit
from engine.recorded.limits import limits_given
from engine.recorded.model import Bound, Key
from engine.recorded.reference import narrowed
from engine.units import GRAVITY, KMH_PER_M_S

# Drag and a climb that the line does not list slow a coasting train by less than this.
_BRAKING_M_S2 = 0.25
# A plan may always move at a walk, or it could never pass the place where a lone run stood.
_WALK_M_S = 1.0
_HIGH = 0.9


@dataclass(eq=False)
class Runs:
    """The runs between two stations. `fields` are those of each `RecordedRun`, so far.

    Only where limits are not `given` are their `speeds` kept, at the course's nodes.
    """

    key: Key
    course: Course
    given: bool
    fields: list[dict[str, Any]] = field(default_factory=list)
    speeds: list[Floats] = field(default_factory=list)

    @classmethod
    def on(cls, scenario: Scenario, key: Key) -> Self:
        reverse, number, skipped = key
        given = all(limits_given(scenario.line, reverse)[number - 1 : number + skipped])
        return cls(key, courses_of(narrowed(scenario, key))[0], given)

    def add(self, fields: dict[str, Any], metres: Floats, speeds: Floats) -> None:
        self.fields.append(fields)
        if not self.given:
            self.speeds.append(speeds_at(self.places, metres, speeds))

    def add_fitted(self, fields: dict[str, Any], fits: Sequence[Fit]) -> None:
        metres = np.maximum.accumulate(np.concatenate([fit.positions for fit in fits]))
        # A fit may end a little off the mark, which would leave its last speed above 0.
        scale = self.course.length / metres[-1]
        self.add(fields, scale * metres, np.concatenate([fit.speeds for fit in fits]))

    @property
    def places(self) -> Floats:
        """Metres from the start."""
        places: Floats = self.course.positions - self.course.positions[0]
        return places

    @property
    def posts(self) -> Floats:
        return np.interp(self.places, (0, self.course.length), self.ends)

    @property
    def ends(self) -> list[float]:
        return [float(self.course.track.post(at)) for at in self.course.positions[[0, -1]]]

    @property
    def envelope(self) -> Floats:
        return high(np.array(self.speeds))

    @property
    def free(self) -> list[Floats]:
        """The speeds of the runs that no signal held."""
        return [v for v, run in zip(self.speeds, self.fields, strict=True) if run["held_s"] is None]

    def usual_braking(self) -> float:
        """In m/s², the median over the runs of the rate at which each sheds most of its speed."""
        rates = []
        for speeds in self.free or self.speeds:
            slowing, braked = -acceleration(self.course, speeds), braking(self.course, speeds)
            braked |= slowing == slowing.max()
            shed = -np.diff(speeds**2)[braked]
            rates.append(np.quantile(slowing[braked], 0.5, weights=shed, method="inverted_cdf"))
        return round(max(float(np.median(rates)), _BRAKING_M_S2), 3)

    def times_on(self, course: Course) -> Floats:
        """What each run's speeds would take on the bounded course, which knows no creeping."""
        places = course.positions - course.positions[0]
        runs = (passable(course, speeds_at(places, self.places, v)) for v in self.speeds)
        return np.array([course.totals(np.minimum(v, course.flat_out))[0] for v in runs])


def high(values: Floats, axis: int = 0) -> Floats:
    """The highest, leaving out a tenth of many: those are a log's noise, or drivers who speed."""
    found: Floats = np.quantile(values, _HIGH, axis=axis, method="higher")
    return found


def speeds_at(places: Floats, metres: Floats, speeds: Floats) -> Floats:
    """Under a steady force it is the square of the speed that changes evenly."""
    found: Floats = np.sqrt(np.interp(places, metres, np.square(speeds)))
    return found


def acceleration(course: Course, speeds: Floats) -> Floats:
    return np.diff(speeds**2) / (2 * np.diff(course.positions))


def braking(course: Course, speeds: Floats) -> NDArray[np.bool_]:
    """Mark the intervals in which the train slows by more than coasting would explain."""
    return acceleration(course, speeds) + GRAVITY * course.slope.clip(0) < -_BRAKING_M_S2


def passable(course: Course, speeds: Floats) -> Floats:
    """The speeds, raised where the train would not get through at them."""
    raised = np.maximum(speeds, np.maximum(course.floor, _WALK_M_S))
    raised[[0, -1]] = 0
    return raised


def braked_late(course: Course, speeds: Floats) -> Floats:
    """The speeds without their braking ramps: each keeps its first speed until it ends."""
    late = speeds.copy()
    for first, end in stretches(braking(course, speeds)):
        late[first:end] = speeds[first]
    return late


class _CappedTrack(Track):
    """The cap holds at the nodes, which is where the solver and the ATO read their limits."""

    def __init__(self, track: Track, positions: Floats, speeds: Floats) -> None:
        vars(self).update(vars(track))
        self._cap = positions, speeds

    def limits(self, nodes: Floats) -> tuple[Floats, Floats]:
        by_interval, by_node = super().limits(nodes)
        return by_interval, np.minimum(by_node, speeds_at(nodes, *self._cap))


def braking_at(train: Train, rate: float | None) -> Train:
    """The train, braking no harder than this."""
    if rate is None or rate >= (train.max_deceleration_m_s2 or np.inf):
        return train
    return train.refitted(max_deceleration_m_s2=min(rate, 10))


def bound_to(course: Course, bound: Bound) -> Course:
    """The course on which no plan is faster, or brakes harder, than the bound allows."""
    speeds = np.maximum(np.array(bound.speed_kmh) / KMH_PER_M_S, _WALK_M_S)
    track = _CappedTrack(course.track, course.positions[0] + np.array(bound.places_m), speeds)
    return replace(course, track=track, train=braking_at(course.train, bound.braking_m_s2))
