"""Which stops are which stations, by their spacing, and by their positions where there are any."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.model.line import Line
from engine.recorded.kernels.alignment import STRAY, Whole, align
from engine.recorded.locating import Located, locate
from engine.recorded.model import Key
from engine.recorded.stops import Movement

# A wheel is worn, or set to a wrong size, by a few percent.
_SCALES, _USUAL_WEAR = np.linspace(0.92, 1.08, 17), 0.03
# Trains stop on the mark, somewhere along the platform, or at platforms that lie staggered. For
# each case, this maps the metres by which stops stray to the cost of supposing that they do.
_ASTRAY = {8.0: 0.0, 25.0: 2.0, 65.0: 4.0}
_ENOUGH_FOR_SCALE, _SHORT_LOG = 24, 10
_LONGEST_HALT_S = 900
# One reading is clear once it is e³, or 20 times, as likely as any other.
_CLEAR = 3.0
_MOST_READINGS = 5
# A log is of this line if more than the first share of its distance matches. A weak match that
# covers less than the second share is taken for chance.
_MOST, _SOME = 0.7, 0.35
# Between two stops that positions have settled, the line's length may be off by about this share.
_SURVEY = 0.08


class _Gauge(NamedTuple):
    """A guess at the factor that corrects a log's distances, and at how far its stops stray."""

    scale: float
    astray_m: float

    @property
    def cost(self) -> float:
        return ((self.scale - 1) / _USUAL_WEAR) ** 2 / 2 + _ASTRAY[self.astray_m]


_GAUGES = [_Gauge(float(scale), metres) for scale in _SCALES for metres in _ASTRAY]


@dataclass(frozen=True)
class Placed:
    """A run from one station to another. These count from 0 in the direction of travel.

    `measured_m` is its length by the log, once the wear of the wheel is allowed for.
    """

    movements: Sequence[Movement]
    reverse: bool
    origin: int
    destination: int
    measured_m: float

    @property
    def key(self) -> Key:
        return self.reverse, self.origin + 1, self.destination - self.origin - 1

    @property
    def time_s(self) -> float:
        return self.movements[-1].end_s - self.movements[0].start_s


@dataclass(frozen=True)
class Match:
    """Movements that follow one another, and the likely ways to read them, best first.

    It is `located` where positions have decided it, and not spacing alone.
    """

    readings: list[list[Placed]]
    sure: bool
    located: bool = False


