"""The same journey time, shared better among the segments."""

from engine.ladder.case import Case, Stage

PROPOSAL = "The proposed timetable"


def rung(case: Case, before: Stage) -> Stage | None:
    out, *back = before.trips
    if proposal := case.plan.segment_times_s:
        # What a proposal gains by a longer journey belongs to the next rung.
        scale = 1 if case.is_todays(sum(proposal), out) else out.time_s / sum(proposal)
        return before.then(
            PROPOSAL,
            "The same journey time, shared as proposed."
            + (" The other direction keeps today's times." if back else ""),
            (out.ridden(seconds * scale for seconds in proposal), *back),
        )
    if len(out.segments) == 1:
        return None
    return before.then(
        "Slack shared better",
        "The same journey time, with seconds moved to the segments where they save most.",
        (trip.shared(trip.time_s) for trip in before.trips),
    )
