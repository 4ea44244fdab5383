"""Programs use the engine as a library, so what a release offered stays.

A row of a release's list has a module, and then its public names, with each function's arguments.
"""

import inspect
from importlib import import_module

import pytest

from tests.support import ROOT

LISTS = sorted((ROOT / "tests/stored").glob("engine-*.txt"))
RELEASED = [row.split() for path in LISTS for row in path.read_text().splitlines()]


def is_kept(module, entry):
    path, _, arguments = entry.rstrip(")").partition("(")
    owner, _, name = path.rpartition(".")
    holder = getattr(module, owner, None) if owner else module
    if not hasattr(holder, name):
        return any(
            name in vars(base).get("__annotations__", ()) for base in getattr(holder, "__mro__", ())
        )
    if not arguments:
        return True
    found = getattr(holder, name)
    # A function with renamed arguments shows the old ones, and hands new ones to what it wraps.
    callables = getattr(found, "py_func", found), getattr(found, "__wrapped__", found)
    return any(takes(function, arguments.split(",")) for function in callables)


def takes(function, then):
    taken = inspect.signature(function).parameters.values()
    now = [p for p in taken if p.name != "self" and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    added = now[len(then) :]
    return [p.name for p in now[: len(then)]] == then and all(
        p.default is not p.empty for p in added
    )


@pytest.mark.parametrize("row", RELEASED, ids=lambda row: row[0])
def test_a_released_module_keeps_its_names(row):
    module = import_module(row[0])
    assert [entry for entry in row[1:] if not is_kept(module, entry)] == []
