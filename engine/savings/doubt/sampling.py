"""Sample all unknowns together, for the range; and each by itself, for its share of the doubt.

The samples are Sobol points with a fixed seed, so the same railway always gives the same range.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

import numpy as np

from engine.physics.records import Floats
from engine.savings import gaps
from engine.savings.assumptions import Assumptions
from engine.savings.doubt import physics
from engine.savings.doubt.physics import DEVIATIONS, VARIED, deviation
from engine.savings.doubt.sketch import Variation
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.per_trip import TripAccount
from engine.savings.spreads import Spreads

# So many trains and tracks are solved. Each then meets so many values of what needs no solving.
_SOLVED, _EACH = 64, 16
# One unknown by itself is solved so often, and the train with its many figures twice as often.
_ALONE = 8
_NAMES = (*VARIED, *(name for name in Spreads.model_fields if name not in VARIED))
# A gain under this share of the energy is too small to be scaled, and is added to instead.
_SMALL = 0.01
# A net energy under this share of what is braked away is too near zero to divide by.
_LEAST_NET = 0.3
# A log misses up to so much of a run's start and stop, which the plan's time has to include.
_UNSEEN_S = 2
# A supply's own values move a saving in motion by this share of what they do to equipment's.
_THROUGH_THE_SUPPLY = 0.25


@dataclass(frozen=True)
class Doubt:
    """The year's saving in kWh, before any scaling to a meter or a bill.

    `shares_pct` says what the doubt comes from, the greatest part first. `spreads` are those that
    are left after what the data says.
    """

    low_kwh: float
    high_kwh: float
    shares_pct: dict[str, float]
    spreads: dict[str, float]


@cache
def _points(count: int) -> tuple[Floats, Floats]:
    """Shares from 0 to 1 with a column for each spread, and the same as normal deviations."""
    # Imported late: it takes half a second, and the central figure does not need it.
    from scipy.stats import qmc

    shares = qmc.Sobol(len(_NAMES), seed=0).random(count)
    return shares, np.vectorize(deviation)(shares)


def _rows(names: Sequence[str]) -> int:
    return _SOLVED if len(names) == len(_NAMES) else _ALONE * min(len(names), 2)


class _Year:
    """The account's own savings, which each sample scales."""

    def __init__(self, trip: TripAccount, given: Assumptions, is_billed: bool) -> None:
        assert trip.working and trip.railway
        self.trip, self.given, self.working = trip, given, trip.working
        self.spreads = physics.spreads_of(trip.railway.changed(assumptions=given), trip.working)
        self.spreads["trips_swing_pct"] *= not is_billed
        ratio, scale = trip.meter_ratio, trip.meter_scale
        # A meter or a bill fixes today's energy, and leaves only the saving's share of it in doubt.
        self._is_anchored = is_billed or ratio == scale
        self._unscaled = ratio / scale if ratio and not is_billed else 1
        self._logged = self._unlogged = self._logged_kwh = self._bounded = self._bounded_gain = 0.0
        for today in trip.today:
            limited = gaps.of_trip(today, trip.railway.line.has_limits(today.scenario.reverse))
            for ride, has_limits in zip(today.segments, limited, strict=True):
                part = ride.length_m / sum(s.length_m for s in today.segments) / len(trip.today)
                if not ride.recorded:
                    self._unlogged += part
                    continue
                self._logged += ride.recorded.gain_kwh / len(trip.today)
                self._logged_kwh += abs(ride.energy_kwh) / len(trip.today)
                self._bounded += part * (not has_limits)
                self._bounded_gain += ride.recorded.gain_kwh / len(trip.today) * (not has_limits)

    def variations(self, names: Sequence[str]) -> list[Variation]:
        """One for each row of samples in which only these spreads vary."""
        varied = [name for name in VARIED if name in names and self.spreads[name]]
        rows = (dict(zip(_NAMES, row, strict=True)) for row in _points(_rows(names))[0].tolist())
        return [
            physics.variation(
                self.working.trips[0],
                self.spreads,
                {n: row[n] for n in varied},
                seed * bool(varied),
            )
            for seed, row in enumerate(rows)
        ]

    def saved_kwh(self, names: Sequence[str], usual: Floats, solved: Floats) -> Floats:
        """`usual` and the rows of `solved` are `Energies`: as the account has them, and varied."""
        shares, deviations = _points(len(solved) * _EACH)
        solved, small = solved.repeat(_EACH, axis=0), _SMALL * (abs(usual[0]) + usual[3])
        least = max(_LEAST_NET * usual[3] - abs(usual[0]), 0)
        floors = np.array([least, small, small / self.working.trips[0].time_s, small])
        energy, gain, second, braking = ((abs(solved) + floors) / (abs(usual) + floors)).T

        def off(name: str) -> Floats:
            return deviations[:, _NAMES.index(name)] / DEVIATIONS * (name in names)

        def factor(name: str, part: float = 1) -> Floats:
            return (1 + part * self.spreads[name] / 100) ** off(name)

        planned, unplanned = np.zeros((2, len(solved)))
        for measure in self.trip.counted:
            if measure.key in ("retiming", "time"):
                saved = measure.kwh * second * factor("supply_swing_pct", _THROUGH_THE_SUPPLY)
            elif measure.key == "driving":
                moving = fmean(measure.by_direction)
                doubted = self._driving(moving, gain, small, factor("driving_swing_pct"))
                doubted = self._by_logs(doubted, gain, off("log_swing_pct"))
                if "log_swing_pct" in names and self.spreads["log_swing_pct"]:
                    unseen_s = _UNSEEN_S * shares[:, _NAMES.index("log_swing_pct")]
                    doubted += unseen_s * solved[:, 2] * (1 - self._unlogged)
                if "limits_swing_pct" in names:
                    # Under their true limits, these drivers might gain as much as cruising ones.
                    room = np.maximum(self._bounded * solved[:, 1] - self._bounded_gain * gain, 0)
                    part = shares[:, _NAMES.index("limits_swing_pct")]
                    doubted += 2 * part * room * self.spreads["limits_swing_pct"] / 100
                bought = measure.kwh / moving if abs(moving) > small else 1
                saved = measure.kwh + (doubted - moving) * bought
                saved *= factor("supply_swing_pct", _THROUGH_THE_SUPPLY)
            else:
                saved = measure.kwh * braking * factor("supply_swing_pct")
                unplanned += measure.unplanned_kwh * braking * factor("supply_swing_pct")
            planned += saved
        points = self.given.adherence_pct + off(name := "adherence_swing_pct") * self.spreads[name]
        kept = np.clip(points / 100, 0, 1)
        year = (kept * planned + (1 - kept) * unplanned) * factor("trips_swing_pct")
        if "mass_swing_pct" in names:
            # What a far meter shows beyond the model may add to the saving in full, or not at all.
            year *= self._unscaled ** shares[:, _NAMES.index("mass_swing_pct")]
        return year * self.given.trips_a_year / (energy if self._is_anchored else 1)

    def _driving(self, moving: float, gain: Floats, small: float, habit: Floats) -> Floats:
        """The gain in motion on the segments without logs, and the logged gain as it stands."""
        cruised = moving - self._logged
        if self.trip.plans[0].scenario.method != "cruising":
            extra = small * self._unlogged
            return np.maximum((cruised + extra) * gain - extra, min(cruised, 0)) * habit
        return cruised * gain

    def _by_logs(self, cruised: Floats, gain: Floats, off: Floats) -> Floats:
        reading = self._logged_kwh * self.spreads["log_swing_pct"] / 100
        error = np.hypot(self.trip.doubt_kwh / 2 * DEVIATIONS, reading)
        return cruised + np.maximum(self._logged + off * error, 0) * gain


