"""What comes of reading one of a feed's routes."""

from typing import NamedTuple

from engine.model.line import Line


class FeedRoute(NamedTuple):
    """A route of a feed, as a line with its reader's notices, or with why it cannot be read."""

    route: str
    name: str
    line: Line | None
    notices: tuple[str, ...] = ()
    reason: str = ""
