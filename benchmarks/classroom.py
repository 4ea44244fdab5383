"""Thirty trainees and ten planners on one server on loopback, while its parts are killed.

The tests use the instructor and the trainee too.
"""

import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import psutil
from requests import RequestException, Response

from benchmarks.client import PATIENCE_S, Client, RefusedError
from benchmarks.dashboard import Server, serving
from benchmarks.services import Redis, eventually, kill
from benchmarks.timing import Rows
from runtime.jobs.kinds import KINDS
from runtime.storage.workspace import Workspace

TRAINEES, ATTEMPTS_EACH, BETWEEN_ATTEMPTS_S = 30, 8, 5
PLANNERS, JOBS_EACH = 10, 3
_OF_ONE_LINE = [kind for kind in KINDS if kind != "network"]
_PASSWORD = "benchmark"
_OUTAGE_S = 3
_MOST_TRIES = 30

Answer = TypeVar("Answer")


def set_exercise(instructor: Client, name: str, advice: bool = True, **typed: Any) -> str:
    """On Ankaray's first segment. Gives the path of its link."""
    instructor.open("/exercises?railway=ankaray&segments=1")
    for field, value in {"name": name, **typed}.items():
        instructor.set({"task": field}, value=value)
    instructor.set("task-advice", checked=advice)
    instructor.open(instructor.press("task-create")["sideUpdate"]["go-to"]["data"][0])
    return str(instructor.page["task-link"]["value"]).removeprefix(instructor.url)


def tell(client: Client, link: str, path: str, name: str, number: int, **more: Any) -> Response:
    """Each name and number has a token of its own."""
    letter = {"token": f"{name}-{number:016}"} | more
    return client.post(path, letter, dict(parse_qsl(urlsplit(link).query)))


def start(client: Client, link: str, name: str, number: int) -> Response:
    return tell(client, link, "/_starts", name, number, trainee=name)


def hand_in(client: Client, link: str, name: str, number: int, **more: Any) -> Response:
    """Each number gives another drive."""
    moves = [(0, 5), (150 + number % 40, 0), (560, -3)]
    attempt = {"trainee": name, "advice": True, "drives": [{"steps": 900, "moves": moves}]} | more
    return tell(client, link, "/_attempts", name, number, **attempt)


def _persistently(ask: Callable[[], Answer]) -> Answer:
    """As the cab does, and as a planner would, while the server or Redis is away."""
    for _ in range(_MOST_TRIES):
        with suppress(RequestException, RefusedError):
            return ask()
        time.sleep(1)
    return ask()


def _trainee(server: Server, link: str, number: int) -> tuple[set[str], list[float]]:
    """The ids of the attempts that the server confirmed, and each request's seconds."""
    time.sleep(BETWEEN_ATTEMPTS_S * number / TRAINEES)
    client, confirmed = _persistently(partial(Client, server.url, path=link)), set()
    _persistently(partial(client.open, link, drawn=True))

    def send(attempt: int) -> None:
        start(client, link, f"Trainee {number}", attempt)
        handed = hand_in(client, link, f"Trainee {number}", attempt).json()["id"]
        confirmed.add(handed)
        client.set("cab-handed", data=handed)
        client.call("cab-handed")

    for attempt in range(ATTEMPTS_EACH):
        time.sleep(BETWEEN_ATTEMPTS_S)
        _persistently(partial(send, attempt))
    return confirmed, client.waits


def _planner(server: Server, space: Workspace, number: int) -> dict[str, str]:
    """How each run ended. An interrupted job is run again, once."""
    client = _persistently(partial(Client, server.url, _PASSWORD))
    endings: dict[str, str] = {}
    for job in range(number * JOBS_EACH, (number + 1) * JOBS_EACH):
        kind = _OF_ONE_LINE[job % len(_OF_ONE_LINE)]
        for _ in range(2):
            run_id = _persistently(partial(client.start, kind, "ankaray&segments=1,2"))
            with suppress(TimeoutError):
                _persistently(partial(client.follow, run_id))
            run = space.runs.get(run_id)
            endings[run_id] = run.status if run else "lost"
            if endings[run_id] != "interrupted":
                break
    return endings


