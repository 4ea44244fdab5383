"""The timetable that the account's retiming stands for."""

from math import isclose

from engine.errors import CannotRunError
from engine.savings.railway import Railway
from engine.savings.stages import stages
from engine.savings.today import today
from engine.savings.trip import SegmentRide
from engine.studies.proposal import Proposal
from engine.studies.slack import Timing, timing


def _timing(ride: SegmentRide, written_s: float) -> Timing:
    value = timing(ride.ato.course, ride.time_s - ride.ato.lost_s).second_value_kwh
    return Timing(written_s, ride.energy_kwh, value)


def proposal(railway: Railway, reverse: bool) -> Proposal:
    """One direction of it. Today's times stand as they are written, kept or not."""
    now = today(railway.both_ways())
    measure, before, after = next(s for s in stages(railway, now.working) if s[0].key == "retiming")
    if not measure.counted:
        raise CannotRunError(measure.note)
    way = int(reverse != railway.reverse)
    old, new = before.trips[way].segments, after.trips[way].segments
    written = before.scheduled_s[way]
    pairs = zip(old, new, written, strict=True)
    times = [s if isclose(a.time_s, b.time_s) else b.time_s for a, b, s in pairs]
    return Proposal(
        after.trips[way].scenario.timed(segment_times_s=after.trips[way].times_s),
        before.trips[way].names,
        [ride.flat_out_time_s for ride in old],
        list(map(_timing, old, written)),
        list(map(_timing, new, times)),
        now.working.service.dwells_s[way],
        list(now.source.notices),
    )
