"""A single run against what it would replace, in the same time."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from engine import wording
from engine.errors import CannotRunError
from engine.model.result import Result, SegmentResult
from engine.savings.gaps import padded_s
from engine.savings.measures.driving import planned
from engine.savings.railway import Railway
from engine.savings.today import fits, trip_today
from engine.savings.trip import SAME_TIME_S


@dataclass(frozen=True)
class EqualTime:
    """Energies are in motion. No plan saves `uneven_kwh`: uneven or padded times cost it.

    `note` says whose run it is, on a railway that people drive.
    """

    name: str
    baseline_kwh: float
    run_kwh: float
    drawn_kwh: float
    uneven_kwh: float = 0
    note: str = ""

    @property
    def saved_kwh(self) -> float:
        return self.baseline_kwh - self.uneven_kwh - self.run_kwh

    @property
    def headline(self) -> str:
        share = wording.share(abs(self.saved_kwh), self.baseline_kwh, self.drawn_kwh)
        return f"{share} {'less' if self.saved_kwh >= 0 else 'more'} energy than {self.name}"

    @property
    def sentence(self) -> str:
        energies = self.baseline_kwh, self.run_kwh, self.run_kwh + self.uneven_kwh
        baseline, run, by_run = (wording.number(kwh, 1) for kwh in energies)
        said = f"In motion, {self.name} takes {baseline} kWh, and this plan {run} kWh in that time."
        uneven = f" Allowing for today's uneven or padded times, it takes {by_run} kWh."
        return f"{said}{uneven * (by_run != run)} {self.note}".rstrip()


def at_equal_time(
    result: Result, railway: Railway | None = None, only: Sequence[SegmentResult] = ()
) -> EqualTime:
    """Against today, if the run keeps the railway's times of today; else against cruising.

    No person drives a result, so it is never set against a today that people drive.
    """
    scenario, segments = result.scenario, only or result.segments
    run = sum(s.energy_kwh for s in segments), sum(s.account.drawn_kwh for s in segments)
    name = "cruising" if scenario.drivable else "ideal cruising"
    cruising = EqualTime(name, sum(s.cruising_energy_kwh for s in segments), *run)
    if railway and railway.assumptions.driver != "ato":
        whose = "an ATO's" if scenario.drivable else "ideal"
        return replace(
            cruising, note=f"Both are {whose}; Savings counts the people who drive here."
        )
    with suppress(CannotRunError):
        if railway and scenario.drivable and fits(result, railway.scenario):
            trip = trip_today(railway, scenario.reverse)
            now = [trip.segments[s.number - 1] for s in segments]
            times = (max(s.scheduled_time_s, s.flat_out_time_s) for s in segments)
            if scenario.method != "flat-out" and all(
                abs(ride.time_s - time) < SAME_TIME_S for ride, time in zip(now, times, strict=True)
            ):
                plan = planned(trip, "optimal", (), padded_s(railway, trip))
                uneven = sum(plan.segments[s.number - 1].excess_kwh for s in now)
                return EqualTime("today", sum(ride.energy_kwh for ride in now), *run, uneven)
    return cruising
