"""The decorator for Numba kernels."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_SOURCES = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:8]


def compiled(function: Kernel) -> Kernel:
    """Compile a function of this package, cached on disk and free of the GIL."""
    # Numba misses a change to a callee in another file. It names cache files after the
    # function, so a digest of the whole package in the name keeps them fresh.
    function.__qualname__ += f"_{_SOURCES}"
    # Kernels are mostly small steps of long loops, where the calls themselves would be dear.
    jit = numba.njit(cache=True, nogil=True, error_model="numpy", forceinline=True)
    return cast(Kernel, jit(function))
