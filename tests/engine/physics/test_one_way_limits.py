"""A limit that holds in one direction only."""

import pytest

from engine import SpeedLimit
from tests.support import course, line, train


def limit(start, end, kmh, way):
    return SpeedLimit(start_m=start, end_m=end, limit_kmh=kmh, way=way)


def flat_out_s(on, reverse):
    return course(on, train(), reverse=reverse).flat_out_time


@pytest.mark.parametrize("falling", [False, True])
def test_forward_is_the_order_of_the_stations(falling):
    on = line(1000).changed(
        speed_limits=[limit(0, 1000, 36, "forward"), limit(0, 1000, 54, "reverse")]
    )
    on = on.changed(stations=on.stations[::-1]) if falling else on
    # At 1 m/s² either way, a run takes length / speed + speed.
    assert flat_out_s(on, False) == pytest.approx(1000 / 10 + 10, rel=1e-4)
    assert flat_out_s(on, True) == pytest.approx(1000 / 15 + 15, rel=1e-4)


def test_a_reverse_limit_lies_at_the_posts_of_the_way_back():
    first, last = line(1000).stations
    on = line(1000).changed(
        stations=[first.changed(reverse_offset_m=300), last.changed(reverse_offset_m=500)],
        speed_limits=[limit(300, 1500, 36, "reverse")],
    )
    assert flat_out_s(on, True) == pytest.approx(1200 / 10 + 10, rel=1e-4)
    assert flat_out_s(on, False) == pytest.approx(1000 / 20 + 20, rel=1e-4)
    assert (on.has_limits(), on.has_limits(reverse=True)) == ([False], [True])
