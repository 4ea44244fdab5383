"""A longer journey, which passengers pay for; or a shorter one, where the plan asks for it."""

from statistics import fmean

from engine import wording
from engine.ladder.case import Case, Stage


def rung(case: Case, before: Stage) -> Stage | None:
    out, stretch = before.trips[0], 1 + case.added_time_pct / 100
    if case.has_own_time:
        own_s = max(case.own_time_s, out.flat_out_time_s)
        stretch *= 1 if case.is_todays(own_s, out) else own_s / out.time_s
    if stretch == 1:
        return None
    trips = [
        trip.ridden(seconds * stretch for seconds in trip.times_s)
        if case.plan.segment_times_s
        else trip.shared(trip.time_s * stretch)
        for trip in before.trips
    ]
    added_s = fmean(new.time_s - old.time_s for new, old in zip(trips, before.trips, strict=True))
    label, change = ("Added time", "longer") if stretch > 1 else ("Time taken out", "shorter")
    note = f"It makes a trip {wording.seconds(abs(added_s))} {change} than today."
    return before.then(label, note, trips, changes_time=True)
