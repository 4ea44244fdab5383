"""A cache for functions of frozen models, which can be compared but not hashed."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_KEEPS = ContextVar("keeps", default=True)


@contextmanager
def forgetting() -> Iterator[None]:
    """Calls in this block use what is kept, and add nothing to it."""
    token = _KEEPS.set(False)
    try:
        yield
    finally:
        _KEEPS.reset(token)


def remembered(most: int) -> Callable[[Function], Function]:
    """Keep the results of the latest calls. Arguments are given by position."""

    def decorate(function: Function) -> Function:
        kept: deque[tuple[tuple[Any, ...], Any]] = deque(maxlen=most)

        @wraps(function)
        def call(*arguments: Any) -> Any:
            # Another thread may add a call meanwhile, so the search is in a copy.
            for known, result in kept.copy():
                if known == arguments:
                    return result
            result = function(*arguments)
            if _KEEPS.get():
                kept.appendleft((arguments, result))
            return result

        return cast(Function, call)

    return decorate
