"""A timetable with today's end-to-end time, whose slack lies where it saves most."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Literal

import numpy as np
from pydantic import Field

from engine import wording
from engine.model.base import Frozen, optional
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.physics.records import Floats
from engine.planning.optimization import Optimization
from engine.studies.slack import Timing, share_slack, timing


class Bounds(Frozen):
    """The least and greatest supplement on a segment."""

    least_pct: float | None = Field(None, ge=0, le=GREATEST_SUPPLEMENT_PCT)
    greatest_pct: float | None = Field(None, ge=0, le=GREATEST_SUPPLEMENT_PCT)


class SegmentBounds(Frozen):
    """The planner's bounds: the usual ones, and those of single segments by the segment's name.

    Proposed times are multiples of `step_s`.
    """

    version: Literal[1] = 1
    segments: dict[str, Bounds] = {}
    usual: Bounds = optional(Bounds(least_pct=3, greatest_pct=25))
    step_s: float = optional(1.0, ge=0, le=60)

    def around(self, names: Sequence[str], now_pct: Floats) -> tuple[Floats, Floats]:
        """The least and greatest supplements of segments that have these now.

        A segment's own bounds bind. The usual ones only stop it from moving further outside them
        than it is, so that a real timetable always has a proposal.
        """
        least = np.minimum(now_pct, self.usual.least_pct or 0)
        greatest = np.maximum(now_pct, self.usual.greatest_pct or 0)
        for index, own in enumerate(self.segments.get(name, Bounds()) for name in names):
            if own.least_pct is not None:
                least[index], greatest[index] = own.least_pct, max(greatest[index], own.least_pct)
            if own.greatest_pct is not None:
                greatest[index] = own.greatest_pct
                least[index] = own.least_pct or min(least[index], own.greatest_pct)
        return least, greatest


@dataclass(frozen=True)
class Proposal:
    """`scenario` runs the proposed times. Every figure is that of a drivable plan."""

    scenario: Scenario
    names: list[str]
    flat_out_s: list[float]
    today: list[Timing]
    proposed: list[Timing]
    dwell_s: Sequence[float]
    notices: list[str]

    def arrivals_s(self, timings: list[Timing]) -> list[float]:
        dwells = [0, *(self.dwell_s or [0] * len(timings))]
        return list(accumulate(t.time_s + d for t, d in zip(timings, dwells, strict=False)))

    def supplements_pct(self, timings: list[Timing]) -> list[float]:
        return [100 * (t.time_s / s - 1) for t, s in zip(timings, self.flat_out_s, strict=True)]

    def rows(self) -> list[dict[str, object]]:
        arrivals = self.arrivals_s(self.today), self.arrivals_s(self.proposed)
        return [
            {
                "segment": name,
                "today_s": today.time_s,
                "proposed_s": round(proposed.time_s, 3),
                "change_s": round(proposed.time_s - today.time_s, 3),
                "arrival_today": wording.clock(then),
                "arrival_proposed": wording.clock(now),
                "today_kwh": today.energy_kwh,
                "proposed_kwh": proposed.energy_kwh,
                "second_kwh": proposed.second_value_kwh,
            }
            for name, today, proposed, then, now in zip(
                self.names, self.today, self.proposed, *arrivals, strict=True
            )
        ]


def propose(scenario: Scenario, usual: Bounds, own: SegmentBounds, step_s: float = 0) -> Proposal:
    """Share the slack of the line's timetable as it is written, in the scenario's direction."""
    run = Optimization(scenario.timed(keep_timetable=True, drivable=True))
    assert scenario.line.timetable
    names = [course.name for course in run.courses]
    today = np.clip(100 * (np.array(run.schedule) / run.least - 1), 0, GREATEST_SUPPLEMENT_PCT)
    least, greatest = own.changed(usual=usual).around(names, today)
    shared = share_slack(run.courses, sum(run.schedule), least, greatest, step_s, drivable=True)
    ridden = partial(timing, drivable=True)
    before, after = (list(map(ridden, run.courses, times)) for times in (run.schedule, shared))
    dwells = scenario.line.timetable.timings(scenario.reverse).dwell_s
    proposed = run.scenario.timed(segment_times_s=shared)
    return Proposal(proposed, names, list(run.least), before, after, dwells, run.notices)
