"""What every model shares: immutability, strict fields and provenance marks."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

Mark = Literal["published", "inferred", "assumed"]
LONGEST_NAME, LONGEST_TEXT = 200, 2000
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_NAME)
]
Text = Annotated[str, StringConstraints(max_length=LONGEST_TEXT)]


def optional(default: Any, **constraints: Any) -> Any:
    """A field that is written only when it is used, so that older releases read the rest."""
    return Field(default, exclude_if=lambda value: value == default, **constraints)


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed(self, **values: Any) -> Self:
        """A validated copy with some values replaced."""
        return type(self)(**{**dict(self), **values})


class Provenance(Frozen):
    """Where a value comes from."""

    mark: Mark = "assumed"
    note: Text = ""


def check_marked_fields(model: BaseModel, provenance: dict[str, Provenance]) -> None:
    for field in provenance:
        if field not in type(model).model_fields:
            raise ValueError(f"provenance: {field!r} is not a known field")
