"""A railway's logs and their review, as pages read them."""

import json
from functools import lru_cache
from pathlib import Path
from typing import cast

from engine.recorded.logbook import Log, Logbook, content, unpacked
from engine.recorded.model import Reviewed
from runtime.storage import railways, uploads
from runtime.storage.railways import Railway


def dropped_logs(upload: str) -> list[Log]:
    files = (content(file.name, cast(Path, file.source)) for file in uploads.files(upload))
    return list(unpacked(files, uploads.answers(upload)))


def logbook_of(railway: Railway) -> Logbook:
    return railway.part("logs", Logbook) or Logbook()


@lru_cache(maxsize=2)
def _kept(key: str, _: str) -> Reviewed | None:
    return railways.get(key).part("recorded", Reviewed)


def kept_review(railway: Railway) -> Reviewed | None:
    """The last review, even if the railway has changed since. It is large, and parsed once."""
    return _kept(railway.key, json.dumps(railway.edits))


def changes_since(railway: Railway, reviewed: Reviewed) -> list[str]:
    """What has changed that a review depends on. The timetable is none of it."""
    changes = [name for name in railway.changes_since(reviewed.scenario) if name != "timetable"]
    return changes + ["logs"] * (logbook_of(railway).fingerprint != reviewed.fingerprint)
