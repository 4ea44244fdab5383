"""The error of a data folder or a queue that cannot be used."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from engine.errors import InputError


class StorageError(InputError):
    """The data folder cannot be read or written. What it held is unchanged."""

    @classmethod
    def of(cls, folder: object, error: Exception) -> "StorageError":
        cause = getattr(error, "strerror", None) or error
        return cls(f"The data folder {folder} cannot be used: {cause}. What it holds is unchanged.")


@contextmanager
def storing_in(folder: object) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.DatabaseError) as error:
        raise StorageError.of(folder, error) from None
