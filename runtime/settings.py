"""Settings, from the environment."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    chosen = os.environ.get("COASTLINE_DATA_DIR")
    return Path(chosen).expanduser() if chosen else user_data_path("coastline", appauthor=False)


def private_folder(path: Path) -> Path:
    """Make a folder that only its owner can enter."""
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path
