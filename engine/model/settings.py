"""The base of strategies, optimizers and objectives: typed settings that describe themselves."""

from typing import Any, ClassVar

from pydantic import Field
from pydantic.fields import FieldInfo

from engine.model.base import Frozen


class Settings(Frozen):
    label: ClassVar[str]


def setting(default: Any, title: str, help_text: str, unit: str = "", **bounds: Any) -> Any:
    """A field with all that a form needs. `bounds` are pydantic's `ge` and `le`."""
    return Field(
        default, title=title, description=help_text, json_schema_extra={"unit": unit}, **bounds
    )


def percent(default: float, title: str, help_text: str, ge: float = 0, le: float = 100) -> Any:
    return setting(default, title, help_text, "%", ge=ge, le=le)


def departure(title: str, help_text: str) -> Any:
    """A switch for something that a paper lacks. Only off is written, as older releases expect."""
    return setting(True, title, help_text, exclude_if=bool)


def unit_of(field: FieldInfo) -> str:
    return str(extra["unit"]) if isinstance(extra := field.json_schema_extra, dict) else ""


def bounds_of(field: FieldInfo) -> dict[str, Any]:
    return {key: getattr(m, key) for m in field.metadata for key in ("ge", "le") if hasattr(m, key)}


def inherited(parent: type[Settings], name: str, default: Any) -> Any:
    """A parent's field, with another default."""
    field = parent.model_fields[name]
    return Field(
        default,
        title=field.title,
        description=field.description,
        json_schema_extra=field.json_schema_extra,
        **bounds_of(field),
    )
