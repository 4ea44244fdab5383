"""Compile or load the kernels now, so that no timed run and no forked job has to."""

import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, cast

import numpy as np
from numba import typeof

from engine import compiling
from engine.driving.ato import Ato
from engine.library import load_line
from engine.model.scenario import Choice, Scenario
from engine.physics.records import INTERVAL, VEHICLE
from engine.physics.stepping import standing_at
from engine.planning.optimization import Optimization, optimize
from engine.planning.scoring import ridden_result
from engine.search.methods import resolve
from engine.solver.kernels.barrier import descend
from engine.solver.kernels.gates import GATE
from engine.solver.optimal import Iterate, optimum

# Compiling makes millions of objects, which Python would scan again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_BRIEF = Choice(settings={"generations": 1})


def _short_run() -> Scenario:
    return Scenario(line=load_line("milan"), segments=(18,))


@cache
def _warm(method: str, drivable: bool = False) -> None:
    search = {} if method == "optimal" else {"optimizer": _BRIEF}
    optimize(_short_run().changed(method=method, drivable=drivable, **search))


def warm_up(ato: bool = False) -> None:
    """Load the kernels of every method, with or without those that `ato-ga` alone needs."""
    for method in ("coast-ga", "ato-ga")[: 1 + ato]:
        _warm(method)


def warm_for(scenario: Scenario) -> None:
    """Load only the kernels that this scenario needs, so that a single run starts sooner."""
    compiling.start(compiling.FIRST)
    compiling.wait(compiling.FIRST)
    strategy = resolve(scenario)[0].strategy.name
    method = {None: "optimal", "ato-table": "ato-ga"}.get(strategy, "coast-ga")
    _warm(method, scenario.drivable)


def _solver() -> None:
    """`descend` is compiled from its types, while the other lane compiles what makes a course."""
    floats, intervals, gates = np.zeros(1), np.zeros(1, INTERVAL), np.zeros(1, GATE)
    like = np.zeros(1, VEHICLE)[0], intervals, floats, gates, floats, floats, floats, 0.0
    cast(Any, descend).compile(tuple(map(typeof, like)))
    run = Optimization(_short_run())
    optimum(run.courses, sum(run.schedule))


def _ride() -> None:
    """All else that the first chart needs. It solves nothing, since the other lane is at that."""
    run = Optimization(_short_run().changed(drivable=True))
    (course,), (seconds,) = run.courses, run.schedule
    ato = Ato(course)
    ridden_result(ato, ato.cruising(seconds), seconds, Iterate([course.flat_out], None, 0))


# The steps below import late: a single run on the command line needs none of them.
def _traffic() -> None:
    from engine.operation.traffic import Convoy, Traffic, simulate

    service = Convoy(trains=2, headway_s=20)
    list(simulate(Traffic(scenario=_short_run(), service=service, replanning="genetic")))


def _supply() -> None:
    from engine.supply import flow

    flow.warm_up()


def _review() -> None:
    from engine.recorded import warming

    warming.warm_up()


def _drivers() -> None:
    from engine.driving.advice import Adviser
    from engine.operation.card import cards
    from engine.operation.drives import Drive
    from engine.operation.training import lessons

    _warm("optimal", drivable=True)
    cards(_short_run())
    (lesson,) = lessons(_short_run())
    course = lesson.course
    Adviser(course, 2 * course.flat_out_time).advice(standing_at(course.positions[0]))
    lesson.replay(Drive(steps=1, moves=[(0, 1)]))


STEPS: dict[str, Callable[[], None]] = {
    "solver": _solver,
    "ride": _ride,
    "tables": partial(warm_up, ato=True),
    "traffic": _traffic,
    "supply": _supply,
    "review": _review,
    "drivers": _drivers,
}


def compile_once() -> None:
    """On a first start, compile every kernel."""
    compiling.start()
    compiling.wait()


def warm_up_server() -> None:
    """Load every kernel, so that each job forked from the server inherits them."""
    compile_once()
    for step in STEPS.values():
        step()


def _compile(steps: list[str]) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for step in steps:
        STEPS[step]()
        with suppress(OSError):
            compiling.mark(step).touch()
        if step in compiling.FIRST and hasattr(os, "nice"):
            # The first chart, and then the user's own runs, go ahead of the rest.
            os.nice(10)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        if sys.argv[1:]:
            _compile(sys.argv[1:])
        else:
            warm_up_server()
