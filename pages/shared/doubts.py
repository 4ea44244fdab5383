"""Where in the dashboard each unknown of a railway can be made known."""

from components import savings
from components.layout import Component
from engine.reports.statement import Statement
from engine.savings import Account
from runtime.storage import trains
from runtime.storage.railways import SavedRailway


def line_editor(railway: SavedRailway) -> str:
    return f"/lines/edit?line={railway.key}&replace=1"


def train_editor(railway: SavedRailway) -> str:
    return f"/trains/edit?train={trains.key_of(railway.train) or railway.key}"


def places(railway: SavedRailway, found: Account) -> list[str]:
    """A path for each of the account's unknowns, in their order."""
    train = train_editor(railway) if railway.line.train else "/trains/edit"
    paths = {
        **dict.fromkeys(("driving", "logs"), "/recorded"),
        **dict.fromkeys(("receptivity", "supply"), "/power"),
        "train": "/identify" if found.trip.meter_ratio else train,
        "load": train,
        "gradients": line_editor(railway),
        "limits": "/recorded" if railway.has("logs") else line_editor(railway),
        "timetable": "/timetable",
        "service": "/savings?open=bill",
        **dict.fromkeys(("adherence", "person"), "/savings?open=spreads"),
    }
    return [paths[key] for key in found.unknowns]


def chart(railway: SavedRailway, found: Account, said: Statement) -> Component:
    return savings.doubt_chart(said, places(railway, found))
