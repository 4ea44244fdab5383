"""`optimal` against the same problem in CasADi and IPOPT, on the TTOBench cases.

Both get the same grid and forces. IPOPT gets SX expressions with exact sparse Hessians, scaled
variables, a feasible start, and the quickest of six option sets. Only its solve is timed.
Both are timed by their least processor time, which other work on the machine disturbs least.
"""

import csv
from collections.abc import Callable, Sequence
from itertools import product
from statistics import geometric_mean
from time import process_time
from timeit import repeat
from typing import Any

import casadi
import numpy as np

from benchmarks.cases import SHARED
from benchmarks.timing import Rows
from engine import Scenario, Train, load_line, load_train
from engine.formats.documents.journey import read_journey
from engine.formats.reading import Reading
from engine.model.losses import LossTable
from engine.model.window import Window
from engine.physics.course import Course, courses_of
from engine.physics.cruising import cruising
from engine.physics.forces import passages
from engine.physics.records import Floats
from engine.planning.windows.clock import Clock
from engine.planning.windows.problem import Problem
from engine.solver.optimal import optimum
from engine.units import KMH_PER_M_S
from engine.warming import warm_up

_DATA = SHARED / "data"
_TTOBENCH = _DATA / "ttobench"
_JOURNEYS = (
    ("CH_Fribourg_Bern", "NL_Intercity_VIRM6"),
    ("00_var_speed_limit_100", "CH_Stadler_FLIRT_TPF"),
)
_OPTION_SETS: tuple[dict[str, Any], ...] = (
    {"mu_strategy": "monotone"},
    {"mu_strategy": "adaptive"},
    {"mu_strategy": "monotone", "mu_init": 1e-3},
)
_TOLERANCES = (1e-6, 1e-8)
# Energies count as equal within this share of the flat-out work.
_SAME_ENERGY = 1e-5


Row = tuple[str, str]


def _least_seconds(work: Callable[[], object], repeats: int) -> float:
    return min(repeat(work, timer=process_time, repeat=repeats, number=1))


def _loss_w(speed: Any, force: Any, most_n: float, most_w: float) -> Any:
    """A made-up drive. IPOPT gets this formula, and `optimal` a table of it."""
    power = force * speed
    return most_w * (0.07 * (force / most_n) ** 2 + 0.06 * (power / most_w) ** 2) + 0.04 * power


def _with_losses(train: Train) -> Train:
    most = train.most_force_n(0), train.max_traction_power_w or 0
    kmh = np.linspace(0, train.max_speed_kmh, 33)
    forces = np.union1d(
        *(np.linspace(0, side * train.most_force_n(0, side), 41) for side in (1, -1))
    )
    losses = _loss_w(kmh[:, None] / KMH_PER_M_S, abs(forces), *most)
    table = LossTable(speeds_kmh=kmh.tolist(), forces_n=forces.tolist(), losses_w=losses.tolist())
    return train.changed(losses=table, traction_efficiency=1, regen_efficiency=1)


