"""A railway's power as it is today, and the search for what would improve it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.model.base import Frozen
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
    """`balances` are those of the day's parts. `service` and `flow` stand for the busiest."""

    power: Power
    day: Sequence[Period]
    balances: Sequence[Balance]
    service: RegularService
    flow: Flow

    @property
    def balance(self) -> Balance:
        return self.balances[0]

    @property
    def receptivity(self) -> float:
        """Over the whole day."""
        return combined(self.balances, [part.share for part in self.day]).receptivity


def _typical(
    circuit: Circuit, service: RegularService, mean_kwh: float
) -> tuple[RegularService, Flow]:
    """Where the offset is not known, one at which about the mean is bought."""
    flows = ((case, circuit.flow(case.loads())) for case in cases(circuit, service, _OFFSETS))
    return min(flows, key=lambda pair: abs(pair[1].substation_kwh - mean_kwh))


def today(power: Power, forward: Result, reverse: Result) -> LoadedSupply:
    day, circuit = day_of(power, forward, reverse), Circuit(power.supply)
    found = [measure(circuit, day[0].service), *balances(power.supply, day[1:])]
    return LoadedSupply(
        power, day, found, *_typical(circuit, day[0].service, found[0].substation_kwh)
    )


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

    `gain` comes once the search has ended, and `options` after that.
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

    @property
    def headway_s(self) -> int:
        return len(self.before.power_mw)


def _timed(service: RegularService, balance: Balance, flow: Flow) -> Timed:
    megawatts = np.round(flow.bought_w / 1e6, 3).tolist()
    return Timed(
        offset_s=service.offset_s, dwells_s=service.dwells_s, balance=balance, power_mw=megawatts
    )


def improve(study: PowerStudy) -> Iterator[Improved]:
    """Synchronize the busiest headway, judge it under random dwell, and try every what-if."""
    power, seed = study.power, study.scenario.seed
    now, circuit = today(power, *map(optimize, study.scenarios())), Circuit(power.supply)
    service = now.day[0].service
    before = _timed(service, now.balance, now.flow)
    found = Improved(study=study, before=before, after=before)
    for step in synchronize(circuit, service, power.synchronize_s or 0, power.aim, seed):
        best = step.best.service
        balance = measure(circuit, best)
        found = found.changed(
            after=_timed(best, balance, step.best.flow),
            trials=(*found.trials, step.trials),
            expected=step.expected,
            best=(*found.best, balance.peak_mw if power.aim == "peak" else balance.substation_kwh),
        )
        yield found
    found = found.changed(gain=surviving_gain(circuit, service, best, power.spread_s, seed))
    yield found
    for option in options(power, now.day):
        found = found.changed(options=(*found.options, option))
        yield found
