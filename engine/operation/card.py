"""The driver's card: a few orders for each segment, by post and round speed.

A card is chosen by driving it. Its time and energy are those of a driver who has nothing else.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, pairwise

import numpy as np

from engine.driving.ato import Ato
from engine.driving.driver import (
    BRAKE,
    COAST,
    CURVE,
    HOLD,
    ON_THE_PLATFORM_M,
    ORDER,
    POWER,
    drive_card,
)
from engine.driving.ride import AtoRide
from engine.errors import CannotRunError
from engine.model.result import MODES, Mode
from engine.model.scenario import Scenario
from engine.operation.riding import Ride
from engine.physics.course import Course
from engine.physics.envelopes import braking_envelope
from engine.physics.forces import passages
from engine.physics.records import Records
from engine.physics.stepping import STEP_S, response_record, standing_at
from engine.physics.supervision import guard_of
from engine.physics.tracking import lag
from engine.planning.optimization import Optimization
from engine.units import JOULES_PER_KWH, KMH_PER_M_S

ROUND_KMH = 5
PUNCTUAL_S = 3.0
# Posts are 10 m apart, and 50 m on a segment that is driven too fast for those.
_POSTS_M = (10, 50)
_FAST_KMH = 120
# The share of the brakes that a card counts on, in the order of trying: more where time is
# short, and less where even braking would overrun.
_BRAKING = (0.9, 0.96, 1.0, 0.75, 0.55)
# A card this near its schedule ends the search, since a driver can make up the rest.
_CLOSE_S = 1.0
_OVERSPEED_M_S = 0.3
_PULLING_M_S2 = 1.0
_NEARLY_ALL = 0.95
_MOST_COASTS = 2
_SHORTEST_COAST_S = 4.0
# One more order has to save this share of the flat-out run's work.
_PRICE_OF_AN_ORDER = 0.003
_NO_CURVES = np.empty(0), np.empty(0, CURVE), np.empty(0, ORDER)

# An order's start, action, speed and end, as `driver.ORDER` has them.
Order = tuple[float, float, float, float]
# Some orders, and the action and speed of a last one, whose post is still to be found.
Family = tuple[list[Order], int, float]


@dataclass(frozen=True)
class Instruction:
    """From a post on. Braking reaches its speed at `by_post_m`, which is then held."""

    post_m: float
    action: Mode
    speed_kmh: int = 0
    by_post_m: float | None = None


@dataclass(frozen=True)
class Limit:
    """A limit as the driver meets it: it ends where the head is once the tail has cleared."""

    from_post_m: float
    to_post_m: float
    limit_kmh: int


@dataclass(frozen=True)
class Card:
    """One segment. The optimum and cruising are drivable plans in the time that the card takes."""

    course: Course
    scheduled_time_s: float
    instructions: tuple[Instruction, ...]
    limits: tuple[Limit, ...]
    neutral_posts_m: tuple[tuple[float, float], ...]
    ride: Ride
    optimum_kwh: float
    cruising_kwh: float

    @property
    def delay_s(self) -> float:
        return self.ride.time_s - self.scheduled_time_s


def _order(start: float, action: int, speed: float = 0.0) -> Order:
    return start, action, speed, 0.0


class _Writer:
    """Finds one segment's card."""

    def __init__(self, course: Course, schedule: float) -> None:
        self.course, self.ato = course, Ato(course)
        self.schedule, self.time = schedule, max(schedule, self.ato.flat_out.time_s)
        # A limit is printed in whole km/h: 79.92 as 80, and 79.5 as 79.
        self.limits = (
            np.maximum(np.floor(course.interval_limits * KMH_PER_M_S + 0.1), 1) / KMH_PER_M_S
        )
        self.changes = np.flatnonzero(np.diff(self.limits, prepend=0))
        spacing = _POSTS_M[int(course.flat_out.max() * KMH_PER_M_S > _FAST_KMH)]
        start, end = course.positions[[0, -1]]
        first, last = course.track.post(start), course.track.post(end)
        gap = spacing - (first if last > first else -first) % spacing
        self.posts = np.append(np.arange(start + gap, end, spacing), end)
        self.neutral = [span for span in course.track.neutral if start < span[0] < end]
        self.release_s = lag(response_record(course.train), _PULLING_M_S2)

    def _post_after(self, position: float) -> float:
        return float(self.posts[self.posts.searchsorted(position - 1e-6)])

    def _coasting_where_neutral(self, wishes: list[Order]) -> list[Order]:
        """Power goes off some time before a neutral section, and comes back after it."""
        for start, end in self.neutral:
            fastest = np.interp(start, self.course.positions, self.course.flat_out)
            speed = min(fastest, max(wish[2] for wish in wishes))
            due = int(self.posts.searchsorted(start - speed * self.release_s))
            off = self.posts[max(due - 1, 0)]
            on = self._post_after(end)
            resumed = [wish for wish in wishes if wish[0] <= on][-1]
            outside = [wish for wish in wishes if not off <= wish[0] <= on]
            wishes = sorted([*outside, _order(float(off), COAST), (on, *resumed[1:])])
        return wishes

    def _curves(self, braking: float) -> Records:
        course, nodes = self.course, len(self.course.positions)
        curves = np.zeros(nodes, CURVE)
        track = course.vehicle, course.intervals, course.node_limits
        curves["speed"] = braking_envelope(*track, np.zeros(nodes), braking, 0.0)
        drops = np.append(np.diff(self.limits, prepend=0) < 0, True)
        level = curves["speed"] >= course.node_limits
        ends = np.flatnonzero(level | (np.arange(nodes) == nodes - 1))
        end = ends[ends.searchsorted(np.arange(nodes))]
        curves["until"] = np.where(drops[end], course.positions[end], 0)
        curves["final"] = np.append(self.limits, 0)[end]
        return curves

    def _drive(
        self, orders: Sequence[Order], curves: Records | None = None
    ) -> tuple[Ride, Records]:
        course, state = self.course, standing_at(self.course.positions[0])
        track = course.vehicle, course.intervals, course.positions, guard_of(course), self.limits
        steps = int((1.2 * self.time + 30) / STEP_S)
        writing = (
            _NO_CURVES
            if curves is None
            else (self.posts, curves, np.zeros(len(self.changes) + 1, ORDER))
        )
        trace, added = drive_card(
            *track, response_record(course.train), state, np.array(orders, ORDER), steps, *writing
        )
        return Ride(course, trace, int(state["trips"])), writing[2][:added]

    def _written(self, wishes: Sequence[Order], brakes: Records) -> list[Order]:
        """The orders in turn: none above a limit, none during braking, and none said twice."""
        positions = self.course.positions
        braking: list[Order] = brakes.tolist()
        places = {wish[0] for wish in wishes} | {self._post_after(brake[3]) for brake in braking}
        places |= {self._post_after(positions[node]) for node in self.changes[1:]}
        orders = list(braking)
        for place in places:
            if place < positions[-1] and not any(b[0] <= place < b[3] for b in braking):
                _, action, speed, _ = max(wish for wish in wishes if wish[0] <= place)
                limit = self.limits[positions.searchsorted(place + 1e-6) - 1]
                orders.append(_order(place, int(action), min(speed, limit)))
        written: list[Order] = []
        for order in sorted(orders):
            last = written[-1] if written else _order(0, -1)
            # Braking ends in holding its speed.
            held = last[1] == BRAKE and order[1] != COAST
            if order[1] == BRAKE or order[2] != last[2] or not (held or order[1] == last[1]):
                written.append(order)
        return written

    def _timed(self, family: Family, curves: Records) -> Iterator[tuple[list[Order], Ride]]:
        """The cards on either side of the schedule, as the last order moves from post to post."""
        wishes, action, speed = family
        posts = [float(self.course.positions[0]), *self.posts.tolist()]
        if speed > wishes[0][2]:
            posts.reverse()

        def wishes_at(post: float) -> list[Order]:
            before = sorted(wish for wish in wishes if wish[0] < post)
            return self._coasting_where_neutral([*before, _order(post, action, speed)])

        tried = cache(lambda post: self._drive(wishes_at(post), curves))
        first = bisect_left(posts, True, key=lambda post: tried(post)[0].time_s <= self.time)
        for post in posts[max(first - 1, 0) : first + 1]:
            orders = self._written(wishes_at(post), tried(post)[1])
            yield orders, self._drive(orders)[0]

    def _coasting(self, best: AtoRide) -> Iterator[Family]:
        """Cards that power to one speed and coast, with and without the optimum's other coasts."""
        start, nodes = float(self.course.positions[0]), best.course.positions
        pulling = (best.modes == POWER) | (best.modes == HOLD)
        edges = np.flatnonzero(np.diff(pulling, prepend=True)).tolist()
        stretches = [
            ((nodes[b] - nodes[a]) / best.speeds[a:b].max(), nodes[a], nodes[b])
            for a, b in zip(edges[::2], edges[1::2], strict=False)
            if a and (best.modes[a:b] == COAST).any()
        ]
        longest = sorted(s for s in stretches if s[0] >= _SHORTEST_COAST_S)[-_MOST_COASTS:]
        for coasts in chain(*(combinations(longest, n) for n in range(len(longest) + 1))):
            for speed in _round_speeds(_powered_to(best), -1, 4):
                wishes = [_order(start, POWER, speed)]
                for _, begin, end in coasts:
                    wishes.append(_order(self._post_after(begin), COAST))
                    wishes.append(_order(self._post_after(end), POWER, speed))
                yield wishes, COAST, 0.0

    def _two_speeds(self, best: AtoRide) -> Iterator[Family]:
        """Cards that change between two round speeds, for when no coasting point keeps time."""
        start = float(self.course.positions[0])
        for lower, higher in pairwise(_round_speeds(_powered_to(best), -1, 2)):
            yield [_order(start, POWER, lower)], POWER, higher
        for lower, higher in pairwise(
            _round_speeds(self.ato.cruising(self.time).speeds.max(), -1, 3)
        ):
            yield [_order(start, HOLD, higher)], HOLD, lower

    def _rank(self, orders: Sequence[Order], ride: Ride, second_kwh: float) -> tuple[float, ...]:
        unsafe = (
            ride.emergency_brakes > 0
            or abs(ride.stop_error_m) > ON_THE_PLATFORM_M
            or ride.over_the_limit.max() > _OVERSPEED_M_S
        )
        delay = ride.time_s - self.time
        # An ordered speed that the train never reaches confuses the driver, so it costs extra.
        unreached = max(0.0, max(order[2] for order in orders) - ride.speeds.max())
        price = _PRICE_OF_AN_ORDER * self.course.energy_scale / JOULES_PER_KWH
        cost = ride.energy_kwh + second_kwh * delay + price * (len(orders) + 2 * unreached)
        return unsafe, max(abs(delay) - _CLOSE_S, 0), cost

    def _best(self) -> tuple[list[Order], Ride]:
        optimum = self.ato.optimal(self.time)
        second_kwh = optimum.energy_kwh - self.ato.optimal(self.time + 1).energy_kwh
        found, unsafe = [], 1.0
        for braking in _BRAKING:
            if braking < _BRAKING[0] and not unsafe:
                break
            curves = self._curves(braking)
            for families in (self._coasting(optimum), self._two_speeds(optimum)):
                cards = (card for family in families for card in self._timed(family, curves))
                found += [(self._rank(*card, second_kwh), card) for card in cards]
                (unsafe, late, _), best = min(found, key=lambda pair: pair[0])
                if not (unsafe or late):
                    return best
        if unsafe:
            raise CannotRunError(
                f"Segment {self.course.number} ({self.course.name}): no short card keeps this "
                "train within the limits and stops it at the platform."
            )
        return best

    def card(self) -> Card:
        course, post = self.course, self.course.track.post
        orders, ride = self._best()
        instructions = tuple(
            Instruction(
                round(post(start), 3),
                MODES[int(action)],
                round(speed * KMH_PER_M_S),
                post(until) if action == BRAKE else None,
            )
            for start, action, speed, until in orders
        )
        edges = course.positions[[*self.changes, -1]].tolist()
        limits = tuple(
            Limit(post(start), post(end), round(limit * KMH_PER_M_S))
            for (start, end), limit in zip(pairwise(edges), self.limits[self.changes], strict=True)
        )
        rivals = [plan(ride.time_s).energy_kwh for plan in (self.ato.optimal, self.ato.cruising)]
        neutral = tuple((post(start), post(end)) for start, end in self.neutral)
        return Card(course, self.schedule, instructions, limits, neutral, ride, *rivals)


def _round_speeds(speed: float, first: int, last: int) -> list[float]:
    """Round speeds in m/s, counted in steps from the one at or under a speed."""
    base = math.floor(speed * KMH_PER_M_S / ROUND_KMH)
    steps = range(max(base + first, 1), base + last + 1)
    return [step * ROUND_KMH / KMH_PER_M_S for step in steps]


def _powered_to(run: AtoRide) -> float:
    """The speed under which nearly all traction is used, as a late dab of power misleads."""
    force = passages(run.course.vehicle, run.course.intervals, run.speeds)[0]
    work = np.maximum(force, 0) * run.course.intervals["length"] + 1e-9
    return float(np.quantile(run.speeds[1:], _NEARLY_ALL, weights=work, method="inverted_cdf"))


def cards(scenario: Scenario) -> list[Card]:
    """A card for each segment, on the scenario's schedule."""
    run = Optimization(scenario)
    if scenario.share_slack:
        run.result()
    return [_Writer(*pair).card() for pair in zip(run.courses, run.schedule, strict=True)]
