"""The decorator for Numba kernels."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from engine.physics.dispatching import Dispatcher

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


@cache
def _digest(package: Path) -> str:
    paths = {*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}
    sources = b"".join(path.read_bytes() for path in sorted(paths))
    return hashlib.sha256(sources).hexdigest()[:8]


def _spare_folder() -> str:
    """Numba runs what it finds in its cache, so the folder must be this user's alone."""
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"coastline-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if found.st_uid == os.getuid() and found.st_mode & ~stat.S_ISGID == stat.S_IFDIR | 0o700:
            return str(folder)
    return tempfile.mkdtemp(prefix="coastline-kernels-")


def compiled(function: Kernel, fastmath: bool | set[str] = False) -> Kernel:
    """Compile a function, cached on disk and free of the GIL.

    It may call kernels of its own package and of the physics only: the cache watches no others.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    # Numba misses a change to a callee in another file. It names cache files after the
    # function, so a digest of both packages in the name keeps them fresh.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    # Kernels are mostly small steps of long loops, so inlining saves the cost of each call.
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "forceinline": True}
    kernel = Dispatcher(function, targetoptions=options | {"fastmath": fastmath})
    try:
        kernel.enable_caching()
    except RuntimeError:
        # Neither the install nor the home folder can be written. Child processes follow suit.
        folder = os.environ["NUMBA_CACHE_DIR"] = _spare_folder()
        numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        kernel.enable_caching()
    return cast(Kernel, kernel)


def fused(function: Kernel) -> Kernel:
    """As `compiled`, and a product may be added in one rounding, which shortens long chains."""
    return compiled(function, {"contract"})


def summing(function: Kernel) -> Kernel:
    """As `fused`, and sums may be taken in any order, which lets them use vector instructions."""
    return compiled(function, {"contract", "reassoc"})
