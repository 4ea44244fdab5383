"""`optimal` against the same problem in CasADi and IPOPT, on the TTOBench cases.

Both get the same grid and forces. IPOPT gets SX expressions with exact sparse Hessians, scaled
variables, a feasible start, and the quickest of six option sets. Only its solve is timed.
"""

import csv
import os
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import casadi
import numpy as np

from benchmarks.timing import Rows, seconds
from engine import load_line, load_train
from engine.optimal import optimum
from engine.physics.course import Course, courses
from engine.physics.cruising import cruising
from engine.physics.forces import passages
from engine.physics.records import Floats
from engine.warming import warm_up

SHARED = Path(os.environ.get("COASTLINE_SHARED", Path(__file__).parents[2] / "shared"))
_OPTION_SETS: tuple[dict[str, Any], ...] = (
    {"mu_strategy": "monotone"},
    {"mu_strategy": "adaptive"},
    {"mu_strategy": "monotone", "mu_init": 1e-3},
)
_TOLERANCES = (1e-6, 1e-8)
# Energies count as equal within this share of the flat-out work.
_SAME_ENERGY = 1e-5


def _solver(course: Course, deadline: float, options: dict[str, Any]) -> Callable[[], Floats]:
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
    energy = casadi.dot(
        length, pull / vehicle["traction_efficiency"] - regen * vehicle["regen_efficiency"]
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
        "lbx": np.concatenate((np.full(count - 1, 1e-7), np.zeros(2 * count))),
        "ubx": np.concatenate((course.node_limits[1:-1] ** 2 / top, *most)),
        **{
            name: np.concatenate([np.broadcast_to(r[side], r[0].shape[0]) for r in rules])
            for side, name in ((1, "lbg"), (2, "ubg"))
        },
    }
    return lambda: np.sqrt(top * np.pad(np.array(solve(**arguments)["x"]).ravel()[: count - 1], 1))


def measure() -> Rows:
    folder = SHARED / "data" / "ttobench"
    if not folder.is_dir():
        yield "`optimal` against IPOPT", f"skipped: TTOBench is not in {folder}", ""
        return
    warm_up()
    ratios = []
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        line, train = (
            load_line(folder / f"tracks/{row['track']}.json", str),
            load_train(folder / f"trains/{row['train']}.json", str),
        )
        (course,), deadline = (
            courses(line, train, (int(row["segment"]),), point_mass=True),
            float(row["run_time_s"]),
        )
        ours, energy = (
            seconds(partial(optimum, [course], deadline), 9),
            course.totals(optimum([course], deadline).speeds[0])[1],
        )
        solvers = [
            _solver(course, deadline, options | {"tol": tol})
            for options, tol in product(_OPTION_SETS, _TOLERANCES)
        ]
        trials = [(seconds(solve, 1), course.totals(solve())[1] - energy) for solve in solvers]
        theirs, excess = min(
            [t for t in trials if t[1] < _SAME_ENERGY * course.energy_scale] or trials
        )
        ratios.append(theirs / ours)
        result = (
            f"{1e3 * ours:.1f} ms against {1e3 * theirs:,.0f} ms: {ratios[-1]:.0f} times; "
            f"energies {abs(excess) / 3600:.1f} Wh apart"
        )
        yield (
            f"`optimal` against IPOPT: {row['track']}, segment {row['segment']}, "
            f"{len(course.positions):,} nodes",
            result,
            "",
        )
    yield (
        "`optimal` against IPOPT, geometric mean",
        f"{geometric_mean(ratios):.0f} times as fast",
        "100 times",
    )
