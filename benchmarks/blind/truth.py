"""True railways: track, train, timetable and drivers. Nothing here reads the range's spreads."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from warnings import catch_warnings

import numpy as np
from numpy.random import Generator

from engine import Gradient, Line, SpeedLimit, Station, Train, load_line, load_train
from engine.driving.ato import Ato
from engine.driving.ride import AtoRide
from engine.physics.course import courses
from engine.physics.driving import Driving, drive
from engine.physics.records import COAST, UNLIMITED

# From and to: station spacing in m, mass in t, top speed in km/h, power in kW/t, acceleration and
# braking in m/s², and the steepest gradient in ‰.
_KINDS = {
    "tram": ((300, 750), (30, 60), (60, 80), (9, 16), (1.0, 1.3), (1.0, 1.3), 40),
    "metro": ((700, 1900), (120, 290), (75, 100), (9, 16), (0.85, 1.2), (0.8, 1.2), 35),
    "suburban": ((1800, 5500), (90, 220), (120, 160), (11, 20), (0.8, 1.1), (0.7, 1.0), 20),
    "intercity": ((9000, 28000), (280, 520), (160, 220), (9, 16), (0.5, 0.8), (0.5, 0.75), 14),
}
_SHARES = (0.25, 0.4, 0.25, 0.1)
_DRIVERS = 3


@dataclass(frozen=True)
class Habits:
    """Shares of the train's traction and brakes, and of each segment that is coasted."""

    traction: float
    braking: float
    coasting: float
    brakes_downhill: bool


@dataclass(frozen=True)
class Truth:
    """`times_s`, `atos` and `rides` go by direction and segment; `rides` then by driver."""

    kind: str
    line: Line
    train: Train
    dwell_s: int
    adherence: float
    trips_share: float
    times_s: list[list[int]]
    atos: list[list[Ato]]
    rides: list[list[list[AtoRide]]]

    def saved_kwh(self, moved_s: list[list[float]]) -> float:
        """On a mean trip, by the best plan for today's times, each moved by these seconds."""
        rows = zip(self.atos, self.rides, self.times_s, moved_s, strict=True)
        return sum(
            float(np.mean([ride.energy_kwh for ride in rides])) - ato.optimal(now + move).energy_kwh
            for row in rows
            for ato, rides, now, move in zip(*row, strict=True)
        ) / len(self.atos)


def _train(kind: str, random: Generator) -> Train:
    tonnes, top, power, accelerates, brakes = (random.uniform(*ends) for ends in _KINDS[kind][1:6])
    mass, draw = tonnes * 1e3, random.uniform
    return Train(
        name="The true train",
        length_m=tonnes * draw(0.5, 0.75),
        mass_kg=mass,
        payload_kg=mass * draw(0.03, 0.22),
        rotating_mass_share=draw(0.05, 0.12),
        max_speed_kmh=round(top, -1),
        max_traction_force_n=(force := mass * accelerates * draw(1.15, 1.4)),
        max_traction_power_w=power * mass,
        max_acceleration_m_s2=accelerates,
        max_deceleration_m_s2=brakes,
        max_regen_force_n=force * draw(0.7, 1),
        max_regen_power_w=power * mass * draw(1, 1.5),
        regen_cutoff_kmh=draw(3, 12),
        davis_a=mass * (draw(0.014, 0.04) if kind == "tram" else draw(0.008, 0.024)),
        davis_b=tonnes * draw(0.1, 0.6),
        davis_c=draw(2.5, 5) + tonnes * draw(0.006, 0.035),
        traction_efficiency=random.triangular(0.76, 0.86, 0.92),
        regen_efficiency=random.triangular(0.55, 0.8, 0.9),
        auxiliary_power_w=mass * draw(0.2, 0.8),
    )


