"""An instructor and a trainee without a browser. The tests use these too."""

from typing import Any
from urllib.parse import parse_qsl, urlsplit

import requests

from benchmarks.client import Client


def set_exercise(instructor: Client, name: str, advice: bool = True) -> str:
    """On Ankaray's first segment. Gives the path of its link."""
    instructor.open("/exercises?railway=ankaray&segments=1")
    instructor.set({"task": "name"}, value=name)
    instructor.set("task-advice", checked=advice)
    instructor.open(instructor.press("task-create")["sideUpdate"]["go-to"]["data"][0])
    return str(instructor.page["task-link"]["value"]).removeprefix(instructor.url)


def hand_in(trainee: Client, link: str, name: str, number: int, **more: Any) -> requests.Response:
    """Each number gives another drive, with a token of its own."""
    moves = [(0, 5), (150 + number % 40, 0), (560, -3)]
    attempt = {"token": f"{name}-{number:016}", "trainee": name, "advice": True}
    attempt |= {"drives": [{"steps": 900, "moves": moves}]} | more
    return trainee.post("/_attempts", attempt, dict(parse_qsl(urlsplit(link).query)))
