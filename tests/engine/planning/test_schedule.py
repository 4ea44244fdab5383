"""Keeping a line's own timetable."""

import pytest
from pytest import approx

from engine import METHODS, Choice, Scenario, optimize
from engine.model.timetable import Timetable, Timings
from tests.support import line, metro


def kept(running, **options):
    timetable = Timetable(forward=Timings(running_s=running, dwell_s=[30, 30]))
    track = line(900, 1200, 700, timetable=timetable)
    method = options.get("method", "optimal")
    brief = {"optimizer": Choice(settings={"generations": 3})} if METHODS[method].parts else {}
    return optimize(Scenario(line=track, train=metro(), keep_timetable=True, **options, **brief))


@pytest.mark.parametrize("drivable", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_a_tight_segment_keeps_its_time_runs_flat_out_and_is_named_once(method, drivable):
    result = kept([85, 70, 75], method=method, drivable=drivable)
    assert [s.scheduled_time_s for s in result.segments] == [85, 70, 75]
    tight = result.segments[1]
    assert (tight.time_s, tight.energy_kwh) == (tight.flat_out_time_s, tight.flat_out_energy_kwh)
    (notice,) = (notice for notice in result.notices if tight.name in notice)
    assert "runs flat-out" in notice
    if drivable and method != "flat-out":
        assert [s.time_s for s in result.segments[::2]] == approx([85, 75], abs=0.5)


def test_the_ridden_flat_out_time_is_the_bound_of_a_drivable_plan():
    least = kept([85, 100, 75]).segments[1].flat_out_time_s
    assert kept([85, least + 0.5, 75]).notices == ()
    (notice,) = kept([85, least + 0.5, 75], drivable=True).notices
    assert notice.startswith("Segment 2 (S2 – S3) runs flat-out")


@pytest.mark.parametrize("drivable", [False, True])
@pytest.mark.parametrize("method", ["optimal", "cruising", "coast-ga", "gsa"])
def test_shared_slack_relieves_a_tight_segment(method, drivable):
    result = kept([95, 70, 85], method=method, drivable=drivable, share_slack=True)
    assert result.total.scheduled_time_s == approx(250)
    assert all(s.scheduled_time_s > s.flat_out_time_s for s in result.segments)
    assert not any("runs flat-out" in notice for notice in result.notices)


@pytest.mark.parametrize("drivable", [False, True])
@pytest.mark.parametrize("method", ["optimal", "cruising", "gsa"])
def test_a_trip_with_no_slack_to_share_runs_flat_out(method, drivable):
    result = kept([75, 60, 50], method=method, drivable=drivable, share_slack=True)
    assert result.total.time_s == approx(result.total.flat_out_time_s)
    assert result.total.scheduled_time_s == 185
    (notice,) = result.notices
    assert notice.startswith("The whole trip runs flat-out: the timetable gives it 185 s")
