"""Errors that the user can mend, kept apart from faults in the program."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError

_MOST_CAUSES = 5
_LONGEST_QUOTE = 40


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and is fit to show as it is."""


class CannotRunError(InputError):
    """The input is well formed, but this train cannot make this run."""


def describe(error: ValidationError) -> str:
    """A validation error as 'place: cause', with rows counted from 1."""
    causes = []
    for item in error.errors()[:_MOST_CAUSES]:
        place = ", ".join(f"row {p + 1}" if isinstance(p, int) else p for p in item["loc"])
        cause = item["msg"].removeprefix("Value error, ")
        if item["type"] == "missing":
            cause = "is missing"
        elif item["type"] == "extra_forbidden":
            cause = "is not a known field"
        elif isinstance(item["input"], int | float | str):
            cause += f" (found {repr(item['input'])[:_LONGEST_QUOTE]})"
        cause = cause.replace("Input should", "should")
        causes.append(f"{place}: {cause}" if place else cause)
    more = error.error_count() - len(causes)
    return "; ".join(causes) + (f"; and {more} more" if more else "")


@contextmanager
def located(place: str = "") -> Iterator[None]:
    """Raise bad input found inside the block as an InputError that starts with its place."""
    prefix = f"{place}: " if place else ""
    try:
        yield
    except ValidationError as error:
        raise InputError(prefix + describe(error)) from None
    except InputError as error:
        raise type(error)(prefix + str(error)) from None
