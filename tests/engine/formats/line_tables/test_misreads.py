"""Tables that could pass for something else."""

import pytest

from engine import InputError, library
from engine.formats import files
from engine.formats.reading import AmbiguousError, Reading
from engine.supply.files import read_supply
from tests.engine.formats.line_tables.test_owners_tables import STOPS, limits, posts, read
from tests.workbooks import workbook

LONG = "Station,Post (km)\nAsh,10\nBirch,40\n"


@pytest.mark.parametrize(
    "headings",
    ["分相中心,分相长度", "Centre (km),Length (m)", "中心里程,长度", "Mitte (km),Länge (m)"],
)
@pytest.mark.parametrize(("name", "field"), [("neutral", "neutral_sections"), ("tunnels",) * 2])
def test_a_stretch_lies_around_its_centre(headings, name, field):
    line = read(LONG, **{name: f"{headings}\n18.2,400\n31.5,600\n"})
    assert [each.span for each in getattr(line, field)] == [(18_000, 18_400), (31_200, 31_800)]


@pytest.mark.parametrize(
    ("heading", "first"), [("Midpoint", 100), ("Start", 200), ("End", 0), ("Post", 200)]
)
def test_the_heading_says_where_a_limit_lies_from_its_post(heading, first):
    line = read(STOPS, f"{heading} (m),Length (m),Limit (km/h)\n200,200,40\n1500,200,50\n")
    assert limits(line) == [(first, first + 200, 40), (first + 1300, first + 1500, 50)]


def test_lengths_beside_unknown_posts_are_not_laid_end_to_end():
    table = "Kohta,Length (m)\n18.2,400\n31.5,600\n"
    with pytest.raises(AmbiguousError, match="where each length lies"):
        read(LONG, neutral=table)
    with pytest.raises(AmbiguousError, match="Where in each stretch"):
        read(LONG, neutral=table, answers={"neutral.A": "post"})
    line = read(LONG, neutral=table, answers={"neutral.A": "post", "neutral.posts": "middle"})
    assert line.neutral_sections[0].span == (18_000, 18_400)
    with pytest.raises(AmbiguousError, match="no start and end"):
        read(LONG, neutral="Length (m)\n400\n600\n")


ZEROS = "Post (m),Speed limit (km/h)\n0,0\n0,30\n800,45\n1200,0\n1200,50\n2000,50\n2000,0\n"


def test_a_limit_of_0_marks_a_stop():
    line = read(ZEROS)
    assert posts(line) == [0, 1200, 2000]
    assert limits(line) == [(0, 800, 30), (800, 1200, 45), (1200, 2000, 50)]


def test_rows_that_hold_over_no_track_are_named():
    reading = Reading()
    files.read_all([files.File("a", STOPS.encode()), files.File("b", ZEROS.encode())], reading)
    assert "b: Passed over row 2, 5, 7, 8, whose values hold over no track." in reading.notices


def test_posts_answered_as_miles_put_the_limits_in_doubt():
    table = "Station,Post,Speed limit\nA,0,55\nB,1.5,60\nC,3,\n"
    answers = {"segments.B.unit": "mi"}
    with pytest.raises(AmbiguousError, match=r"Speed limit\) has no unit"):
        read(table, answers=answers)
    assert limits(read(table, answers=answers | {"segments.C.unit": "mph"}))[0][2] == 88.514


@pytest.mark.parametrize("nothing", ["-", "–", "[-]", "n/a", "(none)", "", "/"])
def test_a_placeholder_among_the_units_keeps_its_column(nothing):
    units = f"{nothing},m,{nothing},{nothing}"
    line = read(f"Station,Post,Limit (km/h),Passengers\n{units}\nA,0,60,90\nB,900,,\n")
    assert (line.stations[0].passengers, limits(line)) == (90, [(0, 900, 60)])
    for units in (f"m,V,{nothing},{nothing}", f"{nothing},{nothing},{nothing},kW"):
        text = f"Name,Post (m),Voltage (V),Resistance (ohm),Inverter (kW)\n{nothing},{units}\n"
        text += "A,0,825,0.02,\nB,2000,820,0.018,1500\n"
        last = read_supply(text.encode(), "supply.csv", Reading()).substations[-1]
        assert (last.no_load_v, last.resistance_ohm, last.inverter.power_kw) == (820, 0.018, 1500)


def test_a_table_of_nothing_but_positions_gives_the_stops():
    line = read("0,2400,2400\n2400,6100,3700\n", speedlimit="0,3000,90\n3000,6100,60\n")
    assert posts(line) == [0, 2400, 6100]
    assert limits(line) == [(0, 3000, 90), (3000, 6100, 60)]


@pytest.mark.parametrize("start", ["0", "0 min 00"])
def test_departures_may_be_minutes_and_seconds_in_words(start):
    line = read(f"Station,Post (m),Departure\nA,0,{start}\nB,1200,1 min 35\nC,2000,2 min 50\n")
    assert line.timetable.forward.running_s == (95, 75)


def test_a_train_is_read_from_a_workbook_with_other_tables(tmp_path):
    sheets = {
        "Train": [["Mass", 200, "t"], ["Top speed", 80, "km/h"], ["Power", 2000, "kW"]],
        "Trial": [["Distance (m)", "Share"], [0, 3], [500, 7], [900, 4]],
    }
    (path := tmp_path / "train.xlsx").write_bytes(workbook(**sheets))
    notices = []
    assert library.load_train(path, notices.append).mass_kg == 200_000
    assert any("Passed over sheet 'Trial'" in notice for notice in notices)
    (path := tmp_path / "line.csv").write_text(STOPS)
    with pytest.raises(InputError, match="without a train"):
        library.load_train(path)


def test_a_generic_train_may_be_one_of_several_files(tmp_path):
    (path := tmp_path / "line.csv").write_text(STOPS)
    assert library.load("tram", print, with_files=[path]).train == library.load_train("tram")
