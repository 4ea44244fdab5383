"""The driver's card: a few orders for each segment, by post and round speed.

People choose its cues to pull and to coast. A driver who follows those to the letter then shows
from which posts to brake.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np

from engine.driving.ato import Ato
from engine.driving.crew import Crew
from engine.driving.cues import Cue, chosen, posts_of
from engine.driving.driver import BRAKE, COAST, CURVE, ON_THE_PLATFORM_M, ORDER, drive_card
from engine.errors import CannotRunError
from engine.model.driver import USUAL_BRAKING_PCT, WhoDrives
from engine.model.result import MODES, Mode
from engine.model.scenario import Scenario
from engine.operation.marking import OVERSPEED_M_S
from engine.operation.riding import Ride
from engine.physics.course import Course
from engine.physics.envelopes import braking_envelope
from engine.physics.records import Records
from engine.physics.stepping import STEP_S, response_record, standing_at
from engine.physics.supervision import guard_of
from engine.planning.optimization import Optimization
from engine.units import KMH_PER_M_S

PUNCTUAL_S = 3.0
# Where even braking would overrun, the card counts on these shares of a person's braking.
_CARE = (1, 0.83, 0.6)
_REACHED_M_S = 0.5
_SHORTEST_ORDER_M = 9.0

# An order's start, action, speed and end, as `driver.ORDER` has them.
Order = tuple[float, float, float, float]


@dataclass(frozen=True)
class Instruction:
    """From a post on. Braking reaches its speed at `by_post_m`, which is then held.

    Coasting with `at_kmh` begins at that speed, which is usual near its post. A speed to pull to is
    not `reached` where the next instruction comes first.
    """

    post_m: float
    action: Mode
    speed_kmh: int = 0
    by_post_m: float | None = None
    at_kmh: int | None = None
    reached: bool = True


@dataclass(frozen=True)
class Limit:
    """A limit as the driver meets it: it ends where the head is once the tail has cleared."""

    from_post_m: float
    to_post_m: float
    limit_kmh: int


@dataclass(frozen=True)
class Card:
    """One segment. `ride` is the usual person's, and the optimum and cruising an ATO's in its time.

    On schedule, people take `mean_kwh` by the card and `steady_kwh` at a steady speed, and an ATO
    gains `ato_gain_kwh` by its plan. `delays_s` are those of the people's drives by the card.
    """

    course: Course
    scheduled_time_s: float
    instructions: tuple[Instruction, ...]
    limits: tuple[Limit, ...]
    neutral_posts_m: tuple[tuple[float, float], ...]
    ride: Ride
    optimum_kwh: float
    cruising_kwh: float
    mean_kwh: float = 0
    steady_kwh: float = 0
    ato_gain_kwh: float = 0
    delays_s: tuple[float, ...] = ()

    @property
    def delay_s(self) -> float:
        return fmean(self.delays_s or [self.ride.time_s - self.scheduled_time_s])


def _order(start: float, action: int, speed: float = 0.0) -> Order:
    return start, action, speed, 0.0


class _Writer:
    """Writes one segment's card."""

    def __init__(self, course: Course, schedule: float, braking_pct: float) -> None:
        self.course, self.posts = course, posts_of(course)
        self.crew = Crew(course, WhoDrives(driver="card", braking_pct=braking_pct))
        self.schedule, self.time = schedule, max(schedule, self.crew.flat_out.time_s)
        # A limit is printed in whole km/h: 79.92 as 80, and 79.5 as 79.
        self.limits = (
            np.maximum(np.floor(course.interval_limits * KMH_PER_M_S + 0.1), 1) / KMH_PER_M_S
        )
        self.changes = np.flatnonzero(np.diff(self.limits, prepend=0))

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

    def _written(self, wishes: Sequence[Order], braking: Sequence[Order]) -> list[Order]:
        """The orders in turn: none above a limit, none during braking, and none said twice."""
        positions = self.course.positions
        places = {wish[0] for wish in wishes} | {brake[3] for brake in braking}
        places |= set(positions[self.changes[1:]].tolist())
        orders = list(braking)
        for place in places:
            if place < positions[-1] and not any(b[0] <= place < b[3] for b in braking):
                _, action, speed, _ = max(wish for wish in wishes if wish[0] <= place)
                limit = self.limits[positions.searchsorted(place + 1e-6) - 1]
                orders.append(_order(place, int(action), min(speed, limit)))
        written: list[Order] = []
        orders.sort()
        for order, later in zip(orders, [*(order[0] for order in orders[1:]), np.inf], strict=True):
            if written and order[1] != BRAKE and later - order[0] < _SHORTEST_ORDER_M:
                continue
            last = written[-1] if written else _order(0, -1)
            # Braking ends in holding its speed.
            held = last[1] == BRAKE and order[1] != COAST
            if order[1] == BRAKE or order[2] != last[2] or not (held or order[1] == last[1]):
                written.append(order)
        return written

    def _orders(self, cues: Sequence[Cue]) -> list[Order]:
        """The cues, and the braking with which they keep the limits and stop at the platform."""
        course, wishes = self.course, [cue[:4] for cue in cues]
        track = course.vehicle, course.intervals, course.positions, guard_of(course), self.limits
        response, wished = response_record(course.train), np.array(wishes, ORDER)
        for care in _CARE:
            state, brakes = standing_at(course.positions[0]), np.zeros(len(self.changes) + 1, ORDER)
            writing = self.posts, self._curves(care * self.crew.who.braking_pct / 100), brakes
            steps = int((2 * self.time + 60) / STEP_S)
            trace, added = drive_card(*track, response, state, wished, steps, *writing)
            ride = Ride(course, trace, int(state["trips"]))
            is_made = not ride.emergency_brakes and abs(ride.stop_error_m) <= ON_THE_PLATFORM_M
            if is_made and ride.over_the_limit.max() <= OVERSPEED_M_S:
                break
        if not is_made:
            raise CannotRunError(
                f"Segment {course.number} ({course.name}): no short card keeps this train within "
                "the limits and stops it at the platform."
            )
        braking = [wish for wish in wishes if wish[1] == BRAKE] + brakes[:added].tolist()
        return self._written([wish for wish in wishes if wish[1] != BRAKE], braking)

    def _instructions(self, cues: Sequence[Cue], ride: Ride) -> tuple[Instruction, ...]:
        orders, post = self._orders(cues), self.course.track.post
        at_kmh = {cue.start: round(cue.at_speed * KMH_PER_M_S) for cue in cues if cue.at_speed}
        rows = ride.positions.searchsorted([order[0] for order in orders])
        return tuple(
            Instruction(
                round(post(start), 3),
                MODES[int(action)],
                round(speed * KMH_PER_M_S),
                post(until) if action == BRAKE else None,
                at_kmh.get(start) if action == COAST else None,
                action == BRAKE or bool(top > speed - _REACHED_M_S),
            )
            for (start, action, speed, until), top in zip(
                orders,
                np.maximum.reduceat(ride.speeds, rows.clip(max=len(ride.trace) - 1)),
                strict=True,
            )
        )

    def card(self) -> Card:
        course, crew, post = self.course, self.crew, self.course.track.post
        told, drives, _ = chosen(crew.manual, self.time, crew.people)
        cues = [Cue(*cue) for cue in told.cues.tolist()]
        ride, ato = Ride(course, crew.manual.ride(told).trace, 0), Ato(course)
        edges = course.positions[[*self.changes, -1]].tolist()
        limits = tuple(
            Limit(post(start), post(end), round(limit * KMH_PER_M_S))
            for (start, end), limit in zip(pairwise(edges), self.limits[self.changes], strict=True)
        )
        ends = course.positions[[0, -1]]
        neutral = [span for span in course.track.neutral if ends[0] < span[0] < ends[1]]
        return Card(
            course,
            self.schedule,
            self._instructions(cues, ride),
            limits,
            tuple((post(start), post(end)) for start, end in neutral),
            ride,
            ato.optimal(ride.time_s).energy_kwh,
            ato.cruising(ride.time_s).energy_kwh,
            crew.optimal(self.time).energy_kwh,
            crew.cruising(self.time).energy_kwh,
            ato.cruising(self.schedule).energy_kwh - ato.optimal(self.schedule).energy_kwh,
            tuple((drives.times_s - self.schedule).tolist()),
        )


def cards(scenario: Scenario, braking_pct: float = USUAL_BRAKING_PCT) -> list[Card]:
    """A card for each segment, on the scenario's schedule."""
    run = Optimization(scenario)
    if scenario.share_slack:
        run.result()
    pairs = zip(run.courses, run.schedule, strict=True)
    return [_Writer(*pair, braking_pct).card() for pair in pairs]
