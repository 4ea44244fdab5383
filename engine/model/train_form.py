"""A train from figures that were typed in a brochure's units."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import ValidationError

from engine.errors import InputError
from engine.model.base import Mark, Provenance
from engine.model.brochure import FIGURES, Figure, fault_of
from engine.model.generic_trains import completed
from engine.model.train import Train

# Each field holds a number, "" where it is empty, or else the text that was typed.
Typed = Mapping[str, Any]

FORM = FIGURES | {"additional_resistance_factor": Figure("Factor on gradient and curve forces", "")}


class FormError(InputError):
    def __init__(self, field: str, cause: str) -> None:
        title = FORM[field].title if field in FORM else field.capitalize()
        super().__init__(f"{title}: {cause}." if title else f"{cause.capitalize()}.")
        self.field = field


def _modelled(field: str, value: Any) -> float:
    if type(value) not in (int, float):
        raise FormError(field, "needs a number")
    return FORM[field].modelled(value)


def checked(build: Callable[[], Train]) -> Train:
    try:
        return build()
    except ValidationError as error:
        field, cause = fault_of(error)
        if cause.startswith("losses: "):
            field = "losses"
            cause = f"{cause.removeprefix('losses: ')}. Give a larger table, or remove this one"
        raise FormError(field, cause) from None


def typed_of(train: Train) -> dict[str, Any]:
    values = {field: getattr(train, field) for field in FORM}
    return {field: "" if v is None else FORM[field].shown(v) for field, v in values.items()}


def described(kind: str, name: str, typed: Typed, mark: Mark) -> Train:
    """A new train. Each empty field takes the figure of a generic train of this kind."""
    known = {field: _modelled(field, value) for field, value in typed.items() if value != ""}
    sources = dict.fromkeys(known, Provenance(mark=mark))
    return checked(lambda: completed(kind, name, known, sources))


def edited(train: Train, name: str, typed: Typed, mark: Mark, keep_curve: bool = True) -> Train:
    """A changed figure loses its old source. An empty limit is no limit."""
    values, sources, shown = dict(train) | {"name": name}, dict(train.provenance), typed_of(train)
    for field in (field for field, value in typed.items() if value != shown[field]):
        sources[field] = Provenance(mark=mark)
        if typed[field] != "":
            values[field] = _modelled(field, typed[field])
        elif field.startswith("max_") and field != "max_speed_kmh":
            values[field] = None
        else:
            raise FormError(field, "needs a number")
    if not keep_curve:
        values["traction_curve"] = ()
        sources.pop("traction_curve", None)
    return checked(lambda: Train(**values | {"provenance": sources}))
