"""The railway that a page shows, as its callbacks read and change it."""

from typing import Any

from dash import Input, State, ctx, set_props

from components.header import railway_chooser
from engine.savings import Assumptions
from pages.shared.notes import notify, offer_undo
from runtime.storage import railways, trash
from runtime.storage.items import new_id
from runtime.storage.railways import ConflictError, Given, SavedRailway
from runtime.storage.workspace import workspace
from runtime.web.access import remember_railway

STORE = "railway"
# A callback that uses this module takes one of these. The input fires after every change.
STATE, INPUT = State(STORE, "data"), Input(STORE, "data")


def opened(railway: SavedRailway) -> dict[str, Any]:
    """What a page remembers: which railway, what it has read of it, and its own id as an editor."""
    return {"key": railway.key, "seen": railway.edits, "editor": new_id()}


def _held() -> dict[str, Any]:
    return dict({**ctx.inputs, **ctx.states}[f"{STORE}.data"])


def key() -> str:
    return str(_held()["key"])


def railway() -> SavedRailway:
    return railways.get(key())


def change(**parts: Any) -> SavedRailway:
    """Save parts of the railway, as `railways.change` names them, and follow it if it is copied."""
    held = _held()
    try:
        changed = railways.change(held["key"], held["editor"], held["seen"], **parts)
    except ConflictError as conflict:
        # The user has now been warned, so a second try goes through.
        set_props(STORE, {"data": held | {"seen": held["seen"] | conflict.edits}})
        raise
    set_props(STORE, {"data": held | {"key": changed.key}})
    if changed.key != held["key"]:
        remember_railway(changed.key)
        notify(f"Your change is saved in a copy, “{changed.name}”. The original stays as it was.")
    if changed.key != held["key"] or {"line", "train"} & set(parts):
        set_props("railway-chooser", {"children": railway_chooser(changed, railways.every())})
    return changed


def remove(what: str, **parts: Any) -> SavedRailway:
    """Change parts so that something is lost from them, and offer to undo it."""
    before = [part for part in workspace().items.all(railways.PART, key()) if part.name in parts]
    changed = change(**parts)
    offer_undo(what, *trash.keep(before))
    return changed


def assume(**values: Any) -> SavedRailway:
    """Set some of the service and prices. None gives one its default back."""
    now = railway()
    given = {name: v for name, v in (now.given.values | values).items() if v is not None}
    checked = Assumptions(**given)
    return change(given=Given(values={name: getattr(checked, name) for name in given}))
