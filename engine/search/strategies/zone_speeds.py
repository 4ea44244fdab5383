"""Bigharaz's driving: a target speed for each zone, with comfort factors."""

from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.model.settings import departure, setting
from engine.physics.course import Course
from engine.physics.driving import Driving, drive
from engine.physics.records import Floats
from engine.search.strategies.base import Strategy
from engine.units import KMH_PER_M_S

_SLOWEST_TARGET = 0.15
_ZONES_IN_A_SEGMENT = (3, 60)


class ZoneSpeeds(Strategy):
    """Under its zone's target the train motors, at it the train cruises, and over it, it coasts."""

    label = "Zone speeds"

    zone_length_m: float = setting(
        2000, "Zone length", "A segment has 3 to 60 zones.", "m", ge=10, le=100_000
    )
    motoring_comfort: float = setting(
        0.1,
        "Motoring comfort k_m",
        "Traction falls by this share as the target nears.",
        ge=0,
        le=0.95,
    )
    braking_comfort: float = setting(
        1, "Braking factor k_b", "The share of the brakes in use; lower is gentler.", ge=0.1, le=1
    )
    release_speed_kmh: float = setting(
        5, "Brake release", "Under this speed, braking fades toward the stop.", "km/h", ge=0, le=200
    )
    comfort_yields: bool = departure(
        "Time before comfort", "Leave the factors out if they make it late."
    )

    def dimensions(self, course: Course) -> int:
        return int(np.clip(round(course.length / self.zone_length_m), *_ZONES_IN_A_SEGMENT))

    def _zones(self, course: Course) -> tuple[Floats, NDArray[np.intp], Floats]:
        """Each zone's start, its first node, and the highest speed that it can see."""
        starts = np.linspace(0, course.length, self.dimensions(course), endpoint=False)
        nodes = (course.positions - course.positions[0]).searchsorted(starts)
        return starts, nodes, _over_zones(np.maximum, course.flat_out, nodes)

    def _driving(self, vectors: Floats, course: Course, **comfort: float) -> Driving:
        starts, _, peaks = self._zones(course)
        targets = peaks * _share_of_peak(vectors)
        return Driving.of(np.broadcast_to(starts, vectors.shape), 1.0, targets, **comfort)

    def decode(self, vectors: Floats, course: Course) -> Driving:
        return self._driving(
            vectors,
            course,
            easing=self.motoring_comfort,
            braking=self.braking_comfort,
            release=self.release_speed_kmh / KMH_PER_M_S,
        )

    def repair(self, vectors: Floats, course: Course) -> Floats:
        """Move each target into the speeds that full power or coasting can reach in its zone."""
        _, nodes, peaks = self._zones(course)
        speeds = drive(course, self._driving(vectors, course)).speeds
        low, high = (_gene(_over_zones(f, speeds, nodes) / peaks) for f in (np.minimum, np.maximum))
        return np.clip(np.clip(vectors, low, high), 0, 1)

    def scaled(self, vectors: Floats, factors: Floats) -> Floats:
        """The vectors with their target speeds multiplied by `factors`."""
        return _gene(_share_of_peak(vectors) * factors)

    def without_comfort(self) -> Self:
        if not self.comfort_yields:
            return self
        return self.changed(motoring_comfort=0, braking_comfort=1, release_speed_kmh=0)


def _share_of_peak(genes: Floats) -> Floats:
    return _SLOWEST_TARGET + genes * (1 - _SLOWEST_TARGET)


def _gene(shares: Floats) -> Floats:
    return (shares - _SLOWEST_TARGET) / (1 - _SLOWEST_TARGET)


def _over_zones(extreme: np.ufunc, speeds: Floats, nodes: NDArray[np.intp]) -> Floats:
    """The least or greatest speed of each zone, both its ends included."""
    exits = speeds[..., np.append(nodes[1:], -1)]
    found: Floats = extreme(extreme.reduceat(speeds, nodes, axis=-1), exits)
    return found
