import json

import pytest
from pytest import approx

from commands import main
from engine.formats.network import MOST_LINES
from tests.bay_map import railmap, tile
from tests.networks import ROUTES, feed

BY_POST = "From (m),To (m),Speed limit (km/h)\n0,800,55\n"
BY_NAME = "From,To,Speed limit (km/h)\nHarbour,Market,70\nMarket,Airport,75\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives what a command prints as JSON, and its notices."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bay.zip").write_bytes(feed())
    (tmp_path / "posts.csv").write_text(BY_POST)
    (tmp_path / "named.csv").write_text(BY_NAME)

    def command(words, status=0):
        assert main(words.split()) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in words and not status else out, err

    return command


def test_a_table_of_losses_holds_on_every_route(run):
    words = "network bay.zip --train tram --no-ranges --json"
    before, after = (run(words + more)[0]["lines"] for more in ("", " --losses assumed"))
    for old, new in zip(before, after, strict=True):
        assert 0.001 < abs(new["today"]["kwh_a_year"] / old["today"]["kwh_a_year"] - 1) < 0.2


def by_route(found):
    return {line.pop("route"): line for line in found["lines"]}


def test_a_map_and_terrain_give_a_line_of_the_network_what_they_give_it_alone(run, tmp_path):
    (tmp_path / "map.json").write_bytes(railmap())
    (tmp_path / "N48E009.hgt").write_bytes(tile())
    flags = "--json --with N48E009.hgt --with map.json"
    found = by_route(run(f"network bay.zip --no-ranges --route A {flags}")[0])["A"]
    assert found["today"] == run(f"report bay.zip --answer route=A {flags}")[0]["today"]
    assert found["today"]["train_km_a_year"] == approx(2 * 1356 * 2.446, rel=0.005)


@pytest.mark.parametrize("flags", ["", "--train tram --tariff 0.3 --passengers 50"])
def test_each_line_is_its_own_report_and_the_total_is_their_sum(run, flags):
    found, notices = run(f"network bay.zip --json {flags}")
    lines = by_route(found)
    assert list(lines) == ["A", "B"]
    for route, line in lines.items():
        assert line == run(f"report bay.zip --answer route={route} --json {flags}")[0]
    for part, name in (
        ("today", "kwh_a_year"),
        ("saving", "kwh_a_year"),
        ("saving", "money_a_year"),
    ):
        assert found[part][name] == approx(sum(line[part][name] for line in lines.values()))
    # 2025 has 52 Sundays. A trip each way over both lines is 6.6 km.
    assert found["today"]["train_km_a_year"] == approx((313 * 4 + 52 * 2) * 6.6, rel=2e-3)
    assert [each["route"] for each in found["unread"]] == ["X"]
    assert "X: Not counted" in notices


def test_costs_and_the_bill_are_the_whole_networks(run):
    flags = "--programme-cost 33000 --running-cost 330 --last-bill-kwh 1e5 --scale-to-bill"
    found, _ = run(f"network bay.zip --json --no-ranges {flags}")
    costs = {route: line["measures"][0]["cost"] for route, line in by_route(found).items()}
    assert costs == approx({"A": 25_000, "B": 8_000})
    saving = found["saving"]
    assert saving["money_a_year"] == approx(0.18 * saving["kwh_a_year"] - 330)
    assert found["today"]["kwh_a_year"] == approx(1e5)
    assert (saving["low_kwh_a_year"], found["unknowns"]) == (None, [])
    assert found["lines"][0]["saving"]["high_kwh_a_year"] is None


def test_a_table_or_a_train_reaches_only_its_route(run):
    def today(flags):
        found, notices = run(f"network bay.zip --json --no-ranges {flags}")
        return {route: (x["today"], x["measures"]) for route, x in by_route(found).items()}, notices

    plain, _ = today("")
    for flags, route, other in (
        ("--with named.csv", "A", "B"),
        ("--with B=posts.csv", "B", "A"),
        ("--train B=tram", "B", "A"),
    ):
        found, notices = today(flags)
        assert found[route] != plain[route]
        assert found[other] == plain[other]
        assert ("laid over route A" in notices) == ("named" in flags)
    assert today("--route B --with posts.csv")[0] == {"B": today("--with B=posts.csv")[0]["B"]}


def test_the_ranking_is_printed_and_the_report_written(run, tmp_path):
    out, _ = run("network bay.zip -o bay.pdf")
    assert out.index("Bay Rail A") < out.index("Bay Rail B") < out.index("All lines")
    assert "2 lines could save" in out
    assert (tmp_path / "bay.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("bay.zip --with posts.csv", "posts.csv: names no one route's stations"),
        ("bay.zip --with C=posts.csv", "no such file or route"),
        ("bay.zip --with absent.csv", "absent.csv"),
        ("bay.zip --with B=named.csv", "Route B"),
        ("bay.zip --train tram --train metro", "is given two"),
        ("bay.zip --route bus", "has no rail route 'bus'"),
        ("bay.zip --route X", "no line that can be counted. X"),
        ("bay.zip --no-ranges -o a.pdf", "needs its ranges"),
        ("bay.zip --tariff -1", "tariff"),
        ("posts.csv", "posts.csv: is not a GTFS feed"),
        ("absent.zip", "absent.zip: no such file"),
        ("buses.zip", "no route runs on rails"),
        ("country.zip", f"limit of {MOST_LINES}"),
    ],
)
def test_bad_input(run, tmp_path, words, said):
    (tmp_path / "buses.zip").write_bytes(feed({"bus": ROUTES["bus"]}))
    (tmp_path / "country.zip").write_bytes(feed(dict.fromkeys(range(MOST_LINES + 1), ROUTES["X"])))
    out, message = run(f"network {words}", 2)
    assert (out, said in message) == ("", True), message
