"""Energy-efficient train driving: the names of `engine`, under that of the installed package."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine import *  # noqa: F403
    from engine import __version__ as __version__
else:
    # The engine loads at first use, so that `coastline --help` needs none of its libraries.
    def __getattr__(name: str) -> object:
        engine = import_module(".engine", __name__)
        if name in ("__all__", "__version__", *engine.__all__):
            return getattr(engine, name)
        if name == "engine":
            return engine
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
