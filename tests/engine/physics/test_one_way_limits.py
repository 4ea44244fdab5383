"""A limit that holds in one direction only."""

import pytest

from engine import CannotRunError, Scenario, SpeedLimit, load_line, load_train, optimize
from engine.formats import files
from engine.model.geography import MAP_CREDIT
from engine.studies.restrictions import lifted
from tests.support import (
    TTOBENCH,
    assert_referee_agrees,
    course,
    line,
    metro,
    needs_data,
    train,
    ttobench_names,
)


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


MIXED = [
    limit(0, 1700, 60, "both"),
    limit(200, 300, 15, "forward"),
    limit(850, 1200, 25, "reverse"),
]


@pytest.mark.parametrize("reverse", [False, True])
def test_each_direction_equals_the_line_with_only_its_limits(reverse):
    own = [row.changed(way="both") for row in (MIXED[0], MIXED[1 + reverse])]
    mixed, alone = (
        optimize(
            Scenario(
                line=line(900, 800).changed(speed_limits=rows),
                train=metro(length_m=40),
                reverse=reverse,
            )
        )
        for rows in (MIXED, own)
    )
    assert [s.trajectory for s in mixed.segments] == [s.trajectory for s in alone.segments]


def test_a_lift_for_one_direction_leaves_the_other():
    on = line(1000).changed(speed_limits=[limit(0, 1000, 36, "both")])
    raised = lifted(on, limit(0, 1000, 54, "reverse"))
    assert [flat_out_s(raised, back) for back in (False, True)] == pytest.approx([110, 245 / 3])
    with pytest.raises(CannotRunError, match="reverse only"):
        lifted(raised, limit(0, 1000, 50, "reverse"))


@needs_data
def test_the_referee_replays_the_exported_direction(tmp_path):
    vehicle = ttobench_names("trains")[0]
    on = line(900, 800, source=MAP_CREDIT).changed(speed_limits=MIXED)
    data, notices = files.export(on, "ttobench")
    assert notices == ["TTOBench has one set of limits, so the file has those from S1 to S3."]
    (tmp_path / "track.json").write_bytes(data)
    back = load_line(tmp_path / "track.json", str)
    assert [row.limit_kmh for row in back.speed_limits] == [60, 15, 60]
    assert back.map_credit == MAP_CREDIT
    by = load_train(TTOBENCH / "trains" / f"{vehicle}.json", str)
    result = optimize(Scenario(line=on, train=by, point_mass=True))
    assert_referee_agrees(result, tmp_path / "track", vehicle)
