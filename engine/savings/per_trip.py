"""What today takes and each measure saves on one trip. Prices play no part yet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from engine.model.base import Mark
from engine.model.result import Result
from engine.physics.account import energy_account
from engine.recorded.segments import by_driver
from engine.savings.gaps import padded_s
from engine.savings.measures.base import Measure
from engine.savings.measures.driving import planned
from engine.savings.mix import TODAY, Mix, mix_of
from engine.savings.railway import Railway
from engine.savings.refitting import unplanned
from engine.savings.stages import stages
from engine.savings.today import today
from engine.savings.trip import SAME_TIME_S, Trip, any_recorded, on_board
from engine.savings.working import Working
from engine.supply.findings import voltage_warnings
from engine.supply.power import Power

# A kWh in motion is from so much to so much at the substations. Near zero, the ratio runs wild.
_BOUGHT_RANGE = 0.5, 2


@dataclass(frozen=True)
class TripAccount:
    """`start` is what the baseline takes. `plans` and `today` have a trip for each direction.

    Another baseline than today has no `today` and no `working`. With `power`, energy is measured
    at its substations. `passenger_s` is what all on board of a planned trip lose together.
    `in_motion_mix_kwh` is the part of today's `mix_kwh` that is taken in motion.
    """

    baseline_name: str
    baseline_mark: Mark
    start: Measure
    measures: tuple[Measure, ...]
    plans: Sequence[Trip | Result]
    today: Sequence[Trip]
    extra_time_s: float
    passengers: float
    passenger_s: float
    power: Power | None = None
    doubt_kwh: float = 0
    meter_scale: float = 1
    drivers: Sequence[tuple[str, int, float]] = ()
    notices: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    working: Working | None = None
    railway: Railway | None = None
    meter_ratio: float | None = None
    in_motion_mix_kwh: float = 0

    @property
    def counted(self) -> tuple[Measure, ...]:
        return tuple(measure for measure in self.measures if measure.counted)

    @property
    def drawn_kwh(self) -> float:
        """What a mean trip draws in motion, before braking returns any of it."""
        return fmean(
            sum(energy_account(ride.course, ride.speeds).drawn_kwh for ride in trip.segments)
            if isinstance(trip, Trip)
            else trip.total.account.drawn_kwh
            for trip in self.today or self.plans
        )

    def logged_gains_kwh(self, way: Trip) -> list[float]:
        """What this railway's driver gains on the recorded runs of each segment of `way`."""
        assert self.railway
        if self.railway.assumptions.driver == "ato" or not any_recorded([way]):
            return [ride.recorded.gain_kwh if ride.recorded else 0 for ride in way.segments]
        best = planned(way, "optimal", (), padded_s(self.railway, way))
        pairs = zip(way.segments, best.segments, strict=True)
        return [now.energy_kwh - plan.energy_kwh if now.recorded else 0 for now, plan in pairs]

    @property
    def keeps_time(self) -> bool:
        return abs(self.extra_time_s) < SAME_TIME_S


def measured(measure: Measure, now: Working, before: Working, after: Working) -> Measure:
    """Fill in what a measure saves. Variants and equipment also save on trips driven as `now`."""
    old, new = before.takes(), after.takes()
    old_unplanned, new_unplanned = (unplanned(now, working).takes() for working in (before, after))
    pairs = zip(before.trips, after.trips, strict=True)
    return replace(
        measure,
        kwh=old[0] - new[0],
        peak_kw=old[1] - new[1],
        unplanned_kwh=old_unplanned[0] - new_unplanned[0],
        unplanned_peak_kw=old_unplanned[1] - new_unplanned[1],
        by_direction=tuple(a.energy_kwh - b.energy_kwh for a, b in pairs),
    )


def _with_mix(trip: TripAccount, mix: Mix) -> TripAccount:
    """Each trip of the year counts over its own segments, at its own times and load."""

    def mixed(measure: Measure, standing_kwh: float = 0) -> Measure:
        whole_kwh, bought = fmean(measure.by_direction), 1
        if trip.power and whole_kwh:
            # The supply is solved for whole trips, and is taken to treat the others alike.
            bought = np.clip(measure.kwh / whole_kwh, *_BOUGHT_RANGE)
        more = (mix.moving_kwh[measure.key] * bought + standing_kwh) * measure.counted
        kwh, unplanned_kwh = np.add(more, (measure.kwh, measure.unplanned_kwh)).tolist()
        return replace(measure, kwh=kwh, unplanned_kwh=unplanned_kwh, mix_kwh=float(more[0]))

    return replace(
        trip,
        start=mixed(trip.start, mix.standing_kwh),
        measures=tuple(map(mixed, trip.measures)),
        in_motion_mix_kwh=float(mix.moving_kwh[TODAY][0]),
        passengers=mix.passengers,
        passenger_s=trip.passenger_s + trip.extra_time_s * (mix.passengers - trip.passengers),
        notices=(*trip.notices, *mix.notices),
    )


def _moved_s(today: Trip, plan: Trip) -> float:
    """The passenger seconds that are lost where time moves from emptier segments to fuller."""
    loads = np.array(on_board(today.scenario))
    return round(float((loads - loads.mean()) @ np.subtract(plan.times_s, today.times_s)), 6) + 0


def trip_account(railway: Railway, names_drivers: bool = False) -> TripAccount:
    now = today(railway)
    first, source, steps = now.working, now.source, list(stages(railway, now.working))
    last, (kwh, peak_kw), note = steps[-1][-1], first.takes(), source.note
    notices = source.notices
    if first.power:
        note += f" {first.day.bill(first.power).note}"
        notices += tuple(voltage_warnings(first.power.supply, first.day.balance))
    energies = tuple(trip.energy_kwh for trip in first.trips)
    start = Measure("Today", note, kwh, energies, peak_kw, by_drivers=False)
    _, old, new = next(step for step in steps if step[0].changes_time)
    extra_s = fmean(b.time_s - a.time_s for a, b in zip(old.trips, new.trips, strict=True))
    passengers = fmean(on_board(first.trips[0].scenario))
    named = railway.recorded if names_drivers and any_recorded(first.trips) else None
    found = TripAccount(
        baseline_name=source.name,
        baseline_mark=source.mark,
        start=replace(start, unplanned_kwh=kwh, unplanned_peak_kw=peak_kw),
        measures=tuple(measured(measure, first, *ends) for measure, *ends in steps),
        plans=last.trips,
        today=first.trips,
        extra_time_s=extra_s,
        passengers=passengers,
        passenger_s=fmean(map(_moved_s, first.trips, last.trips)) + extra_s * passengers,
        power=first.power,
        doubt_kwh=source.doubt_kwh * ("driving" not in railway.plan.off),
        meter_scale=source.meter_scale,
        drivers=by_driver(named) if named else (),
        notices=notices,
        notes=(
            "Each measure is counted after the ones before it, so that nothing counts twice. Today "
            "and the plan go through the same train, with its delays and jerk limit.",
            "The range holds the saving nine times in ten, if each assumed input lies within its "
            "spread as often. It leaves out the measures that are not counted, and the prices.",
        ),
        working=first,
        railway=railway,
        meter_ratio=source.meter_ratio,
    )
    mix = mix_of(railway, steps)
    return _with_mix(found, mix) if mix else found
