"""One-way limits, a path, bridges and a voltage last through files, tables and edits."""

import io
import json

import openpyxl
import pytest
from pandas import DataFrame
from pydantic import ValidationError

from engine import InputError, load_line
from engine.formats import files
from engine.formats.csv_text import to_csv
from engine.formats.reading import AmbiguousError
from engine.savings import Railway, account
from tests.engine.formats.test_round_trip import STORED, returned
from tests.engine.formats.test_what_is_known import laid_on
from tests.support import line, metro

SAMPLE = STORED / "v4/mapped.json"
HEAD = "Start (m),End (m),Limit (km/h),Direction\n"


def limits(found):
    return sorted((*row.span, row.limit_kmh, row.way) for row in found.speed_limits)


def test_the_stored_samples_open_whole():
    stored = load_line(SAMPLE)
    assert [row.way for row in stored.speed_limits] == ["both", "forward", "reverse"]
    assert (stored.path[1], stored.bridges[0].span) == ((500, 50.0645, 19.937), (200, 300))
    assert (stored.mended[0].span, stored.voltage_v, stored.frequency_hz) == ((1200, 1400), 600, 0)
    assert load_line(STORED / "v4/mapped.xlsx", str) == stored
    assert returned(stored, "xlsx") == returned(stored, "coastline") == stored


@pytest.mark.parametrize(
    "new",
    [
        {"speed_limits": [{"start_m": 0, "end_m": 90, "limit_kmh": 30, "way": "reverse"}]},
        {"path": [(0, 0, 0), (900, -0.008, 0)]},
        {"bridges": [{"start_m": 0, "end_m": 90}]},
        {"mended": [{"start_m": 0, "end_m": 90}]},
        {"voltage_v": 750},
        {"frequency_hz": 0},
        {"provenance": {"bridges": {"mark": "published", "note": "There are none."}}},
    ],
)
def test_each_of_them_alone_makes_version_3(new):
    made = line(900).changed(**new)
    book = openpyxl.load_workbook(io.BytesIO(files.export(made, "xlsx")[0]))
    assert list(book["About the line"].values)[-1][:2] == ("Format version", 3)
    assert json.loads(files.export(made, "coastline")[0])["version"] == 3
    assert returned(made, "xlsx") == made


def test_a_path_follows_the_stations():
    with pytest.raises(ValidationError, match=r"point 3 \(post 400 m\) turns back"):
        line(900, path=[(0, 0, 0), (500, 0, 0), (400, 0, 0)])


def test_other_stations_move_the_map_and_turn_the_directions():
    stored = load_line(SAMPLE)
    table = "Station,Post (m)\nHilltop,0\nMarket,2000\nHarbour,4000\n"
    found = laid_on(stored, table, stations="table")
    assert found.path == tuple((4000 - 2 * post, *place) for post, *place in stored.path[::-1])
    assert (found.bridges[0].span, found.mended[0].span) == ((3400, 3600), (1200, 1600))
    # The reverse limit began at Market, where trains stopped 20 m further on.
    assert limits(found) == [
        (0, 2000, 30, "forward"),
        (0, 4000, 50, "both"),
        (3000, 3200, 10, "reverse"),
    ]


def test_strange_stations_drop_the_map():
    found = laid_on(load_line(SAMPLE), "Station,Post (m)\nQuay,0\nMill,900\n", stations="table")
    assert found.path == found.bridges == found.mended == ()


def test_a_one_way_limit_replaces_only_its_direction():
    found = laid_on(line(900, limits=[(0, 900, 60)]), f"{HEAD}100,200,80,Forward\n800,900,20,\n")
    assert limits(found) == [
        (0, 100, 60, "both"),
        (100, 200, 60, "reverse"),
        (100, 200, 80, "forward"),
        (200, 800, 60, "both"),
        (800, 900, 20, "both"),
    ]


@pytest.mark.parametrize("title", ["Direction", "Direction of travel", "Track", "Applies to"])
def test_up_and_down_are_asked_once(title):
    table = f"{HEAD.replace('Direction', title)}0,400,40,Up\n400,0,50,DOWN\n400,900,60,Both\n"
    with pytest.raises(AmbiguousError, match="Which way do the limits marked 'Up' hold"):
        laid_on(line(900), table)
    found = laid_on(line(900), table, **{"table.direction-up": "reverse"})
    assert limits(found) == [
        (0, 400, 40, "reverse"),
        (0, 400, 50, "forward"),
        (400, 900, 60, "both"),
    ]


def test_one_line_is_chosen_from_a_table_of_several_and_keeps_its_directions():
    rows = ["0,400,40,forward,Red", "0,900,50,both,Red", "0,400,45,both,Blue", "0,900,55,both,Blue"]
    found = laid_on(line(900), "\n".join([f"{HEAD[:-1]},Line", *rows]), **{"table.rows": "Red"})
    assert limits(found) == [(0, 400, 40, "forward"), (0, 900, 50, "both")]


def test_an_empty_direction_may_repeat_the_one_above():
    table = f"{HEAD}0,400,40,To S2\n400,900,50,\n"
    answers = {"table.direction-to-s2": "forward"}
    with pytest.raises(AmbiguousError, match="without a direction"):
        laid_on(line(900), table, **answers)
    found = laid_on(line(900), table, **answers | {"table.direction-empty": "above"})
    assert {row.way for row in found.speed_limits} == {"forward"}


def test_directions_at_single_posts_are_not_guessed():
    table = "Post (m),Limit (km/h),Direction\n0,40,Up\n200,50,Down\n400,60,Up\n600,30,Both\n"
    with pytest.raises(AmbiguousError, match="may say in which direction"):
        laid_on(line(900), table)
    with pytest.raises(InputError, match="no column gives the end of each limit"):
        laid_on(line(900), table, **{"table.C": "direction"})


def test_an_account_of_a_mapped_line_has_the_credit():
    railway = Railway(line=load_line(SAMPLE), train=metro())
    assert "OpenStreetMap" in account(railway).summary(with_range=False)["map_credit"]


def test_a_csv_file_has_the_credit_once_in_a_column_of_its_own():
    text = to_csv(DataFrame({"a": [1, 2]}), False, load_line(SAMPLE).map_credit).decode()
    assert text == 'a,map_credit\n1,"© OpenStreetMap contributors, ODbL"\n2,\n'
