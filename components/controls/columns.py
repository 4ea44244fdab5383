"""Menus with which a user corrects how a file was read: one over each column, and one a question.

A menu's id is `{kind: the question's key, "shown": its first value}`, so a change can be told.
"""

import re
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ctx, html

from components.controls import fields
from components.layout import Component, card, hint
from engine.formats.reading import Question, Reading
from engine.formats.tables.survey import NONE, Source, Table
from engine.formats.tables.values import unit_question_key

# For a menu whose options are longer than a sidebar is wide.
WIDE: dict[str, Any] = {"comboboxProps": {"width": 380, "position": "bottom-start"}}

_ROWS_SHOWN = 4
_MOST_COLUMNS = 40
_MOST_WITHOUT_SEARCH = 12
_LONGEST_CELL = 40


def chosen(kind: str) -> dict[str, str]:
    """Inside a callback that takes the menus as inputs, the answers that the user has changed."""
    menus = (item for group in ctx.inputs_list if isinstance(group, list) for item in group)
    return {
        menu["id"][kind]: menu["value"]
        for menu in menus
        if kind in menu["id"] and menu.get("value") not in (None, menu["id"]["shown"])
    }


def _menu(
    kind: str, key: str, labels: Mapping[str, str], value: str | None, label: str = "", **props: Any
) -> Component:
    menu_id = {kind: key, "shown": value or ""}
    return fields.select(menu_id, label, labels, value, placeholder="Choose", **props)


def _small(name: str, is_open: bool = False) -> dict[str, Any]:
    """The properties of a menu in a table, which has no room for a label."""
    dropdown = {"width": 220, "position": "bottom-start"}
    look = {"size": "xs", "comboboxProps": dropdown, "className": "open" if is_open else ""}
    return look | {"aria-label": name}


def _answer(reading: Reading, question: Question) -> str | None:
    answer = reading.answers.get(question.key) or reading.defaults.get(question.key)
    return answer if answer in question.options else None


def _open_keys(reading: Reading) -> set[str]:
    return {question.key for question in reading.asked if not _answer(reading, question)}


def _head(table: Table, source: Source, kind: str) -> Component:
    key, column = f"{table.key}.{source.letter}", source.meaning
    likely = source.doubt.options if source.doubt else {}
    meanings = {**likely, NONE: "Not used"} | {each.answer: each.title for each in table.columns}
    value = None if source.doubt else column.answer if column else NONE
    parts = [_menu(kind, key, meanings, value, **_small(f"Column {source.letter}", bool(likely)))]
    if column and (quantity := column.quantity) and quantity.choices:
        given = table.reading.answers.get(f"{key}.unit") or source.unit_as(column)
        unit = quantity.choice(source.read_in or given or source.cell_unit)
        unit = unit if unit in quantity.units else ""
        labels = {**quantity.choices, **({unit: quantity.label(unit)} if unit else {})}
        is_open = unit_question_key(table, column) in _open_keys(table.reading)
        look = _small(f"Unit of column {source.letter}", is_open)
        parts.append(_menu(kind, f"{key}.unit", labels, unit or None, **look))
    return html.Td(html.Div(parts, className="column-menus"))


def _table(table: Table, kind: str) -> Component:
    filled = [source for source in table.sources if source.filled or source.meaning]
    shown = [s for n, s in enumerate(filled) if n < _MOST_COLUMNS or s.meaning or s.doubt]
    classes = ["" if source.meaning or source.doubt else "unused" for source in shown]

    def row(cell: Any, texts: list[str]) -> Component:
        pairs = zip(texts, classes, strict=True)
        return html.Tr([cell(text[:_LONGEST_CELL], className=name) for text, name in pairs])

    head = [html.Tr([_head(table, source, kind) for source in shown])] if table.is_used else []
    head.append(row(html.Th, [f"{s.letter} · {s.heading}".removesuffix(" · ") for s in shown]))
    body = [row(html.Td, [cells[s.index] for s in shown]) for cells in table.shown(_ROWS_SHOWN)]
    header_row = str(table.header_row or NONE)
    foot = [
        _menu(
            kind, f"{table.key}.headings", table.heading_choices, header_row, **_small("Headings")
        ),
        None if table.is_sample else hint(f"Rows in all: {len(table.rows):,}"),
    ]
    if table.uses:
        key = f"{table.key}.holds"
        use = table.reading.answers.get(key) or (next(iter(table.uses)) if table.is_used else NONE)
        foot.insert(0, _menu(kind, key, table.uses, use, **_small("Use of the table")))
    sample = html.Table([html.Thead(head), html.Tbody(body)])
    scrolling = html.Div(sample, className="sample", tabIndex=0)
    return html.Div([scrolling, html.Div(foot, className="row under")])


def _menu_keys(table: Table) -> set[str]:
    units = {unit_question_key(table, s.meaning) for s in table.sources if s.meaning}
    return units | {f"{table.key}.{source.letter}" for source in table.sources}


def samples(reading: Reading, kind: str, changed: str = "") -> Component:
    """A tab for each table. In front is one with an open question, or else the one just changed."""
    tables = list({table.key: table for table in reversed(reading.tables)}.values())[::-1]
    if not tables:
        return None
    help_text = hint("Choose what a column is, or its unit, and the file is read anew.")
    if len(tables) == 1:
        return card("Columns", _table(tables[0], kind), extra=help_text)
    keys = [*_open_keys(reading), changed]
    front = next((t for key in keys for t in tables if key.startswith(f"{t.key}.")), tables[0])
    tabs = [dmc.TabsTab(t.sheet.name or t.sheet.file or t.key, value=t.key) for t in tables]
    panels = [dmc.TabsPanel(_table(table, kind), value=table.key, pt=10) for table in tables]
    return card(
        "Columns", dmc.Tabs([dmc.TabsList(tabs), *panels], value=front.key), extra=help_text
    )


def questions(reading: Reading, kind: str, settled: bool) -> list[Component]:
    """Menus for the settled or the open questions. One about a column points to that column."""
    in_menus = {key for table in reading.tables for key in _menu_keys(table)}
    parts = []
    for question in reading.asked:
        answer = _answer(reading, question)
        if bool(answer) != settled or (settled and question.key in in_menus):
            continue
        if question.key in in_menus:
            part = [html.Strong(question.text), hint("Choose in the marked menu below.")]
        else:
            props = {"searchable": len(question.options) > _MOST_WITHOUT_SEARCH} | WIDE
            # The sentence after the question lists the answers, which the menu shows anyway.
            label = re.sub(r"\? The .*", "?", question.text)
            part = _menu(kind, question.key, question.options, answer, label, **props)
        parts.append(html.Div(part, className="" if settled else "question open"))
    return parts


def menus(reading: Reading, kind: str) -> list[Component]:
    """The questions and the tables together, for a page that shows them in one place."""
    asked = [*questions(reading, kind, False), *questions(reading, kind, True)]
    return [*asked, samples(reading, kind)]
