"""Read and write lines and trains in any format, for the page and the command line alike."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath

from engine.errors import InputError, located
from engine.formats import datasheet, documents, gtfs, losses, native
from engine.formats.assembly import assemble
from engine.formats.documents import Document, foreign, osrd, railtoolkit, ttobench
from engine.formats.draft import Draft, draft_of
from engine.formats.laying import Geodata, is_geodata
from engine.formats.reading import Progress, Reading
from engine.formats.tables.layouts import TRAIN_LAYOUTS
from engine.formats.tables.sheets import ZIP, Sheet, text_sheet, workbook_sheets
from engine.formats.text import check_size, decode, name_of, read_bytes
from engine.formats.workbook import draft_sheets, read_draft, write_sheets
from engine.model.base import LONGEST_NAME
from engine.model.line import Line
from engine.model.losses import MOST_CELLS
from engine.model.train import Train

# Each export format has a label and a file ending.
EXPORTS = {
    "coastline": ("Coastline file", ".json"),
    "xlsx": ("Workbook", ".xlsx"),
    "ttobench": ("TTOBench", ".ttobench.json"),
}

_YAML = re.compile(r"^(%YAML|schema(_version)?:|paths:|trains:|vehicles:)", re.MULTILINE)
_NO_TRACK = "GTFS has no "

MOST_FILES = 20

Content = Line | Train | list[Sheet]


@dataclass(frozen=True)
class File:
    """A file on disk is read only when needed, since a feed may be too large to hold."""

    name: str
    source: bytes | Path

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.source) if isinstance(self.source, Path) else check_size(self.source)


def source_of(file: File) -> gtfs.FeedFile:
    """As a feed is opened, without reading a file on disk whole."""
    return file.source if isinstance(file.source, Path) else io.BytesIO(file.source)


def sheets_of(data: bytes, reading: Reading) -> list[Sheet]:
    if check_size(data).startswith(ZIP):
        return workbook_sheets(data, reading)
    return [text_sheet(decode(data, reading), reading)]


def _native(document: Document, name: str, reading: Reading) -> Line | Train:
    reading.understood.append("Format: Coastline")
    return native.from_document(document)


def _ttobench(document: Document, name: str, reading: Reading) -> Line | Train:
    read = ttobench.read_track if ttobench.is_track(document) else ttobench.read_train
    item, notices = read(document, name)
    reading.understood.append("Format: TTOBench")
    reading.notices += notices
    return item


# Each JSON or YAML format has a test and a reader. The first whose test passes is taken.
DOCUMENTS: list[tuple[Callable[[Document], bool], Callable[..., Line | Train]]] = [
    (native.is_native, _native),
    (railtoolkit.is_railtoolkit, railtoolkit.read),
    (osrd.is_rolling_stock, osrd.read),
    (ttobench.is_track, _ttobench),
    (ttobench.is_train, _ttobench),
]


def _opened(file: File, reading: Reading, progress: Progress | None) -> Content:
    """Tells the format mainly by the content, since a file's ending is often wrong."""
    if gtfs.is_feed(feed := source_of(file)):
        return gtfs.read(feed, name_of(file.name), reading, progress)
    if file.data.startswith(ZIP):
        return workbook_sheets(file.data, reading)
    text, ending = decode(file.data, reading), PurePath(file.name).suffix.lower()
    if ending in (".yaml", ".yml") or _YAML.search(text[:5000]):
        document = documents.parse_yaml(text)
    elif ending == ".json" or text.lstrip().startswith("{"):
        document = documents.parse_json(text)
    elif text.lstrip().startswith(("<?xml", "<!DOCTYPE", "<html")):
        raise InputError("is XML or a web page; save the table as .xlsx or CSV")
    else:
        return [text_sheet(text, reading)]
    for fits, read in DOCUMENTS:
        if fits(document):
            return read(document, name_of(file.name), reading)
    raise InputError(foreign.what_it_seems(document))


@contextmanager
def _named(file: File, reading: Reading) -> Iterator[None]:
    """Puts the name of one of several files before every notice and error."""
    said = [(texts, len(texts)) for texts in (reading.understood, reading.notices)]
    with located(file.name):
        yield
    for texts, before in said:
        texts[before:] = [f"{PurePath(file.name).name}: {text}" for text in texts[before:]]


def _opened_among_others(file: File, reading: Reading, progress: Progress | None) -> Content:
    with _named(file, reading):
        found = _opened(file, reading, progress)
        if isinstance(found, list) and not any(sheet.rows for sheet in found):
            raise InputError("is empty")
    name = PurePath(file.name).name
    return [replace(sheet, file=name) for sheet in found] if isinstance(found, list) else found


def read_losses(file: File, train: Train, reading: Reading) -> Train:
    """The train, with the table of losses that this file holds."""
    with located(file.name):
        found = _opened(file, reading, None)
        if isinstance(found, list):
            return losses.read(found, file.name, train, reading)
        other = found.train if isinstance(found, Line) else found
        if not (other and other.losses):
            raise InputError("has no table of losses")
        return train.with_losses(other.losses, other.provenance.get("losses"))


