"""Serve the modules, names and arguments of `paths` to Python's import system."""

import inspect
import sys
from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from engine.released.paths import ARGUMENTS, MODULES, NAMES

# Installed, the engine is `coastline.engine`.
_ENGINE = __name__.removesuffix("released.finder")


def _moved(path: str) -> str | None:
    """A module follows its package, unless it has a row of its own."""
    if path in MODULES:
        return MODULES[path]
    package, _, name = path.rpartition(".")
    return f"{MODULES[package]}.{name}" if MODULES.get(package) else None


def old_name(path: str, name: str) -> Any:
    """What a module had under a name that it has no more. That may be a submodule."""
    if name in NAMES.get(path, ()):
        module, _, new = NAMES[path][name].rpartition(":")
        return getattr(import_module(_ENGINE + (module or _moved(path) or path)), new)
    if (inner := f"{path}.{name}".lstrip(".")) in MODULES:
        return import_module(_ENGINE + inner)
    raise AttributeError(f"module {(_ENGINE + path).rstrip('.')!r} has no attribute {name!r}")


def _with_old_arguments(function: Callable[..., Any], new: dict[str, str]) -> Callable[..., Any]:
    @wraps(function)
    def call(*values: Any, **named: Any) -> Any:
        return function(*values, **{new.get(name, name): value for name, value in named.items()})

    old, now = {now: then for then, now in new.items()}, inspect.signature(function)
    taken = [p.replace(name=old.get(p.name, p.name)) for p in now.parameters.values()]
    vars(call)["__signature__"] = now.replace(parameters=taken)
    return call


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        path, names = self.name.removeprefix(_ENGINE), vars(module)
        if self.path:
            super().exec_module(module)
        elif moved := _moved(path):
            found = vars(import_module(_ENGINE + moved))
            names |= {name: value for name, value in found.items() if not name.startswith("__")}
        names["__getattr__"] = partial(old_name, path)
        if not self.path:
            names |= {name: old_name(path, name) for name in NAMES.get(path, ())}
        for name, arguments in ARGUMENTS.get(path, {}).items():
            names[name] = _with_old_arguments(getattr(module, name), arguments)


class _Finder:
    def find_spec(self, name: str, places: Sequence[str] | None, *_: Any) -> ModuleSpec | None:
        if not name.startswith(_ENGINE):
            return None
        path = name.removeprefix(_ENGINE)
        if _moved(path) is not None:
            return ModuleSpec(name, _Loader(name, ""), is_package=True)
        lost = any(old.rpartition(".")[0] == path for old in MODULES)
        if (lost or path in NAMES or path in ARGUMENTS) and (
            spec := PathFinder.find_spec(name, places)
        ):
            spec.loader = _Loader(name, str(spec.origin))
            return spec
        return None


sys.meta_path.insert(0, _Finder())
