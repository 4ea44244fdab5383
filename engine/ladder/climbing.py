"""Climb the rungs, and measure what each saves on one trip. Prices play no part yet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from engine.ladder.case import Case, Stage
from engine.ladder.rungs import RUNGS
from engine.ladder.today import today
from engine.ladder.trip import Trip
from engine.model.base import Mark
from engine.model.result import Result
from engine.model.scenario import Scenario
from engine.planning.windows.table import left_out
from engine.recorded.segments import by_driver
from engine.supply.billing import bill
from engine.supply.model import NOT_FOR_AC
from engine.supply.power import Power

SAME_TIME_S = 0.05

Rung = Callable[[Case, Stage], Stage | None]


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

    Against today, `headline_steps` are those at today's journey time.
    With `power`, the steps are measured at its substations.
    `passenger_s` is what all on board of a mean trip lose together, and is negative for a gain.
    """

    baseline_name: str
    baseline_mark: Mark
    start: Step
    steps: tuple[Step, ...]
    headline_steps: tuple[Step, ...]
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


def _from(
    case: Case, rungs: Sequence[Rung], stage: Stage, level: Step
) -> tuple[tuple[Step, ...], tuple[Step, ...], Stage]:
    """The steps, those of a ladder that keeps today's journey time, and the last stage."""
    if not rungs:
        return (), (), stage
    if not (after := rungs[0](case, stage)):
        return _from(case, rungs[1:], stage, level)
    reached = _level(after, case.supplied)
    step = _step(after, level, reached)
    later, kept, end = _from(case, rungs[1:], after, reached)
    # Other running times change which trains meet, so later rungs are measured again without them.
    kept = _from(case, rungs[1:], stage, level)[1] if after.changes_time else (step, *kept)
    return (step, *later), kept, end


def climb(case: Case, both_directions: bool = True) -> Climb:
    unkept, case = left_out(case.plan, "The ladder"), case.without_windows()
    power = case.supplied
    # A supply feeds both directions at once.
    base = today(case, both_directions or bool(power))
    start = _level(base.stage, power)
    steps, at_todays_time, end = _from(case, RUNGS, base.stage, start)
    first, last = base.stage.trips, end.trips
    return Climb(
        baseline_name=base.name,
        baseline_mark=base.mark,
        start=replace(start, note=f"{base.stage.note} {start.note}".strip()),
        steps=steps,
        headline_steps=at_todays_time,
        plans=last,
        today=first,
        extra_time_s=fmean(new.time_s - old.time_s for new, old in zip(last, first, strict=True)),
        passengers=fmean(on_board(last[0].scenario)),
        passenger_s=_passenger_s(last) - _passenger_s(first),
        power=power,
        doubt_kwh=base.doubt_kwh,
        meter_scale=base.meter_scale,
        drivers=by_driver(case.judged) if case.judged and case.names_drivers else (),
        notices=(*base.notices, *unkept, *_power_notices(case)),
        notes=(
            "Each step is measured from the one before, so that nothing counts twice. Today and "
            "the plan go through the same train, with its delays and jerk limit.",
            "The low and high cases come from the range of adherence"
            + (", and two standard errors of the recorded mean." if base.doubt_kwh else "."),
        ),
    )