def leave_gaps_to_assembly(reading: Reading) -> None:
    """Drops a feed's notice that it has no gradients, since added tables may bring them."""
    reading.notices[:] = [text for text in reading.notices if _NO_TRACK not in text]


def geodata_apart(given: Sequence[File]) -> tuple[list[File], list[File]]:
    """Returns the maps and the terrain, and all other files."""
    found = [file for file in given if is_geodata(file.name, file.source)]
    return found, [file for file in given if file not in found]


def read_geodata(
    given: Sequence[File], reading: Reading, progress: Progress | None, is_alone: bool = False
) -> Geodata:
    geodata = Geodata()
    for file in given:
        with nullcontext() if is_alone else _named(file, reading):
            geodata.add(file.name, file.source, reading, progress)
    return geodata


def _laid(line: Line | None, geodata: Geodata, reading: Reading) -> Line:
    line = geodata.with_terrain(geodata.with_map(line, reading), reading)
    leave_gaps_to_assembly(reading)
    reading.notices += (each.note for each in line.provenance.values() if _NO_TRACK in each.note)
    return line


def parse_all(
    given: Sequence[File],
    reading: Reading,
    base: Line | None = None,
    progress: Progress | None = None,
    train_only: bool = False,
) -> Line | Train | Draft:
    """Files of one line, or of one train. Tables give a draft, whose cells are still to be checked.

    A map, then terrain, then tables and a train add to `base`, or to a line among the files.
    Messages name the file only where there is more than one thing to tell apart.
    With `train_only`, an owner's tables of track are passed over.
    """
    geographic, others = geodata_apart(given)
    if len(others) > MOST_FILES:
        raise InputError(f"{len(others)} files are past the limit of {MOST_FILES}")
    is_alone = len(given) == 1 and not base
    opener = _opened if is_alone else _opened_among_others
    line, train, sheets = base, None, []
    for file in others:
        found = opener(file, reading, progress)
        if isinstance(found, list):
            sheets += found
        elif line if isinstance(found, Line) else train:
            kind = type(found).__name__.lower()
            raise InputError(f"{file.name}: is a second {kind}; only tables can add to the first")
        elif isinstance(found, Line):
            line = found
        else:
            train = found
    if sheets:
        blocks, sheets = losses.apart(sheets)
        listed, sheets = datasheet.apart(sheets, given[0].name, reading, train_only)
        if listed and train:
            raise InputError("two trains are given; leave one out")
        train = train or listed
        if blocks:
            owner = train or losses.owner(line, sheets, reading)
            train = losses.with_blocks(owner, blocks, given[0].name, reading)
    if geographic:
        geodata = read_geodata(geographic, reading, progress, is_alone)
        if sheets and not line and geodata.lies_on(sheets, reading):
            draft, sheets = read_draft(sheets, reading), []
            item = assemble(draft, name_for(draft, others), Reading(reading.answers))
            line, train = (item, train) if isinstance(item, Line) else (None, item)
        line = _laid(line, geodata, reading)
    if not sheets and (line or train):
        return line.changed(train=train) if line and train else line or train  # type: ignore[return-value]
    leave_gaps_to_assembly(reading)
    draft = read_draft(sheets, reading, draft_of(line) if line else None)
    if not train:
        return draft
    replaced = [layout.key for layout in TRAIN_LAYOUTS]
    return {key: rows for key, rows in draft.items() if key not in replaced} | draft_of(train)


def name_for(draft: Draft, given: Sequence[File]) -> str:
    """A line from several files is named for its termini, since no one file stands for it."""
    stations = draft.get("stations")
    if len(given) == 1 or not stations:
        return name_of(given[0].name)
    return f"{stations[0]['name']} – {stations[-1]['name']}"[:LONGEST_NAME]


def read_all(
    given: Sequence[File],
    reading: Reading,
    progress: Progress | None = None,
    base: Line | None = None,
    train_only: bool = False,
) -> Line | Train:
    found = parse_all(given, reading, base, progress, train_only)
    return assemble(found, name_for(found, given), reading) if isinstance(found, dict) else found


def parse(data: bytes, file_name: str, reading: Reading) -> Line | Train | Draft:
    return parse_all([File(file_name, data)], reading)


def read(data: bytes, file_name: str, reading: Reading) -> Line | Train:
    return read_all([File(file_name, data)], reading)


def export_name(item: Line | Train, kind: str) -> str:
    # TTOBench wants a file to be named for the id in it.
    if kind == "ttobench":
        return f"{ttobench.identifier(item.name)}.json"
    return re.sub(r"\W+", "-", item.name).strip("-") + EXPORTS[kind][1]


def export(item: Line | Train, kind: str, stem: str = "") -> tuple[bytes, list[str]]:
    """Returns the file, and notices of what it cannot hold. `stem` is its name's stem."""
    if kind == "xlsx":
        draft = draft_of(item)
        if len(draft.get("losses", ())) > MOST_CELLS:
            raise InputError("A workbook cannot hold so large a table of losses; choose JSON.")
        return write_sheets(draft_sheets(draft)), []
    if kind == "ttobench":
        if isinstance(item, Line):
            text, notices = ttobench.track_text(item, stem)
        else:
            text, notices = ttobench.train_text(item, stem)
        return text.encode(), notices
    return native.to_text(item).encode(), []