def _track(kind: str, train: Train, random: Generator, most_segments: int) -> Line:
    """Heights wander, some metros have their stations on humps, and some segments have a curve."""
    count = random.integers(3, most_segments + 1) if kind != "intercity" else random.integers(2, 4)
    posts = np.cumsum([0, *random.uniform(*_KINDS[kind][0], count)]).round()
    steepest, hills = _KINDS[kind][6], random.beta(1.5, 3.5) / 1.6
    edges = np.linspace(0, posts[-1], int(posts[-1] / random.uniform(150, 600)) + 2)
    slopes = random.laplace(0, steepest * hills / 2**0.5, len(edges) - 1)
    for index in range(1, len(slopes)):
        slopes[index] = 0.6 * slopes[index - 1] + 0.8 * slopes[index]
    if kind == "metro" and random.random() < 0.4:
        along = np.interp((edges[1:] + edges[:-1]) / 2, posts, np.arange(len(posts))) % 1
        slopes += random.uniform(5, 20) * ((along > 0.75) * 1.0 - (along < 0.25))
    usual = train.max_speed_kmh * random.uniform(0.7, 1)
    limits = [SpeedLimit(start_m=0, end_m=posts[-1], limit_kmh=round(usual), mark="published")]
    for start, end in pairwise(posts):
        for _ in range(random.poisson(0.7 if kind == "tram" else 0.4)):
            length = (end - start) * random.uniform(0.03, 0.25)
            first, kmh = random.uniform(start, end - length), usual * random.uniform(0.35, 0.8)
            limits.append(limits[0].changed(start_m=first, end_m=first + length, limit_kmh=kmh))
    return Line(
        name="The true line",
        stations=[Station(name=f"S{n}", post_m=post) for n, post in enumerate(posts)],
        speed_limits=limits,
        gradients=[
            Gradient(start_m=a, end_m=b, gradient_permille=slope, mark="published")
            for (a, b), slope in zip(pairwise(edges), slopes.clip(-steepest, steepest), strict=True)
        ],
    )


def _ride(ato: Ato, seconds: float, habits: Habits) -> AtoRide:
    """At the held speed that is on time. A driver who would be late gives up some of the habits."""
    course, deadline = ato.course, seconds - ato.lost_s
    held = np.linspace(course.length / seconds, course.flat_out.max(), 30)[:, None]
    for kept in (1, 0.7, 0.4, 0.2, 0):
        starts = np.tile([0, course.length * (1 - kept * habits.coasting)], (len(held), 1))
        driving = Driving.of(
            starts,
            [1 - kept * (1 - habits.traction), COAST],
            held,
            top_speed=held[:, 0] if habits.brakes_downhill else UNLIMITED,
            braking=1 - kept * (1 - habits.braking),
        )
        if (runs := drive(course, driving)).time.min() <= deadline:
            break
    return ato.on_time(runs.speeds[np.abs(runs.time - deadline).argmin()], seconds)


def _drivers(random: Generator) -> list[Habits]:
    """Two railways in three have drivers who coast somewhat. Most spare their brakes."""
    usual = random.uniform((0.85, 0.75, 0), (1, 1, 0.5)) * (1, 1, random.random() < 2 / 3)
    each = (usual * random.uniform((0.9, 0.9, 0.3), (1.1, 1.1, 1.7), (_DRIVERS, 3))).clip(0, 1)
    return [Habits(a, b, c, random.random() < 0.6) for a, b, c in each.tolist()]


def true_railway(seed: int, most_segments: int = 10, track: Path | None = None) -> Truth:
    """`track` is a TTOBench track, in place of a made-up one. Its own trains lie beside it."""
    random = np.random.default_rng((seed, 1))
    if track:
        kind = "metro" if track.stem.startswith("CN") else random.choice(["suburban", "intercity"])
        names = {"metro": "CN_Beijing_Subway", "suburban": "CH_Stadler_FLIRT_TPF"}
        own = track.parent.parent / "trains" / f"{names.get(kind, 'NL_Intercity_VIRM6')}.json"
        with catch_warnings(action="ignore"):
            line = load_line(track)
            train = load_train(own) if random.random() < 0.5 else _train(kind, random)
    else:
        kind = random.choice(list(_KINDS), p=_SHARES)
        line = _track(kind, train := _train(kind, random), random, most_segments)
    line = line.changed(receptivity=random.triangular(0.5, 1, 1))
    atos = [list(map(Ato, courses(line, train, reverse=way))) for way in (False, True)]
    usual, drivers = random.uniform(0.05, 0.17), _drivers(random)
    times = [
        [round(ato.flat_out.time_s * (1.02 + usual * random.gamma(6, 1 / 7))) for ato in way]
        for way in atos
    ]
    rides = [
        [
            [_ride(ato, seconds, habits) for habits in drivers]
            for ato, seconds in zip(*way, strict=True)
        ]
        for way in zip(atos, times, strict=True)
    ]
    dwell, adherence = int(random.integers(15, 36)), random.beta(9, 2.5)
    return Truth(
        str(kind), line, train, dwell, adherence, random.uniform(0.9, 1.06), times, atos, rides
    )
