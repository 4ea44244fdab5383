"""A real server on loopback: many users, access, and faults."""

import os
import shutil
import sqlite3
import stat
import subprocess
import time
from contextlib import contextmanager

import psutil
import pytest
import requests

from benchmarks.client import Client
from benchmarks.dashboard import COMMAND, free_port, serving
from benchmarks.load import crowd
from runtime.storage.workspace import Workspace

QUICK = {"line": "cbtc"}, {"method": "optimal"}
ENDLESS = (
    {"line": "milan"},
    {
        "method": "coast-ga",
        "optimizer": "binary-ga",
        "optimizer.population": 200,
        "optimizer.generations": 5000,
    },
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server") / "data", COASTLINE_JOBS="1") as running:
        yield running


def eventually(find):
    deadline = time.monotonic() + 120
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def awaited(client, run_id, key):
    return eventually(lambda: (client.news(run_id) or {}).get(key))


def test_twenty_users_at_once_each_get_their_own_result(server):
    assert crowd(server, 20, 2)[0] == {"whole": 40}


def test_jobs_queue_and_belong_to_their_owner(server):
    first, second = Client(server.url), Client(server.url)
    long, _ = first.start(*ENDLESS)
    short, handles = second.start(*QUICK)
    assert awaited(first, long, "props")
    assert second.news(short) == {"run": short, "place": 1}

    assert second.news(long) == second.news(long, "cancel") == {"run": long, "status": "missing"}
    assert first.follow(handles) == (None, [])
    assert "status" not in first.news(long)

    assert first.news(long, "cancel")["status"] == "cancelled"
    assert second.follow(handles)[0] == short


@pytest.mark.parametrize(
    ("settings", "refusal"),
    [
        ({"optimizer.population": 10**6}, "less than or equal to 1000"),
        ({"optimizer.population": 1000}, "times the work that one request may ask for"),
    ],
)
def test_the_server_bounds_the_work_of_one_request(server, settings, refusal):
    answer = Client(server.url).press_optimize(ENDLESS[0], ENDLESS[1] | settings)
    assert refusal in str(answer["response"])
    assert "sideUpdate" not in answer


def test_one_user_cannot_fill_the_queue(server):
    client = Client(server.url)
    started = [client.start(*ENDLESS)[0] for _ in range(5)]
    assert "The queue is full" in str(client.press_optimize(*QUICK))
    assert {client.news(run_id, "cancel")["status"] for run_id in started} == {"cancelled"}


def test_headers_host_and_secret(server):
    page = requests.get(server.url)
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    assert "HttpOnly" in page.headers["Set-Cookie"]
    assert requests.get(server.url, headers={"Host": "localhost:1"}).ok
    assert requests.get(server.url, headers={"Host": "elsewhere.example"}).status_code == 400
    assert stat.S_IMODE((server.folder / "secret-key").stat().st_mode) == 0o600
    assert Workspace(server.folder).secret_key() not in page.text


def test_no_traceback_reaches_the_browser(server):
    broken = Client(server.url).call("optimize-poll", {"optimize-shown": 7})
    assert "Something went wrong" in str(broken)
    assert (
        "Traceback"
        not in str(broken) + requests.post(f"{server.url}/_dash-update-component", json={}).text
    )


def test_a_job_outlives_its_web_worker(server):
    client = Client(server.url)
    run_id, _ = client.start(ENDLESS[0], ENDLESS[1] | {"optimizer.generations": 30})
    (worker,) = server.workers()
    worker.kill()
    assert eventually(lambda: Workspace(server.folder).runs.get(run_id).status == "finished")
    assert Client(server.url).news(run_id)["status"] == "finished"


def test_after_the_whole_server_is_killed_and_with_a_password(tmp_path):
    with serving(tmp_path / "data") as server:
        client = Client(server.url)
        saved, handles = client.start(*QUICK)
        client.follow(handles)
        lost, _ = client.start(*ENDLESS)
        awaited(client, lost, "props")
    with sqlite3.connect(tmp_path / "data" / "coastline.sqlite3") as db:
        assert db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    runs = Workspace(tmp_path / "data").runs
    assert eventually(
        lambda: [runs.get(key).status for key in (saved, lost)] == ["finished", "interrupted"]
    )

    with serving(tmp_path / "data", COASTLINE_PASSWORD="şifre") as server:
        for path in ("", "runs", "_dash-layout", "assets/reproduced.json"):
            statuses = [
                requests.get(f"{server.url}/{path}", auth=auth).status_code
                for auth in (None, ("me", "x"), (b"me", "şifre".encode()))
            ]
            assert statuses == [401, 401, 200]
        assert requests.post(f"{server.url}/_dash-update-component", json={}).status_code == 401


@contextmanager
def started(*command, **options):
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        kill(process)


def kill(process):
    if process.poll() is None:
        for child in [*process.children(recursive=True), process]:
            child.kill()
        process.wait()


def test_jobs_on_celery_workers_that_share_no_disk(tmp_path):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Install redis-server to test Celery."
        )
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"
    elsewhere = os.environ | {
        "COASTLINE_REDIS_URL": url,
        "COASTLINE_DATA_DIR": str(tmp_path / "worker"),
    }
    with (
        started(
            "redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", cwd=tmp_path
        ) as redis,
        serving(tmp_path / "web", COASTLINE_REDIS_URL=url) as server,
    ):
        client = Client(server.url)
        assert "No worker is running" in str(client.press_optimize(*QUICK))
        with started(*COMMAND, "worker", env=elsewhere) as worker:
            eventually(Workspace(tmp_path / "web", url).board.workers)
            assert crowd(server, 8, 3)[0] == {"whole": 24}

            run_id, handles = client.start(*ENDLESS)
            assert "speed-chart" in awaited(client, run_id, "props")
            assert client.news(run_id, "cancel")["status"] == "cancelled"
            assert client.follow(handles)[0] == run_id

            run_id, _ = client.start(*ENDLESS)
            awaited(client, run_id, "props")
            kill(worker)
            assert awaited(client, run_id, "status") == "interrupted"
        assert not (tmp_path / "worker" / "coastline.sqlite3").exists()
        kill(redis)
        assert "Redis, which carries the jobs, cannot be used" in str(client.press_optimize(*QUICK))
