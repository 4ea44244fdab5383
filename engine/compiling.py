"""Compile the kernels of a first start in child processes, those of the first chart first.

Numba compiles one kernel at a time in a process, and leaves memory behind. So each lane of steps
has a process of its own. A finished step leaves a mark beside the kernels.
"""

import hashlib
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from engine.physics.stepping import replay

# Steps of `engine.warming`. The second lane comes to those that need the solver last.
LANES = (("solver", "tables", "traffic"), ("ride", "supply", "review", "drivers"))
FIRST = tuple(lane[0] for lane in LANES)
EVERY = tuple(step for lane in LANES for step in lane)
KERNEL_FOLDERS = (
    "physics", "solver/kernels", "driving", "operation/genetic", "supply/kernels",
    "recorded/kernels",
)  # fmt: skip

_LOOK_EVERY_S = 0.05
_KERNEL: Any = replay
_children: dict[str, Any] = {}


@cache
def _edition() -> str:
    here = Path(__file__).parent
    paths = [path for folder in KERNEL_FOLDERS for path in sorted((here / folder).glob("*.py"))]
    machine = _KERNEL.targetctx.codegen().magic_tuple()
    tools = f"{sys.implementation.cache_tag} {numba.__version__} {machine}".encode()
    return hashlib.sha256(tools + b"".join(map(Path.read_bytes, paths))).hexdigest()[:8]


def mark(step: str) -> Path:
    return Path(_KERNEL.stats.cache_path, f"{step}-{_edition()}.compiled")


def missing(steps: Iterable[str] = EVERY) -> list[str]:
    return [step for step in steps if not mark(step).exists()]


def _is_alive(child: Any) -> bool:
    """A forked process asks too, which `poll` would not answer truly."""
    import psutil

    with suppress(psutil.Error):
        return bool(child.is_running() and child.status() != psutil.STATUS_ZOMBIE)
    return False


def under_way(steps: Iterable[str] = EVERY) -> list[str]:
    """The steps that a child has yet to finish."""
    started = missing(step for step in steps if step in _children)
    return [step for step in started if _is_alive(_children[step])]


def start(steps: Iterable[str] = EVERY) -> None:
    """Set the missing steps going, and do not wait for them."""
    wanted = set(missing(steps)) - set(under_way())
    for lane in LANES:
        if own := [step for step in lane if step in wanted]:
            import psutil

            command = sys.executable, "-m", f"{__package__}.warming", *own
            top = Path(__file__).parents[__name__.count(".")]
            child = psutil.Popen(command, cwd=top, stdin=subprocess.DEVNULL)
            _children.update(dict.fromkeys(own, child))


def wait(steps: Sequence[str] = EVERY) -> None:
    """Should a child have failed, its kernels are compiled when they are first called."""
    while under_way(steps):
        time.sleep(_LOOK_EVERY_S)
