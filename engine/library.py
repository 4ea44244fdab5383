"""Load lines and trains, by the name of a bundled one or from files."""

import json
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

from engine.errors import InputError, located
from engine.formats import native
from engine.formats.reading import Progress, Reading
from engine.model.assumed_losses import ASSUMED, with_assumed_losses
from engine.model.generic_trains import GENERIC_TRAINS
from engine.model.line import Line
from engine.model.train import Train

LINES_FOLDER = Path(__file__).parent.parent / "lines"
BUNDLED = ("milan", "ankaray", "eskisehir", "voyager", "cbtc")
DEFAULT_TRAIN = "milan"

Origin = str | os.PathLike[str]
Notify = Callable[[str], object]
Answers = Mapping[str, str] | None


def is_bundled(source: Origin) -> bool:
    """A file takes precedence over a generic train of the same name."""
    name = source.lower() if isinstance(source, str) else ""
    return name in BUNDLED or (name in GENERIC_TRAINS and not os.path.isfile(source))  # noqa: PTH113


def _path(source: Origin) -> Path:
    if isinstance(source, str) and source.lower() in BUNDLED:
        return LINES_FOLDER / f"{source.lower()}.json"
    # Unlike Path.exists, this never raises, whatever the name.
    if not os.path.exists(source):  # noqa: PTH110
        names = f"{', '.join(BUNDLED)}, or the trains {', '.join(GENERIC_TRAINS)}"
        raise InputError(f"{source}: no such file, and not one of {names}")
    return Path(source)


def _content(source: Origin) -> Path | bytes:
    train = GENERIC_TRAINS.get(str(source).lower()) if is_bundled(source) else None
    return native.to_text(train).encode() if train else _path(source)


@cache
def _bundled(name: str) -> Line | Train:
    return native.from_document(json.loads(_path(name).read_bytes()))


def read(
    sources: Sequence[Origin],
    reading: Reading,
    progress: Progress | None = None,
    base: Line | None = None,
    train_only: bool = False,
) -> Line | Train:
    """Reads one line or train. `reading` keeps what was understood and assumed.

    With a `base`, the files add to that line. With `train_only`, tables of track are passed over.
    """
    first, is_alone = sources[0], len(sources) == 1 and not base
    if is_alone and is_bundled(first):
        return GENERIC_TRAINS.get(str(first).lower()) or _bundled(str(first).lower())
    # This is imported late, because a run on a bundled line needs none of the readers.
    from engine.formats import files

    given = [files.File(str(source), _content(source)) for source in sources]
    with located(str(first) if is_alone else ""):
        item = files.read_all(given, reading, progress, base, train_only)
    if is_alone:
        reading.notices = [f"{first}: {notice}" for notice in reading.notices]
    return item


def load(
    source: Origin,
    notify: Notify = warnings.warn,
    answers: Answers = None,
    with_files: Sequence[Origin] = (),
) -> Line | Train:
    """A bundled line, or the line or train in a file.

    `notify` hears of anything assumed or passed over. `answers` settles what is ambiguous.
    `with_files` are further tables, a map or terrain for the same line.
    """
    reading = Reading(answers or {})
    item = read([source, *with_files], reading)
    for notice in reading.notices:
        notify(notice)
    return item


def as_line(item: Line | Train, source: Origin) -> Line:
    if not isinstance(item, Line):
        raise InputError(f"{source}: holds a train, where a line is needed")
    return item


def as_train(item: Line | Train, source: Origin) -> Train:
    train = item.train if isinstance(item, Line) else item
    if train is None:
        raise InputError(f"{source}: holds a line without a train, where a train is needed")
    return train


def load_line(
    source: Origin,
    notify: Notify = warnings.warn,
    answers: Answers = None,
    with_files: Sequence[Origin] = (),
) -> Line:
    """A bundled line by its name, or the line in a table, a feed, a map or a line file.

    Whatever units the file has, the line has posts in m, limits in km/h and gradients in ‰.
    `notify` hears of anything assumed or passed over, and `answers` settles what the file leaves
    open, such as `{"route": "RED"}`. `with_files` are further tables, a map or terrain. A file that
    cannot be read raises InputError, with the place and the cause. See docs/formats.md.

    >>> from coastline import load_line
    >>> line = load_line("milan")
    >>> len(line.stations), line.length_m
    (24, 21973.0)
    """
    return as_line(load(source, notify, answers, with_files), source)


def load_train(source: Origin, notify: Notify = warnings.warn, answers: Answers = None) -> Train:
    """A generic train by its name, the train in a file, or the train of a line.

    The generic ones are "tram", "metro", "suburban" and "intercity", and all their figures are
    assumed. `notify` and `answers` are as for `load_line`. See docs/trains.md.

    >>> from coastline import load_line, load_train
    >>> load_train("milan") == load_line("milan").train
    True
    """
    reading = Reading(answers or {})
    item = read([source], reading, train_only=True)
    for notice in reading.notices:
        notify(notice)
    return as_train(item, source)


def read_losses(train: Train, source: Origin, reading: Reading) -> Train:
    if source == ASSUMED:
        return with_assumed_losses(train)
    if not os.path.exists(source):  # noqa: PTH110
        raise InputError(f"{source}: no such file, and not the word {ASSUMED}")
    from engine.formats import files

    return files.read_losses(files.File(str(source), Path(source)), train, reading)


def with_losses(
    train: Train, source: Origin, notify: Notify = warnings.warn, answers: Answers = None
) -> Train:
    """The train with the table of losses in a file, or with an assumed one for "assumed".

    The table gives the drive's loss against speed and force, and takes the place of the two
    efficiencies: power from the line = force × speed + loss. See docs/trains.md.

    >>> from coastline import load_train, with_losses
    >>> with_losses(load_train("metro"), "assumed").provenance["losses"].mark
    'assumed'
    """
    reading = Reading(answers or {})
    train = read_losses(train, source, reading)
    for notice in reading.notices:
        notify(f"{source}: {notice}")
    return train
