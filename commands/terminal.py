"""What the command line shows. Results go to standard output, and all else to standard error."""

import sys
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import Progress

from engine import METHODS, InputError, Optimization, Result


def printable(text: str) -> str:
    """Without control characters, which a name in a file could use to drive the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def notice(text: str) -> None:
    print(f"Notice: {printable(text)}", file=sys.stderr)


def waiting(text: str) -> AbstractContextManager[Any]:
    return Console(stderr=True).status(text)


def with_progress(optimization: Optimization) -> Result:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(METHODS[optimization.scenario.method].label)
        for progress in optimization:
            bar.update(task, completed=progress.number, total=progress.expected)
    return optimization.result()


def write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
