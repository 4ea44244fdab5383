"""Read and write the JSON text that every file format here stands on."""

import codecs
import json
from pathlib import Path
from typing import Any

from engine.errors import InputError

LARGEST_FILE_BYTES = 10 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > LARGEST_FILE_BYTES:
        raise InputError(f"is larger than the limit of {LARGEST_FILE_BYTES // 2**20} MB")
    return data


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        return data.decode(encoding or json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: is not Unicode text; save the file as UTF-8") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"{key!r} is given twice in one object; keep one")
        document[key] = value
    return document


def parse_json(text: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError("is empty")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg})"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply, or holds a number of absurd length") from None
    if not isinstance(document, dict):
        raise InputError("should hold one JSON object")
    return document


def readable_json(value: Any, indent: str = "") -> str:
    """JSON with one table row to a line."""
    inner = indent + "  "
    if isinstance(value, dict) and any(isinstance(v, dict | list) for v in value.values()):
        items = (f"{inner}{readable_json(k)}: {readable_json(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(v, dict | list) for v in value):
        return "[\n" + ",\n".join(inner + readable_json(v, inner) for v in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)
