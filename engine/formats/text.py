"""Decode a file's bytes, in the encodings that spreadsheets and editors save."""

import codecs
import math
from contextlib import suppress
from pathlib import Path, PurePath

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.model.base import LONGEST_NAME

LARGEST_FILE_BYTES = 10 * 2**20

CODE_PAGES = {
    "cp1252": "Windows-1252 (Western European)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "gb18030": "GB 18030 (Chinese)",
    "mac-roman": "Mac Roman",
}
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# These bytes are Ğ İ Ş ğ ı ş. Without them, the Turkish and Western code pages agree.
_TURKISH = b"\xd0\xdd\xde\xf0\xfd\xfe"
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file; unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx, without a password",
}
_SAMPLE = 4096


def name_of(file_name: str) -> str:
    return PurePath(file_name).stem.strip()[:LONGEST_NAME] or "Unnamed"


def check_limit(size: int, most_bytes: int, what: str = "is larger than", of: str = "") -> None:
    """Refuses a `size` in bytes that is past the limit, and names both."""
    if size > most_bytes:
        limit = f"{most_bytes // 2**30} GB" if most_bytes >= 2**30 else f"{most_bytes // 2**20} MB"
        found = math.ceil(10 * size / 2**20) / 10
        raise InputError(f"{what} the limit of {limit}{of and ' for '}{of}, at {found:,.10g} MB")


def check_size(data: bytes) -> bytes:
    check_limit(len(data), LARGEST_FILE_BYTES)
    return data


def read_start(path: Path, most_bytes: int) -> bytes:
    """Reads one byte past the limit, which is enough to refuse the file."""
    try:
        with path.open("rb") as file:
            return file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def read_bytes(path: Path, most_bytes: int = LARGEST_FILE_BYTES) -> bytes:
    """A file past the limit is refused unread, since a zip that is cut short seems damaged."""
    with suppress(OSError):
        check_limit(path.stat().st_size, most_bytes)
    # A pipe has no size until it is read.
    data = read_start(path, most_bytes)
    check_limit(len(data), most_bytes)
    return data


def unicode_form(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    sample = data[:_SAMPLE]
    for name, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > len(sample) / 8:
            return name
    return "utf-8"


def _likely_code_page(data: bytes) -> str:
    with suppress(UnicodeDecodeError):
        # Western text almost never has all its accented letters in pairs that are Chinese.
        data.decode("gb2312")
        return "gb18030"
    return "cp1254" if any(byte in data for byte in _TURKISH) else "cp1252"


def _legacy(data: bytes, reading: Reading) -> str:
    as_utf8 = data.decode("utf-8", "replace")
    accented = len(as_utf8) - len(as_utf8.encode("ascii", "ignore"))
    if as_utf8.count("\ufffd") < accented / 3:
        line = as_utf8.partition("\ufffd")[0].count("\n") + 1
        raise InputError(f"line {line}: is damaged, in what is otherwise UTF-8; save it again")
    question = "Which code page is the file in?"
    page = reading.ask("encoding", question, CODE_PAGES, _likely_code_page(data))
    try:
        text = data.decode(page)
    except UnicodeDecodeError:
        raise InputError(f"is neither Unicode nor {CODE_PAGES[page]}; save it as UTF-8") from None
    reading.notices.append(
        f"The file is not Unicode and was read as {CODE_PAGES[page]}: check the names."
    )
    return text


def decode(data: bytes, reading: Reading) -> str:
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"is {kind}")
    form = unicode_form(data)
    try:
        text = data.decode(form)
        reading.understood.append(f"Encoding: {form.upper().removesuffix('-SIG')}")
    except UnicodeDecodeError:
        if form != "utf-8":
            raise InputError("is damaged Unicode text, or not text at all") from None
        text = "\0" if b"\0" in data else _legacy(data, reading)
    # DOS programs end a file with Ctrl+Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text or (data and not text and b"\0" in data):
        raise InputError("is not a text file or a workbook")
    if not text.strip():
        raise InputError("is empty")
    return text
