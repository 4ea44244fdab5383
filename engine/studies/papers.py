"""The papers' figures beside ours, as `make reproduce` stores them."""

import json
from typing import Any, Literal

from engine.library import load_line
from engine.model.base import Frozen, optional
from engine.model.scenario import Scenario

HEADINGS = ("Case", "Published", "As published here", "Our default", "Why they differ")


class Finding(Frozen):
    """One of our figures, in words. A search gives its median, and its `spread` over the seeds."""

    value: str
    spread: str = optional("")
    note: str = optional("")

    @property
    def details(self) -> str:
        return "; ".join(filter(None, (self.spread, self.note)))


class Row(Frozen):
    """`run` holds a scenario's fields, with a bundled line's name, where one run gives the figure.

    Only a search departs from its paper, so other methods have nothing under `as_published`.
    """

    case: str
    published: str
    as_published: Finding | None = optional(None)
    default: Finding | None = optional(None)
    why: str
    run: dict[str, Any] | None = optional(None)


class Paper(Frozen):
    name: str
    source: str
    remark: str = optional("")
    rows: tuple[Row, ...]


class Reproduced(Frozen):
    version: Literal[2] = 2
    introduction: str
    papers: tuple[Paper, ...]


def scenario_of(run: dict[str, Any], as_published: bool = False) -> Scenario:
    return Scenario(**run | {"line": load_line(run["line"]), "as_published": as_published})


def read_reproduced(text: str) -> Reproduced:
    document = json.loads(text)
    if document["version"] == 1:
        # Its rows were lists of cells, under their headings, for our defaults alone.
        document["version"] = 2
        for paper in document["papers"]:
            paper["rows"] = [
                Row(case=case, published=theirs, default=Finding(value=v, spread=spread), why=why)
                for case, theirs, v, spread, why in paper["rows"][1:]
            ]
    return Reproduced(**document)
