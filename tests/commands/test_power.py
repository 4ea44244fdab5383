import json

import pytest
from pytest import approx

import cli
from engine.formats import native
from engine.supply.files import to_text
from tests.engine.supply.networks import supply
from tests.support import line, metro


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("engine.supply.synchronization._WORK", 3e5)
    (tmp_path / "supply.json").write_text(to_text(supply(0, 2000, 4000)))
    (tmp_path / "line.json").write_text(native.to_text(line(900, 1300, 700, 1100, train=metro())))

    def call(words):
        status = cli.main(words.split())
        return status, *capsys.readouterr()

    return call


POWER = "power line.json --supply supply.json"


@pytest.mark.parametrize(
    "more", ["", "--offset 37.5 --drivable", "--synchronize 0", "--synchronize 4"]
)
def test_the_loads_of_power_cost_the_same_in_flow(run, tmp_path, more):
    status, out, _ = run(f"{POWER} --headway 120 --dwell 20 --loads loads.csv --json {more}")
    sides = json.loads(out)
    assert (status, "after" in sides) == (0, "synchronize" in more)
    last = sides.get("after", sides["before"])
    assert sides["before"]["offset_s"] == (37.5 if "offset" in more else 0)
    assert [(len(dwells), sum(dwells)) for dwells in last["dwells_s"]] == [(3, 60)] * 2
    assert last["substation_kwh"] <= sides["before"]["substation_kwh"]
    flow = json.loads(run("flow supply.json loads.csv --json")[1])
    for name in ("substation_kwh", "peak_mw", "burnt_kwh"):
        assert flow[name] == approx(last[name], abs=1e-4)
    assert len(flow["voltages_v"]) == (tmp_path / "loads.csv").read_text().count("\n") - 1
    assert min(flow["voltages_v"]) == approx(last["lowest_v"], abs=1e-3)


def test_segments_count_from_either_end(run):
    out, back = (
        run(f"{POWER} --headway 90 --json {words}")[1]
        for words in ("--segment 1 --segment 2", "--reverse --segment 3 --segment 4")
    )
    assert json.loads(out) == json.loads(back)


def test_the_tables(run):
    out = run(f"{POWER} --headway 120 --synchronize 3 --inverter S2 --loads loads.csv")[1]
    for words in ("Bought at the substations, kWh", "EN 50163", "Dwells, reverse", "at random"):
        assert words in out
    assert "Voltage at the trains" in run("flow supply.json loads.csv")[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (POWER, "line.json: has no timetable with headways, so give --headway"),
        (f"{POWER} --headway 0", "--headway: should be greater than or equal to 20"),
        (f"{POWER} --headway 90.5", "--headway: should be a valid integer"),
        (f"{POWER} --headway 90 --dwell -1", "--dwell: should be greater"),
        (f"{POWER} --headway 90 --offset nan", "--offset: should be a finite"),
        (f"{POWER} --headway 90 --storage S9", "--storage S9: supply.json has no substation"),
        (f"{POWER} --headway 90 --loads no/loads.csv", "no/loads.csv: cannot be written"),
        ("flow line.json loads.csv", "line.json: format: should be"),
        ("flow supply.json none.csv", "none.csv: cannot be read"),
        ("flow supply.json line.json", "line.json: "),
    ],
)
def test_bad_input(run, words, message):
    status, out, error = run(words)
    assert (status, out) == (2, "")
    assert message in error
