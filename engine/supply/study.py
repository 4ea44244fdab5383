"""A supply under a day's service, and the search for what would improve it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.model.base import Frozen, optional
from engine.model.result import Result, Series
from engine.model.scenario import Scenario
from engine.planning.optimization import optimize
from engine.supply.balance import Balance, cases, combined, measure
from engine.supply.billing import Period, balances, day_of
from engine.supply.flow import Circuit, Flow
from engine.supply.power import Power
from engine.supply.service import Dwells, RegularService
from engine.supply.synchronization import Gain, surviving_gain, synchronize
from engine.supply.what_if import Option, options

_HEADWAYS_S = (90, 120, 150, 180, 240, 300, 450, 600, 900)
_OFFSETS = 10


class PowerStudy(Frozen):
    """The scenario is driven in both directions."""

    scenario: Scenario
    power: Power

    def scenarios(self) -> list[Scenario]:
        return [self.scenario.changed(reverse=reverse) for reverse in (False, True)]


@dataclass(frozen=True)
class LoadedSupply:
    """`balances` are those of the day's periods. `service` and `flow` are the busiest one's."""

    power: Power
    day: Sequence[Period]
    balances: Sequence[Balance]
    service: RegularService
    flow: Flow

    @property
    def balance(self) -> Balance:
        return self.balances[0]

    @property
    def whole_day(self) -> Balance:
        """For a mean trip each way, with the day's peaks."""
        return combined(self.balances, [period.share for period in self.day], max)

    @property
    def receptivity(self) -> float:
        return self.whole_day.receptivity


def loaded(power: Power, day: Sequence[Period], found: Sequence[Balance]) -> LoadedSupply:
    """Where the offset is not known, the flow is that of one at which about the mean is bought."""
    circuit, mean_kwh = Circuit(power.supply), found[0].substation_kwh
    flows = ((c, circuit.flow(c.loads())) for c in cases(circuit, day[0].service, _OFFSETS))
    typical = min(flows, key=lambda pair: abs(pair[1].substation_kwh - mean_kwh))
    return LoadedSupply(power, day, found, *typical)


def under_runs(power: Power, forward: Result, reverse: Result) -> LoadedSupply:
    """The supply under a service that repeats these two runs, at each headway of the day.

    Its `balance` is in kWh for a trip each way at the busiest headway, where
    bought = traction + auxiliaries + line and substation losses − braking energy reused.
    See docs/power.md, and examples/supply.py.

    >>> from coastline import Scenario, load_line, optimize
    >>> from coastline.engine.supply.power import Power
    >>> from coastline.engine.supply.study import under_runs
    >>> line = load_line("ankaray")
    >>> runs = [optimize(Scenario(line=line, reverse=way)) for way in (False, True)]
    >>> balance = under_runs(Power.assumed(line), *runs).balance
    >>> balance.substation_kwh > balance.train_kwh
    True
    """
    day = day_of(power, forward, reverse)
    return loaded(power, day, balances(power.supply, day))


def by_headway(now: LoadedSupply) -> dict[int, list[float]]:
    """What a trip each way buys at several offsets, for today's headway and a range of others."""
    circuit, trips, dwells = Circuit(now.power.supply), now.service.trips, now.service.dwells_s
    return {
        headway: [
            circuit.flow(case.loads()).substation_kwh
            for case in cases(circuit, RegularService(trips, headway, dwells), _OFFSETS)
        ]
        for headway in sorted({*_HEADWAYS_S, now.service.headway_s})
    }


class Timed(Frozen):
    """A timing of the trains, and the power that is bought in each second of its headway."""

    offset_s: float | None
    dwells_s: tuple[Dwells, Dwells]
    balance: Balance
    power_mw: Series


class Improved(Frozen):
    """A search's state. `best` is the aim's figure after so many `trials`, in kWh or MW.

    `gain` comes once the search has ended, and `options` after that. `basis` is a digest of the
    railway that was searched on.
    """

    version: Literal[1] = 1
    study: PowerStudy
    before: Timed
    after: Timed
    trials: tuple[int, ...] = ()
    expected: int = 1
    best: Series = ()
    gain: Gain | None = None
    options: tuple[Option, ...] = ()
    basis: str = optional("")

    @property
    def headway_s(self) -> int:
        return len(self.before.power_mw)


def _timed(service: RegularService, balance: Balance, flow: Flow) -> Timed:
    megawatts = np.round(flow.bought_w / 1e6, 3).tolist()
    return Timed(
        offset_s=service.offset_s, dwells_s=service.dwells_s, balance=balance, power_mw=megawatts
    )


def searching(study: PowerStudy, now: LoadedSupply, effort: float = 1) -> Iterator[Improved]:
    """The steps of synchronizing the busiest headway."""
    power, service, circuit = study.power, now.day[0].service, Circuit(study.power.supply)
    before, most_s = _timed(service, now.balance, now.flow), power.synchronize_s or 0
    found = Improved(study=study, before=before, after=before)
    for step in synchronize(circuit, service, most_s, power.aim, study.scenario.seed, effort):
        best = step.best.service
        balance = measure(circuit, best)
        found = found.changed(
            after=_timed(best, balance, step.best.flow),
            trials=(*found.trials, step.trials),
            expected=step.expected,
            best=(*found.best, balance.peak_mw if power.aim == "peak" else balance.substation_kwh),
        )
        yield found


def improve(study: PowerStudy) -> Iterator[Improved]:
    """Synchronize a scenario's runs, judge that under random dwell, and try every what-if."""
    power, now = study.power, under_runs(study.power, *map(optimize, study.scenarios()))
    for found in searching(study, now):
        yield found
    before = now.day[0].service
    after = replace(before, offset_s=found.after.offset_s, dwells_s=found.after.dwells_s)
    gain = surviving_gain(Circuit(power.supply), before, after, power.spread_s, study.scenario.seed)
    yield (found := found.changed(gain=gain))
    for option in options(power, now.day):
        yield (found := found.changed(options=(*found.options, option)))
