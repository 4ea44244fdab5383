"""What the command line shows. Results go to standard output, and all else to standard error."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any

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


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    draft = path.with_name(f".coastline-{secrets.token_hex(4)}")
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _can_be_replaced(path: Path) -> bool:
    """A pipe or `/dev/stdout` cannot, nor can a file that is protected or whose folder is."""
    if not path.exists():
        return True
    is_stream = not path.is_file() or str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return not is_stream and all(os.access(p, os.W_OK) for p in (path, path.resolve().parent))


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """The file appears whole or not at all, and an older one stays until then."""
    try:
        with _replacing(path.resolve()) if _can_be_replaced(path) else path.open("wb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write(path: Path, data: bytes) -> None:
    with writing(path) as file:
        file.write(data)
