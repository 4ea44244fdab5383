"""A real server on loopback: many users, access, and faults."""

import signal
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import requests

from benchmarks.client import Client
from benchmarks.dashboard import serving
from benchmarks.services import eventually
from engine import InputError, Result
from runtime import settings
from runtime.storage.workspace import Workspace
from tests.runtime.serving_support import ENDLESS, QUICK, awaited, search


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server") / "data", COASTLINE_JOBS="1") as running:
        yield running


def assert_each_gets_their_own(server, users):
    """Each job has a seed of its own, by which a crossed result would show."""

    def work(seed):
        client, method = Client(server.url), {"method": ("optimal", "coast-ga")[seed % 2]}
        run_id = client.start("optimize", "ankaray", scenario={"seed": seed}, method=method)
        returned, frames = client.follow(run_id)
        assert {returned, *(frame["run"] for frame in frames)} == {run_id}
        return Result.model_validate_json(runs.result(run_id)).scenario.seed

    runs = Workspace(server.folder).runs
    with ThreadPoolExecutor(users) as pool:
        assert list(pool.map(work, range(users))) == list(range(users))


def test_twenty_users_at_once_each_get_their_own_result(server):
    assert_each_gets_their_own(server, 20)


def test_without_forking_jobs_run_in_the_servers_own_process(tmp_path):
    with serving(tmp_path / "data", COASTLINE_FORK="0") as server:
        client = Client(server.url)
        long = client.start("optimize", **ENDLESS)
        awaited(client, long, "props")
        assert server.process.children() == []
        assert server.process.nice() == psutil.Process().nice()
        assert client.news(long, "cancel")["status"] == "cancelled"
        assert_each_gets_their_own(server, 4)


def test_jobs_queue_and_belong_to_their_owner(server):
    first, second = Client(server.url), Client(server.url)
    long, short = first.start("optimize", **ENDLESS), second.start("optimize", **QUICK)
    assert awaited(first, long, "props")
    assert second.news(short) == {"run": short, "place": 1}

    assert second.news(long) == second.news(long, "cancel") == {"run": long, "status": "missing"}
    assert second.follow(long) == ("none", [])
    assert "status" not in first.news(long)

    assert first.news(long, "cancel")["status"] == "cancelled"
    assert second.follow(short)[0] == short


@pytest.mark.parametrize(
    ("population", "refusal"),
    [(10**6, "less than or equal to 1000"), (1000, "times the work that one request may ask for")],
)
def test_the_server_bounds_the_work_of_one_request(server, population, refusal):
    answer = Client(server.url).launch("optimize", **search(population=population))
    assert refusal in str(answer["response"])
    assert "sideUpdate" not in answer


def test_one_user_cannot_fill_the_queue(server):
    client = Client(server.url)
    started = [client.start("optimize", **ENDLESS) for _ in range(5)]
    assert "The queue is full" in str(client.launch("optimize", **QUICK))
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


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("COASTLINE_URL", "example.org/coastline"),
        ("COASTLINE_URL", 'https://example.org/a"b'),
        ("COASTLINE_FORK", "never"),
        ("DASH_URL_BASE_PATHNAME", "/coastline/"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        settings.url_prefix()
        settings.may_fork()


def test_no_traceback_reaches_the_browser(server):
    client = Client(server.url)
    client.set("optimize-shown", data=7)
    broken = client.call("optimize-poll")
    assert "Something went wrong" in str(broken)
    assert (
        "Traceback"
        not in str(broken) + requests.post(f"{server.url}/_dash-update-component", json={}).text
    )


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_job_outlives_its_web_worker(server, ending):
    client = Client(server.url)
    run_id = client.start("optimize", **ENDLESS)
    awaited(client, run_id, "props")
    (worker,) = [child for child in server.process.children() if child.net_connections()]
    worker.send_signal(ending)
    eventually(lambda: not worker.is_running())
    serial = awaited(client, run_id, "serial")
    eventually(lambda: client.news(run_id)["serial"] > serial)
    assert client.news(run_id, "cancel")["status"] == "cancelled"


def test_after_the_server_is_stopped_and_with_a_password(tmp_path):
    with serving(tmp_path / "data") as server:
        client = Client(server.url)
        saved = client.start("optimize", **QUICK)
        client.follow(saved)
        lost = client.start("optimize", **ENDLESS)
        awaited(client, lost, "props")
        client.session.close()
        server.process.terminate()
        server.process.wait()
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
