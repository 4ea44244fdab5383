"""Form fields, and forms made from typed settings."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, get_args, get_origin

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component as DashComponent
from pydantic import BaseModel

from components.layout import Component
from engine.model.settings import bounds_of, unit_of

_HELP_BELOW = ["label", "input", "description", "error"]


class _NumberField(DashComponent):
    """Mantine's field drops a colon and misreads 1,200, so assets/js/number_field.js is ours."""

    _namespace, _type = "coastline", "NumberField"
    _children_props: list[str] = []
    _valid_wildcard_attributes: list[str] = []

    def __init__(self, **props: Any) -> None:
        self._prop_names = list(props)
        # Dash would try to import the namespace once for each property that it is given.
        super().__init__()
        self.__dict__.update(props)


def number(
    field_id: Any,
    label: str,
    value: Any,
    unit: str = "",
    help_text: str = "",
    bounds: tuple[float, float] | None = None,
    **props: Any,
) -> Component:
    """Text that is no number reaches the callback as typed, to be refused and never guessed at.

    The `bounds` are named only when a value breaks them.
    """
    return _NumberField(
        id=field_id,
        label=label,
        value="" if value is None else value,
        unit=unit,
        bounds=bounds,
        description=help_text or None,
        inputWrapperOrder=_HELP_BELOW,
        **props,
    )


def options(labels: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def select(
    field_id: Any,
    label: str,
    labels: Mapping[str, str],
    value: Any,
    help_text: str = "",
    **props: Any,
) -> Component:
    return dmc.Select(
        id=field_id,
        label=label,
        data=options(labels),
        value=value,
        description=help_text or None,
        inputWrapperOrder=_HELP_BELOW,
        **{"allowDeselect": False, "maxDropdownHeight": 420, "checkIconPosition": "right"} | props,
    )


def multi_select(
    field_id: Any, label: str, labels: Mapping[str, str], value: list[str], **props: Any
) -> Component:
    return dmc.MultiSelect(
        id=field_id,
        label=label,
        data=options(labels),
        value=value,
        searchable=True,
        clearable=True,
        clearButtonProps={"aria-label": f"Clear {label}"},
        nothingFoundMessage="Nothing to choose",
        **props,
    )


def switch(field_id: Any, label: str, checked: Any, help_text: str = "", **props: Any) -> Component:
    return dmc.Switch(
        id=field_id, label=label, checked=bool(checked), description=help_text or None, **props
    )


def slider(
    field_id: dict[str, str],
    label: str,
    value: Any,
    span: tuple[float, float],
    step: float,
    unit: str,
    start: float | None = None,
) -> Component:
    """A list of two values gives a range. `start` is marked on the track."""
    marks = [] if start is None else [{"value": start}]
    props = {"id": field_id, "value": value, "min": span[0], "max": span[1], "step": step}
    props |= {"marks": marks, "size": "sm", "thumbSize": 16}
    if isinstance(value, list):
        thumbs = {"thumbFromLabel": f"{label}: from", "thumbToLabel": f"{label}: to"}
        track = dmc.RangeSlider(minRange=step, **thumbs, **props)
        shown = " to ".join(f"{end:,.4g}" for end in value)
    else:
        track, shown = dmc.Slider(thumbLabel=label, **props), f"{value:,.4g}"
    reading = html.Span(
        [html.Span(shown, id=field_id | {"part": "reading"}), f" {unit}"], className="hint"
    )
    return html.Div([html.Div([html.Span(label), reading], className="slider-head"), track])


def settings_form(
    model: type[BaseModel],
    values: Mapping[str, Any],
    id_of: Callable[[str, str], Any],
    only: Sequence[str] = (),
    debounce: bool = False,
) -> list[Component]:
    """A field for each setting. `id_of` gets its name and the property that holds its value.

    With `debounce`, a value is sent when its field is left, and not while it is typed.
    """

    def field_of(name: str) -> Component:
        field, field_id = model.model_fields[name], id_of(name, "value")
        value, label = values.get(name, field.default), field.title or name
        help_text = field.description or ""
        if field.annotation is bool:
            return switch(id_of(name, "checked"), label, value, help_text)
        if field.annotation is str:
            return dmc.TextInput(id=field_id, label=label, value=value, debounce=debounce or 400)
        if get_origin(field.annotation) is Literal:
            labels = {choice: choice.capitalize() for choice in get_args(field.annotation)}
            return select(field_id, label, labels, value, help_text)
        limits, unit = bounds_of(field), unit_of(field)
        bounds = limits["ge"], limits["le"]
        return number(field_id, label, value, unit, help_text, bounds, debounce=debounce)

    # A model's own settings come before those that it only inherits.
    names = sorted(model.model_fields, key=lambda name: name not in model.__annotations__)
    return [field_of(name) for name in only or names]


def titles(*models: type[BaseModel]) -> dict[str, str]:
    return {name: f.title or name for model in models for name, f in model.model_fields.items()}


def titled(message: str, titles: Mapping[str, str]) -> str:
    """An error's field names, replaced by the labels that the user sees."""
    message = re.sub(r"\b(\w+)(?=[:,] )", lambda found: titles.get(found[1], found[1]), message)
    message = re.sub(r"Tuple should have at least 1 item.*", "choose at least one", message)
    message = re.sub(
        r"should be a valid \w+, unable to parse string as an? \w+", "needs a number", message
    )
    return message.replace(" (found '')", "")
