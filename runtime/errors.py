"""The error of a data folder or a queue that cannot be used."""

import errno
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.errors import InputError
from runtime.settings import private_folder

# With less than this, a job's result would hardly fit.
_LEAST_ROOM_BYTES = 2**20


class StorageError(InputError):
    """The data folder cannot be read or written. What it held is unchanged."""

    is_full = False

    @classmethod
    def of(cls, folder: object, error: Exception) -> "StorageError":
        is_full = (
            getattr(error, "errno", None) == errno.ENOSPC
            or getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        )
        cause = "its disk is full" if is_full else getattr(error, "strerror", None) or error
        made = cls(f"The data folder {folder} cannot be used: {cause}. What it holds is unchanged.")
        made.is_full = is_full
        return made

    @property
    def public_text(self) -> str:
        """For those without the password, who are not told where the folder is."""
        return f"The server cannot save{': its disk is full' * self.is_full}."


@contextmanager
def storing_in(folder: object) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.DatabaseError) as error:
        raise StorageError.of(folder, error) from None


def check_room(folder: Path) -> None:
    """Raise the cause if new work could not be saved there."""
    with storing_in(folder):
        if shutil.disk_usage(private_folder(folder)).free < _LEAST_ROOM_BYTES:
            raise OSError(errno.ENOSPC, "Nearly full")
        # Only a write shows a quota, or a folder that is read-only.
        with tempfile.TemporaryFile(dir=folder) as trial:
            trial.write(b"?")
