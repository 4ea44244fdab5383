"""Jobs on Celery workers, through a real Redis on loopback."""

import time

import pytest

from benchmarks.client import Client
from benchmarks.dashboard import free_port, serving
from benchmarks.services import Redis, eventually, kill
from engine import InputError, Scenario, load_line
from runtime.jobs import remote
from runtime.jobs.network import NetworkResult
from runtime.storage.workspace import Workspace
from tests.runtime.serving_support import ENDLESS, QUICK, awaited, certificate, program, search

SCENARIO = Scenario(line=load_line("cbtc")).model_dump_json()


@pytest.fixture(autouse=True)
def _needs_redis():
    program("redis-server")


def network_of(client, space, *railways):
    """Group railways on the Network page, and give the ranking that a worker finds."""
    client.open("/network?new=1")
    client.set("group-railways", value=railways)
    run_id = client.press("group-save")["sideUpdate"]["job-request"]["data"]
    assert awaited(client, run_id, "status") == "finished"
    result = NetworkResult.model_validate_json(space.runs.result(run_id))
    assert result.reports["pdf"].data.startswith(b"%PDF")
    return result.ranking


def test_two_workers_through_a_restart_of_redis_and_a_death(tmp_path):
    with Redis(tmp_path) as redis, serving(tmp_path / "web", COASTLINE_REDIS_URL=redis.url) as web:
        client, space = Client(web.url), Workspace(web.folder, redis.url)
        eventually(lambda: not space.mailbox.is_recovering())
        assert "No worker is running" in str(client.launch("optimize", **QUICK))
        with redis.worker() as first, redis.worker(COASTLINE_FORK="0") as second:
            eventually(lambda: redis.workers() == 2)
            long = client.start("optimize", **ENDLESS)
            assert "speed-chart" in awaited(client, long, "props")
            # The busy worker must hold none of these back.
            for run_id in [client.start("optimize", **QUICK) for _ in range(3)]:
                assert awaited(client, run_id, "status") == "finished"
            assert [line.name for line in network_of(client, space, "cbtc").lines] == [
                f"{load_line('cbtc').name} (copy)"
            ]

            ending = client.start("optimize", **search(generations=20))
            queued = client.start("optimize", **QUICK)
            eventually(lambda: space.mailbox.has("beat", ending))
            redis.stop()
            assert "Redis, which carries the jobs" in str(client.launch("optimize", **QUICK))
            assert [client.news(long), client.news(queued)] == [None, None]
            time.sleep(1)
            redis.start()
            for run_id in (ending, queued):
                assert client.follow(run_id)[0] == run_id
                assert client.news(run_id)["status"] == "finished"
            assert client.news(long)["serial"] > 1
            assert client.news(long, "cancel")["status"] == "cancelled"

            doomed = client.start("optimize", **ENDLESS)
            awaited(client, doomed, "props")
            for worker in (first, second):
                kill(worker)
            # Its last heartbeat would count for 20 s.
            space.mailbox.take("beat", doomed)
            assert awaited(client, doomed, "status") == "interrupted"
    assert not (tmp_path / "worker" / "coastline.sqlite3").exists()


def test_a_run_that_was_never_sent_is_sent_and_a_long_outage_is_named(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(remote.RemoteRunner, "start", lambda _, run_id: calls.append(run_id))
    with Redis(tmp_path) as redis:
        eventually(lambda: redis.workers() == 0)
        space = Workspace(tmp_path, redis.url)
        space.mailbox.answer_roll_call(1)
        eventually(redis.workers)
        first, second = (space.runs.create("optimize", "A run", SCENARIO) for _ in range(2))
        for run_id in (first, second):
            space.mailbox.take("sent", run_id)
        space.runs.all()
        space.runs.all()
        assert calls == [first, second, first]

    monkeypatch.setattr(remote, "SHORT_OUTAGE_S", 1)
    assert space.runs.get(first).status == "running"
    eventually(lambda: space.runs.get(first).status == "interrupted")
    assert "Redis, which carries the jobs" in space.runs.get(first).message
    with redis:
        eventually(redis.workers)
        assert space.runs.get(first).status == "running"


def carries_a_job(redis):
    eventually(lambda: redis.workers() == 0)
    space = Workspace(redis.folder, redis.url)
    space.runs.create("optimize", "A run", SCENARIO)
    with space.runner._celery.connection_for_read() as connection:
        return connection.default_channel.queue_declare("coastline", passive=True).message_count


def test_redis_on_a_unix_socket_with_a_password(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    options = "--port", 0, "--unixsocket", folder / "s", "--requirepass", "p@ss"
    with Redis(folder, f"unix://:p%40ss@{folder}/s?db=2", *options) as redis:
        assert carries_a_job(redis) == 1
        with pytest.raises(InputError, match="refuses the password"):
            Workspace(folder, f"unix://:wrong@{folder}/s").mailbox.workers()


def test_redis_over_tls_and_only_with_a_trusted_certificate(tmp_path):
    (public, key), port = certificate(tmp_path), free_port()
    url = f"rediss://127.0.0.1:{port}/1"
    options = "--port", 0, "--tls-port", port, "--tls-auth-clients", "no"
    options += "--tls-cert-file", public, "--tls-key-file", key
    with Redis(tmp_path, f"{url}?ssl_ca_certs={public}", *options) as redis:
        assert carries_a_job(redis) == 1
        untrusting = Workspace(tmp_path, url)
        with pytest.raises(InputError, match="certificate verify failed"):
            untrusting.mailbox.workers()
        untrusting.runner.start("a run")
        assert carries_a_job(redis) == 2


@pytest.mark.parametrize(
    "url", ["localhost", "redis://:secret@h:x", "unix://", "redis://:secret@h?ssl_ca_certs=a"]
)
def test_a_bad_address_is_refused_without_its_password(tmp_path, url):
    with pytest.raises(InputError, match="COASTLINE_REDIS_URL") as refusal:
        Workspace(tmp_path, url)
    assert "secret" not in str(refusal.value)
