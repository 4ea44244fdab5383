"""One railway's trial, and the figures of many."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.blind.hiding import as_known
from benchmarks.blind.truth import true_railway
from engine.savings import account


@dataclass(frozen=True)
class Trial:
    """A year's kWh: the truth, the central figure, and the ends of its range."""

    known: dict[str, str]
    true: float
    central: float
    low: float
    high: float

    @property
    def holds(self) -> bool:
        return self.low <= self.true <= self.high

    @property
    def error(self) -> float:
        return self.central / self.true - 1


def trial(
    seed: int, most_segments: int = 10, track: Path | None = None, informed: bool = False
) -> Trial:
    truth = true_railway(seed, most_segments, track)
    railway, known = as_known(truth, seed, informed)
    found = account(railway)
    before, after = (
        [[s.time_s for s in t.segments] for t in trips]
        for trips in (found.trip.today, found.trip.plans)
    )
    moved = np.subtract(after, before).tolist()
    trips = found.assumptions.trips_a_year * truth.trips_share * truth.adherence
    low, high = found.cases
    known |= {"track": "TTOBench" if track else "made up", "kind": truth.kind}
    return Trial(known, truth.saved_kwh(moved) * trips, found.saving.kwh, low.kwh, high.kwh)


def held_pct(trials: Sequence[Trial]) -> float:
    return 100 * float(np.mean([each.holds for each in trials]))


def median_errors_pct(trials: Sequence[Trial]) -> tuple[float, float]:
    """With its sign, which shows a bias, and without."""
    errors = 100 * np.array([each.error for each in trials])
    return float(np.median(errors)), float(np.median(abs(errors)))
