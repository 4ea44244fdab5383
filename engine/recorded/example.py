"""Example logs of a railway, made by riding its train with drivers of random habits."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np

from engine.driving.ato import Ato
from engine.model.line import Station
from engine.model.scenario import Scenario
from engine.physics.course import Course, courses_of
from engine.physics.driving import Driving, drive
from engine.physics.forces import passages
from engine.physics.records import COAST, Floats
from engine.physics.stepping import ENERGY, POSITION, SPEED, TIME
from engine.recorded.logbook import SIMULATED, Log
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH, KMH_PER_M_S

_MOST_SEGMENTS = 30
_PULL_M_S2 = 0.01
_FIRST_DAY = datetime(2026, 3, 2, 7)
# The recorder's wheel is worn, so it overstates speed and distance by this factor.
_WHEEL = 1.015
_PHONE_NOISE_M_S, _PHONE_LOSS = 0.25, 0.03
_STYLES = {"A": "holds", "B": "saws", "C": "holds"}


def _plan(course: Course, style: str, random: np.random.Generator) -> Floats:
    top = course.flat_out.max() * random.uniform(0.8, 0.92)
    pull, braking = random.uniform(0.85, 1), random.uniform(0.65, 0.85)
    starts = np.linspace(0, course.length, 9)[:-1]
    traction = np.full(len(starts), pull)
    if style == "saws":
        traction[3::2] = COAST
    runs = drive(course, Driving.of(starts[None], traction[None], top, braking=braking))
    if style == "coasts":
        # A trained driver takes about as long, and coasts a little later than the optimum does.
        best = optimum([course], max(1.02 * runs.time[0], course.flat_out_time)).speeds[0]
        pulls = passages(course.vehicle, course.intervals, best)[0] > _PULL_M_S2 * course.mass
        cut = course.positions[np.flatnonzero(pulls).max(initial=0) + 1] - course.positions[0]
        orders = np.array([[0, cut * random.uniform(1.05, 1.3)]])
        driving = Driving.of(orders, [[1, COAST]], 1.05 * best.max(), braking=braking + 0.12)
        runs = drive(course, driving)
    if runs.missed[0] or runs.time[0] > 1.3 * course.flat_out_time:
        runs = drive(course, Driving.of(starts[None], pull, top, braking=braking))
    speeds: Floats = runs.speeds[0]
    return speeds


def _halves(scenario: Scenario) -> list[Ato]:
    """Split the first segment at a signal, so that one example shows a train being held."""
    first, second = scenario.line.stations[:2]
    signal = Station(name="Signal", post_m=0.4 * first.post_m + 0.6 * second.post_m)
    line = scenario.line.changed(stations=(first, signal, second), timetable=None, service=None)
    return list(map(Ato, courses_of(Scenario(line=line, train=scenario.train))))


def _trip(atos: list[Ato], style: str, random: np.random.Generator) -> Floats:
    """Rows of seconds, metres, speed and joules, one for each second."""
    rows, so_far = [np.zeros((1, 4))], np.zeros(4)
    for ato in atos:
        dwell = random.uniform(18, 35)
        so_far += (dwell, 0, 0, dwell * ato.course.train.auxiliary_power_w)
        ride = ato.ride(_plan(ato.course, style, random)).trace[:, [TIME, POSITION, SPEED, ENERGY]]
        rows.append(ride - ride[0] + so_far)
        so_far = rows[-1][-1].copy()
    every = np.concatenate(rows)
    seconds = np.arange(every[-1, 0] + 20)
    return np.column_stack([seconds, *(np.interp(seconds, every[:, 0], c) for c in every.T[1:])])


def _recorder(trips: dict[str, Floats], day: int) -> Iterator[str]:
    yield "Date,Time,Speed (km/h),Odometer (m),Energy (kWh),Driver"
    for number, (driver, rows) in enumerate(trips.items()):
        start = _FIRST_DAY + timedelta(days=day + number)
        for seconds, metres, speed, joules in rows.tolist():
            yield (
                f"{start + timedelta(seconds=seconds):%Y-%m-%d,%H:%M:%S},"
                f"{speed * _WHEEL * KMH_PER_M_S:.0f},{metres * _WHEEL:.0f},"
                f"{joules / JOULES_PER_KWH:.2f},Simulated {driver}"
            )


def _phone(rows: Floats, random: np.random.Generator) -> Iterator[str]:
    yield "timestamp,speed (m/s)"
    for seconds, _, speed, _ in rows[random.random(len(rows)) > _PHONE_LOSS].tolist():
        noisy = abs(speed + random.normal(0, _PHONE_NOISE_M_S) * (1 if speed else 0.4))
        yield f"{_FIRST_DAY + timedelta(days=4, seconds=seconds):%Y-%m-%dT%H:%M:%S}Z,{noisy:.2f}"


def example_logs(scenario: Scenario, seed: int = 0) -> list[Log]:
    """Three drivers out and back, before and after a course, and a phone that is held once."""
    random, count = np.random.default_rng(seed), len(scenario.line.stations) - 1
    numbers = range(1, min(count, _MOST_SEGMENTS) + 1)
    out = list(map(Ato, courses_of(scenario.changed(reverse=False), tuple(numbers))))
    back = courses_of(scenario.changed(reverse=True), tuple(count + 1 - n for n in numbers[::-1]))
    both = out + list(map(Ato, back))
    files = {
        "before the course": _recorder({d: _trip(both, s, random) for d, s in _STYLES.items()}, 0),
        "after the course": _recorder({d: _trip(both, "coasts", random) for d in _STYLES}, 14),
        "by phone": _phone(_trip(_halves(scenario) + out[1:], "holds", random), random),
    }
    texts = {name: "\n".join([SIMULATED, *lines, ""]) for name, lines in files.items()}
    return [Log.of(f"Simulated {name}.csv", text.encode()) for name, text in texts.items()]
