"""The palette. Chart colours read on light and dark alike; the style sheet does the rest."""

from typing import Any

from dash import html

from engine.reports import colours

FONT = "Inter, 'Segoe UI', -apple-system, Roboto, 'Helvetica Neue', Arial, sans-serif"

ACCENT = "#1596ab"
MUTED = "#8793a0"
MODE_COLOURS = colours.MODE_COLOURS
SERIES_COLOURS = (
    "#1f83c9", "#d55e00", "#009e73", "#cc79a7", "#e6a800", "#7a68c9",
    "#56b4e9", "#a0662e", "#7f9a1f", "#e0506a", "#4d7f86", "#a85bb5",
)  # fmt: skip
MARK_COLOURS = {"published": "teal", "inferred": "yellow", "assumed": "gray"}

THEME: dict[str, Any] = {
    "fontFamily": FONT,
    "headings": {"fontFamily": FONT, "fontWeight": "650"},
    "primaryColor": "sea",
    "primaryShade": {"light": 8, "dark": 8},
    "defaultRadius": "md",
    "cursorType": "pointer",
    "colors": {
        "sea": [
            "#e7f7f9", "#cfeef3", "#a3dde7", "#74cbda", "#4bbacd",
            "#2aa8be", "#1596ab", "#0e8397", "#0b7285", "#085d6d",
        ],
        "dark": [
            "#dfe6ec", "#bcc7d1", "#9aa8b5", "#7f8e9c", "#35424f",
            "#2a3540", "#212b35", "#182029", "#11181f", "#0c1116",
        ],
    },
}  # fmt: skip


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}", **{"aria-hidden": "true"})


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
