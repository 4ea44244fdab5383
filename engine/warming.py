"""Compile or load the kernels now, so that no timed run and no forked job has to."""

import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

from engine.library import load_line
from engine.model.scenario import Choice, Scenario
from engine.operation.traffic import Service, Traffic, simulate
from engine.operation.training import Drive, lessons
from engine.optimization import optimize
from engine.physics.stepping import replay

_COMPILING = "Compiling the simulator. This takes about a minute, on the first start only."
_BRIEF = Choice(settings={"generations": 1})


def _short_run() -> Scenario:
    return Scenario(line=load_line("milan"), segments=(18,))


@cache
def warm_up(ato: bool = False) -> None:
    """The kernels of every method, with or without those that `ato-ga` alone needs."""
    for method in ("coast-ga", "ato-ga")[: 1 + ato]:
        optimize(_short_run().changed(method=method, optimizer=_BRIEF))


def _warm_everything() -> None:
    warm_up(ato=True)
    list(simulate(Traffic(scenario=_short_run(), service=Service(trains=2, headway_s=20))))
    lessons(_short_run())[0].replay(Drive(steps=1, moves=[(0, 1)]))


def _is_cached(kernel: Any) -> bool:
    return any(Path(kernel.stats.cache_path).glob(f"*.{kernel.__qualname__}-*.nbi"))


def warm_up_server() -> None:
    """Every kernel. Compiling leaves memory behind, so a first start does it in a child."""
    if not _is_cached(replay):
        print(_COMPILING, file=sys.stderr, flush=True)
        top = Path(__file__).parents[__name__.count(".")]
        subprocess.run([sys.executable, "-m", __name__], cwd=top, check=False)
    _warm_everything()


if __name__ == "__main__":
    _warm_everything()
