"""An exercise's key, tried on a real server as its holder would."""

import gzip
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from benchmarks.classroom import hand_in, set_exercise, start, tell
from benchmarks.client import ROUTER, Client
from benchmarks.dashboard import serving
from runtime.storage.archive import import_workspace
from runtime.storage.workspace import Workspace
from runtime.web.trainees import STALE
from tests.support import ROOT, backdate_starts

PASSWORD = "secret"
STORED = ROOT / "tests" / "stored"
CABS_OWN = {
    "..cab-data.data...cab-problem.children..",
    "cab-debrief.children",
    "cab-own.children",
}
# Asked of the application itself, so that every later route and page is tried too.
LIST_ROUTES = """
import dash, json
from pages.shared.dashboard import dashboard
rules = dashboard().server.url_map.iter_rules()
routes = [[method, rule.rule] for rule in rules for method in rule.methods]
print(json.dumps([routes, [page["path"] for page in dash.page_registry.values()]]))
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class") / "data"
    folder.mkdir()
    stored = gzip.decompress((STORED / "v1" / "coastline.sqlite3.gz").read_bytes())
    (folder / "coastline.sqlite3").write_bytes(stored)
    with (STORED / "v2" / "classroom.zip").open("rb") as file:
        import_workspace(Workspace(folder), file)
    with serving(folder, COASTLINE_PASSWORD=PASSWORD) as running:
        yield running


@pytest.fixture
def instructor(server):
    return Client(server.url, PASSWORD)


def holder(server, link):
    client = Client(server.url, path=link)
    client.open(link, drawn=True)
    return client


def rows(instructor, link):
    instructor.open("/exercises?open=" + re.search(r"exercise=(\w+)", link)[1], drawn=True)
    return instructor.page["task-attempts"]["rowData"][::-1]


def test_a_key_is_refused_every_route_page_and_callback_but_the_cabs(server, instructor):
    link = set_exercise(instructor, "Examination", advice=False)
    trainee, query = holder(server, link), link.partition("?")[2]
    listing = subprocess.check_output([sys.executable, "-c", LIST_ROUTES], cwd=ROOT)
    routes, pages = json.loads(listing.splitlines()[-1])
    assert {"/runs", "/cab/card"} < set(pages)

    asked = [(method, re.sub(r"<.*?>", "x", path)) for method, path in routes]
    asked += [("GET", path) for path in (*pages, "/assets/reproduced.json")]
    admitted = {
        (method, path)
        for method, path in asked
        if trainee.session.request(method, f"{server.url}{path}?{query}", json={}).status_code
        not in (401, 403)
    }
    assert {(m, re.sub(r"all-\w+", "all", path)) for m, path in admitted if path != "/healthz"} == {
        ("GET", "/cab"),
        ("GET", "/_dash-layout"),
        ("GET", "/_dash-dependencies"),
        ("GET", "/_dash-component-suites/x/x"),
        ("GET", "/_dash-component-suites/plotly/package_data/plotly.min.js"),
        ("GET", "/assets/css/all.css"),
        ("GET", "/assets/js/all.js"),
        ("POST", "/_starts"),
        ("POST", "/_abandoned"),
        ("POST", "/_attempts"),
    }

    (router,) = [spec for spec in trainee.callbacks if spec["inputs"][0]["id"] == ROUTER]
    others = [spec for spec in trainee.callbacks if spec is not router]
    assert len(others) > 50
    assert {spec["output"] for spec in others if trainee.send(spec).status_code != 403} == CABS_OWN
    for path in pages:
        trainee.set(ROUTER, pathname=path, search=f"?{query}")
        assert trainee.send(router).status_code == (200 if path == "/cab" else 403)


def test_the_cabs_own_callbacks_give_nothing_but_the_keys_exercise(server, instructor):
    other = set_exercise(instructor, "Another class")
    link = set_exercise(instructor, "Examination", advice=False)
    trainee = Client(server.url, path=link)
    page = str(trainee.open(link, drawn=True))
    assert "Examination" in page
    assert [word for word in ("href", "Another class", "railway-choice") if word in page] == []

    (lesson,) = trainee.page["cab-data"]["data"]["lessons"]
    assert not {"advised", "phases", "ghost"} & set(lesson)
    trainee.set("cab-drives", data=[{"steps": 9, "moves": [[0, 1]]}])
    assert trainee.call("cab-drives")["response"] == {"cab-debrief": {"children": []}}

    other_id = re.search("exercise=(\\w+)", other)[1]
    for opened in ({}, {"exercise": other_id}):
        trainee.set("cab-exercise", data=opened)
        for trigger in ("cab-exercise", "cab-drives", "cab-trainee"):
            assert STALE in str(trainee.call(trigger))
    for address in ("/cab", "/cab?railway=milan", f"/cab?exercise={other_id}"):
        assert STALE in str(trainee.open(address))
    wrong = re.sub("exercise=\\w+", f"exercise={other_id}", link)
    assert trainee.session.get(server.url + wrong).status_code == 403
    assert hand_in(trainee, wrong, "Ana", 1).status_code == 403


def test_an_attempt_is_kept_once_and_its_debrief_is_its_trainees(server, instructor):
    link = set_exercise(instructor, "Examination", advice=False)
    ana, ben = holder(server, link), holder(server, link)
    first, again = (hand_in(ana, link, "Ana", 1).json()["id"] for _ in range(2))
    assert first == again
    assert (
        "2 segments"
        in hand_in(ana, link, "Ana", 2, drives=[{"steps": 1, "moves": [[0, 1]]}] * 2).text
    )
    assert "is missing" in hand_in(ana, link, "Ana", 2, drives=[{}]).text
    instructor.call("task-clock")
    (row,) = instructor.page["task-attempts"]["rowData"]
    assert (row["id"], row["advice"]) == (first, "Off")

    for client, own in ((ana, True), (ben, False)):
        client.set("cab-trainee", value="ana ")
        assert (first in str(client.call("cab-trainee"))) == own
        assert ("Debrief" in str(client.open(f"{link}&attempt={first}"))) == own
    assert "Advised" in str(instructor.open(row["href"]))

    own = f"{link}&attempt={first}"
    sealed = str(ana.open(own)).lower()
    assert [word for word in ("advised", "optimum", "score", "comfort") if word in sealed] == []
    instructor.open("/exercises")
    instructor.press("task-close")
    assert "Advised" in str(ana.open(own))


def test_closing_renewing_and_deleting(server, instructor):
    link = set_exercise(instructor, "Morning")
    trainee = holder(server, link)
    earlier = hand_in(trainee, link, "Ana", 1).json()["id"]

    instructor.press("task-close")
    assert hand_in(trainee, link, "Ana", 2).status_code == 409
    assert hand_in(trainee, link, "Ana", 1).json()["id"] == earlier
    assert "is closed" in str(trainee.open(link))
    assert "Debrief" in str(trainee.open(f"{link}&attempt={earlier}"))
    instructor.open("/exercises")
    instructor.press("task-close")
    assert hand_in(trainee, link, "Ana", 2).ok
    assert start(trainee, link, "Ana", 4).ok
    assert hand_in(trainee, link, "Ana", 4, pace=8, paused=True).ok
    assert [(row["result"], row["remarks"]) for row in rows(instructor, link)] == [
        ("", ""),
        ("Flagged", "It may have been driven while the exercise was closed."),
        ("", "Driven at up to 8 times the pace. Paused."),
    ]

    instructor.press("task-renew-confirm")
    instructor.open("/exercises")
    renewed = instructor.page["task-link"]["value"]
    assert hand_in(trainee, link, "Ana", 3).status_code == 403
    assert STALE in trainee.session.get(server.url + link).text
    assert trainee.session.get(f"{server.url}/_dash-layout").status_code == 401
    assert requests.get(renewed).ok
    instructor.press("task-delete")
    assert requests.get(renewed).status_code == 403


def test_stored_exercises_keep_their_links_and_figures(server, instructor):
    items = Workspace(server.folder).items
    for exercise in items.all("exercise")[:2]:
        old_link = f"/cab?exercise={exercise.id}"
        assert requests.get(server.url + old_link).status_code == 401
        instructor.open(old_link, drawn=True)
        assert hand_in(instructor, old_link, "Late", 1).ok

        stored = items.all("attempt", exercise.id)[0]
        (score,) = json.loads(stored.document)["scores"]
        instructor.open(f"/exercises?open={exercise.id}", drawn=True)
        row = instructor.page["task-attempts"]["rowData"][-1]
        assert {key: row[key] for key in score["points"]} == pytest.approx(
            score["points"], abs=0.05
        )
        assert f"{score['energy_kwh']:.2f} kWh" in str(instructor.open(row["href"]))
    key = json.loads(items.all("link", exercise.id)[0].document)["key"]
    assert key == "0123456789abcdef" * 2
    assert requests.get(f"{server.url}{old_link}&key={key}").ok


def test_the_limit_holds_against_many_tabs_and_other_spellings(server, instructor):
    link = set_exercise(instructor, "Limited", advice=False, most_attempts=2)
    tabs = [Client(server.url, path=link) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(start, tabs, [link] * 6, ["Ana", "ana ", "ANA"] * 2, range(6)))
    assert sorted(each.status_code for each in answers) == [200] * 2 + [409] * 4

    ben = Client(server.url, path=link)
    assert [start(ben, link, "Ben", 1).ok for _ in range(3)] == [True] * 3
    tell(ben, link, "/_abandoned", "Ben", 1)
    assert "is over" in start(ben, link, "Ben", 1).text
    assert start(ben, link, "Ben", 2).ok
    assert "no attempt left" in start(ben, link, "Ben", 3).text
    assert start(ben, link, "Benn", 1).ok
    backdate_starts(server.folder, 90)
    assert hand_in(ben, link, "Benn", 1, trainee="Cem").ok
    *_, abandoned, running, renamed = rows(instructor, link)
    assert (abandoned["result"], running["result"]) == ("Abandoned", "Under way")
    assert (renamed["trainee"], renamed["result"]) == ("Benn", "Flagged")
    assert "had started as Ben" in renamed["remarks"]

    instructor.set("task-attempts", selectedRows=[abandoned])
    instructor.press("task-discard")
    assert start(ben, link, "Ben", 3).ok
    instructor.press("undo")
    backdate_starts(server.folder, 600)
    own = [row["result"] for row in rows(instructor, link) if row["trainee"] == "Ben"]
    assert own == ["Abandoned"] * 3


def test_a_pause_is_flagged_and_a_server_that_was_away_is_not(server, instructor):
    link = set_exercise(instructor, "Timed", advice=False, pass_mark=0)
    ana = Client(server.url, path=link)
    for number in (1, 2):
        start(ana, link, "Ana", number)
    backdate_starts(server.folder, 90 + 300)
    assert hand_in(ana, link, "Ana", 1, waited_s=0).status_code == 425
    assert hand_in(ana, link, "Ana", 1, waited_s=0, asked_again=True).ok
    instructor.press("task-close")
    assert hand_in(ana, link, "Ana", 2, waited_s=300).ok
    paused, delayed = rows(instructor, link)
    assert (paused["result"], delayed["result"]) == ("Flagged", "Passed")
    assert "paused: 1:30 of driving" in paused["remarks"]
    assert "waited 5:00 for the server" in delayed["remarks"]


def test_the_form_sets_dwells_and_a_train_ahead(server, instructor):
    def submit(segments, **typed):
        instructor.open(f"/exercises?railway=ankaray&segments={segments}")
        instructor.set("task-ahead", checked=True)
        for name, value in typed.items():
            instructor.set({"task": name}, value=value)
        return instructor.press("task-create")

    assert "follow one another" in str(submit("1,3"))
    assert "only an examination" in str(submit("1,2", most_attempts=1))
    assert "Pass mark" in str(submit("1,2", pass_mark=101))
    page = str(instructor.open(submit("1,2", dwell_s=25)["sideUpdate"]["go-to"]["data"][0]))
    assert "with dwells of 25 s. A train runs 75 s ahead, and is held for 60 s at station 2" in page


def test_a_full_disk_uses_up_no_attempt(server, instructor):
    link = set_exercise(instructor, "Full", advice=False, most_attempts=1)
    ana, database = Client(server.url, path=link), Workspace(server.folder).database
    with database.transaction() as db:
        db.execute("CREATE TRIGGER f BEFORE INSERT ON items BEGIN SELECT RAISE(FAIL, 'full'); END")
    refused = start(ana, link, "Ana", 1)
    with database.transaction() as db:
        db.execute("DROP TRIGGER f")
    assert (refused.status_code, refused.json()) == (507, {"error": "The server cannot save."})
    assert start(ana, link, "Ana", 2).ok
