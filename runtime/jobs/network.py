"""What a network's job is given, and what it gives back. A worker has no saved railway to read."""

from typing import Literal

from pydantic import ConfigDict, Field

from engine.formats.network import MOST_LINES
from engine.model.base import Frozen, optional
from engine.model.line import Line
from engine.model.scenario import Scenario
from engine.savings import Railway
from engine.savings.network import Unread
from engine.savings.ranking import Ranking


class Counted(Frozen):
    """Which saved railway a route is. The digest tells later whether it has changed since."""

    key: str
    digest: str


class NetworkStudy(Frozen):
    """`network` is the saved network's id. `railways` and `counted` are by route."""

    version: Literal[1] = 1
    network: str
    name: str
    railways: dict[str, Railway] = Field(max_length=MOST_LINES)
    counted: dict[str, Counted]
    unread: tuple[Unread, ...] = ()

    def scenarios(self) -> list[Scenario]:
        return [railway.scenario for railway in self.railways.values()]


class Report(Frozen):
    """A report that could not be written has no `data`, and its notices say why."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    data: bytes = b""
    notices: tuple[str, ...] = ()


class NetworkResult(Frozen):
    """The reports are written by the job, so that a download holds up no web server."""

    version: Literal[1] = 1
    counted: dict[str, Counted]
    ranking: Ranking
    reports: dict[str, Report]
    # By route, the lines that the map can show.
    outlines: dict[str, Line] = optional({})
