"""Compile or load the kernels now, so that no timed run and no forked job has to."""

import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

from engine.library import load_line
from engine.model.scenario import Choice, Scenario
from engine.physics.stepping import replay, standing_at
from engine.planning.optimization import optimize
from engine.search.methods import resolve

_COMPILING = "Compiling the simulator. This takes about a minute, on the first start only."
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
    strategy = resolve(scenario)[0].strategy.name
    method = {None: "optimal", "ato-table": "ato-ga"}.get(strategy, "coast-ga")
    _warm(method, scenario.drivable)


def _warm_everything() -> None:
    # Imported late: a single run on the command line needs none of these.
    from engine.driving.advice import Adviser
    from engine.operation.card import cards
    from engine.operation.drives import Drive
    from engine.operation.traffic import Convoy, Traffic, simulate
    from engine.operation.training import lessons
    from engine.recorded import warming as recorded
    from engine.supply import flow

    warm_up(ato=True)
    _warm("optimal", drivable=True)
    service = Convoy(trains=2, headway_s=20)
    list(simulate(Traffic(scenario=_short_run(), service=service, replanning="genetic")))
    flow.warm_up()
    recorded.warm_up()
    cards(_short_run())
    course = lessons(_short_run())[0].course
    Adviser(course, 2 * course.flat_out_time).advice(standing_at(course.positions[0]))
    lessons(_short_run())[0].replay(Drive(steps=1, moves=[(0, 1)]))


def _is_cached(kernel: Any) -> bool:
    return any(Path(kernel.stats.cache_path).glob(f"*.{kernel.__qualname__}-*.nbi"))


def compile_once() -> None:
    """On a first start, compile every kernel. That leaves memory behind, so a child does it."""
    # `replay` is compiled last, so checking it takes up an interrupted first start again.
    if not _is_cached(replay):
        print(_COMPILING, file=sys.stderr, flush=True)
        top = Path(__file__).parents[__name__.count(".")]
        subprocess.run([sys.executable, "-m", __name__], cwd=top, check=False)


def warm_up_server() -> None:
    """Load every kernel, so that each job forked from the server inherits them."""
    compile_once()
    _warm_everything()


if __name__ == "__main__":
    _warm_everything()