def _solver(
    course: Course, deadline: float, windows: Sequence[Window] = (), *, options: dict[str, Any]
) -> Callable[[], Floats]:
    """Unknowns: squared speed by inner node, then traction and regeneration by interval."""
    track, vehicle, count = course.intervals, course.vehicle, len(course.intervals)
    top, weight = float(course.node_limits.max()) ** 2, float(track["inertia"][0])
    inner, pull, regen = (
        casadi.SX.sym("u", count - 1),
        casadi.SX.sym("p", count),
        casadi.SX.sym("r", count),
    )
    squares, speeds = (
        casadi.vertcat(0, top * inner, 0),
        casadi.vertcat(0, casadi.sqrt(top * inner), 0),
    )
    length, mean = casadi.DM(track["length"]), (speeds[:-1] + speeds[1:]) / 2
    acceleration = (squares[1:] - squares[:-1]) / (2 * length)
    resistance = (
        casadi.DM(track["steady_force"])
        + vehicle["davis_b"] * mean
        + casadi.DM(track["drag"]) * (squares[:-1] + squares[1:]) / 2
    )
    # The friction brake makes up the difference, so it needs no unknown of its own.
    friction = pull - regen - acceleration - resistance / weight
    rules: list[tuple[Any, Any, Any]] = [
        (friction, 0, vehicle["friction_force"] / weight),
        (pull * mean * weight / vehicle["traction_power"], -np.inf, 1),
        (regen * mean * weight / vehicle["regen_power"], -np.inf, 1),
    ]
    if course.train.max_acceleration_m_s2 or course.train.max_deceleration_m_s2:
        rules.append((acceleration, -track["deceleration"], track["acceleration"]))
    rules.append((casadi.sum1(length / mean) / deadline, -np.inf, 1))
    least, greatest = np.full(count + 1, 1e-7), course.node_limits**2 / top
    for window in windows:
        node = int(course.positions.searchsorted(course.track.position(window.post_m)))
        early, late = window.earliest_s or -np.inf, window.latest_s or np.inf
        passing = casadi.sum1((length / mean)[:node])
        rules.append((passing / deadline, early / deadline, late / deadline))
        kmh = np.array([window.least_kmh or 0, window.greatest_kmh or np.inf])
        least[node], greatest[node] = np.clip((kmh / KMH_PER_M_S) ** 2 / top, 1e-7, greatest[node])
    energy = casadi.dot(
        length, pull / vehicle["traction_efficiency"] - regen * vehicle["regen_efficiency"]
    )
    if course.train.losses:
        power, most_n = vehicle["traction_power"], vehicle["traction_force"]
        for force in (pull, regen):
            energy += (
                casadi.dot(length / mean, _loss_w(mean, force * weight, most_n, power)) / weight
            )
    problem = {
        "x": casadi.vertcat(inner, pull, regen),
        "f": energy * count / course.length,
        "g": casadi.vertcat(*(r[0] for r in rules)),
    }
    solve = casadi.nlpsol(
        "s",
        "ipopt",
        problem,
        {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", **options}},
    )
    start = cruising(course, deadline)
    force = passages(vehicle, track, start)[0] / weight
    most = [np.full(count, vehicle[name] / weight) for name in ("traction_force", "regen_force")]
    arguments = {
        "x0": np.concatenate(
            (start[1:-1] ** 2 / top, np.maximum(force, 0), np.clip(-force, 0, most[1]))
        ),
        "lbx": np.concatenate((least[1:-1], np.zeros(2 * count))),
        "ubx": np.concatenate((greatest[1:-1], *most)),
        **{
            name: np.concatenate([np.broadcast_to(r[side], r[0].shape[0]) for r in rules])
            for side, name in ((1, "lbg"), (2, "ubg"))
        },
    }
    return lambda: np.sqrt(top * np.pad(np.array(solve(**arguments)["x"]).ravel()[: count - 1], 1))


def _compared(name: str, ours: Callable[[], Floats], *problem: Any) -> tuple[float, Row]:
    """How many times as fast `ours` is on the problem that `_solver` takes, and that in words."""
    course = problem[0]
    time, energy = _least_seconds(ours, 25), course.totals(ours())[1]
    solvers = [
        _solver(*problem, options=options | {"tol": tol})
        for options, tol in product(_OPTION_SETS, _TOLERANCES)
    ]
    trials = []
    for solve in solvers:
        started = process_time()
        excess = course.totals(solve())[1] - energy
        trials.append(
            (excess > _SAME_ENERGY * course.energy_scale, process_time() - started, excess)
        )
    best = min(trials)
    theirs = min(best[1], _least_seconds(solvers[trials.index(best)], 2))
    result = (
        f"{1e3 * time:.2f} ms against {1e3 * theirs:,.0f} ms: {theirs / time:.0f} times; "
        f"IPOPT takes {best[2] / 3600:+.1f} Wh"
    )
    return theirs / time, (
        f"`optimal` against IPOPT: {name}, {len(course.positions):,} nodes",
        result,
    )


def _scenario(track: str, train: str, **values: Any) -> Scenario:
    return Scenario(
        line=load_line(_TTOBENCH / f"tracks/{track}.json", str),
        train=load_train(_TTOBENCH / f"trains/{train}.json", str),
        point_mass=True,
        **values,
    )


def _plain_case(row: dict[str, str], losses: bool) -> tuple[float, Row]:
    scenario = _scenario(row["track"], row["train"], segments=[row["segment"]])
    deadline, name = float(row["run_time_s"]), f"{row['track']}, segment {row['segment']}"
    if losses and scenario.train:
        scenario, name = (
            scenario.changed(train=_with_losses(scenario.train)),
            f"{name}, with losses",
        )
    (course,) = courses_of(scenario)
    return _compared(name, lambda: optimum([course], deadline).speeds[0], course, deadline)


def _journey_case(track: str, train: str) -> Row:
    scenario, data = (
        _scenario(track, train),
        (_DATA / f"journeys/{track}_windows.json").read_bytes(),
    )
    _, *windows, end = read_journey(data, scenario.line, False, Reading())
    scenario = scenario.changed(windows=windows)
    (course,), times = courses_of(scenario), [end.latest_s or 0.0]

    def ours() -> Floats:
        clock = Clock(scenario, [course])
        best = Problem(clock, [course], times, False).solve(clock.bounds, times)
        assert best
        return best.speeds[0]

    return _compared(f"{track} with two windows", ours, course, times[0], windows)[1]


def measure() -> Rows:
    if not _TTOBENCH.is_dir():
        yield "`optimal` against IPOPT", f"skipped: TTOBench is not in {_TTOBENCH}", ""
        return
    warm_up()
    for losses, least, usual in ((False, 100, 200), (True, 50, 50)):
        ratios = []
        for case in csv.DictReader((_TTOBENCH / "optima.csv").read_text().splitlines()):
            ratio, row = _plain_case(case, losses)
            ratios.append(ratio)
            yield *row, f"{least} times"
        mean = f"{geometric_mean(ratios):.0f} times as fast"
        yield (
            f"`optimal` against IPOPT{' with losses' * losses}, geometric mean",
            mean,
            f"{usual} times",
        )
    for journey in _JOURNEYS:
        yield *_journey_case(*journey), "50 times"
