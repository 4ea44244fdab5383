"""The kinds of callback that most pages have, without their scaffolding."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial, wraps
from inspect import signature
from typing import Any

from dash import ALL, Input, Output, callback, clientside_callback, ctx, set_props
from dash.exceptions import PreventUpdate

from components.controls.fields import titled
from engine.errors import InputError, located
from pages.shared import current
from pages.shared.notes import notify

Function = Callable[..., Any]
Decorator = Callable[[Function], Function]

in_browser = partial(clientside_callback, prevent_initial_call=True)


def outputs(*ids: str, prop: str = "children") -> list[Output]:
    return [Output(name, prop) for name in ids]


def field_id(form: str, name: Any, prop: str = "value") -> dict[str, Any]:
    """`prop` holds the field's value: "checked" for a switch."""
    return {form: name, "prop": prop}


def every_field(kind: type, form: str) -> list[Any]:
    """An Input or a State for all of a form's fields."""
    return [kind(field_id(form, ALL, prop), prop) for prop in ("value", "checked")]


def on_change(*dependencies: Any, skip: int = 0, **options: Any) -> Decorator:
    """A callback that waits for a change, and can use `current`.

    After the first `skip` values, the function gets as many as it has parameters. It can read the
    rest by name, with `submitted`.
    """

    def register(function: Function) -> Function:
        taken = slice(skip, skip + len(signature(function).parameters))

        @callback(*dependencies, current.STATE, prevent_initial_call=True, **options)
        @wraps(function)
        def call(*values: Any) -> Any:
            # Buttons that match a pattern also report that they have been drawn.
            if any(isinstance(clicks, list) and not any(clicks) for clicks in values[:skip]):
                raise PreventUpdate
            return function(*values[taken])

        return function

    return register


def on_click(*wiring: Any, **options: Any) -> Decorator:
    """Takes any Outputs, then the ids of buttons, then the States that the function is given."""
    wired = [Input(each, "n_clicks") if isinstance(each, str | dict) else each for each in wiring]
    return on_change(*wired, skip=sum(isinstance(each, Input) for each in wired), **options)


def or_else(failed: Callable[[str], Any], titles: Mapping[str, str] | None = None) -> Decorator:
    """On bad input, return what `failed` makes of the cause. `titles` label the fields in it."""

    def decorate(function: Function) -> Function:
        @wraps(function)
        def attempt(*values: Any) -> Any:
            try:
                with located():
                    return function(*values)
            except InputError as error:
                return failed(titled(str(error), titles or {}))

        return attempt

    return decorate


@contextmanager
def saving_field(titles: Mapping[str, str], marked: bool = True) -> Iterator[None]:
    """If the field that has just changed cannot be saved, say why, and mark it until it can."""
    fault = None
    try:
        with located():
            yield
    except InputError as error:
        fault = "Not saved."
        notify(titled(str(error), titles), "red")
    if marked:
        set_props(ctx.triggered_id, {"error": fault})
