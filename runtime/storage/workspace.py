"""The one data folder of this server, with the services that stand on it."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from runtime import settings
from runtime.jobs.disk_mailbox import DiskMailbox
from runtime.jobs.mailbox import Mailbox
from runtime.jobs.manager import JobManager, LocalRunner
from runtime.settings import private_folder
from runtime.storage.database import Database
from runtime.storage.items import Items
from runtime.storage.runs import Runs

_SECRET_BYTES = 32


class Workspace:
    def __init__(self, folder: Path, redis_url: str = "") -> None:
        self.mailbox: Mailbox
        self.runner: Any
        if redis_url:
            # Imported late: the default needs neither Celery nor Redis.
            from runtime.jobs.redis_address import RedisAddress
            from runtime.jobs.remote import RedisMailbox, RemoteRunner

            address = RedisAddress(redis_url)
            self.mailbox = mailbox = RedisMailbox(address)
            self.runner = RemoteRunner(address, mailbox)
        else:
            self.mailbox = DiskMailbox(folder)
            self.runner = LocalRunner(self.mailbox, settings.may_fork())
        self.database = Database(folder)
        self.items = Items(self.database)
        self.runs = Runs(self.database, self.mailbox, settings.job_slots(), self.runner.start)
        self.manager = JobManager(self.mailbox, self.runs)

    def secret_key(self) -> str:
        """The server's key, kept in a private file. If none can be written, it lasts one start."""
        path, fresh = self.database.folder / "secret-key", secrets.token_hex(_SECRET_BYTES)
        with (
            suppress(OSError),
            tempfile.NamedTemporaryFile("w", dir=private_folder(path.parent)) as draft,
        ):
            draft.write(fresh)
            draft.flush()
            # A link appears whole or not at all, and fails where another worker was first.
            os.link(draft.name, path)
        with suppress(OSError):
            return path.read_text() or fresh
        return fresh


@cache
def workspace() -> Workspace:
    return Workspace(settings.data_folder(), settings.redis_url())
