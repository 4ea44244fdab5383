"""Take in dropped files as one stream, which never has to fit in memory.

assets/js/drop.js sends a line of JSON with each file's name and size, and then the files.
"""

from flask import Flask, request
from pydantic import NonNegativeInt, TypeAdapter, ValidationError

from engine.errors import InputError
from runtime.errors import StorageError
from runtime.storage import uploads

# A page of another site cannot send this type without asking first, and is then refused.
MEDIA_TYPE = "application/x-coastline-files"

_LONGEST_LIST_BYTES = 2**20


def _receive() -> tuple[dict[str, str], int]:
    if request.mimetype != MEDIA_TYPE:
        return {"error": f"Send the files as {MEDIA_TYPE}."}, 415
    request.max_content_length = uploads.LARGEST_DROP_BYTES + _LONGEST_LIST_BYTES
    try:
        listed = request.stream.readline(_LONGEST_LIST_BYTES)
        sizes = TypeAdapter(list[tuple[str, NonNegativeInt]]).validate_json(listed)
        return {"id": uploads.receive(sizes, request.stream, request.args.get("after", ""))}, 200
    except ValidationError:
        return {"error": "The list of files did not arrive whole. Drop them again."}, 400
    except InputError as error:
        return {"error": str(error)}, 507 if isinstance(error, StorageError) else 400


def accept_uploads(server: Flask) -> None:
    server.add_url_rule("/uploads", "uploads", _receive, methods=["POST"])
