"""Trains in a row under moving block. Each knows the line only as far as its movement authority."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from time import process_time
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from engine.errors import CannotRunError, InputError
from engine.model.base import Frozen, optional
from engine.model.result import Series
from engine.model.scenario import Scenario
from engine.model.settings import Settings, setting
from engine.operation.genetic.search import searched_plan
from engine.operation.riding import Ride, guard_of, rideable
from engine.physics.course import Course
from engine.physics.envelopes import braking_envelope
from engine.physics.records import Floats
from engine.physics.replanning import replan
from engine.physics.stepping import STEP_S, response_record, standing_at
from engine.physics.tracking import ARRIVED_M, BRAKING_IN_USE, follow, horizon
from engine.planning.optimization import Optimization
from engine.units import JOULES_PER_KWH

MOST_TRAINS = 20
MOST_TRAIN_HOURS = 24
MOST_GENETIC_TRAIN_HOURS = 6
CYCLE_STEPS = 10
_REPLAN_CYCLES = 4
_OFF_PLAN_S = 0.7
# A standing train waits for this much room, so as not to creep after its leader.
_ROOM_TO_START_M = 15.0
_MOST_SAMPLES = 1200
NO_LEADER_M = 1e9

Replanning = Literal["bisection", "genetic"]


class Convoy(Settings):
    trains: int = setting(4, "Trains", "", ge=2, le=MOST_TRAINS)
    headway_s: float = setting(75, "Headway", "Between departures.", "s", ge=20, le=1800)
    dwell_s: float = setting(20, "Dwell", "At each station.", "s", ge=0, le=600)
    delay_s: float = setting(
        60, "Delay to the leader", "It stands this much longer.", "s", ge=0, le=1800
    )
    delayed_at: int = setting(2, "At station", "Counted from 1, the first.", ge=1, le=500)
    train_length_m: float = setting(120, "Train length", "", "m", ge=10, le=1000)
    margin_m: float = setting(
        30, "Safety margin", "From the leader's tail back to the authority.", "m", ge=1, le=500
    )
    secure_section_m: float = setting(
        90, "Secure section", "From the authority back to where ATO stops.", "m", ge=5, le=500
    )


class Traffic(Frozen):
    """Genetic replanning is the CBTC paper's. Bisection is then run beside it."""

    scenario: Scenario
    service: Convoy = Convoy()
    replanning: Replanning = optional("bisection")

    @model_validator(mode="after")
    def _is_one_stretch(self) -> Self:
        numbers = self.scenario.segment_numbers
        if numbers[-1] - numbers[0] >= len(numbers):
            raise ValueError("choose segments that follow one another")
        if self.service.delayed_at > len(numbers) + 1:
            raise ValueError(f"the leader can be delayed at stations 1 to {len(numbers) + 1}")
        return self


class Journey(Frozen):
    """One train, sampled in time. Its authority is the furthest that its head may ever go."""

    time_s: Series
    position_m: Series
    speed_m_s: Series
    authority_m: Series
    energy_kwh: float
    lateness_s: float
    replans: int
    emergency_brakes: int
    least_room_m: float
    most_over_limit_m_s: float


class Planned(Frozen):
    """What one way of replanning came to, over all trains, under a delay to the leader."""

    replanning: Replanning
    delay_s: float
    energy_kwh: float = 0
    lateness_s: float = 0
    replans: int = 0
    computing_s: float = 0

    def with_train(self, journey: Journey, computing_s: float) -> Self:
        return self.changed(
            energy_kwh=self.energy_kwh + journey.energy_kwh,
            lateness_s=self.lateness_s + journey.lateness_s,
            replans=self.replans + journey.replans,
            computing_s=self.computing_s + computing_s,
        )


class Simulated(Frozen):
    """`undisturbed` is the same service without the leader's delay, with no samples kept.

    `compared` has both ways of replanning, with the delay and without, if the genetic one ran.
    """

    version: Literal[1] = 1
    traffic: Traffic
    journeys: tuple[Journey, ...] = ()
    undisturbed: tuple[Journey, ...] = ()
    compared: tuple[Planned, ...] = optional(())


@dataclass
class _Log:
    rows: list[Floats] = field(default_factory=list)
    energy: float = 0.0
    replans: int = 0
    computing: float = 0.0
    trips: int = 0
    over_limit: float = -np.inf

    def table(self) -> Floats:
        """The samples so far, in four columns: time, position, speed and authority."""
        return np.vstack(self.rows)


def known_profile(course: Course, authority: float) -> Floats:
    """The speeds that a train would allow itself, if the last limit that it knows went on."""
    known = min(int(course.positions.searchsorted(authority, "right")), len(course.positions))
    if known == len(course.positions):
        return rideable(course, course.ceiling, response_record(course.train))
    limits = course.node_limits.copy()
    limits[known:] = limits[max(known - 1, 0)]
    return rideable(course, limits, response_record(course.train), limits=limits)


