"""Sample all unknowns together, for the range; and each by itself, for its share of the doubt.

The samples are Sobol points with a fixed seed, so the same railway always gives the same range.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import repeat
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from engine.physics.records import Floats
from engine.savings.assumptions import Assumptions
from engine.savings.doubt.inputs import DEVIATIONS, VARIED, deviation, spreads_of, variation
from engine.savings.doubt.sketch import Energies, Variation, energies
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.doubt.variants import replaced_kwh, saves_braking
from engine.savings.gaps import NO_LIMITS
from engine.savings.measures.base import Measure
from engine.savings.per_trip import TripAccount
from engine.savings.spreads import Spreads
from engine.savings.trip import Trip

# So many trains and tracks are solved. Each then meets so many values of what needs no solving.
_SOLVED, _EACH = 64, 16
# One unknown by itself is solved so often, and the train with its many figures twice as often.
_ALONE = 8
_NAMES = (*VARIED, *(name for name in Spreads.model_fields if name not in VARIED))
# A gain under this share of the energy is too small to be scaled, and is added to instead.
_SMALL = 0.01
# A net energy under this share of what is braked away is too near zero to divide by.
_LEAST_NET = 0.3
# Starting and braking with an eighth in hand wastes about this much of a metro's run.
_WASTED_S = 2.5
# A log misses up to so much of a run's start and stop, which the plan's time has to include.
_UNSEEN_S = 2
# A supply's own values move a saving in motion by this share of what they do to equipment's.
_THROUGH_THE_SUPPLY = 0.25


@dataclass(frozen=True)
class Doubt:
    """The year's saving in kWh, before any scaling to a meter or a bill.

    `shares_pct` says what the doubt comes from, the greatest part first. `spreads` are those that
    are left after what the data says. `samples` has the saving with nothing varied, with
    everything, and with each unknown alone.
    """

    low_kwh: float
    high_kwh: float
    shares_pct: dict[str, float]
    spreads: dict[str, float]
    samples: Sequence[Floats] = field(default=(), compare=False, repr=False)


@cache
def _points(count: int) -> tuple[Floats, Floats]:
    """Shares from 0 to 1 with a column for each spread, and the same as normal deviations."""
    # Imported late: it takes half a second, and the central figure does not need it.
    from scipy.stats import qmc

    # One more dimension would move every Sobol point, and so the range of railways without people.
    # The last spread, the person's, has even steps in a shuffled order instead.
    person = (np.random.default_rng(0).permutation(count) + 0.5) / count
    shares = np.column_stack((qmc.Sobol(len(_NAMES) - 1, seed=0).random(count), person))
    return shares, np.vectorize(deviation)(shares)


class _Samples:
    """Values of the spreads that are `varied`. Every other input stays as the account has it."""

    def __init__(self, spreads: Mapping[str, float], varied: Sequence[str]) -> None:
        self._spreads, self._varied = spreads, varied
        self._solved = _SOLVED if varied == _NAMES else _ALONE * max(min(len(varied), 2), 1)

    def variations(self, trip: Trip) -> list[Variation]:
        """The trains and tracks to solve."""
        names = [name for name in VARIED if name in self._varied and self._spreads[name]]
        rows = _points(self._solved)[0][:, [_NAMES.index(name) for name in names]].tolist()
        return [
            variation(trip, self._spreads, dict(zip(names, row, strict=True)), seed * bool(names))
            for seed, row in enumerate(rows)
        ]

    def share(self, name: str) -> Floats:
        """From 0 to 1, evenly."""
        is_on = name in self._varied and self._spreads[name] > 0
        return _points(self._solved * _EACH)[0][:, _NAMES.index(name)] * is_on

    def off(self, name: str) -> Floats:
        """Normal, and nine times in ten from −1 to 1."""
        deviations = _points(self._solved * _EACH)[1][:, _NAMES.index(name)]
        return deviations / DEVIATIONS * (name in self._varied)

    def factor(self, name: str, part: float = 1) -> Floats:
        return (1 + part * self._spreads[name] / 100) ** self.off(name)


class _Change(NamedTuple):
    """A mean trip's energies as the account has them, and under each sample."""

    usual: Energies
    varied: Energies

    @property
    def small(self) -> tuple[Any, Any]:
        """A gain that hardly counts, before and after."""
        usual, varied = (_SMALL * (abs(each.cruising) + each.braking) for each in self)
        return usual, varied

    def of(self, name: str, part: float = 1) -> Floats:
        """The factor on one of the energies. Adding a small one keeps it tame near zero."""
        usual, varied = (
            getattr(each, name) + part * s for each, s in zip(self, self.small, strict=True)
        )
        return np.asarray(varied / usual)

    @property
    def of_today(self) -> Floats:
        floor = max(_LEAST_NET * self.usual.braking - abs(self.usual.cruising), 0)
        return np.asarray((abs(self.varied.cruising) + floor) / (abs(self.usual.cruising) + floor))


