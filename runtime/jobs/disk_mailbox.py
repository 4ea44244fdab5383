"""The mailbox of one machine: a file for each note.

No process waits for another, and reading or taking a note needs no room on the disk.
"""

import hashlib
import pickle
import secrets
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from runtime.errors import storing_in
from runtime.jobs.mailbox import LIFE_S, Note
from runtime.settings import private_folder

_SWEEP_S = 600
_DRAFT_LIFE_S = 3600


class DiskMailbox:
    def __init__(self, data_folder: Path) -> None:
        self._data_folder, self._folder = data_folder, data_folder / "jobs"
        self._is_private, self._swept = False, 0.0
        # Windows, where jobs are threads, cannot replace or remove a file that is being read.
        self._lock = threading.Lock()

    def post(self, note: Note, run_id: str, value: Any) -> None:
        path, data = self._path(note, run_id), pickle.dumps(value)
        with storing_in(self._data_folder):
            if note == "beat" and self.read(note, run_id) == value:
                # This needs no room, so a job still beats on a full disk.
                path.touch()
                return
            private_folder(self._data_folder)
            private_folder(self._folder).chmod(0o700)
            draft = self._folder / f"draft-{secrets.token_hex(8)}"
            try:
                draft.write_bytes(data)
                with self._lock:
                    draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        if note == "ticket" and time.time() > self._swept + _SWEEP_S:
            self._sweep()

    def has(self, note: Note, run_id: str) -> bool:
        try:
            if not self._is_private:
                # Notes are unpickled, so they count only in a folder that is closed to others.
                self._folder.chmod(0o700)
                self._is_private = True
            return time.time() < self._path(note, run_id).stat().st_mtime + LIFE_S[note]
        except OSError:
            return False

    def read(self, note: Note, run_id: str) -> Any:
        # A power cut may leave a note short, and it then counts as lost.
        lost = suppress(FileNotFoundError, EOFError, pickle.UnpicklingError)
        with storing_in(self._data_folder), lost, self._lock:
            if self.has(note, run_id):
                return pickle.loads(self._path(note, run_id).read_bytes())
        return None

    def take(self, note: Note, run_id: str) -> Any:
        if (value := self.read(note, run_id)) is not None:
            # Of several readers, only one can remove the file.
            with storing_in(self._data_folder), suppress(FileNotFoundError), self._lock:
                self._path(note, run_id).unlink()
                return value
        return None

    def workers(self) -> None:
        return None

    def is_recovering(self) -> bool:
        return False

    def _path(self, note: Note, run_id: str) -> Path:
        # The id may come from a browser, so it is never a part of the path.
        return self._folder / f"{note}-{hashlib.sha256(ascii(run_id).encode()).hexdigest()[:32]}"

    def _sweep(self) -> None:
        self._swept = time.time()
        lives = {str(note): life_s for note, life_s in LIFE_S.items()}
        for path in self._folder.iterdir():
            with suppress(OSError):
                life_s = lives.get(path.name.partition("-")[0], _DRAFT_LIFE_S)
                if path.stat().st_mtime + life_s < self._swept:
                    path.unlink()
