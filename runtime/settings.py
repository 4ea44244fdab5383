"""Settings, from the environment. docs/deployment.md lists them."""

import os
import re
import sys
from pathlib import Path
from urllib.parse import urlsplit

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


def public_url() -> str:
    """Where users reach the dashboard, ending in a slash. Empty where no proxy stands between."""
    chosen = os.environ.get("COASTLINE_URL", "").strip()
    if chosen and not re.fullmatch(r"https?://([\w.-]+|\[[\da-f:]+])(:\d+)?(/[\w.~-]+)*/?", chosen):
        raise InputError(
            f"COASTLINE_URL should look like https://example.org/coastline/, not {chosen!r}"
        )
    return chosen and chosen.removesuffix("/") + "/"


def url_prefix() -> str:
    for name in ("DASH_URL_BASE_PATHNAME", "DASH_REQUESTS_PATHNAME_PREFIX"):
        if name in os.environ:
            raise InputError(f"Coastline does not read {name}: set COASTLINE_URL instead")
    return urlsplit(public_url()).path or "/"


def allowed_hosts() -> set[str]:
    named = os.environ.get("COASTLINE_HOSTS", "").lower().replace(",", " ").split()
    return {*named, *filter(None, [urlsplit(public_url()).hostname])}


def may_fork() -> bool:
    """Windows cannot fork, and on macOS a child may crash in the system's frameworks."""
    chosen = os.environ.get("COASTLINE_FORK", "")
    if chosen not in ("", "0", "1"):
        raise InputError(f"COASTLINE_FORK should be 0 or 1, not {chosen!r}")
    return chosen != "0" and sys.platform not in ("win32", "darwin")


def job_slots() -> int:
    chosen = os.environ.get("COASTLINE_JOBS") or str(CORES)
    if not chosen.isdecimal() or int(chosen) < 1:
        raise InputError(f"COASTLINE_JOBS should be a whole number from 1, not {chosen!r}")
    return int(chosen)


def private_folder(path: Path) -> Path:
    """Make a folder that only its owner can enter."""
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path