class _Logged(NamedTuple):
    """The recorded part of a mean trip: its share of the length, its energy and its gain."""

    share: float
    kwh: float
    gain_kwh: float

    @classmethod
    def of(cls, trip: TripAccount, only_without_limits: bool = False) -> "_Logged":
        assert trip.working
        ways = zip(trip.today, trip.working.gaps, strict=True)
        rides = [pair for way, found in ways for pair in zip(way.segments, found, strict=True)]
        rows = [
            (ride.length_m, abs(ride.energy_kwh), ride.recorded.gain_kwh)
            for ride, found in rides
            if ride.recorded and (NO_LIMITS in found or not only_without_limits)
        ]
        metres, kwh, gain_kwh = np.sum([(0, 0, 0), *rows], axis=0)
        whole_m, count = sum(ride.length_m for ride, _ in rides), len(trip.today)
        return cls(metres / whole_m, kwh / count, gain_kwh / count)


class _Year:
    """The account's own savings, which each sample scales."""

    def __init__(self, trip: TripAccount, given: Assumptions, is_billed: bool) -> None:
        assert trip.working and trip.railway
        self._trip, self._given, self._variant = trip, given, trip.railway.variant
        self.spreads = spreads_of(trip.railway.changed(assumptions=given), trip.working)
        self.spreads["trips_swing_pct"] *= not is_billed
        self._logged, self._bounded = _Logged.of(trip), _Logged.of(trip, True)
        # Runs are judged against an ATO's plan, and a person keeps only a share of that gain.
        gain_kwh, self._kept = self._logged.gain_kwh, 1.0
        if given.driver != "ato" and gain_kwh > 0:
            self._kept = fmean(sum(trip.logged_gains_kwh(way)) for way in trip.today) / gain_kwh
        ratio, scale = trip.meter_ratio, trip.meter_scale
        # A meter or a bill fixes today's energy, and leaves only the saving's share of it in doubt.
        self._is_anchored = is_billed or ratio == scale
        self._unscaled = ratio / scale if ratio and not is_billed else 1

    def _cruised_kwh(self, usual_kwh: float, samples: _Samples, change: _Change) -> Floats:
        """What driving saves in motion on the segments without logs."""
        if self._trip.plans[0].scenario.method == "cruising":
            return usual_kwh * change.of("gain")
        # A timetable with no slack for this train may have some for the true one.
        before, after = (small * (1 - self._logged.share) for small in change.small)
        kwh = np.maximum((usual_kwh + before) * change.of("gain") - after, min(usual_kwh, 0))
        # One throw says whether drivers do better than cruising or worse. Coasting takes a share of
        # the gain. Bad habits add a loss of their own, even where cruising has little to lose.
        off = samples.off("driving_swing_pct")
        coasted = np.clip(-off * self.spreads["coasting_swing_pct"] / 100, 0, 1)
        wasted = _WASTED_S * change.varied.second * (1 - self._logged.share)
        loss = np.maximum(usual_kwh * change.of("braking"), wasted)
        more = np.maximum(samples.factor("driving_swing_pct") - 1, 0)
        return np.asarray(kwh * (1 - coasted) + more * loss)

    def _logged_kwh(self, samples: _Samples, change: _Change) -> Floats:
        """What driving saves in motion on the segments with logs."""
        logged, bounded, gain = self._logged, self._bounded, change.of("gain")
        reading = logged.kwh * self.spreads["log_swing_pct"] / 100
        error = np.hypot(self._trip.doubt_kwh / 2 * DEVIATIONS, reading)
        kwh = np.maximum(logged.gain_kwh + samples.off("log_swing_pct") * error, 0) * gain
        kwh += _UNSEEN_S * samples.share("log_swing_pct") * change.varied.second * logged.share
        # Under their true limits, these drivers would on average gain what cruising ones do.
        room = np.maximum(bounded.share * change.varied.gain - bounded.gain_kwh * gain, 0)
        freed = 2 * samples.share("limits_swing_pct") * self.spreads["limits_swing_pct"] / 100
        return kwh + freed * room

    def _factor(self, measure: Measure, samples: _Samples, change: _Change) -> Floats:
        """On what any measure but driving saves."""
        if measure.key in ("retiming", "time"):
            second = change.of("second", 1 / self._trip.today[0].time_s)
            return second * samples.factor("supply_swing_pct", _THROUGH_THE_SUPPLY)
        if variant := self._variant(measure.key):
            size = change.of("braking") if saves_braking(variant) else change.of_today
            return size * samples.factor("supply_swing_pct", _THROUGH_THE_SUPPLY)
        return change.of("braking") * samples.factor("supply_swing_pct")

    def _driving_kwh(self, measure: Measure, samples: _Samples, change: _Change) -> Floats:
        moving = fmean(measure.by_direction)
        varied = self._cruised_kwh(moving - self._kept * self._logged.gain_kwh, samples, change)
        varied += self._kept * self._logged_kwh(samples, change)
        bought = measure.kwh / moving if abs(moving) > change.small[0] else 1
        kwh = measure.kwh + (varied - moving) * bought
        kwh *= samples.factor("person_swing_pct")
        return kwh * samples.factor("supply_swing_pct", _THROUGH_THE_SUPPLY)

    def saved_kwh(self, samples: _Samples, usual: Floats, solved: Floats) -> Floats:
        """`solved` has a row of `Energies` for each of the samples' variations."""
        change = _Change(Energies(*usual), Energies(*solved.repeat(_EACH, axis=0).T))
        points = samples.off("adherence_swing_pct") * self.spreads["adherence_swing_pct"]
        kept = np.clip((self._given.adherence_pct + points) / 100, 0, 1)
        kwh = np.zeros(len(kept))
        for measure in self._trip.counted:
            if measure.key == "driving":
                kwh += kept * self._driving_kwh(measure, samples, change)
            else:
                usual_kwh = kept * measure.kwh + (1 - kept) * measure.unplanned_kwh
                kwh += usual_kwh * self._factor(measure, samples, change)
            if variant := self._variant(measure.key):
                kwh += replaced_kwh(variant, self._trip, samples.factor)
        # What a far meter shows beyond the model may add to the saving in full, or not at all.
        kwh *= self._unscaled ** samples.share("mass_swing_pct") * samples.factor("trips_swing_pct")
        return kwh * self._given.trips_a_year / (change.of_today if self._is_anchored else 1)


