"""A railway's logs and their review, as pages read them."""

import json
from functools import lru_cache
from pathlib import Path
from typing import cast

from engine.recorded.bounds import bounded
from engine.recorded.logbook import Log, Logbook, content, unpacked
from engine.recorded.model import Reviewed
from runtime.storage import railways, uploads
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result
from runtime.storage.workspace import workspace


def dropped_logs(upload: str) -> list[Log]:
    files = (content(file.name, cast(Path, file.source)) for file in uploads.files(upload))
    return list(unpacked(files, uploads.answers(upload)))


def logbook_of(railway: SavedRailway) -> Logbook:
    return railway.part("logs", Logbook) or Logbook()


@lru_cache(maxsize=2)
def _kept(key: str, _: str) -> Reviewed | None:
    kept = railways.get(key).part("recorded", Reviewed)
    return kept and bounded(kept)


def job_review(job: str) -> Reviewed:
    """A finished job's review. An earlier release may have made it, without the runs' bound."""
    return bounded(saved_result(job, Reviewed))


def kept_review(railway: SavedRailway) -> Reviewed | None:
    """The last review, even if the railway has changed since. It is large, and parsed once."""
    return _kept(railway.key, json.dumps(railway.edits))


def last_job(railway: SavedRailway) -> str:
    """The id of the railway's latest review that has finished, if any."""
    wanted = ("recorded", "finished", railway.key)
    return next(
        (r.id for r in workspace().runs.all() if (r.kind, r.status, r.railway) == wanted), ""
    )


def review_of_todays_logs(railway: SavedRailway, job: str) -> Reviewed | None:
    """A job whose page was left before it ended has not handed its review to the railway yet."""
    fingerprint, kept = logbook_of(railway).fingerprint, kept_review(railway)
    if job and not (kept and kept.fingerprint == fingerprint):
        kept = job_review(job)
    return kept if kept and kept.fingerprint == fingerprint else None


def changes_since(railway: SavedRailway, reviewed: Reviewed) -> list[str]:
    """What has changed that a review depends on. The timetable is none of it."""
    changes = [name for name in railway.changes_since(reviewed.scenario) if name != "timetable"]
    changes += ["load"] * (railway.loaded != reviewed.scenario.loaded)
    return changes + ["logs"] * (logbook_of(railway).fingerprint != reviewed.fingerprint)
