"""Columns that are set apart by spaces."""

import pytest

from engine import InputError
from engine.formats import files
from engine.formats.reading import Reading
from engine.formats.tables.spaces import GAP, delimited

TABLES = {
    "aligned, with an empty cell": (
        "Station name   Post (m)   Run time   Dwell (s)\n"
        "------------   --------   --------   ---------\n"
        "West End              0       1:35\n"
        "Terminal 2        1 500       2:05          30\n"
        "Dale              3 700",
        "Station name|Post (m)|Run time|Dwell (s)\n\n"
        "West End|0|1:35|\nTerminal 2|1 500|2:05|30\nDale|3 700||",
    ),
    "two spaces, not aligned": (
        "From  To  Length (m)\nAsh  Mill Lane  1500\nMill Lane  Pier 4  900",
        "From|To|Length (m)\nAsh|Mill Lane|1500\nMill Lane|Pier 4|900",
    ),
    "one space": (
        "Station Post (km) Speed limit (km/h)\nWest End 0 60\nEast End 1,5 80",
        "Station|Post (km)|Speed limit (km/h)\nWest End|0|60\nEast End|1,5|80",
    ),
    "quoted names": (
        'from to length\n"Mill Lane" Ash 900\nAsh "Pier 4" 700',
        'from|to|length\n"Mill Lane"|Ash|900\nAsh|"Pier 4"|700',
    ),
    "a name that fills its column": (
        "Station   Post (m)\nAsh       0\nMill Lane 1500\nPier 4    2400",
        "Station|Post (m)\nAsh|0\nMill Lane|1500\nPier 4|2400",
    ),
    "a title, units and a total": (
        "Line 4\n\nFrom  To    Length\n            m\nAsh   Elm   900\nElm   Oak   700\nTotal 1600",
        "Line 4\n\nFrom|To|Length\n||m\nAsh|Elm|900\nElm|Oak|700\nTotal|1600|",
    ),
    "stamps under a comment": (
        "# time speed\n2026-03-09 08:00:00 0.0\n2026-03-09 08:00:01 1.5",
        "time|speed\n2026-03-09 08:00:00|0.0\n2026-03-09 08:00:01|1.5",
    ),
    "a note with a figure": (
        "Station  Post\nAsh  K0+000\nElm  K0+900\nOak  K1+500\nSurveyed: in 2020",
        "Station|Post\nAsh|K0+000\nElm|K0+900\nOak|K1+500\nSurveyed: in 2020",
    ),
    "no headings": ("0 900 60\n900 1600 80", "0|900|60\n900|1600|80"),
}


@pytest.mark.parametrize(("text", "cells"), TABLES.values(), ids=TABLES)
def test_cells_are_told_from_the_spaces_inside_them(text, cells):
    assert delimited(text).replace(GAP, "|") == cells


@pytest.mark.parametrize(
    "text",
    [
        "Station,Post\nStop 1,0\nStop 2,1500\nStop 3,2400",
        "Length (m)\n1 500\n2 200",
        "Station name\tPost (m)\nPier 4 West\t0\nPier 5 East\t900",
        "time, speed\n0, 1.5\n1, 2.5",
    ],
)
def test_other_tables_are_left_alone(text):
    assert delimited(text) == text


@pytest.mark.parametrize(
    "rows",
    [
        "Ash Mill Lane 900\nMill Lane Oak 700",
        "Ash Elm 900\nElm 700\nOak Yew 800",
        "Ash  Elm  900\nPier 4  700",
    ],
)
def test_rows_that_could_be_cut_in_two_ways_are_refused(rows):
    with pytest.raises(InputError, match=r"row \d: its spaces do not show"):
        delimited(f"From To Length (m)\n{rows}")


def test_a_line_is_read():
    text, _ = TABLES["aligned, with an empty cell"]
    line = files.read(text.encode(), "line.txt", Reading())
    stations = [(station.name, station.post_m) for station in line.stations]
    assert stations == [("West End", 0), ("Terminal 2", 1500), ("Dale", 3700)]
