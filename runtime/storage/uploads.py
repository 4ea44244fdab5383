"""Files that wait on the server until they are saved as something, with the answers about them.

Each drop is a folder, named by an id that cannot be guessed. Files are kept by number, so that a
user's file name is never a path.
"""

import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from engine.errors import InputError
from engine.formats.files import File
from engine.formats.maps.opening import LARGEST_MAP_BYTES
from engine.formats.tables.survey import updated
from engine.model.base import LONGEST_NAME
from runtime.errors import storing_in
from runtime.settings import private_folder
from runtime.storage.workspace import workspace

# A map is the largest file of all. Each reader has a limit of its own.
LARGEST_DROP_BYTES = LARGEST_MAP_BYTES
MOST_FILES = 2000
KEPT_DAYS = 7

_MOST_KEPT_BYTES = 2 * LARGEST_DROP_BYTES
_CHUNK_BYTES = 2**20
_ID = re.compile(r"[0-9a-f]{32}")


def _root() -> Path:
    return workspace().database.folder / "uploads"


def _folder(upload_id: str) -> Path:
    folder = _root() / str(upload_id)
    if not _ID.fullmatch(str(upload_id)) or not (folder / "names").is_file():
        raise InputError(
            f"These files are gone: a drop is kept for {KEPT_DAYS} days. Drop them again."
        )
    return folder


def _note(folder: Path, name: str, value: Any) -> None:
    """Write JSON to another file and then move it, so that a reader never sees half of it."""
    aside = folder / secrets.token_hex(8)
    aside.write_text(json.dumps(value))
    aside.replace(folder / name)


def _noted(folder: Path, name: str, default: Any) -> Any:
    with suppress(FileNotFoundError):
        return json.loads((folder / name).read_text())
    return default


def _prune() -> None:
    """Delete the drops that have expired, and the oldest of the rest if they take too much disk."""
    oldest, room = time.time() - KEPT_DAYS * 86_400, _MOST_KEPT_BYTES
    # Another request may be pruning too.
    with suppress(FileNotFoundError):
        for folder in sorted(_root().iterdir(), key=lambda folder: -folder.stat().st_mtime):
            room -= sum(file.stat().st_size for file in folder.iterdir())
            if room < 0 or folder.stat().st_mtime < oldest:
                shutil.rmtree(folder, ignore_errors=True)


def _write(path: Path, stream: IO[bytes], size: int) -> None:
    with path.open("wb") as file:
        while size:
            chunk = stream.read(min(size, _CHUNK_BYTES))
            if not chunk:
                raise InputError("The files did not arrive whole. Drop them again.")
            size -= file.write(chunk)


def receive(sizes: Sequence[tuple[str, int]], stream: IO[bytes], after: str = "") -> str:
    """Keep files that follow each other in a stream. Returns the id of the drop.

    The drop `after` lends its files and answers, but for files that come again by name.
    """
    earlier = files(after) if after else []
    names = [file.name for file in earlier]
    kept = dict(enumerate(earlier))
    places = []
    for name, _ in sizes:
        place = next((n for n in kept if names[n] == name[-LONGEST_NAME:]), len(names))
        if not kept.pop(place, None):
            names.append(name[-LONGEST_NAME:])
        places.append(place)
        if len(names) > MOST_FILES:
            raise InputError(f"The files are more than the limit of {MOST_FILES:,}.")
    if not names:
        raise InputError("No file was sent.")
    if sum(size for _, size in sizes) > LARGEST_DROP_BYTES:
        raise InputError(
            f"The files are larger than the limit of {LARGEST_DROP_BYTES // 2**20:,} MB."
        )
    folder = _root() / secrets.token_hex(16)
    try:
        with storing_in(workspace().database.folder):
            private_folder(workspace().database.folder)
            private_folder(_root())
            folder.mkdir()
            for number, file in kept.items():
                assert isinstance(file.source, Path)
                try:
                    os.link(file.source, folder / str(number))
                except OSError:
                    shutil.copyfile(file.source, folder / str(number))
            for number, (_, size) in zip(places, sizes, strict=True):
                _write(folder / str(number), stream, size)
            _note(folder, "answers", answers(after) if after else {})
            _note(folder, "names", names)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    _prune()
    return folder.name


def files(upload_id: str) -> list[File]:
    folder = _folder(upload_id)
    return [File(name, folder / str(n)) for n, name in enumerate(_noted(folder, "names", []))]


def answers(upload_id: str) -> dict[str, str]:
    return dict(_noted(_folder(upload_id), "answers", {}))


def answer(upload_id: str, changed: Mapping[str, str]) -> dict[str, str]:
    """Keep some more answers. Returns them all."""
    before = answers(upload_id)
    after = updated(before, changed)
    if after != before:
        with storing_in(workspace().database.folder):
            _note(_folder(upload_id), "answers", after)
    return after


def tell_progress(upload_id: str, share: float, text: str) -> None:
    """Note how far reading has come, so that another request can show it meanwhile."""
    with suppress(OSError):
        _note(_folder(upload_id), "progress", [share, text])


def progress(upload_id: str) -> tuple[float, str]:
    share, text = _noted(_folder(upload_id), "progress", [0, ""])
    return share, text
