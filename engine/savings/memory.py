"""A cache for functions of frozen models, which can be compared but not hashed."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_SHELF = ContextVar("shelf", default="own")


@contextmanager
def _keeping_on(shelf: str) -> Iterator[None]:
    token = _SHELF.set(shelf)
    try:
        yield
    finally:
        _SHELF.reset(token)


def forgetting() -> AbstractContextManager[None]:
    """Calls in this block use what is kept, and add nothing to it."""
    return _keeping_on("none")


def aside() -> AbstractContextManager[None]:
    """Calls in this block are kept apart, so that they push out nothing of the railway's own."""
    return _keeping_on("aside")


def remembered(most: int) -> Callable[[Function], Function]:
    """Keep the results of the latest calls. Arguments are given by position."""

    def decorate(function: Function) -> Function:
        shelves: dict[str, deque[tuple[tuple[Any, ...], Any]]] = {
            "own": deque(maxlen=most),
            "aside": deque(maxlen=2 * most),
            "none": deque(maxlen=0),
        }

        @wraps(function)
        def call(*arguments: Any) -> Any:
            shelf = _SHELF.get()
            for name, kept in shelves.items():
                # Another thread may add a call meanwhile, so the search is in a copy.
                for known, result in kept.copy():
                    if known == arguments:
                        if shelf == "own" != name:
                            shelves[shelf].appendleft((arguments, result))
                        return result
            result = function(*arguments)
            shelves[shelf].appendleft((arguments, result))
            return result

        return cast(Function, call)

    return decorate
