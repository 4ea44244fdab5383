"""The tables of a feed. They are read in chunks, and only the rows that are wanted are kept."""

import csv
import io
import zipfile
from collections.abc import Callable, Collection, Container, Iterator, Mapping
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.reading import Progress, Reading
from engine.formats.text import CODE_PAGES, check_limit, decode, unicode_form

LARGEST_UNPACKED_BYTES = 4 * 2**30
MOST_KEPT_ROWS = 2_000_000

_NEEDED = ("routes.txt", "trips.txt", "stop_times.txt", "stops.txt")
_CHUNK_ROWS = 100_000
_HEADING_BYTES = 10_000
_LONGEST_ROW_BYTES = 2**20


class _Every:
    def __contains__(self, value: object) -> bool:
        return True


# Stands for all values of a column, where it is not yet known which will be wanted.
EVERY = _Every()


class _TooManyRowsError(InputError):
    pass


class _Held(NamedTuple):
    """The rows of a table that several readers want, and where each value of its key stands."""

    rows: pd.DataFrame
    places: dict[Any, Any]


class _Watched(io.RawIOBase):
    """Reports how much has been read, and stops a row without end before it fills the memory."""

    def __init__(self, file: IO[bytes], report: Callable[[int], object]) -> None:
        self._file, self._report, self._row_bytes = file, report, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._file.read(len(buffer))
        self._row_bytes = 0 if b"\n" in block or b"\r" in block else self._row_bytes + len(block)
        if self._row_bytes > _LONGEST_ROW_BYTES:
            raise InputError(f"has a row longer than {_LONGEST_ROW_BYTES // 2**20} MB")
        self._report(self._file.tell())
        buffer[: len(block)] = block
        return len(block)


def _headings(start: str) -> tuple[int, str, list[str]]:
    """How many blank rows come before the headings, their separator, and the headings."""
    for skipped, line in enumerate(io.StringIO(start, newline=None)):
        if line.strip():
            separator = max(",;\t|", key=line.count)
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            return skipped, separator, [cell.strip().lower() for cell in cells]
    return 0, ",", []


def _trimmed(column: pd.Series) -> pd.Series:
    """Equal cells share one string, which is quicker to trim and smaller to keep."""
    codes, distinct = pd.factorize(column.to_numpy())
    cells = np.array([cell.strip() for cell in distinct], object)
    return pd.Series(cells[codes], column.index, object)


def _kept(
    chunks: Iterator[pd.DataFrame], wanted: Mapping[str, Container[str]]
) -> list[pd.DataFrame]:
    parts = []
    for chunk in chunks:
        for column, values in wanted.items():
            codes, distinct = pd.factorize(chunk[column].to_numpy())
            chunk = chunk[np.array([cell.strip() in values for cell in distinct], bool)[codes]]
        rows = pd.DataFrame({column: _trimmed(chunk[column]) for column in chunk})
        parts.append(rows[(rows.to_numpy() != "").any(axis=1)])
        if sum(map(len, parts)) > MOST_KEPT_ROWS:
            raise _TooManyRowsError(f"is past the limit of {MOST_KEPT_ROWS:,} rows for one route")
    return parts


def _members(package: zipfile.ZipFile, reading: Reading) -> dict[str, zipfile.ZipInfo]:
    folders: dict[str, dict[str, zipfile.ZipInfo]] = {}
    for member in package.infolist():
        path = PurePosixPath(member.filename.replace("\\", "/"))
        folders.setdefault(str(path.parent), {})[path.name.lower()] = member
    whole = [folder for folder, found in folders.items() if all(n in found for n in _NEEDED)]
    if not whole:
        missing = min(([n for n in _NEEDED if n not in f] for f in folders.values()), key=len)
        raise InputError(f"looks like a GTFS feed, but has no {' and no '.join(missing)}")
    if len(whole) == 1:
        return folders[whole[0]]
    options = {folder: f"folder {folder}" for folder in whole}
    return folders[reading.ask("folder", "The file holds several feeds. Which is meant?", options)]


