import json

import pytest

from commands import main
from engine.formats import native
from engine.model.timetable import Timetable, Timings
from tests.engine.savings.supplied import SUPPLY
from tests.reading_reports import ladder_lines, sheets_of
from tests.support import line, metro

PLAIN = line(1400, 1700, train=metro())
TIMED = PLAIN.changed(timetable=Timetable(forward=Timings(running_s=(110, 150), trips_a_day=50)))


@pytest.fixture
def reported(tmp_path, capsys):
    def run(on, *flags):
        (file := tmp_path / "line.json").write_text(native.to_text(on))
        book = tmp_path / "report.xlsx"
        status = main(["report", *map(str, (file, *flags, "-o", book))])
        return "".join(capsys.readouterr()), book.read_bytes() if status == 0 else status

    return run


def test_today_is_the_default_only_with_a_timetable(reported):
    assert "against flat-out driving" in reported(PLAIN)[0]
    assert "at today's journey time" in reported(TIMED)[0]
    assert "At equal time" in reported(TIMED, "--baseline", "flat-out")[0]


@pytest.mark.parametrize(("flags", "trips"), [((), "50"), (("--trips-a-day", 200), "200")])
def test_trips_are_the_timetables_unless_given_and_passengers_load_the_train(
    reported, flags, trips
):
    sheets = sheets_of(reported(TIMED, *flags, "--passengers", 100)[1])
    assert {row[0]: row[1] for row in sheets["Assumptions"].values}["Trips a day"] == trips
    assert {row[1]: row[2] for row in sheets["Inputs"].values}["Constant load, kg"] == "7,500"


def test_a_supply_adds_its_rungs_and_its_charge(reported, tmp_path):
    document = {"format": "coastline-supply", "version": 1} | SUPPLY.model_dump()
    (supply := tmp_path / "supply.json").write_text(json.dumps(document))
    flags = ["--supply", supply, "--synchronize", 5, "--storage", "West", "--add-time", 2]
    book = reported(PLAIN, *flags, "--demand-charge", 8)[1]
    labels = [label for label, _ in ladder_lines(book)]
    assert labels[3:6] == ["Added time", "Synchronized dwells", "Storage"]
    _, (_, peak_kw, charge), *_ = sheets_of(book)["The demand charge"].values
    assert charge == pytest.approx(12 * 8 * peak_kw)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--baseline", "cruising", "--add-time", 2), "--add-time needs --baseline today"),
        (("--add-time", 80), "Added time: should be from 0 to 50%"),
        (("--scale-to-bill",), "needs --last-bill-kwh"),
        (("--drivers",), "needs --log"),
    ],
)
def test_a_flag_that_would_do_nothing_is_refused(reported, flags, cause):
    said, status = reported(TIMED, *flags)
    assert (status, cause in said) == (2, True)
