"""Say what this Python lacks, before `make` builds an environment with it. Old ones run it too."""

import importlib.util
import platform
import sys

LEAST_PYTHON = 3, 11


def missing() -> str:
    if sys.version_info[:2] < LEAST_PYTHON:
        return (
            f"Python 3.11 or later, and this is {platform.python_version()}. Install a newer one, "
            "and name it: make run PYTHON=python3.12"
        )
    if not all(map(importlib.util.find_spec, ("venv", "ensurepip"))):
        return "Python's venv module. On Debian and Ubuntu: sudo apt-get install python3-venv"
    if (sys.platform, platform.machine()) == ("darwin", "x86_64"):
        return (
            "Numba, which has no wheels for Intel Macs. Use Docker there, and on Apple silicon a "
            "Python that is built for arm64."
        )
    return ""


if __name__ == "__main__" and missing():
    sys.exit(f"Coastline needs {missing()}")
