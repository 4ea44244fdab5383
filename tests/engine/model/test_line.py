import json

import pytest
from pydantic import ValidationError
from pytest import approx

from engine import Scenario, load_line, optimize
from engine.formats.native import to_text
from tests.support import ROOT, line, train


def offset(plain, *offsets):
    pairs = zip(plain.stations, offsets, strict=True)
    return plain.changed(stations=[s.changed(reverse_offset_m=metres) for s, metres in pairs])


def test_the_way_back_has_its_own_lengths_on_the_same_track():
    uneven = offset(line(1000, 800, gradients=[(0, 2000, 10)]), 0, 40, -10)
    out, back = (optimize(Scenario(line=uneven, train=train(), reverse=r)) for r in (False, True))
    assert [s.length_m for s in out.segments] == [1000, 800]
    assert [s.length_m for s in back.segments] == [750, 1040]
    downhill = optimize(Scenario(line=line(750, 1040, gradients=[(0, 2000, -10)]), train=train()))
    assert back.total.energy_kwh == approx(downhill.total.energy_kwh, rel=1e-6)


def test_stations_keep_their_order_on_the_way_back():
    with pytest.raises(ValidationError, match=r"row 3 \(S3\).*on the way back"):
        offset(line(1000, 100), 0, 60, -60)


def test_a_file_has_version_2_only_where_it_holds_something_new():
    plain = line(1000, 800, train=train())
    timed = plain.changed(timetable={"forward": {"running_s": [90, 80]}})
    neutral = plain.changed(neutral_sections=[{"start_m": 300, "end_m": 400}])
    items = (plain, train(), timed, neutral, offset(plain, 0, 5, 0))
    assert [json.loads(to_text(item))["version"] for item in items] == [1, 1, 2, 2, 2]
    assert to_text(load_line(ROOT / "tests/stored/v1/line.json")).count("reverse_offset") == 0


def test_the_stored_line_of_version_2_opens_whole():
    stored = load_line(ROOT / "tests/stored/v2/line.json")
    assert [stop.post_m for stop in stored.stops(reverse=True)] == [2255, 932.5, 0]
    assert stored.timetable.timings(reverse=True).running_s == (125, 98)
    assert (stored.timetable.forward.dwell_s, stored.timetable.headways[0].headway_s) == (
        (25,),
        600,
    )
    assert stored.neutral_sections[0].span == (1400, 1450)
