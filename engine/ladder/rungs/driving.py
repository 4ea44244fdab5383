"""Better driving, with every arrival as it is today."""

from engine.ladder.case import Case, Stage
from engine.studies.savings import solved


def rung(case: Case, before: Stage) -> Stage:
    method = solved(case.plan).method
    how = "The best plan that the train can follow" if method == "optimal" else "Cruising"
    return before.then(
        "Better driving",
        f"{how}, at today's times between stations.",
        (trip.ridden(trip.times_s, method) for trip in before.trips),
    )