def plan_from(course: Course, profile: Floats, node: int, speed: float, time_left: float) -> Floats:
    """Speeds by node for the rest of a segment. Behind the train they are only placeholders."""
    floor = np.minimum(course.floor, profile)
    ahead = replan(
        course.vehicle, course.intervals[node:], profile[node:], floor[node:], speed, time_left
    )
    return np.concatenate((np.full(node, speed), ahead))


class _Train:
    """With a seed it replans by the genetic search, and without one by bisection."""

    def __init__(self, service: Convoy, leader: Floats | None, seed: int | None) -> None:
        self._service, self._leader, self._seed, self.log = service, leader, seed, _Log()

    def _replanned(
        self, course: Course, profile: Floats, node: int, speed: float, time_left: float
    ) -> Floats:
        started = process_time()
        if self._seed is None:
            plan = plan_from(course, profile, node, speed, time_left)
        else:
            # Seeded by place, so that a train that the delay does not reach drives as without it.
            rng = np.random.default_rng([self._seed, course.number, node])
            plan = searched_plan(course, profile, node, speed, time_left, rng)
        self.log.replans += 1
        self.log.computing += process_time() - started
        return plan

    def authority(self, time: float) -> float:
        """How far the train may go, by the leader's last report. A leader that arrives is gone."""
        if self._leader is None or time >= self._leader[-1, 0]:
            return NO_LEADER_M
        head = self._leader[max(int(self._leader[:, 0].searchsorted(time, "right")) - 1, 0), 1]
        return float(head) - self._service.train_length_m - self._service.margin_m

    def stand(self, course: Course, position: float, start: float, end: float) -> None:
        times = np.append(np.arange(start, end, CYCLE_STEPS * STEP_S), end)
        self.log.rows.append(
            np.array([(time, position, 0, self.authority(time)) for time in times])
        )
        self.log.energy += course.train.auxiliary_power_w * (end - start)

    def run(self, course: Course, start: float, due: float, give_up: float) -> float:
        """Drive one segment, and return the time of arrival."""
        positions, end = course.positions, course.positions[-1]
        response, state = response_record(course.train), standing_at(positions[0])
        track = course.vehicle, course.intervals, positions, course.interval_limits
        guard = guard_of(course)
        plan = profile = course.ceiling
        known, reached, cycles = -np.inf, -np.inf, _REPLAN_CYCLES
        while state["speed"] > 0 or state["position"] < end - ARRIVED_M:
            now, node, speed = start + state["time"], int(state["node"]), float(state["speed"])
            if now > give_up:
                raise CannotRunError(
                    f"Segment {course.number} ({course.name}): a train that was held there "
                    "cannot start again."
                )
            authority = self.authority(now)
            learned = known < min(authority, end)
            # A plan knows nothing of delays and jerk, so the time that ATO loses is taken off.
            time_left = due - now - horizon(response) * (0.5 if speed else 1.5)
            cycles += 1
            if cycles >= _REPLAN_CYCLES and node < len(course.intervals) - 2:
                # The paper replans only when the authority moves, for as long as that matters.
                reach = min(authority - self._service.secure_section_m, end)
                if learned or (
                    abs(_time_to_go(course, plan, node) - time_left) > _OFF_PLAN_S
                    if self._seed is None
                    else reach > reached
                ):
                    profile = known_profile(course, authority) if learned else profile
                    plan = self._replanned(course, profile, node, speed, time_left)
                    known, reached, cycles = min(authority, end), reach, 0
            # The train never plans to pass what it knows, nor to enter the secure section.
            halt = min(authority - self._service.secure_section_m, known)
            if halt < end:
                halt = course.halt_before(halt)
            last = int(positions.searchsorted(halt, "right")) - 1
            if halt < end and speed == 0 and halt - state["position"] < _ROOM_TO_START_M:
                last = node
            aim = plan if halt >= end else _to_a_halt(course, plan, max(last, 0))
            trace = follow(*track, guard, aim, response, state, CYCLE_STEPS)[1:]
            over = float(Ride(course, trace, 0).over_the_limit.max())
            self.log.over_limit = max(self.log.over_limit, over)
            self.log.rows.append(
                np.array([[start + state["time"], state["position"], state["speed"], authority]])
            )
        self.log.energy += state["energy"]
        self.log.trips += int(state["trips"])
        return float(start + state["time"])


def _time_to_go(course: Course, plan: Floats, node: int) -> float:
    speeds = np.maximum(plan[node:], 0.01)
    return float(course.intervals["length"][node:] @ (2 / (speeds[:-1] + speeds[1:])))


