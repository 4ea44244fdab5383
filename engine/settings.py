"""The base of strategies, optimizers and objectives: typed settings that describe themselves."""

from typing import Any, ClassVar

from pydantic import Field

from engine.model.base import Frozen


class Settings(Frozen):
    label: ClassVar[str]


def setting(default: Any, title: str, help_text: str, unit: str = "", **bounds: Any) -> Any:
    """A field with all that a form needs. `bounds` are pydantic's `ge` and `le`."""
    return Field(
        default, title=title, description=help_text, json_schema_extra={"unit": unit}, **bounds
    )
