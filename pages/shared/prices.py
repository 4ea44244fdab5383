"""The fields for prices and yearly assumptions. They follow the user like the scenario's."""

from typing import Any, TypeVar

from components.controls import fields
from components.layout import Component
from engine.studies.savings import Assumptions, Prices
from pages.shared.scenario_form import Values, field

TITLES = fields.titles(Assumptions)
Model = TypeVar("Model", bound=Prices)


def form(draft: Values | None, *names: str) -> list[Component]:
    return fields.settings_form(Assumptions, (draft or {}).get("scenario", {}), field, names)


def read(model: type[Model], values: dict[str, Any]) -> Model:
    return model(**{name: values[name] for name in model.model_fields if name in values})