def _after(space: Workspace, finished: int) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        if sum(run.status == "finished" for run in space.runs.all()) >= finished:
            return
        time.sleep(0.5)


def _kill_web_worker(server: Server) -> None:
    next(child for child in server.workers() if child.net_connections()).kill()


def _kill_a_job(server: Server) -> bool:
    with suppress(IndexError, psutil.NoSuchProcess):
        server.jobs()[0].kill()
        return True
    return False


def _lesson(title: str, server: Server, space: Workspace, faults: Callable[[], None]) -> Rows:
    link, started = set_exercise(Client(server.url, _PASSWORD), "A class"), time.perf_counter()
    with ThreadPoolExecutor(TRAINEES + PLANNERS) as pool:
        trainees = pool.map(partial(_trainee, server, link), range(TRAINEES))
        planners = pool.map(partial(_planner, server, space), range(PLANNERS))
        faults()
        confirmed, waits = zip(*trainees, strict=True)
        endings = {run_id: status for each in planners for run_id, status in each.items()}
    taken = time.perf_counter() - started

    kept = {
        item.id
        for item in space.items.all("attempt", dict(parse_qsl(urlsplit(link).query))["exercise"])
    }
    lost = TRAINEES * ATTEMPTS_EACH - len(kept & set().union(*confirmed))
    yield f"{title}: attempts", f"{len(kept)} kept, {lost} lost", f"{TRAINEES * ATTEMPTS_EACH} kept"

    # A run whose planner never heard of it, as the web worker died, must end too.
    with suppress(TimeoutError):
        eventually(lambda: all(run.status != "running" for run in space.runs.all()))
    runs = {run.id: run for run in space.runs.all()}
    saved = [run for run in runs.values() if run.status == "finished"]
    for run in saved:
        KINDS[run.kind].result.model_validate_json(space.runs.result(run.id))
    fates = Counter(run.status for run in runs.values())
    told = {run_id for run_id, status in endings.items() if status in ("finished", "lost")}
    hung = {i for i, status in endings.items() if status == "running"}
    hung |= {run.id for run in runs.values() if run.status == "running"}
    yield (
        f"{title}: {PLANNERS * JOBS_EACH} jobs of {len({run.kind for run in saved})} kinds",
        f"{len(saved)} saved, {fates['interrupted']} interrupted, {fates['failed']} failed, "
        f"{len(told - {run.id for run in saved})} lost, {len(hung)} hung, in {taken:.0f} s",
        f"{len(_OF_ONE_LINE)} kinds; none failed, lost or hung",
    )
    slow = np.percentile(np.concatenate(waits), 95)
    yield f"{title}: a trainee's request, 95th percentile", f"{slow:.2f} s", ""


def _embedded(folder: Path) -> Rows:
    with serving(folder / "embedded", COASTLINE_PASSWORD=_PASSWORD) as server:
        space = Workspace(server.folder)

        def faults() -> None:
            _after(space, 1)
            _kill_web_worker(server)
            _after(space, 4)
            eventually(partial(_kill_a_job, server))

        yield from _lesson("Embedded queue", server, space, faults)


def _celery(folder: Path) -> Rows:
    with ExitStack() as stack:
        redis = stack.enter_context(Redis(folder))
        doomed, _ = (stack.enter_context(redis.worker()) for _ in range(2))
        server = stack.enter_context(
            serving(folder / "celery", COASTLINE_PASSWORD=_PASSWORD, COASTLINE_REDIS_URL=redis.url)
        )
        space = Workspace(server.folder, redis.url)
        eventually(lambda: redis.workers() == 2)

        def faults() -> None:
            _after(space, 1)
            _kill_web_worker(server)
            _after(space, 4)
            redis.stop()
            time.sleep(_OUTAGE_S)
            redis.start()
            _after(space, 12)
            kill(doomed)
            stack.enter_context(redis.worker())

        yield from _lesson("Two Celery workers", server, space, faults)


def measure() -> Rows:
    if not shutil.which("redis-server"):
        raise SystemExit("Install redis-server to run this benchmark.")
    with tempfile.TemporaryDirectory() as folder:
        yield from _embedded(Path(folder))
        yield from _celery(Path(folder))
