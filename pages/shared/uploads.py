"""The drop zone for files that users hand in. assets/js/drop.js sends them to the server."""

from dash import html

from components.layout import Component
from runtime.storage.uploads import LARGEST_DROP_BYTES


def drop_zone(
    title: str,
    text: str,
    then: str = "",
    after: str = "",
    store: str = "",
    most: int = LARGEST_DROP_BYTES,
) -> Component:
    """Sends its files to runtime.storage.uploads, and opens `then` with `upload=` and their id.

    They join the files of the drop `after`, if there is one. With a `store`, the zone takes one
    file and puts the id there instead, so that the page stays as the user has filled it in.
    """
    return html.Button(
        [html.Strong(title), html.Span(text), html.Span(role="status")],
        className="dropzone",
        **{"data-drop": then, "data-after": after, "data-store": store, "data-most": most},
    )
