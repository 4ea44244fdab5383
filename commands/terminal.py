"""What the command line shows. Results go to standard output, and all else to standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from engine import METHODS, InputError, Optimization, Result


def printable(text: str) -> str:
    """Without control characters, which a name in a file could use to drive the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def notice(*texts: str, about: object = None) -> None:
    """Each text goes on a line of its own, after the name of the file that it is `about`."""
    for text in texts:
        print("Notice:", printable(f"{about}: {text}" if about else text), file=sys.stderr)


def console() -> Console:
    """Standard output, on which brackets and colons in a user's text are not read as markup."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    # Wide enough never to cut a figure short; a narrow terminal wraps the lines instead.
    return Console(width=400, markup=False, highlight=False, emoji=False)


def table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    figures: slice = slice(1, None),
    total: Sequence[str] = (),
    tight: bool = False,
) -> Table:
    """The columns in `figures` are aligned right, and `total` is a last row, under a rule."""
    made = Table(
        *headings, box=box.SIMPLE, pad_edge=False, collapse_padding=tight, show_footer=bool(total)
    )
    for column in made.columns[figures]:
        column.justify = "right"
    for column, footer in zip(made.columns, total, strict=False):
        column.footer = footer
    for row in rows:
        made.add_row(*map(printable, row))
    return made


def waiting(text: str) -> AbstractContextManager[Any]:
    return Console(stderr=True).status(text)


@contextmanager
def progress(text: str) -> Iterator[Callable[[float, float], None]]:
    """A bar, shown only on a terminal. Call what it gives with the work done and its total."""
    errors = Console(stderr=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task(text)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def with_progress(optimization: Optimization) -> Result:
    with progress(METHODS[optimization.scenario.method].label) as advance:
        for step in optimization:
            advance(step.number, step.expected)
    return optimization.result()


def write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
