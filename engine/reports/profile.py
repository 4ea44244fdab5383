"""The speed chart: one typical segment, as it is driven today and to the plan in the same time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from engine import wording
from engine.model.result import Motion, SegmentResult
from engine.reports.colours import ACCENT, GREY, RUST
from engine.savings import gaps
from engine.savings.memory import remembered
from engine.savings.per_trip import TripAccount
from engine.savings.trip import SAME_TIME_S, SegmentRide
from engine.units import KMH_PER_M_S

Segment = TypeVar("Segment", SegmentRide, SegmentResult)

_POINTS, _TRIED = 300, 7
# Times differ far less than lengths do, so they weigh more.
_WEIGHT_OF_SLACK = 5
# A page asks again after every change of a price.
_ridden = remembered(2 * _TRIED)(SegmentRide.ridden)


@dataclass(frozen=True)
class Profile:
    """`title` says what the chart shows, and `caption` how to read it."""

    title: str
    distance_m: list[float]
    flat_out_kmh: list[float]
    planned_kmh: list[float]
    today_kmh: list[float] = field(default_factory=list)
    caption: str = ""

    def curves(self) -> list[tuple[str, list[float], str, float]]:
        """Each with its name, speeds, colour and weight. Flat-out stands in where no today is."""
        today, flat_out = ("Today", self.today_kmh, RUST), ("Flat-out", self.flat_out_kmh, GREY)
        return [
            (*(today if self.today_kmh else flat_out), 1.5),
            ("Planned", self.planned_kmh, ACCENT, 2.5),
        ]


def _most_typical(segments: Sequence[Segment]) -> list[Segment]:
    """The few that are nearest to the median in both length and slack, the nearest first."""
    figures = np.log([(s.length_m, s.time_s / s.flat_out_time_s) for s in segments])
    apart = np.abs(figures - np.median(figures, axis=0)) @ (1, _WEIGHT_OF_SLACK)
    return [segments[index] for index in apart.argsort(kind="stable")[:_TRIED]]


def _drawn(
    title: str, caption: str, planned: SegmentRide | SegmentResult, today: SegmentRide | None = None
) -> Profile:
    nodes = np.unique(np.round(planned.route.position_m, 1))
    kept = nodes[np.unique(np.linspace(0, len(nodes) - 1, _POINTS).astype(int))]

    def kmh(segment: SegmentRide | SegmentResult, run: Motion) -> list[float]:
        speeds = np.interp(kept, segment.route.position_m, run.speed_m_s) * KMH_PER_M_S
        return speeds.round(2).tolist()

    curves = kmh(planned, planned.flat_out), kmh(planned, planned.trajectory)
    now = kmh(today, today.trajectory) if today else []
    return Profile(title, (kept - nodes[0]).round(1).tolist(), *curves, now, caption)


def _against_flat_out(segments: Sequence[SegmentResult]) -> Profile:
    planned = _most_typical(segments)[0]
    caption = (
        f"{planned.name} is typical. The plan takes {wording.seconds(planned.time_s)} and "
        f"{wording.kwh(planned.energy_kwh)}, where cruising in the same time takes "
        f"{wording.kwh(planned.cruising_energy_kwh)}. Flat-out is quicker, at "
        f"{wording.seconds(planned.flat_out_time_s)}."
    )
    return _drawn(f"This is how the plan drives {planned.name}", caption, planned)


def profile_of(trip: TripAccount) -> Profile:
    """The plan is ridden in today's time, so that no retiming or added time flatters it."""
    if not (trip.working and trip.railway):
        return _against_flat_out(trip.plans[0].segments)  # type: ignore[arg-type]
    rides, plan = trip.today[0].segments, trip.railway.plan
    logged_kwh = trip.logged_gains_kwh(trip.today[0])
    usual = [
        ride
        for ride, found in zip(rides, trip.working.gaps[0], strict=True)
        if ride.time_s > ride.flat_out_time_s + SAME_TIME_S
        and not {gaps.TOO_TIGHT, gaps.SLOW} & set(found)
    ]

    def ridden(today: SegmentRide) -> tuple[float, SegmentRide, SegmentRide]:
        planned = _ridden(today.ato, today.time_s, plan.method)
        index = rides.index(today)
        kwh = logged_kwh[index] if today.recorded else today.energy_kwh - planned.energy_kwh
        return kwh - (plan.shortfall_kwh or [0] * len(rides))[index], today, planned

    # Of those, the one that saves most nearly what the whole trip saves for each metre.
    driving = next(measure for measure in trip.measures if measure.key == "driving")
    mean_kwh_m = driving.by_direction[0] / sum(ride.length_m for ride in rides)
    tried = map(ridden, _most_typical([ride for ride in usual if ride.recorded] or usual or rides))
    saved, today, planned = min(tried, key=lambda t: abs(t[0] / t[1].length_m - mean_kwh_m))
    gain = f"{'saves' if saved > 0 else 'costs'} {wording.number(abs(saved), 2)} kWh"
    gain = gain if round(saved, 2) else "saves nothing"
    how = "as a typical recorded run does" if today.recorded else "at a steady speed"
    why = "is typical of the line" if usual else "stands in, as no segment has usual slack"
    caption = (
        f"{today.name}, {today.length_m:,.0f} m, {why}. "
        f"Both runs take {wording.seconds(today.time_s)}. Today's is driven {how}, and takes "
        f"{wording.number(today.energy_kwh, 2)} kWh in motion."
    )
    if saved > 0 and plan.method == "optimal":
        caption += " The plan gathers speed early, and coasts where it can."
    caption += "" if driving.counted else " Driving to the plan is not counted in the saving."
    title = f"On a typical segment, the plan {gain} in the same time"
    return _drawn(title, caption, planned, today)
