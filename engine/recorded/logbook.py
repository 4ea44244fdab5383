"""Logs as they were handed in. They are kept whole, so that another train can judge them again."""

import base64
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Literal, Self

from pydantic import model_validator

from engine.errors import InputError, located
from engine.formats.tables.sheets import ZIP, is_workbook
from engine.formats.tables.survey import updated
from engine.formats.text import read_bytes
from engine.model.base import Frozen, Name, optional
from engine.model.line import SpeedLimit
from engine.model.scenario import Scenario

MOST_LOGS = 2000
MOST_BYTES = 100 * 2**20
MOST_ROWS = 2_500_000

# An example log starts with this line, so that it is never taken for a real one.
SIMULATED = "# Simulated by Coastline. No real train ran so."

_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".log", ".xlsx", ".gpx")
_LONGEST_NAME, _LONGEST_LINE = 200, 2000


class Log(Frozen):
    """`packed` is the file, deflated and in base 64, and `size` and `rows` are the file's own.

    One that came `zipped` may be no log at all, and is then passed over.
    """

    name: Name
    packed: str
    size: int
    rows: int
    answers: dict[str, str] = {}
    zipped: bool = False
    simulated: bool = False

    @classmethod
    def of(cls, name: str, data: bytes, **values: object) -> Self:
        packed = base64.b64encode(zlib.compress(data, 1)).decode()
        rows = 0 if is_workbook(data) or b"<gpx" in data[:5000] else data.count(b"\n")
        own = {"name": name[-_LONGEST_NAME:], "packed": packed, "size": len(data), "rows": rows}
        return cls.model_validate(own | {"simulated": data.startswith(SIMULATED.encode())} | values)

    @property
    def data(self) -> bytes:
        return self._start(MOST_BYTES)

    @property
    def first_line(self) -> bytes:
        """The log's first line. All workbooks count as having the same one."""
        start = self._start(_LONGEST_LINE)
        return ZIP if start.startswith(ZIP) else start.partition(b"\n")[0]

    def _start(self, size: int) -> bytes:
        try:
            return zlib.decompressobj().decompress(base64.b64decode(self.packed), size)
        except (ValueError, zlib.error):
            raise InputError("is damaged; add it again") from None


def _check_limits(logs: int, size: int, rows: int = 0) -> None:
    for value, limit, what in (
        (logs, MOST_LOGS, "files"),
        (size / 2**20, MOST_BYTES / 2**20, "MB, unpacked"),
        (rows, MOST_ROWS, "rows"),
    ):
        if value > limit:
            raise InputError(
                f"The logs are past the limit of {limit:,.0f} {what}. Review fewer at once."
            )


class Logbook(Frozen):
    """`removed` are inferred restrictions of which the user has said that they are none."""

    version: Literal[1] = 1
    logs: tuple[Log, ...] = ()
    removed: tuple[SpeedLimit, ...] = optional(())

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        logs = self.logs
        _check_limits(len(logs), sum(log.size for log in logs), sum(log.rows for log in logs))
        return self

    @property
    def fingerprint(self) -> str:
        """A hash that changes with any log or answer."""
        return self._fingerprint

    # `changed` would take a cached value with a public name for a field.
    @cached_property
    def _fingerprint(self) -> str:
        digest = hashlib.sha256()
        for log in self.logs:
            digest.update(f"{log.packed} {sorted(log.answers.items())}".encode())
        for row in self.removed:
            digest.update(f"{row.span} {row.limit_kmh}".encode())
        return digest.hexdigest()[:16]

    def answered(self, name: str, answers: Mapping[str, str]) -> Self:
        """Adds answers about one log. They hold for every log that begins with the same line."""
        alike = next((log.first_line for log in self.logs if log.name == name), None)
        logs = [
            log.changed(answers=updated(log.answers, answers)) if log.first_line == alike else log
            for log in self.logs
        ]
        return self.changed(logs=logs)

    def with_logs(self, added: Iterable[Log]) -> Self:
        """The same file counts once, and another of the same name gets a number."""
        logs = {log.packed: log for log in self.logs}
        names = {log.name for log in self.logs}
        for log in added:
            name, number = logs[log.packed].name if log.packed in logs else log.name, 1
            while log.packed not in logs and name in names:
                number += 1
                name = f"{log.name[: _LONGEST_NAME - 8]} ({number})"
            names.add(name)
            logs[log.packed] = log.model_copy(update={"name": name})
        return self.changed(logs=tuple(logs.values()))


class Review(Frozen):
    """Logs to judge with the scenario's line and train.

    `reverse` is the direction of stops that fit both. A `lenient` review goes on past a log that
    cannot be read, and reports it. With `full_braking`, a plan may brake harder than the runs do
    where limits are not given.
    """

    scenario: Scenario
    logbook: Logbook
    reverse: bool | None = None
    lenient: bool = False
    full_braking: bool = optional(False)


def _members(data: bytes, size: int) -> Iterator[tuple[str, bytes]]:
    package = zipfile.ZipFile(io.BytesIO(data))
    parts = [
        part
        for part in package.infolist()
        if (path := PurePosixPath(part.filename)).suffix.lower() in _ENDINGS
        and not path.name.startswith((".", "~"))
    ]
    if not parts:
        raise InputError(f"holds no file that ends in {', '.join(_ENDINGS)}")
    _check_limits(len(parts), size + sum(part.file_size for part in parts))
    for part in parts:
        try:
            yield part.filename, package.read(part)
        except (zipfile.BadZipFile, RuntimeError, zlib.error, EOFError):
            raise InputError(f"{part.filename}: is damaged or has a password") from None


def content(name: str, path: Path) -> tuple[str, bytes]:
    """Returns a file in the form that `unpacked` takes."""
    with located(name):
        return name, read_bytes(path, MOST_BYTES)


def unpacked(files: Iterable[tuple[str, bytes]], answers: Mapping[str, str]) -> Iterator[Log]:
    """Yields a log for each pair of name and content, and for each file in a zip."""
    count = size = 0
    for name, data in files:
        with located(name):
            zipped = data.startswith(ZIP) and not is_workbook(data)
            for member, held in _members(data, size) if zipped else [(name, data)]:
                count, size = count + 1, size + len(held)
                _check_limits(count, size)
                yield Log.of(member, held, answers=answers, zipped=zipped)
