"""Errors that the user can mend, kept apart from faults in the program."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from pydantic import ValidationError

_MOST_CAUSES = 5
_LONGEST_QUOTE = 40


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and is fit to show as it is."""


class CannotRunError(InputError):
    """The input is well formed, but this train cannot make this run."""


def causes(error: ValidationError) -> Iterator[tuple[tuple[int | str, ...], str]]:
    """Each place in a model that is wrong, and why."""
    for item in error.errors():
        cause = item["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if item["type"] == "missing":
            cause = "is missing"
        elif item["type"] == "extra_forbidden":
            cause = "is not a known field"
        elif isinstance(item["input"], int | float | str):
            cause += f" (found {repr(item['input'])[:_LONGEST_QUOTE].removesuffix('.0')})"
        yield item["loc"], cause


def describe(error: ValidationError) -> str:
    """A validation error as 'place: cause', with rows counted from 1."""
    parts = []
    for location, cause in islice(causes(error), _MOST_CAUSES):
        place = ", ".join(f"row {p + 1}" if isinstance(p, int) else p for p in location)
        parts.append(f"{place}: {cause}" if place else cause)
    more = error.error_count() - len(parts)
    return "; ".join(parts) + (f"; and {more} more" if more else "")


@contextmanager
def located(place: str = "") -> Iterator[None]:
    """Raise bad input found inside the block as an InputError that starts with its place."""
    prefix = f"{place}: " if place else ""
    try:
        yield
    except ValidationError as error:
        raise InputError(prefix + describe(error)) from None
    except InputError as error:
        error.args = (prefix + str(error),)
        raise
