"""Twenty users on one server, on this machine's loopback."""

import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.beside import compared, servers
from benchmarks.client import Client
from benchmarks.dashboard import Server
from benchmarks.timing import Rows
from engine import Result
from runtime.storage.workspace import Workspace

CLIENTS, JOBS_EACH = 20, 25


def _user(
    server: Server, jobs: int, gate: threading.Barrier, number: int
) -> tuple[list[tuple[str, int, str]], list[float]]:
    """Each job has a seed of its own, by which a crossed result would show."""
    client, found = Client(server.url), []
    gate.wait()
    for seed in range(number * jobs, (number + 1) * jobs):
        method = {"method": ("optimal", "coast-ga")[seed % 2]}
        run_id = client.start("optimize", "ankaray", scenario={"seed": seed}, method=method)
        try:
            returned, frames = client.follow(run_id)
        except TimeoutError:
            found.append((run_id, seed, "hung"))
            continue
        crossed = returned not in (None, run_id) or any(frame["run"] != run_id for frame in frames)
        whole = returned and client.news(run_id)["status"] == "finished"
        found.append((run_id, seed, "crossed" if crossed else "whole" if whole else "lost"))
    return found, client.waits


def crowd(server: Server, clients: int, jobs_each: int) -> tuple[Counter[str], list[float]]:
    """How many jobs came back whole, lost, hung or crossed, and each request's seconds."""
    with ThreadPoolExecutor(clients) as pool:
        users = list(
            pool.map(partial(_user, server, jobs_each, threading.Barrier(clients)), range(clients))
        )
    runs, fates = Workspace(server.folder).runs, Counter[str]()
    for run_id, seed, fate in (job for jobs, _ in users for job in jobs):
        mine = (
            fate != "whole" or Result.model_validate_json(runs.result(run_id)).scenario.seed == seed
        )
        fates[fate if mine else "crossed"] += 1
    return fates, [wait for _, waits in users for wait in waits]


def measure(beside: Path | None = None) -> Rows:
    with servers(beside) as (own, *others):
        started = time.perf_counter()
        fates, waits = crowd(own, CLIENTS, JOBS_EACH)
        taken = time.perf_counter() - started
        every = [waits, *(crowd(other, CLIENTS, JOBS_EACH)[1] for other in others)]
    faults = ", ".join(f"{fates[fate]} {fate}" for fate in ("whole", "lost", "hung", "crossed"))
    yield f"{fates.total()} jobs from {CLIENTS} clients", f"{faults}, in {taken:.0f} s", "all whole"
    slow = compared([float(np.percentile(each, 95)) for each in every])
    yield f"Callbacks under that load, 95th percentile of {len(waits):,}", slow, "0.5 s"
