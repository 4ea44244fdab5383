"""Savings against flat-out, cruising or another run, as a ladder of two steps."""

from dataclasses import replace
from typing import Any

from engine.ladder.climbing import SAME_TIME_S, Climb, Step
from engine.ladder.year import Ladder, a_year
from engine.planning.windows.table import left_out
from engine.studies.savings import Savings, Way


def ladder_of(savings: Savings) -> Ladder:
    """Unlike today's ladder, its headline counts the added time."""
    trip, assumed = savings.trip, savings.assumptions
    ways = savings.ways or (Way(savings.result, trip),) * (1 + assumed.both_directions)

    def step(figure: str, label: str, note: str, **kind: Any) -> Step:
        each = tuple(getattr(way.saving, figure) for way in ways)
        return Step(label, note, getattr(trip, figure), each, **kind)

    name, by_time = savings.baseline_name, "What plain cruising makes of the change in time."
    timing = "Time taken out" if trip.extra_time_s < -SAME_TIME_S else "Added time"
    steps = (
        step("by_time_kwh", timing, by_time, changes_time=True),
        step("by_driving_kwh", "Better driving", "The plan, against cruising in that time."),
    )
    climb = Climb(
        baseline_name=name,
        baseline_mark="assumed",
        start=step("baseline_kwh", "Baseline", f"{name[:1].upper()}{name[1:]}.", by_drivers=False),
        steps=steps,
        headline_steps=steps,
        plans=tuple(way.plan for way in ways),
        today=(),
        extra_time_s=trip.extra_time_s,
        passengers=assumed.passengers,
        passenger_s=trip.extra_time_s * assumed.passengers * assumed.adherence_pct / 100,
        notes=(
            "The low and high cases combine the ranges of adherence and load.",
            "The return trip and other loads keep the run's supplements. They are solved for the "
            "optimum, and the run's own excess over it is added.",
            *savings.result.notices,
            *left_out(savings.result.scenario, "Any trip but the run itself"),
        ),
    )
    return replace(a_year(climb, assumed), range_kwh=(savings.low_kwh, savings.high_kwh))
