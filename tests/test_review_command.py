import json

import pytest
from pytest import approx

from commands import main
from engine import load_line
from engine.formats import native
from tests.engine.recorded.rides import BACK, LINE, TRAIN, file_of, journey, ride
from tests.engine.recorded.simulator import phone, recorder
from tests.support import DATA, line, needs_data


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


@pytest.fixture
def obeyed(review, tmp_path):
    (tmp_path / "ride.csv").write_bytes(ride((3500, 4000, 11)))
    limits = "Start (m),End (m),Speed limit (km/h)\n0,3500,102\n3500,4000,41\n4000,7000,102\n"
    (tmp_path / "limits.csv").write_text(limits)
    return lambda *words: review("inferred", "ride.csv", "--train", "suburban", *words)[1]


def test_inferred_limits_are_printed_listed_written_and_confirmed(obeyed):
    out = obeyed("--write-line", "ride.json")
    for said in ("Restriction", "no gain until", "--confirm-limits"):
        assert said in out
    written = load_line("ride.json")
    rows = [(row.limit_kmh, row.unconfirmed) for row in written.speed_limits]
    assert rows == [(101, True), (40, True)]
    assert written.timetable.forward.precision == ("approximate",)
    listed = json.loads(obeyed("--json"))["inferred_limits"]
    assert [(row["kind"], row["limit_kmh"]) for row in listed] == [
        ("restriction", 40),
        ("line speed", 101),
    ]
    assert "would save" in obeyed("--full-braking")
    assert "would save" in obeyed("--confirm-limits", "--write-line", "ride.json")
    assert load_line("ride.json").has_limits() == [True]


def test_an_inferred_line_takes_tables_and_answers(obeyed, review, tmp_path):
    out = obeyed("--with", "limits.csv")
    assert "Line of ride" in out
    assert "would save" in out
    assert "Inferred limit" not in out
    (tmp_path / "tram.csv").write_text("Empty mass,40 t\nMaximum speed,70 km/h\nPower,400 kW\n")
    words = "inferred", "later.csv", "--train", "tram.csv"
    assert "generic=tram" in review(*words)[2]
    status, _, said = review(*words, "--answer", "generic=tram")
    assert (status, "generic=tram" in said) == (0, False)
    named, answered = (
        review(*words[:2], *how)[1] for how in (("--train", "tram"), ("--answer", "generic=tram"))
    )
    assert answered == named


@needs_data
def test_a_ride_that_obeys_a_restriction_saves_only_with_its_limits(review):
    folder = DATA / "faults/inferred-limits"
    for on in (str(folder / "stations.csv"), "inferred"):
        words = on, str(folder / "ride.gpx"), "--train", "suburban"
        assert "would save 12.2%" in review(*words, "--with", str(folder / "limits.csv"))[1]
        total = json.loads(review(*words, "--json")[1])["total"]
        assert total["plan_energy_kwh"] == total["optimum_energy_kwh"] == total["energy_kwh"]


def test_a_halt_too_short_to_time_is_not_one_of_0_s(review, tmp_path):
    (tmp_path / "long.json").write_text(native.to_text(line(7000)))
    (tmp_path / "checked.csv").write_bytes(ride((3000, 3000, 0)))
    assert "held a moment at a signal" in review("long.json", "checked.csv")[1]