class _Matcher:
    def __init__(self, line: Line, movements: Sequence[Movement], where: Located) -> None:
        posts = np.array([[stop.post_m for stop in line.stops(way)] for way in (False, True)])
        self._stops = np.abs(posts - posts[:, :1])
        self._movements = movements
        self.metres = np.array([movement.metres for movement in movements])
        self._doubts = np.array([movement.doubt_m for movement in movements])
        self._places, self._at_station = where.costs, where.at_station
        between = where.at_station[1:] & where.at_station[:-1]
        self._doubts = np.hypot(self._doubts, _SURVEY * self.metres * between)
        waits = [0, *(b.start_s - a.end_s for a, b in pairwise(movements))]
        self._parted = (np.array(waits) > _LONGEST_HALT_S).astype(float)

    def best(
        self, part: slice, gauges: Sequence[_Gauge], others: Sequence[Whole] = ()
    ) -> tuple[float, Whole, _Gauge]:
        """The cost, runs and gauge of the best reading that shares no run with the others."""
        barred = np.zeros((part.stop - part.start, self._stops.size), bool)
        for first, last, state, _ in (run for other in others for run in other.tolist()):
            barred[first - part.start : last + 1 - part.start, state] = True
        found = []
        for gauge in gauges:
            track = self._doubts[part], gauge.astray_m, self._parted[part], self._stops
            places = self._places[part.start : part.stop + 1]
            cost, runs = align(self.metres[part] * gauge.scale, *track, barred, places)
            runs[:, :2] += part.start
            found.append((cost + gauge.cost, runs, gauge))
        return min(found, key=lambda entry: entry[0])

    def chains(self, runs: Whole) -> list[Whole]:
        """Split runs into chains, in which each leaves from where the one before it arrived."""
        arrived, leaves = runs[:-1, 3], runs[1:, 2]
        joined = (leaves == arrived) | (leaves == self._stops.size - 1 - arrived)
        joined &= runs[1:, 0] == runs[:-1, 1] + 1
        return np.split(runs, np.flatnonzero(~joined) + 1) if len(runs) else []

    def readings(self, chain: Whole, gauges: Sequence[_Gauge]) -> tuple[float, list[Whole]]:
        """How far the chain stands above chance, and the readings about as likely as it."""
        part = slice(chain[0, 0], chain[-1, 1] + 1)
        least, found = self.best(part, gauges)[0], [chain]
        while len(found) < _MOST_READINGS:
            cost, runs, _ = self.best(part, gauges, found)
            if cost > least + _CLEAR or not len(runs):
                break
            found.append(runs)
        return -least, found

    def is_located(self, chain: Whole) -> bool:
        """Whether the positions of at least two of its stops say which stations they are."""
        return int(self._at_station[np.append(chain[0, 0], chain[:, 1] + 1)].sum()) >= 2

    def scale(self, chains: Sequence[Whole]) -> float:
        """The usual factor from the log's distances to the line's, along these runs."""
        stops, runs = self._stops.ravel(), np.concatenate(chains).tolist()
        factors = [(stops[b] - stops[a]) / self.metres[i : j + 1].sum() for i, j, a, b in runs]
        return float(np.clip(np.median(factors), _SCALES[0], _SCALES[-1]))

    def placed(self, runs: Whole, scale: float) -> list[Placed]:
        count = self._stops.shape[1]
        return [
            Placed(
                self._movements[first : last + 1],
                origin >= count,
                origin % count,
                to % count,
                scale * self.metres[first : last + 1].sum(),
            )
            for first, last, origin, to in runs.tolist()
        ]


def matches(
    line: Line, movements: Sequence[Movement], where: Located | None = None
) -> Iterator[Match]:
    """Movements that appear in no match are not of this line."""
    if not movements:
        return
    where = where or locate(line, movements)
    matcher, count = _Matcher(line, movements, where), len(movements)
    first = min(int(where.at_station.argmax()), count - 1)
    gauge = matcher.best(slice(first, min(count, first + _ENOUGH_FOR_SCALE)), _GAUGES)[2]
    chains = matcher.chains(matcher.best(slice(0, count), [gauge])[1])
    # In a short log, another reading may come with another gauge.
    gauges = _GAUGES if count <= _SHORT_LOG and len(chains) == 1 else [gauge]
    weighed = [matcher.readings(chain, gauges) for chain in chains]
    shares = np.array([matcher.metres[c[0, 0] : c[-1, 1] + 1].sum() for c in chains])
    shares /= matcher.metres.sum()
    strong = np.array([evidence > _CLEAR + math.log(count) for evidence, _ in weighed], bool)
    settled = list(filter(matcher.is_located, chains))
    scale = matcher.scale(settled) if settled else gauge.scale
    for (evidence, readings), share, is_strong in zip(weighed, shares, strong, strict=True):
        if matcher.is_located(readings[0]):
            # Only a line that comes back along itself can leave the direction open.
            best, *others = (matcher.placed(runs, scale) for runs in readings)
            turned = [runs for runs in others if runs[0].reverse != best[0].reverse]
            yield Match([best, *(runs for runs in turned if len(runs) == len(best))], True, True)
            continue
        # A few runs cannot be strong evidence, but each must add some.
        is_fair = evidence > len(readings[0]) - STRAY
        trusted = is_strong or (is_fair and max(share, shares[strong].sum()) > _MOST)
        if trusted or share > _SOME or shares[strong].sum() > _MOST:
            yield Match([matcher.placed(runs, gauge.scale) for runs in readings], bool(trusted))
