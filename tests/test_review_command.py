import json

import pytest
from pytest import approx

from commands import main
from engine import load_line
from engine.formats import native
from tests.engine.recorded.rides import BACK, LINE, TRAIN, file_of, journey
from tests.engine.recorded.simulator import phone, recorder


@pytest.fixture
def review(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.json").write_text(native.to_text(LINE.changed(train=TRAIN)))
    log = recorder(journey(BACK, halt=2))
    (tmp_path / "back.csv").write_bytes(file_of(log, Driver=["Ada"] * len(log.time_s)))
    (tmp_path / "later.csv").write_bytes(file_of(phone(journey(BACK, "coaster"))))
    (tmp_path / "moving.csv").write_bytes(file_of(log[40:90]))
    return lambda *words: (main(["review", *words]), *capsys.readouterr())


def test_json_has_an_entry_for_each_run_and_no_driver(review):
    status, out, _ = review("line.json", "back.csv", "--reverse", "--point-mass", "--json")
    found, truth = json.loads(out), journey(BACK, halt=2).truth
    assert status == 0
    assert [(run["number"], run["name"]) for run in found["segments"]][:2] == [
        (1, "S7 – S6"),
        (2, "S6 – S5"),
    ]
    assert [run["held"] for run in found["segments"]] == [False, True, *[False] * 4]
    assert found["total"]["time_s"] == approx(sum(row[2] for row in truth), abs=4)
    assert found["total"]["energy_kwh"] == approx(sum(row[3] for row in truth), rel=0.02)
    assert all(run["optimum_energy_kwh"] < run["energy_kwh"] for run in found["segments"])
    assert "Ada" not in out


def test_the_table_compares_and_names_drivers_when_asked(review):
    _, out, _ = review("line.json", "back.csv", "--against", "later.csv", "--drivers")
    for said in ("Ada", "at a signal", "Coast from post", "kWh less than the first"):
        assert said in out


def test_a_ride_becomes_a_line_file(review):
    assert review("inferred", "later.csv", "--write-line", "ride.json")[0] == 0
    assert load_line("ride.json").length_m == approx(LINE.length_m, rel=0.005)


@pytest.mark.parametrize(
    ("log", "said"),
    [
        ("moving.csv", "no run from stop to stop"),
        ("gone.csv", "cannot be read"),
        ("line.json", "is not a log"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(review, log, said):
    status, out, error = review("line.json", log)
    assert (status, out) == (2, "")
    assert f"coastline: {log}: " in error
    assert said in error
