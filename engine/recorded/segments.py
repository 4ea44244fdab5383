"""The recorded runs of each segment, taken together.

A run that was held at a signal says nothing of its driver, and counts in none of this.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.model.timetable import Precision, Timetable, Timings
from engine.physics.records import Floats
from engine.recorded.model import PLACES, RecordedRun, Reference, Reviewed
from engine.recorded.samples import counted
from engine.units import KMH_PER_M_S
from engine.wording import is_base, signed

# The median of fewer runs is no more than an approximate running time.
LEAST_RUNS = 3
# A meter this near the model scales the year. One that is further off calls for calibration.
NEAR_METER_PCT = 15


@dataclass(frozen=True)
class RecordedSegment:
    """The runs between two stations that no signal held. Energies are net, and by the model."""

    reference: Reference
    free: Sequence[RecordedRun]

    def _mean(self, field: str) -> float:
        return float(np.mean([getattr(run, field) for run in self.free]))

    @property
    def number(self) -> int:
        return self.reference.number

    @property
    def runs(self) -> int:
        return len(self.free)

    @property
    def time_s(self) -> float:
        return self._mean("time_s")

    @property
    def median_time_s(self) -> float:
        return float(np.median([run.time_s for run in self.free]))

    @cached_property
    def energy_kwh(self) -> float:
        return self._mean("model_kwh")

    @property
    def plan_kwh(self) -> float:
        return self._mean("plan_kwh")

    @cached_property
    def gain_kwh(self) -> float:
        """What a run would save by the drivable plan at its own time.

        Where the runs do better than the plan, nobody would ask the drivers to change.
        """
        return max(0.0, self._mean("gain_kwh"))

    @cached_property
    def dwell_s(self) -> float | None:
        """The median at the next station, in whole seconds, where the logs go on from there."""
        dwells = [run.dwell_s for run in self.free if run.dwell_s is not None]
        return round(np.median(dwells)) if dwells else None

    @property
    def spread_kwh(self) -> float:
        energies = [run.model_kwh for run in self.free]
        return float(np.std(energies, ddof=1)) if self.runs > 1 else 0.0

    @property
    def metered_kwh(self) -> float | None:
        readings = [run.metered_kwh for run in self.free if run.metered_kwh is not None]
        return float(np.mean(readings)) if readings else None

    @property
    def position_m(self) -> Floats:
        return PLACES * self.reference.length_m

    @property
    def speed_m_s(self) -> Floats:
        """Of the run whose energy is nearest the mean."""
        typical = min(self.free, key=lambda run: abs(run.model_kwh - self.energy_kwh))
        return np.array(typical.manner.speed_kmh) / KMH_PER_M_S


def all_recorded_segments(
    reviewed: Reviewed, runs: Iterable[RecordedRun] | None = None
) -> list[RecordedSegment]:
    """In both directions, and with the stretches on which a train passed a station."""
    free = defaultdict(list)
    for run in reviewed.runs if runs is None else runs:
        if not run.held:
            free[run.key].append(run)
    return [
        RecordedSegment(found, free[found.key]) for found in reviewed.references if free[found.key]
    ]


def recorded_segments(reviewed: Reviewed, reverse: bool) -> list[RecordedSegment]:
    """The segments of one direction that have runs."""
    found = all_recorded_segments(reviewed)
    return [h for h in found if h.reference.reverse == reverse and not h.reference.skipped]


def by_driver(reviewed: Reviewed) -> list[tuple[str, int, float]]:
    """Each driver's label, runs, and mean kWh a run over the drivable plan."""
    gains = defaultdict(list)
    for run in reviewed.runs:
        if "driver" in run.labels and not run.held:
            gains[run.labels["driver"]].append(run.gain_kwh)
    return [(label, len(kwh), float(np.mean(kwh))) for label, kwh in sorted(gains.items())]


def drawn_kwh(runs: Iterable[RecordedRun]) -> float:
    """What the runs take by the model, before what braking returns."""
    return sum(run.drawn_kwh or max(run.model_kwh, 0) for run in runs)


def against_meter(runs: Iterable[RecordedRun]) -> tuple[float, float, float] | None:
    """The kWh of the runs that have a meter: net by the model, net by the meter, and drawn."""
    metered = [run for run in runs if run.metered_kwh is not None]
    model, meter = (sum(getattr(r, name) for r in metered) for name in ("model_kwh", "metered_kwh"))
    return (model, meter, drawn_kwh(metered)) if metered else None


def model_error_pct(runs: Iterable[RecordedRun]) -> float | None:
    """How far the model lies above the meter. None without one, or if it nets about nothing."""
    model, meter, drawn = against_meter(runs) or (0, 0, 0)
    return 100 * (model - meter) / meter if is_base(meter, drawn) else None


def model_error(runs: Sequence[RecordedRun]) -> str:
    """The same in words, and in kWh where a percentage would mislead. Empty without a meter."""
    if (error := model_error_pct(runs)) is not None:
        return f"{signed(error, 1)}%"
    found = against_meter(runs)
    return f"{signed(found[0] - found[1], 2)} kWh" if found else ""


def _timings(reviewed: Reviewed, reverse: bool, before: Timings | None) -> Timings | None:
    count = len(reviewed.scenario.line.stations) - 1
    logged = recorded_segments(reviewed, reverse)
    medians = {each.number: round(each.median_time_s) for each in logged}
    running = dict(enumerate(before.running_s if before else (), start=1)) | medians
    if not medians or len(running) < count:
        return None
    dwells = dict(enumerate(before.dwell_s if before else (), start=1))
    dwells |= {each.number: each.dwell_s for each in logged if each.dwell_s is not None}
    own = reviewed.scenario.line.timetable
    known = (before.precision if before else ()) or (own.timings(reverse).precision if own else ())
    precision: list[Precision] = list(known)
    for each in logged if known else ():
        precision[each.number - 1] = "exact" if each.runs >= LEAST_RUNS else "approximate"
    return Timings(
        precision=precision,
        running_s=[running[number] for number in range(1, count + 1)],
        dwell_s=[dwells[n] for n in range(1, count)] if len(dwells) == count - 1 else (),
        trips_a_day=before and before.trips_a_day,
    )


def median_timetable(reviewed: Reviewed, before: Timetable | None) -> Timetable:
    """Median running and dwell times. Where no run was recorded, those of `before` stay."""
    forward, reverse = (
        _timings(reviewed, way, before.timings(way) if before else None) for way in (False, True)
    )
    if not (known := forward or reverse):
        raise InputError(
            "A timetable needs a run that no signal held on every segment of one direction. "
            "Add logs of the other segments, or give the line a timetable for them."
        )
    kind = "simulated" if reviewed.simulated else "recorded"
    runs = counted(sum(not run.held for run in reviewed.runs), f"{kind} run")
    return Timetable(
        forward=forward or (before.forward if before else known.mirrored()),
        reverse=reverse or (before and before.reverse),
        headways=before.headways if before else (),
        mark="inferred",
        note=f"Median times of {runs}.",
    )
