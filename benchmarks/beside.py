"""Measure another checkout in turns with this one, so that both meet the same machine."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import TypeVar

from benchmarks.dashboard import ROOT, Server, serving
from engine.warming import compile_once

Subject = TypeVar("Subject")


@contextmanager
def checkout(name: str | None) -> Iterator[Path | None]:
    """A folder as it is, or a git revision unpacked into a temporary one."""
    if name is None or (Path(name) / "cli.py").exists():
        yield Path(name).resolve() if name else None
        return
    packed = subprocess.run(["git", "archive", "--", name], cwd=ROOT, capture_output=True)
    if packed.returncode:
        raise SystemExit(f"--beside {name}: this is neither a checkout nor a git revision")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=packed.stdout, check=True)
        yield Path(folder)


@contextmanager
def servers(beside: Path | None) -> Iterator[list[Server]]:
    """This checkout's dashboard and then the other's, each on an empty data folder."""
    # Otherwise a first start would still be compiling while it is measured.
    compile_once()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        yield [
            stack.enter_context(serving(folder / str(n), (sys.executable, str(root / "cli.py"))))
            for n, root in enumerate([ROOT, beside] if beside else [ROOT])
        ]


def in_turns(
    seconds: Callable[[Subject], float], subjects: Sequence[Subject], repeats: int
) -> list[float]:
    """The median for each subject."""
    turns = [list(map(seconds, subjects)) for _ in range(repeats)]
    return [median(times) for times in zip(*turns, strict=True)]


def compared(seconds: Sequence[float]) -> str:
    """This checkout's time, and its ratio to the other's if there is one."""
    own, *others = seconds
    return f"{own:.3f} s" + "".join(f", {own / s:.2f} times the other's {s:.3f} s" for s in others)
