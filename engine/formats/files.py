"""Read and write lines and trains in any format, for the page and the command line alike."""

import re
from pathlib import PurePath

from engine.errors import InputError
from engine.formats import native, railtoolkit, ttobench, ttobench_writer
from engine.formats.assembly import assemble
from engine.formats.documents import parse_json, parse_yaml
from engine.formats.draft import Draft, draft_of
from engine.formats.reading import Reading
from engine.formats.tables.sheets import Sheet, text_sheet, workbook_sheets
from engine.formats.text import check_size, decode
from engine.formats.workbook import draft_sheets, read_draft, write_sheets
from engine.model.line import Line
from engine.model.train import Train

# Each export format, with its label and file ending.
EXPORTS = {
    "coastline": ("Coastline file", ".json"),
    "xlsx": ("Workbook", ".xlsx"),
    "ttobench": ("TTOBench", ".ttobench.json"),
}

_ZIP = b"PK\x03\x04"
_YAML = re.compile(r"^(%YAML|schema(_version)?:|paths:|trains:|vehicles:)", re.MULTILINE)
_LONGEST_NAME = 200


def name_of(file_name: str) -> str:
    return PurePath(file_name).stem.strip()[:_LONGEST_NAME] or "Unnamed"


def sheets_of(data: bytes, reading: Reading) -> list[Sheet]:
    if check_size(data).startswith(_ZIP):
        return workbook_sheets(data, reading)
    return [text_sheet(decode(data, reading), reading)]


def parse(data: bytes, file_name: str, reading: Reading) -> Line | Train | Draft:
    """By content, not by name. A table gives a draft, whose cells are still to be checked."""
    if check_size(data).startswith(_ZIP):
        return read_draft(workbook_sheets(data, reading), reading)
    text, ending = decode(data, reading), PurePath(file_name).suffix.lower()
    if ending in (".yaml", ".yml") or _YAML.search(text[:5000]):
        document = parse_yaml(text)
    elif ending == ".json" or text.lstrip().startswith("{"):
        document = parse_json(text)
    elif text.lstrip().startswith(("<?xml", "<!DOCTYPE", "<html")):
        raise InputError("is XML or a web page; save the table as .xlsx or CSV")
    else:
        return read_draft([text_sheet(text, reading)], reading)
    if native.is_native(document):
        reading.understood.append("Format: Coastline")
        return native.from_document(document)
    if railtoolkit.is_railtoolkit(document):
        return railtoolkit.read(document, name_of(file_name), reading)
    if ttobench.is_track(document) or ttobench.is_train(document):
        read = ttobench.read_track if ttobench.is_track(document) else ttobench.read_train
        item, notices = read(document, name_of(file_name))
        reading.understood.append("Format: TTOBench")
        reading.notices += notices
        return item
    raise InputError("is not a line or train of Coastline, TTOBench or railtoolkit")


def read(data: bytes, file_name: str, reading: Reading) -> Line | Train:
    found = parse(data, file_name, reading)
    return assemble(found, name_of(file_name), reading) if isinstance(found, dict) else found


def export(item: Line | Train, kind: str) -> tuple[bytes, list[str]]:
    """The file, and notices of what its format cannot hold."""
    if kind == "xlsx":
        return write_sheets(draft_sheets(draft_of(item))), []
    if kind == "ttobench":
        text, notices = (
            ttobench_writer.track_text(item)
            if isinstance(item, Line)
            else ttobench_writer.train_text(item)
        )
        return text.encode(), notices
    return native.to_text(item).encode(), []
