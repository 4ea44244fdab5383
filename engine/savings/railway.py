"""A railway: everything that its account is worked out from."""

from typing import Any, Literal, Self

from pydantic import Field

from engine.errors import InputError
from engine.model.base import Frozen, optional
from engine.model.driver import DriverKind
from engine.model.line import Line
from engine.model.result import Result
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.model.train import Train
from engine.planning.optimization import Optimization
from engine.recorded.model import Reviewed
from engine.savings.assumptions import Assumptions
from engine.savings.runs import excess_kwh
from engine.studies.proposal import SegmentBounds
from engine.studies.variants import Variant, VariantList
from engine.supply.power import Power

MOST_ADDED_TIME_PCT = 50


class Plan(Frozen):
    """What the owner means to do. `off` has the keys of the measures that are switched off.

    The last four fields come from a scenario, and are for the railway's own direction: a way of
    driving, a running time, a time for each segment, and what a search takes over the optimum.
    """

    version: Literal[1] = 1
    off: tuple[str, ...] = ()
    added_time_pct: float = Field(0, ge=0, le=MOST_ADDED_TIME_PCT, title="Added time")
    method: Literal["optimal", "cruising"] = optional("optimal")
    run_time_s: float | None = optional(None, gt=0)
    segment_times_s: tuple[float, ...] = optional(())
    shortfall_kwh: tuple[float, ...] = optional(())


class Railway(Frozen):
    """A line and its train, with whatever else is known. `account` gives its saving.

    Only the line is required, if it has a train. Its timetable and service are parts of the line.
    `recorded` comes from `review_logs`, `power` has the supply, and `assumptions` has the driver
    and the prices. `segments` narrows the account to a part of the line, counted in the direction
    `reverse`. Each of the `variants` is a measure, unless the plan switches it off.
    See docs/savings.md.

    >>> from coastline import load_line
    >>> from coastline.engine.savings import Assumptions, Railway, account
    >>> unheeded = Railway(line=load_line("cbtc"), assumptions=Assumptions(adherence_pct=0))
    >>> account(unheeded).saving.kwh
    0.0
    """

    line: Line
    train: Train | None = None
    assumptions: Assumptions = Assumptions()
    recorded: Reviewed | None = None
    power: Power | None = None
    bounds: SegmentBounds = SegmentBounds()
    plan: Plan = Plan()
    point_mass: bool = False
    reverse: bool = False
    segments: tuple[int, ...] = ()
    variants: VariantList = optional(())

    @property
    def scenario(self) -> Scenario:
        """The track and the train, in the railway's own direction and without any times."""
        loaded = self.assumptions.loaded and self.line.has_passenger_counts
        return Scenario(loaded=loaded, **_track_and_train(self))

    @property
    def supplied(self) -> Power | None:
        """The power, where energy can be measured at its substations."""
        is_whole = len(self.scenario.segment_numbers) == len(self.line.stations) - 1
        return self.power if self.power and is_whole and not self.power.alternating else None

    def both_ways(self) -> Self:
        return self.changed(assumptions=self.assumptions.changed(both_directions=True))

    def driven_by(self, driver: DriverKind, braking_pct: float | None = None) -> Self:
        """Today and to the plan. `braking_pct` is of the full service brake, for a person."""
        rate = {} if braking_pct is None else {"braking_pct": braking_pct}
        return self.changed(assumptions=self.assumptions.changed(driver=driver, **rate))

    def driving_alone(self) -> Self:
        """With driving as the only measure. It is counted first, so its saving stays the same."""
        power = self.power and self.power.changed(planned=())
        return self.changed(plan=Plan(off=("retiming", "dwells")), power=power, variants=())

    def variant_alone(self, variant: Variant) -> Self:
        """With a variant as the only measure, so that trains are driven as they are today."""
        plan = Plan(off=("driving", "retiming", "dwells"))
        return self.driving_alone().changed(plan=plan, variants=[variant])

    def variant(self, key: str) -> Variant | None:
        """The variant behind a measure's key, if that is one's."""
        return next((variant for variant in self.variants if variant.key == key), None)

    def planning(self, scenario: Scenario, added_time_pct: float, run: Result | None) -> Self:
        """With a scenario's track, train and way of driving. `run` is its result, if searched for.

        The scenario's running time becomes the plan's, and today's too without logs or timetable.
        """
        if not 0 <= added_time_pct <= MOST_ADDED_TIME_PCT:
            raise InputError(
                f"Added time: should be from 0 to {MOST_ADDED_TIME_PCT}% (found {added_time_pct:g})"
            )
        timed = scenario.supplement_pct is not None or scenario.run_time_s or scenario.journey
        prepared = Optimization(scenario if scenario.journey else scenario.without_windows())
        scenario = prepared.scenario.without_windows() if scenario.journey else scenario
        seconds, assumed = sum(prepared.schedule), self.assumptions.changed(loaded=scenario.loaded)
        least = sum(Optimization(scenario.without_windows().timed(drivable=True)).least)
        supplement = min(max(100 * (seconds / least - 1), 0), GREATEST_SUPPLEMENT_PCT)
        own_s = seconds if timed or scenario.segment_times_s else None
        cruises = scenario.method == "cruising"
        plan = Plan(
            off=self.plan.off + ("retiming",) * (cruises and not scenario.share_slack),
            added_time_pct=added_time_pct,
            method="cruising" if cruises else "optimal",
            run_time_s=least if scenario.method == "flat-out" else own_s,
            segment_times_s=scenario.segment_times_s,
            shortfall_kwh=excess_kwh(run, run.segments[0].stop_error_m is not None) if run else (),
        )
        assumed = assumed.changed(supplement_pct=round(supplement, 9))
        return self.changed(assumptions=assumed, plan=plan, **_track_and_train(scenario))


def _track_and_train(of: Railway | Scenario) -> dict[str, Any]:
    return {n: getattr(of, n) for n in ("line", "train", "point_mass", "reverse", "segments")}
