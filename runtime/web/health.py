"""What `/healthz` answers."""

from flask import Flask, Response

from runtime import settings
from runtime.errors import StorageError, check_room

HEALTH = "/healthz"


def _health() -> Response:
    """The status is 200 on a full disk too, or a proxy would stop serving what is saved."""
    try:
        check_room(settings.data_folder())
    except StorageError as error:
        return Response(error.public_text, mimetype="text/plain")
    return Response("OK", mimetype="text/plain")


def answer_health(server: Flask) -> None:
    server.add_url_rule(HEALTH, "health", _health)
