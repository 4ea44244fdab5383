"""Lines and trains by bundled name or by file."""

import warnings
from collections.abc import Callable
from functools import cache
from os import PathLike
from pathlib import Path

from engine.errors import InputError, located
from engine.formats import native, ttobench
from engine.formats.documents import decode, parse_json, read_bytes
from engine.model.line import Line
from engine.model.train import Train

LINES_FOLDER = Path(__file__).parent.parent / "lines"
BUNDLED = ("milan", "ankaray", "eskisehir", "voyager")
DEFAULT_TRAIN = "milan"

Notify = Callable[[str], object]


def _read(path: Path) -> tuple[Line | Train, list[str]]:
    with located(str(path)):
        document = parse_json(decode(read_bytes(path)))
        if native.is_native(document):
            return native.from_document(document), []
        if ttobench.is_track(document):
            return ttobench.read_track(document, path.stem)
        if ttobench.is_train(document):
            return ttobench.read_train(document, path.stem)
        raise InputError("is not a Coastline or TTOBench line or train")


@cache
def _bundled(name: str) -> Line | Train:
    return _read(LINES_FOLDER / f"{name}.json")[0]


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        # Reading it will name the cause.
        return True


def _load(source: str | PathLike[str], notify: Notify) -> Line | Train:
    if isinstance(source, str) and source.lower() in BUNDLED:
        return _bundled(source.lower())
    path = Path(source)
    if not _exists(path):
        raise InputError(f"{path}: no such file, and not one of {', '.join(BUNDLED)}")
    item, notices = _read(path)
    for notice in notices:
        notify(f"{path}: {notice}")
    return item


def load_line(source: str | PathLike[str], notify: Notify = warnings.warn) -> Line:
    """A bundled line or a line file. `notify` hears of anything that was passed over."""
    item = _load(source, notify)
    if not isinstance(item, Line):
        raise InputError(f"{source}: holds a train, where a line is needed")
    return item


def load_train(source: str | PathLike[str], notify: Notify = warnings.warn) -> Train:
    """A train file, or the train of a bundled line or a line file."""
    item = _load(source, notify)
    train = item.train if isinstance(item, Line) else item
    if train is None:
        raise InputError(f"{source}: holds a line without a train, where a train is needed")
    return train
