"""Files that users hand in."""

import base64
from typing import Any

from dash import Input, State, clientside_callback, html

from components.controls.editable import dropzone
from components.layout import Component
from engine import InputError
from engine.formats.text import LARGEST_FILE_BYTES
from runtime.storage.uploads import LARGEST_DROP_BYTES


def drop_zone(title: str, text: str, then: str, after: str = "") -> Component:
    """Sends its files to runtime.storage.uploads, and opens `then` with `upload=` and their id.

    They join the files of the drop `after`, if there is one.
    """
    return html.Button(
        [html.Strong(title), html.Span(text), html.Span(role="status")],
        className="dropzone",
        **{"data-drop": then, "data-after": after, "data-most": LARGEST_DROP_BYTES},
    )


class Upload:
    """A drop zone for one small file, which fills the store `target`."""

    def __init__(self, upload_id: str, target: str, most: int = LARGEST_FILE_BYTES) -> None:
        self._id = upload_id
        clientside_callback(
            f"(contents, name) => dash_clientside.editing.hand(contents, name, '{upload_id}', "
            f"'{target}', {most})",
            Input(upload_id, "contents"),
            State(upload_id, "filename"),
            prevent_initial_call=True,
        )

    def zone(self, title: str, text: str) -> Component:
        return dropzone(self._id, title, text)


def uploaded(upload: dict[str, Any]) -> bytes:
    try:
        return base64.b64decode(str(upload["contents"]).partition(",")[2], validate=True)
    except (KeyError, ValueError):
        raise InputError("did not arrive whole; try again") from None
