"""The query that the Lines page gives to copy."""

import json
import re

from engine.formats.overpass_query import around, for_place
from tests.support import line

STRING = r'"(?:[^"\\]|\\.)*"'


def test_a_places_name_stays_one_string():
    name = 'Kraków "Nowa Huta"]; {{bbox}} \\'
    query = for_place(f" {name}\n")
    assert json.loads(re.search(f'"name"=({STRING})', query)[1]) == name
    assert re.sub(STRING, "", query) == re.sub(STRING, "", for_place("Oslo"))
    assert "{{" not in query


def test_the_box_runs_south_west_north_east_with_the_same_margin_in_metres():
    placed = line(900).changed(path=[(0, 60, -3), (900, 59.9, -2.9)])
    assert around(placed).count("(59.880,-3.040,60.020,-2.860)") == 3
    assert around(line(900)) == ""


def test_trains_can_be_left_out():
    assert "|train" in for_place("Oslo")
    assert "train" not in for_place("Oslo", trains=False)
