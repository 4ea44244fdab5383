"""The tables of a feed. They are read in chunks, and only the rows that are wanted are kept."""

import csv
import io
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO, Any

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.clock import SERVICE_TIME, seconds_in
from engine.formats.reading import Progress, Reading
from engine.formats.text import CODE_PAGES, decode, unicode_form
from engine.physics.records import Floats

LARGEST_UNPACKED_BYTES = 4 * 2**30
MOST_KEPT_ROWS = 500_000

_NEEDED = ("routes.txt", "trips.txt", "stop_times.txt", "stops.txt")
_CHUNK_ROWS = 100_000
_HEADING_BYTES = 10_000
_LONGEST_ROW_BYTES = 2**20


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


def _kept(chunks: Iterator[pd.DataFrame], wanted: dict[str, Collection[str]]) -> list[pd.DataFrame]:
    parts = []
    for chunk in chunks:
        for column, values in wanted.items():
            codes, distinct = pd.factorize(chunk[column])
            chunk = chunk[np.array([cell.strip() in values for cell in distinct], bool)[codes]]
        parts.append(chunk)
        if sum(map(len, parts)) > MOST_KEPT_ROWS:
            raise InputError(f"is past the limit of {MOST_KEPT_ROWS:,} rows for one route")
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
        if sum(member.file_size for member in self._members.values()) > LARGEST_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to more than the limit of {LARGEST_UNPACKED_BYTES // 2**30} GB for a feed"
            )
        if any(member.flag_bits & 1 for member in self._members.values()):
            raise InputError("is locked with a password; pack it again without one")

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
        needed = [*wanted, *required]
        with located(name):
            try:
                parts = _kept(self._chunks(name, "utf-8-sig", needed, optional), wanted)
            except UnicodeDecodeError as error:
                page = self._code_page(name, error)
                try:
                    parts = _kept(self._chunks(name, page, needed, optional), wanted)
                except UnicodeDecodeError:
                    raise InputError(f"is not {CODE_PAGES[page]}; save it as UTF-8") from None
        rows = pd.concat(parts) if parts else pd.DataFrame()
        rows = rows.reindex(columns=[*needed, *optional], fill_value="").astype(object)
        rows = rows.map(str.strip)
        return rows[(rows != "").any(axis=1)]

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


def refuse(column: pd.Series, wrong: Any, cause: str) -> None:
    """Raise for the first of a column's cells that is `wrong`, if there is one."""
    for row, cell in column[wrong].head(1).items():
        raise InputError(f"row {row}, {column.name}: {cell[:40]!r} {cause}")


def numbers(column: pd.Series, blank: bool = False) -> Floats:
    """A `blank` cell is allowed only on request, and gives NaN. Decimal commas are read."""
    # In 1,050 the comma could as well group thousands, so it stays, and is refused.
    pointed = column.str.replace(r",(?!\d{3}$)", ".", regex=True)
    values = pd.to_numeric(pointed, errors="coerce").to_numpy(float)
    refuse(column, ~np.isfinite(values) & ((column != "") | (not blank)), "should be a number")
    return values


def seconds(column: pd.Series, blank: bool = False) -> Floats:
    """Counts from the midnight that starts the day of service, so 25:10:00 follows 23:50:00."""
    codes, distinct = pd.factorize(column)
    values = np.array([seconds_in(text, SERVICE_TIME) for text in distinct], float)[codes]
    refuse(column, np.isnan(values) & ((column != "") | (not blank)), "should be like 25:10:00")
    return values
