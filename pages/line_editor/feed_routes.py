"""What the editor does for a route of a feed, which may be here already, or one of a network."""

from contextlib import suppress
from hashlib import sha256
from urllib.parse import urlencode

from dash import html

from components.layout import Component, link_button
from engine import InputError, Line, Train
from engine.formats import gtfs
from engine.formats.assembly import assemble
from engine.formats.files import File, geodata_apart, source_of
from engine.formats.reading import Reading
from pages.line_editor.drafts import Opened
from pages.shared.notes import notify
from runtime.storage import feeds, railways, trains, uploads

# This is kept with the upload's answers, under a key that no question uses.
_AS_READ = "editor: as read"


def _routes(reading: Reading) -> int:
    return next((len(asked.options) for asked in reading.asked if asked.key == "route"), 0)


def _is_one_feed(source: dict[str, str], given: list[File]) -> bool:
    return not source["line"] and len(given) == 1 and gtfs.is_feed(source_of(given[0]))


def _digest(line: Line | Train) -> str:
    return sha256(line.model_dump_json(exclude={"name", "train"}).encode()).hexdigest()


def note(source: dict[str, str], shown: Opened, reading: Reading) -> None:
    """Remember what the feed gave, to tell on saving whether the user has changed it."""
    if _routes(reading) and _is_one_feed(source, uploads.files(source["upload"])):
        with suppress(InputError):
            uploads.answer(source["upload"], {_AS_READ: _digest(assemble(shown.draft, shown.name))})


def offer(source: dict[str, str], reading: Reading) -> list[Component]:
    """The way to take all the rail routes of a feed at once."""
    if (count := _routes(reading)) < 2:
        return []
    if not _is_one_feed(source, geodata_apart(uploads.files(source["upload"]))[1]):
        return []
    path = f"/network?{urlencode({'upload': source['upload']})}"
    said = html.Span(f"This feed has {count:,} routes. Choose one, or take them all at once.")
    link = link_button("Make a network of them", path, "filled", "xs")
    return [html.Div([said, html.Span(className="spacer"), link], className="card row")]


def usual_train(name: str, reading: Reading) -> str | None:
    """A route that is here already starts with the train that it has."""
    known = (r for r in railways.every() if _routes(reading) and r.own and r.name == name)
    return next((trains.key_of(each.line.train) for each in known), None)


def create(line: Line, upload: str) -> str:
    """Returns the key of the new railway, or of the one that this route already is."""
    given = uploads.files(upload) if upload else []
    if not any(gtfs.is_feed(source_of(file)) for file in given):
        return railways.create(line)
    key, notices = feeds.save_route(line, uploads.answers(upload).get(_AS_READ) == _digest(line))
    if notices:
        notify(" ".join(notices))
    return key
