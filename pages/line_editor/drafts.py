"""What the line editor opens, and its tables as grids."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import dash_mantine_components as dmc
from dash import dcc

from components.controls import editable
from components.layout import Component, card
from engine import Line, Train, templates
from engine.errors import located
from engine.formats import files
from engine.formats.draft import PROPERTY_TABLES, SERVICE_ROWS, SUPPLY_ROWS, Draft, draft_of
from engine.formats.reading import Reading
from engine.formats.tables.layouts import LAYOUTS, TRACK_LAYOUTS, TRAIN_LAYOUTS
from runtime.storage import railways, trains, uploads

IN_THE_TABLES = "tables"


@dataclass(frozen=True)
class Opened:
    """`train` is the key of a line's train, if it has one."""

    draft: Draft
    name: str
    train: str | None = None

    @property
    def is_line(self) -> bool:
        return "stations" in self.draft or "segments" in self.draft


def _found(source: dict[str, str], reading: Reading) -> tuple[Line | Train | Draft, str]:
    line = railways.get(source["line"]).line if source["line"] else None
    if upload := source["upload"]:
        given = uploads.files(upload)
        with located(given[0].name if len(given) == 1 and not line else ""):
            found = files.parse_all(given, reading, line, partial(uploads.tell_progress, upload))
        files.leave_gaps_to_assembly(reading)
        return found, files.name_for(found, given) if isinstance(found, dict) else ""
    if source["train"] and not line:
        return trains.get(source["train"]), ""
    return line or templates.example_draft(), "My line"


def opened(source: dict[str, str], reading: Reading) -> Opened:
    """`source` has the keys of a `line`, a `train` and an `upload`, and whether to `replace`."""
    found, name = _found(source, reading)
    draft = found if isinstance(found, dict) else draft_of(found)
    owner = "line" if Opened(draft, name).is_line else "train"
    # The name is edited in the sidebar, so its row is taken out of the table.
    if owner in draft:
        name = next((r.get("words") for r in draft[owner] if r["input"] == "Name"), None) or name
        draft[owner] = [row for row in draft[owner] if row["input"] != "Name"]
    if (source["line"] or source["train"]) and not source["replace"]:
        name += " (copy)"
    if owner == "train" or "train" not in draft:
        return Opened(draft, name)
    # A train that is already saved is edited in the train form, so its tables are left out.
    of_train = {layout.key: draft.get(layout.key, []) for layout in TRAIN_LAYOUTS}
    if not of_train["losses"]:
        del of_train["losses"]
    key = next((key for key, train in trains.every().items() if draft_of(train) == of_train), None)
    if key:
        return Opened({k: rows for k, rows in draft.items() if k not in of_train}, name, key)
    return Opened(draft, name, IN_THE_TABLES)


def _with_empty_tables(draft: Draft) -> Draft:
    """Add the tables that a line lacks, so that they can be typed or pasted in."""
    if "segments" in draft:
        runs = [{end: row.get(end) for end in ("from", "to")} for row in draft["segments"]]
        empty: Draft = {}
    else:
        runs = [
            {"from": a.get("name"), "to": b.get("name")} for a, b in pairwise(draft["stations"])
        ]
        empty = {layout.key: [] for layout in TRACK_LAYOUTS}
    filled = {"timetable": draft.get("timetable") or runs}
    if about := draft.get("line"):
        listed = {row["input"] for row in about}
        filled["line"] = [*about, *(row for row in SUPPLY_ROWS if row["input"] not in listed)]
    return empty | {"headways": [], "trips": [], "service": list(SERVICE_ROWS)} | draft | filled


def grids(shown: Opened) -> Component:
    """A tab for each table. A grid's id is `{"table": its key}`."""
    draft = _with_empty_tables(shown.draft) if shown.is_line else shown.draft
    # A path is too long to edit by hand, or to send with every edit, so it waits for the save.
    path = dcc.Store(id={"kept": "path"}, data=draft.pop("path", []))
    tabs, panels = [], []
    for key in filter(draft.__contains__, LAYOUTS):
        fixed = ("input",) if key in PROPERTY_TABLES else ()
        grid = editable.editable_grid({"table": key}, LAYOUTS[key], draft[key], fixed)
        tabs.append(dmc.TabsTab(LAYOUTS[key].title, value=key, **{"data-tab": key}))
        panels.append(dmc.TabsPanel(grid, value=key))
    return card("", dmc.Tabs([dmc.TabsList(tabs), *panels], value=tabs[0].value), path)
