"""The one data folder of this server, with the services that stand on it."""

from functools import cache
from pathlib import Path

import diskcache

from runtime.board import DiskBoard
from runtime.database import Database
from runtime.items import Items
from runtime.manager import JobManager
from runtime.runs import Runs
from runtime.settings import data_folder, private_folder


class Workspace:
    def __init__(self, folder: Path) -> None:
        # diskcache unpickles what it reads, so nobody else may write to its folder.
        jobs = private_folder(private_folder(folder) / "jobs")
        jobs.chmod(0o700)
        notes = diskcache.Cache(str(jobs))
        # The server forks its workers next, and each must open a connection of its own.
        notes.close()
        self.board = DiskBoard(notes)
        self.manager = JobManager(notes)
        self.database = Database(folder)
        self.items = Items(self.database)
        self.runs = Runs(self.database, self.board)


@cache
def workspace() -> Workspace:
    return Workspace(data_folder())