def _to_a_halt(course: Course, plan: Floats, node: int) -> Floats:
    intervals, no_floor = course.intervals[:node], np.zeros(node + 1)
    return braking_envelope(
        course.vehicle, intervals, plan[: node + 1], no_floor, BRAKING_IN_USE, 0.0
    )


def _journey(
    run: Optimization,
    service: Convoy,
    index: int,
    leader: Floats | None,
    seed: int | None,
    flat_out: bool = False,
) -> tuple[Journey, _Log]:
    train, courses = _Train(service, leader, seed), run.courses
    extra = [
        service.delay_s if index == 0 and stop == service.delayed_at else 0.0
        for stop in range(1, len(courses) + 2)
    ]
    now = due = index * service.headway_s
    while train.authority(now) < courses[0].positions[0] + service.secure_section_m:
        now += CYCLE_STEPS * STEP_S
    train.stand(courses[0], courses[0].positions[0], now, now + extra[0])
    now += extra[0]
    for course, seconds, longer in zip(courses, run.schedule, extra[1:], strict=True):
        clear = max(now, leader[-1, 0]) if leader is not None else now
        aim = now if flat_out else due + seconds
        arrival = train.run(course, now, aim, clear + 3 * seconds + 300)
        lateness, due = arrival - due - seconds, due + seconds + service.dwell_s
        now = max(due, arrival + service.dwell_s) + longer
        train.stand(course, course.positions[-1], arrival, now)
    log, table = train.log, train.log.table()
    kept = table[np.unique(np.linspace(0, len(table) - 1, _MOST_SAMPLES).astype(int))].round(2)
    journey = Journey(
        time_s=kept[:, 0].tolist(),
        position_m=kept[:, 1].tolist(),
        speed_m_s=kept[:, 2].tolist(),
        authority_m=np.minimum(
            kept[:, 3], courses[-1].positions[-1] + service.secure_section_m
        ).tolist(),
        energy_kwh=log.energy / JOULES_PER_KWH,
        lateness_s=lateness,
        replans=log.replans,
        emergency_brakes=log.trips,
        least_room_m=float((table[:, 3] - table[:, 1]).min()),
        most_over_limit_m_s=log.over_limit,
    )
    return journey, log


def _in_a_row(
    run: Optimization, service: Convoy, replanning: Replanning
) -> Iterator[tuple[Journey, Planned]]:
    """Each train's journey, with the sums so far. A train depends only on the one ahead."""
    seed = run.scenario.seed if replanning == "genetic" else None
    ahead, sums = None, Planned(replanning=replanning, delay_s=service.delay_s)
    for index in range(service.trains):
        journey, log = _journey(run, service, index, ahead, seed)
        ahead, sums = log.table(), sums.with_train(journey, log.computing)
        yield journey, sums


def timetable_of(traffic: Traffic) -> Optimization:
    """The scenario's segments and times, for trains of the service's length."""
    scenario = Optimization(traffic.scenario).scenario
    assert scenario.train
    train = scenario.train.changed(length_m=traffic.service.train_length_m)
    return Optimization(scenario.changed(train=train, point_mass=False))


def behind_leader(traffic: Traffic, flat_out: bool = False) -> Callable[[float], Floats]:
    """The second train's authority in each second from a time on, until the leader is gone.

    A leader that runs `flat_out` keeps the same departures, and shows nothing of a plan.
    """
    leader = _journey(timetable_of(traffic), traffic.service, 0, None, None, flat_out)[1].table()
    follower, cycle = _Train(traffic.service, leader, None), CYCLE_STEPS * STEP_S
    return lambda start: np.array(
        [follower.authority(time) for time in np.arange(start, leader[-1, 0], cycle)]
    )


def simulate(traffic: Traffic) -> Iterator[Simulated]:
    """The result as it grows, train by train."""
    run, service, found = timetable_of(traffic), traffic.service, Simulated(traffic=traffic)
    genetic = traffic.replanning == "genetic"
    hours = MOST_GENETIC_TRAIN_HOURS if genetic else MOST_TRAIN_HOURS
    if service.trains * (sum(run.schedule) + service.dwell_s * len(run.courses)) > 3600 * hours:
        raise InputError(
            f"This is past the limit of {hours} train-hours{' for genetic replanning' * genetic}: "
            "choose fewer trains or segments."
        )
    ways: tuple[Replanning, ...] = ("genetic", "bisection") if genetic else ("bisection",)
    cases = [_in_a_row(run, s, way) for way in ways for s in (service, service.changed(delay_s=0))]
    no_samples = dict.fromkeys(("time_s", "position_m", "speed_m_s", "authority_m"), ())
    for trains in zip(*cases, strict=True):
        (journey, plain, *_), sums = zip(*trains, strict=True)
        found = found.changed(
            journeys=(*found.journeys, journey),
            undisturbed=(*found.undisturbed, plain.changed(**no_samples)),
            compared=sums if genetic else (),
        )
        yield found
