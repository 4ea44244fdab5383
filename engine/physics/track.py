"""A line as the train meets it: by distance from the first stop in the direction of travel."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from engine.model.line import Curve, Line, Stretch, Tunnel
from engine.model.train import Train
from engine.physics.records import Floats
from engine.units import KMH_PER_M_S

Piece = tuple[float, float, float]

# Positions are kept to the millimetre, so that no interval is shorter.
DECIMALS = 3
_FAR_M = 2e4
_CLOTHOID_PIECES = 6


def curve_resistance(radius: float) -> float:
    """Curve resistance as a share of weight, after Röckl: 0.00146 at a radius of 500 m.

    His formula for tight curves has a pole at 30 m, so below 150 m this goes on as 1 / radius.
    """
    if radius >= 300:
        return 0.65 / (radius - 55)
    if radius >= 150:
        return 0.5 / (radius - 30)
    return 0.625 / radius


def tunnel_drag(train: Train, tunnel: Tunnel) -> float:
    """What a tunnel adds to the quadratic Davis term. Without data, air drag doubles."""
    if not train.tunnel_drag:
        return train.davis_c
    areas, drags = zip(
        *sorted((row.cross_section_m2, row.coefficient) for row in train.tunnel_drag), strict=True
    )
    return float(np.interp(tunnel.cross_section_m2 or areas[0], areas, drags))


class Profile:
    """A quantity that is constant on pieces of track that do not overlap, and 0 between them."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        edges, values = [], []
        for start, end, value in sorted(piece for piece in pieces if piece[1] > piece[0]):
            edges += [start, end]
            values += [value, 0.0]
        self.edges = np.array(edges or [0.0])
        self._integral = np.concatenate(([0.0], np.cumsum(np.diff(self.edges) * values[:-1])))

    def integral(self, positions: Floats) -> Floats:
        return np.interp(positions, self.edges, self._integral)

    def felt(self, nodes: Floats, train_length: float) -> Floats:
        """The mean under the train, while its head crosses each interval."""
        if train_length == 0:
            return np.diff(self.integral(nodes)) / np.diff(nodes)
        head = (nodes[:-1] + nodes[1:]) / 2
        return (self.integral(head) - self.integral(head - train_length)) / train_length


class Track:
    def __init__(self, line: Line, train: Train, reverse: bool, train_length: float) -> None:
        self.stations = line.stops(reverse)
        self.train_length = round(train_length, DECIMALS)
        self._origin = self.stations[0].post_m
        self._sign = 1 if self.stations[-1].post_m > self._origin else -1
        self._top_speed = train.max_speed_kmh / KMH_PER_M_S
        self.stops = np.array([self.position(station.post_m) for station in self.stations])

        slopes = sorted(
            (*self.span(row), self._sign * row.gradient_permille / 1e3)
            for row in line.gradients
            if row.start_m != row.end_m
        )
        # At the first stop the tail may stand beyond the data, where the first gradient goes on.
        if slopes and slopes[0][0] <= 0:
            slopes.append((slopes[0][0] - _FAR_M, slopes[0][0], slopes[0][2]))
        self.slope = Profile(slopes)
        self.curving = Profile(piece for row in line.curves for piece in self._curve_pieces(row))
        self.tunnel = Profile((*self.span(row), tunnel_drag(train, row)) for row in line.tunnels)
        listed_first = self.stops[-1:] if reverse else self.stops[:1]
        self._datum = line.altitude_m - self.slope.integral(listed_first)[0]

        limits = [(*self.span(row), row.limit_kmh / KMH_PER_M_S) for row in line.limits(reverse)]
        self._limits = np.array(limits).reshape(-1, 3)
        self._limits[:, 1] = np.round(self._limits[:, 1] + self.train_length, DECIMALS)
        curves = np.array([self.span(row) for row in line.curves]).ravel()
        edges = np.concatenate((self.slope.edges, self.tunnel.edges, curves))
        # The train takes its current at its head.
        spans = sorted(self.span(row) for row in line.neutral_sections)
        self.neutral = [(start, end) for start, end in spans if start < end]
        at_the_head = np.append(self._limits[:, :2], self.neutral)
        changes = np.concatenate((edges, edges + self.train_length, at_the_head))
        self._changes = np.unique(np.round(changes, DECIMALS))

    def position(self, post: float) -> float:
        return round(self._sign * (post - self._origin), DECIMALS) + 0.0

    def span(self, row: Stretch) -> tuple[float, float]:
        one, other = self.position(row.start_m), self.position(row.end_m)
        return min(one, other), max(one, other)

    def _curve_pieces(self, row: Curve) -> Iterator[Piece]:
        first, last = (1 / r if r else 0.0 for r in (row.start_radius_m, row.end_radius_m))
        start, end = self.position(row.start_m), self.position(row.end_m)
        count = 1 if first == last else _CLOTHOID_PIECES
        for index, (a, b) in enumerate(pairwise(np.linspace(start, end, count + 1))):
            if curvature := abs(first + (last - first) * (index + 0.5) / count):
                # The formula jumps at 300 m, and a last digit must not decide the side.
                yield min(a, b), max(a, b), curve_resistance(round(1 / curvature, 6))

    def post(self, position: float) -> float:
        return self._origin + self._sign * position

    def altitude(self, positions: Floats) -> Floats:
        return self._datum + self.slope.integral(positions)

    def changes(self, start: float, end: float) -> Floats:
        """Both ends, and every place between where the head or tail meets something new."""
        inside = self._changes[(self._changes > start) & (self._changes < end)]
        return np.concatenate(([start], inside, [end]))

    def live(self, nodes: Floats) -> Floats:
        """1 in each interval, and 0 in those of a neutral section."""
        live, middles = np.ones(len(nodes) - 1), (nodes[:-1] + nodes[1:]) / 2
        for start, end in self.neutral:
            live[middles.searchsorted(start) : middles.searchsorted(end)] = 0
        return live

    def neutral_named(self, position: float) -> str:
        """The neutral section at a position, by its posts. Empty where there is none."""
        for start, end in self.neutral:
            if start <= position <= end:
                posts = f"{self.post(start):,.0f} m to {self.post(end):,.0f} m"
                return f"the neutral section from post {posts}"
        return ""

    def limits(self, nodes: Floats) -> tuple[Floats, Floats]:
        """The speed limit in each interval and at each node. The lowest wins."""
        by_interval = np.full(len(nodes) - 1, self._top_speed)
        by_node = np.full(len(nodes), self._top_speed)
        near = (self._limits[:, 0] <= nodes[-1]) & (self._limits[:, 1] >= nodes[0])
        for start, end, limit in self._limits[near]:
            first, last = nodes.searchsorted(start), nodes.searchsorted(end, "right")
            for covered in (by_node[first:last], by_interval[first : last - 1]):
                np.minimum(covered, limit, out=covered)
        return by_interval, by_node
