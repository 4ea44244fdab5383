"""Logs from a small time-stepped train that shares no code with the engine."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.recorded.samples import Samples

STEP_S = 0.1


@dataclass
class Journey:
    """`rows` are time, distance, speed, lever and net joules. `truth` is (from, to, s, kWh)."""

    rows: np.ndarray
    truth: list


def _lever(style, speed, wanted, left, length, cruise, memory):
    """A share of traction, or None to hold the speed."""
    if style == "coaster" and left < 0.55 * length and speed > 0.55 * cruise:
        return 0.0
    if style == "sawtooth":
        if speed > wanted - 0.2:
            memory["off"] = True
        elif speed < wanted - 2.5:
            memory["off"] = False
        return 0.0 if memory.get("off") else 1.0
    return 1.0 if speed < wanted - 0.3 else None


def drive(line, train, calls, style="holder", seed=0, halts=(), jerk=None):
    """Call at these stations, by index. `halts` are shares of the way, by number of the run."""
    random = np.random.default_rng(seed)
    mass = train.mass_kg + train.payload_kg
    inertia = mass + train.mass_kg * train.rotating_mass_share
    state = {"t": 0.0, "x": 0.0, "e": 0.0}
    rows, truth = [], []

    def stand(seconds):
        for _ in range(round(seconds / STEP_S)):
            rows.append((state["t"], state["x"], 0.0, 0.0, state["e"]))
            state["t"] += STEP_S
            state["e"] += train.auxiliary_power_w * STEP_S

    def move(start, end):
        sign, length = np.sign(end - start), abs(end - start)
        metres = np.arange(int(length) + 2.0)
        posts = start + sign * metres
        slope, limit = np.zeros(len(posts)), np.full(len(posts), train.max_speed_kmh / 3.6)
        for row in line.gradients:
            slope[(posts >= row.span[0]) & (posts < row.span[1])] = sign * row.gradient_permille
        for row in line.speed_limits:
            inside = (posts >= row.span[0]) & (posts <= row.span[1])
            limit[inside] = np.minimum(limit[inside], row.limit_kmh / 3.6)
        cruise, rate = limit.max() * random.uniform(0.75, 0.97), random.uniform(0.45, 0.7)
        room = np.minimum(limit - 0.5, cruise) ** 2 + 2 * rate * metres
        allowed = np.sqrt(np.minimum.accumulate(room[::-1])[::-1] - 2 * rate * metres).tolist()
        slope, notch = slope.tolist(), random.uniform(0.8, 1) if style != "full" else 1.0
        done, speed, force, memory = 0.0, 0.0, 0.0, {}
        while True:
            left, wanted = length - done, allowed[int(done)]
            drag = train.davis_a + train.davis_b * speed + train.davis_c * speed**2
            drag += mass * 9.81 * slope[int(done)] / 1000
            most = min(
                train.max_traction_force_n or np.inf,
                (train.max_traction_power_w or np.inf) / max(speed, 0.1),
                inertia * (train.max_acceleration_m_s2 or 9) + drag,
            )
            kind = "coaster" if style == "full" else style
            share = _lever(kind, speed, wanted, left, length, cruise, memory)
            asked = drag if share is None else share * notch * most
            if speed > wanted:
                asked = min(asked, drag + inertia * max(-1.2 * rate, 2 * (wanted - speed)))
            asked = min(asked, most)
            if jerk:
                asked = force + np.clip(asked - force, *(inertia * jerk * STEP_S * np.r_[-1, 1]))
            force = asked
            if memory.get("stopping") or speed**2 >= 2 * rate * left:
                memory["stopping"] = True
                force = drag - inertia * speed**2 / (2 * max(left, 1e-3))
            after = max(0.0, speed + (force - drag) / inertia * STEP_S)
            way = (speed + after) / 2 * STEP_S
            electric = min(
                max(-force, 0),
                np.inf if train.max_regen_force_n is None else train.max_regen_force_n,
                (train.max_regen_power_w or np.inf) / max(speed, 0.1),
            ) * (speed * 3.6 > train.regen_cutoff_kmh)
            rows.append((state["t"], state["x"], speed, 100 * force / most, state["e"]))
            state["e"] += max(force, 0) * way / train.traction_efficiency
            state["e"] += train.auxiliary_power_w * STEP_S
            state["e"] -= electric * way * train.regen_efficiency * line.receptivity
            state["t"], state["x"] = state["t"] + STEP_S, state["x"] + way
            done, speed = min(done + way, length), after
            if memory.get("stopping") and (after < 0.02 or done >= length):
                return

    stand(20)
    for number, (a, b) in enumerate(pairwise(calls), start=1):
        start, end = line.stations[a].post_m, line.stations[b].post_m
        began, used = state["t"], state["e"]
        if number in halts:
            signal = start + halts[number] * (end - start)
            move(start, signal)
            stand(random.uniform(10, 45))
            start = signal
        move(start, end)
        truth.append((a, b, state["t"] - began, (state["e"] - used) / 3.6e6))
        stand(random.uniform(18, 45))
    return Journey(np.array(rows), truth)


def sampled(journey, step_s=1.0, dropped=0.0, seed=0):
    """Columns at even times, some of which are lost."""
    times = np.arange(0.3, journey.rows[-1, 0], step_s)
    times = times[np.random.default_rng(seed).random(len(times)) >= dropped]
    return [times, *(np.interp(times, journey.rows[:, 0], c) for c in journey.rows.T[1:])]


def recorder(journey, step_s=1.0, wear=1.02):
    times, way, speeds, _, _ = sampled(journey, step_s)
    return Samples(times, np.round(speeds * wear * 3.6) / 3.6, np.round(48_000 + way * wear))


def odometer(journey, step_s=1.0):
    log = recorder(journey, step_s)
    return Samples(log.time_s, odometer_m=log.odometer_m)


def phone(journey, step_s=1.0, noise=0.3, seed=0):
    times, _, speeds, _, _ = sampled(journey, step_s, 0.04, seed)
    off = np.random.default_rng(seed).normal(0, noise, len(times))
    return Samples(times, np.abs(speeds + off * np.where(speeds > 0, 1, 0.5)))


def positions(journey, step_s=1.0, noise=2.0, memory=0.9, seed=0):
    """Along a wide bend, with errors that linger as a receiver's do."""
    times, way, *_ = sampled(journey, step_s, 0.02, seed)
    random = np.random.default_rng(seed)
    off = random.normal(0, noise, len(times)) + 1j * random.normal(0, noise, len(times))
    for i in range(1, len(off)):
        off[i] = memory * off[i - 1] + (1 - memory**2) ** 0.5 * off[i]
    place = 4000 * np.exp(1j * way / 4000) + off
    latitude = 47 + np.degrees(place.imag / 6_371_000)
    longitude = 19 + np.degrees(place.real / 6_371_000) / np.cos(np.radians(47))
    return Samples(times, latitude=latitude, longitude=longitude)
