from pytest import approx

from engine import Scenario, optimize
from engine.studies.proposal import Bounds, SegmentBounds, propose
from tests.support import line, metro

# Tighter than flat-out, roomy beyond the usual bound, and in between.
TODAY = [60, 140, 95]
TRACK = line(1000, 1000, 1000, train=metro(), timetable={"forward": {"running_s": TODAY}})
USUAL = Bounds(least_pct=3, greatest_pct=25)


def test_a_real_timetable_outside_the_usual_bounds_still_gets_a_proposal():
    found = propose(Scenario(line=TRACK), USUAL, SegmentBounds(), 1)
    assert sum(t.time_s for t in found.proposed) == approx(sum(TODAY))
    assert "Segment 1 (S1 – S2)" in found.notices[0]
    ridden = optimize(found.scenario)
    assert [s.time_s for s in ridden.segments] == approx([t.time_s for t in found.proposed], abs=1)
    assert ridden.total.energy_kwh == approx(sum(t.energy_kwh for t in found.proposed), rel=1e-3)


def test_a_segments_own_bounds_bind():
    own = SegmentBounds(segments={"S3 – S4": Bounds(greatest_pct=5)})
    found = propose(Scenario(line=TRACK), USUAL, own)
    assert found.supplements_pct(found.proposed)[2] == approx(5)