def doubt_of(trip: TripAccount, given: Assumptions, is_billed: bool = False) -> Doubt:
    """The 90% range of a year's saving. `is_billed` says that the year is scaled to a bill."""
    assert trip.working
    year, trips = _Year(trip, given, is_billed), trip.working.trips
    cases = [
        _Samples(year.spreads, names)
        for names in ((), _NAMES, *(u.spreads for u in UNKNOWNS.values()))
    ]
    variations = [samples.variations(trips[0]) for samples in cases]
    solved = energies(trips, trip.working.precision, [how for each in variations for how in each])
    parts = np.split(solved, np.cumsum([len(each) for each in variations])[:-1])
    return _doubt(list(map(year.saved_kwh, cases, repeat(solved[0]), parts)), year.spreads)


def added(doubts: Sequence[tuple[Doubt, float]]) -> Doubt:
    """The doubt of a sum of savings, each with its scale. They are added sample by sample."""
    scaled = ([scale * kwh for kwh in doubt.samples] for doubt, scale in doubts)
    return _doubt([np.sum(case, axis=0) for case in zip(*scaled, strict=True)], {})


def _doubt(samples: list[Floats], spreads: dict[str, float]) -> Doubt:
    (central, *_), together, *alone = samples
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
    return Doubt(float(min(low, central)), float(max(high, central)), shares, spreads, samples)