class Feed:
    def __init__(
        self, package: zipfile.ZipFile, reading: Reading, progress: Progress | None
    ) -> None:
        self._package, self._reading, self._progress = package, reading, progress
        self._members = _members(package, reading)
        self._expected: dict[str, Container[str]] = {}
        self._held: dict[tuple[str, ...], _Held | InputError | None] = {}
        size = sum(member.file_size for member in self._members.values())
        check_limit(size, LARGEST_UNPACKED_BYTES, "unpacks to more than", "a feed")
        if any(member.flag_bits & 1 for member in self._members.values()):
            raise InputError("is locked with a password; pack it again without one")

    def expect(self, **values: Container[str]) -> None:
        """Tables that are wanted by these columns are read once, for all of these values."""
        self._expected, self._held = values, {}

    def table(
        self,
        name: str,
        required: Collection[str] = (),
        optional: Collection[str] = (),
        **wanted: Collection[str],
    ) -> pd.DataFrame:
        """Trimmed text by row number, where each column named in `wanted` has one of its values.

        An optional column that is not there is blank, and a table that is not there has no rows.
        """
        with located(name):
            if len(wanted) == 1:
                ((column, values),) = wanted.items()
                if held := self._held_for(name, required, optional, column, values):
                    found = [held.places[value] for value in values if value in held.places]
                    return held.rows.take(np.sort(np.concatenate([np.zeros(0, int), *found])))
            return self._read(name, required, optional, wanted)

    def _held_for(
        self,
        name: str,
        required: Collection[str],
        optional: Collection[str],
        column: str,
        values: Collection[str],
    ) -> _Held | None:
        """None where the values were not expected, or where all the expected rows are too many."""
        expected = self._expected.get(column)
        if expected is None or not all(value in expected for value in values):
            return None
        if (key := (name, column, *required, *optional)) not in self._held:
            try:
                rows = self._read(name, required, optional, {column: expected})
                self._held[key] = _Held(rows, rows.groupby(column, sort=False).indices)
            except _TooManyRowsError:
                self._held[key] = None
            except InputError as error:
                self._held[key] = error
        if isinstance(held := self._held[key], InputError):
            raise held
        return held

    def _read(
        self,
        name: str,
        required: Collection[str],
        optional: Collection[str],
        wanted: Mapping[str, Container[str]],
    ) -> pd.DataFrame:
        needed = [*wanted, *required]
        try:
            parts = _kept(self._chunks(name, "utf-8-sig", needed, optional), wanted)
        except UnicodeDecodeError as error:
            page = self._code_page(name, error)
            try:
                parts = _kept(self._chunks(name, page, needed, optional), wanted)
            except UnicodeDecodeError:
                raise InputError(f"is not {CODE_PAGES[page]}; save it as UTF-8") from None
        rows = pd.concat(parts) if parts else pd.DataFrame()
        return rows.reindex(columns=[*needed, *optional], fill_value="").astype(object)

    def _code_page(self, name: str, error: UnicodeDecodeError) -> str:
        """Guesses the code page from the rows around the first byte that is not UTF-8."""
        block, trial = error.object, Reading(self._reading.answers)
        start, end = block.rfind(b"\n", 0, error.start) + 1, block.rfind(b"\n", error.start)
        with suppress(InputError):
            decode(block[start : end if end > 0 else None], trial)
        likely = trial.answer("encoding") or trial.defaults.get("encoding", "cp1252")
        page = self._reading.ask("encoding", "Which code page is the feed in?", CODE_PAGES, likely)
        self._reading.notices.append(
            f"{name} is not UTF-8, as GTFS requires, and was read as {CODE_PAGES[page]}: "
            "check the names."
        )
        return page

    def _chunks(
        self, name: str, encoding: str, needed: list[str], optional: Collection[str]
    ) -> Iterator[pd.DataFrame]:
        member = self._members.get(name)
        if member is None:
            return

        def report(done: int) -> None:
            if self._progress and member.file_size > _LONGEST_ROW_BYTES:
                self._progress(done / member.file_size, f"Reading {name}")

        with self._package.open(member) as file:
            start = file.read(_HEADING_BYTES)
            file.seek(0)
            # Headings are ASCII, so their first bytes show UTF-16 even without a mark.
            if not (form := unicode_form(start[:4])).startswith("utf-8"):
                encoding = form
            skipped, separator, headings = _headings(start.decode(encoding, "replace"))
            if not headings:
                return
            if missing := [column for column in needed if column not in headings]:
                raise InputError(f"has no column {missing[0]}")
            used = sorted({headings.index(c) for c in (*needed, *optional) if c in headings})
            try:
                for chunk in pd.read_csv(
                    io.TextIOWrapper(io.BufferedReader(_Watched(file, report)), encoding),
                    sep=separator,
                    skiprows=skipped,
                    usecols=used,
                    index_col=False,
                    dtype=object,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    chunksize=_CHUNK_ROWS,
                ):
                    chunk.columns = [headings[index] for index in used]
                    chunk.index += skipped + 2
                    yield chunk
            except pd.errors.ParserError:
                raise InputError("has a quotation mark that is never closed") from None
