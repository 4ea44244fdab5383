"""Climb the rungs, and measure what each saves on one trip. Prices play no part yet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean

from engine.ladder.case import Case, Stage
from engine.ladder.rungs import RUNGS
from engine.ladder.today import today
from engine.ladder.trip import Trip
from engine.model.base import Mark
from engine.model.result import Result
from engine.model.scenario import Scenario
from engine.supply.billing import bill
from engine.supply.model import NOT_FOR_AC
from engine.supply.power import Power

SAME_TIME_S = 0.05


@dataclass(frozen=True)
class Step:
    """What a rung saves on a trip, or what the baseline takes.

    `kwh` is the mean trip's, where the ladder is measured. `by_direction` is at the trains.
    """

    label: str
    note: str
    kwh: float
    by_direction: tuple[float, ...]
    peak_kw: float = 0
    by_drivers: bool = True
    changes_time: bool = False


@dataclass(frozen=True)
class Climb:
    """`plans` and `today` have a trip for each direction; another baseline has no `today`.

    With `power`, the steps are measured at its substations.
    `passenger_s` is what all on board of a mean trip lose together, and is negative for a gain.
    """

    baseline_name: str
    baseline_mark: Mark
    start: Step
    steps: tuple[Step, ...]
    plans: Sequence[Trip | Result]
    today: Sequence[Trip]
    extra_time_s: float
    passengers: float
    passenger_s: float
    power: Power | None = None
    notices: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def keeps_time(self) -> bool:
        return abs(self.extra_time_s) < SAME_TIME_S


def on_board(scenario: Scenario) -> list[float]:
    """The passengers on each segment: the train's load, and the line's counts where they ride."""
    train, stops = scenario.train, scenario.line.stops(scenario.reverse)
    assert train
    load = train.payload_kg / train.passenger_mass_kg
    counted = (stops[n if scenario.reverse else n - 1].passengers for n in scenario.segment_numbers)
    return [load + scenario.loaded * count for count in counted]


def _passenger_s(trips: Sequence[Trip]) -> float:
    return fmean(
        sum(n * s for n, s in zip(on_board(trip.scenario), trip.times_s, strict=True))
        for trip in trips
    )


def _level(stage: Stage, power: Power | None) -> Step:
    """What a mean trip takes. With a supply, the note is the supply's on what was done last."""
    energies = tuple(trip.energy_kwh for trip in stage.trips)
    if not power:
        return Step(stage.label, "", fmean(energies), energies, by_drivers=False)
    bought = bill(power, *stage.both_ways, stage.timing, stage.equipped)
    # The circuit sees only the speeds, so energy beside them is added as it is.
    unseen = sum(leg.excess_kwh for trip in stage.trips for leg in trip.segments)
    kwh = bought.kwh + unseen
    peak_kw = bought.peak_kw * (kwh / bought.kwh if bought.kwh > 0 else 1)
    return Step(stage.label, bought.note, kwh / 2, energies, peak_kw, by_drivers=False)


def _power_notices(case: Case) -> list[str]:
    if not case.power or case.supplied:
        return []
    part = "The supply is left out, as it needs the whole line: energy is counted at the trains."
    return [NOT_FOR_AC if case.power.alternating else part]


def _step(stage: Stage, before: Step, after: Step) -> Step:
    return Step(
        stage.label,
        stage.note or after.note,
        before.kwh - after.kwh,
        tuple(a - b for a, b in zip(before.by_direction, after.by_direction, strict=True)),
        before.peak_kw - after.peak_kw,
        stage.by_drivers,
        stage.changes_time,
    )


def climb(case: Case, both_directions: bool = True) -> Climb:
    power = case.supplied
    # A supply feeds both directions at once.
    base = today(case, both_directions or bool(power))
    stages = [base.stage]
    for rung in RUNGS:
        if stage := rung(case, stages[-1]):
            stages.append(stage)
    levels = [_level(stage, power) for stage in stages]
    first, last = stages[0].trips, stages[-1].trips
    return Climb(
        baseline_name=base.name,
        baseline_mark=base.mark,
        start=replace(levels[0], note=f"{base.stage.note} {levels[0].note}".strip()),
        steps=tuple(_step(s, *pair) for s, pair in zip(stages[1:], pairwise(levels), strict=True)),
        plans=last,
        today=first,
        extra_time_s=fmean(new.time_s - old.time_s for new, old in zip(last, first, strict=True)),
        passengers=fmean(on_board(last[0].scenario)),
        passenger_s=_passenger_s(last) - _passenger_s(first),
        power=power,
        notices=(*base.notices, *_power_notices(case)),
        notes=(
            "Each step is measured from the one before, so that nothing counts twice. Today and "
            "the plan go through the same train, with its delays and jerk limit.",
            "The low and high cases come from the range of adherence.",
        ),
    )
