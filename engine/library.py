"""Lines and trains by bundled name or by file."""

import os
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from engine.errors import InputError, located
from engine.formats import files, gtfs
from engine.formats.reading import Reading
from engine.formats.text import read_bytes
from engine.model.line import Line
from engine.model.train import Train

LINES_FOLDER = Path(__file__).parent.parent / "lines"
BUNDLED = ("milan", "ankaray", "eskisehir", "voyager", "cbtc")
DEFAULT_TRAIN = "milan"

Source = str | os.PathLike[str]
Notify = Callable[[str], object]
Answers = Mapping[str, str] | None


def _read(path: Path, reading: Reading) -> Line | Train:
    with located(str(path)):
        if gtfs.is_feed(path):
            return gtfs.read(path, files.name_of(path.name), reading)
        return files.read(read_bytes(path), path.name, reading)


@cache
def _bundled(name: str) -> Line | Train:
    return _read(LINES_FOLDER / f"{name}.json", Reading())


def load(source: Source, notify: Notify = warnings.warn, answers: Answers = None) -> Line | Train:
    """A bundled line, or the line or train in a file.

    `notify` hears of anything assumed or passed over. `answers` settles what is ambiguous.
    """
    if isinstance(source, str) and source.lower() in BUNDLED:
        return _bundled(source.lower())
    # Unlike Path.exists, this never raises, whatever the name.
    if not os.path.exists(source):  # noqa: PTH110
        raise InputError(f"{source}: no such file, and not one of {', '.join(BUNDLED)}")
    reading = Reading(answers or {})
    item = _read(Path(source), reading)
    for notice in reading.notices:
        notify(f"{source}: {notice}")
    return item


def load_line(source: Source, notify: Notify = warnings.warn, answers: Answers = None) -> Line:
    item = load(source, notify, answers)
    if not isinstance(item, Line):
        raise InputError(f"{source}: holds a train, where a line is needed")
    return item


def load_train(source: Source, notify: Notify = warnings.warn, answers: Answers = None) -> Train:
    """A train file, or the train of a bundled line or a line file."""
    item = load(source, notify, answers)
    train = item.train if isinstance(item, Line) else item
    if train is None:
        raise InputError(f"{source}: holds a line without a train, where a train is needed")
    return train
