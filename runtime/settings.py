"""Settings, from the environment. docs/deployment.md lists them."""

import os
from pathlib import Path

from platformdirs import user_data_path

from engine.errors import InputError
from engine.physics.cores import CORES


def data_folder() -> Path:
    chosen = os.environ.get("COASTLINE_DATA_DIR")
    return Path(chosen).expanduser() if chosen else user_data_path("coastline", appauthor=False)


def redis_url() -> str:
    return os.environ.get("COASTLINE_REDIS_URL", "")


def password() -> str:
    return os.environ.get("COASTLINE_PASSWORD", "")


def allowed_hosts() -> set[str]:
    return set(os.environ.get("COASTLINE_HOSTS", "").lower().replace(",", " ").split())


def job_slots() -> int:
    chosen = os.environ.get("COASTLINE_JOBS") or str(CORES)
    if not chosen.isdecimal() or int(chosen) < 1:
        raise InputError(f"COASTLINE_JOBS should be a whole number from 1, not {chosen!r}")
    return int(chosen)


def private_folder(path: Path) -> Path:
    """Make a folder that only its owner can enter."""
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path
