"""The Papers page: published figures beside ours, as `make reproduce` last wrote them."""

import json
from pathlib import Path
from typing import Any

import dash
from dash import html

from components.layout import Component, card, heading, hint, plain_table

dash.register_page(__name__, path="/papers", name="Papers", group="Compare", order=2)

_FIGURES = Path(__file__).parent.parent / "assets" / "reproduced.json"


def layout(**_: Any) -> Component:
    found = json.loads(_FIGURES.read_text(encoding="utf-8").replace("`", ""))
    papers = [
        card(p["name"], plain_table(p["rows"], "papers"), hint(f"{p['source']}."))
        for p in found["papers"]
    ]
    return html.Div(
        [heading("Published against reproduced", found["introduction"]), *papers],
        className="content alone",
    )