def doubt_of(trip: TripAccount, given: Assumptions, is_billed: bool = False) -> Doubt:
    """The 90% range of a year's saving. `is_billed` says that the year is scaled to a bill."""
    year = _Year(trip, given, is_billed)
    cases = [_NAMES, *(unknown.spreads for unknown in UNKNOWNS.values())]
    variations = [year.variations(names) for names in cases]
    working = year.working
    solved = physics.energies(working.trips, working.precision, sum(variations, [Variation()]))
    parts = np.split(solved[1:], np.cumsum([len(each) for each in variations])[:-1])
    together, *alone = (
        year.saved_kwh(names, solved[0], part) for names, part in zip(cases, parts, strict=True)
    )
    central = year.saved_kwh((), solved[0], solved[:1])[0]
    # Squares about the central figure count a one-sided doubt, such as level track, in full.
    squares = {
        key: float(np.mean((kwh - central) ** 2)) for key, kwh in zip(UNKNOWNS, alone, strict=True)
    }
    total = sum(squares.values())
    ranked = sorted(squares, key=lambda key: -squares[key])
    shares = {
        key: 100 * squares[key] / total for key in ranked if squares[key] > 1e-6 * total + 1e-9
    }
    low, high = np.quantile(together, (0.05, 0.95))
    return Doubt(float(min(low, central)), float(max(high, central)), shares, year.spreads)
