"""Time the trains so that one starts while another brakes, at the same journey time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.model.base import Frozen
from engine.supply.flow import Circuit, Flow, kwh
from engine.supply.power import Aim
from engine.supply.service import Dwells, RegularService

# A search solves so many trains and substations in all, whatever the size of the line. Counting
# work and not time keeps its result the same on every machine.
_WORK = 20e6
_LEAST_TRIALS = 12
_MOST_TRIALS = 6000
# A store makes each period be solved about so many times.
_PERIODS_WITH_STORAGE = 3
_TRIALS_IN_A_STEP = 40
# The share of the cost by which a trial may at first be worse, and still be kept.
_WARMTH: dict[Aim, float] = {"energy": 3e-4, "peak": 3e-3}
# Power that is not delivered costs more than it would have, so starving a train is no saving.
_SHORTFALL_WEIGHT = 2.0
_OFFSET_MOVES = 0.08
# Under random dwell, this many trains each way get dwells of their own, and then these repeat.
_TRAINS_IN_TURN = 4
_DRAWS = 48
_FEWEST_DRAWS = 6


@dataclass(frozen=True)
class Trial:
    service: RegularService
    flow: Flow
    bill: float
    cost: float


@dataclass(frozen=True)
class Step:
    """The best so far, after `trials` of `expected`."""

    trials: int
    expected: int
    best: Trial


class Gain(Frozen):
    """What is saved in each headway. Negative is a loss."""

    kwh: float
    peak_mw: float


def _tried(circuit: Circuit, service: RegularService, aim: Aim) -> Trial:
    flow = circuit.flow(service.loads())
    bill, short = flow.substation_kwh, kwh(flow.short_w)
    if aim == "energy":
        return Trial(service, flow, bill, bill + _SHORTFALL_WEIGHT * short)
    watts = flow.bought_w
    # Most moves leave the highest second as it is, so the next highest show the way.
    crest = float(np.sort(watts)[-max(1, len(watts) // 20) :].mean())
    penalty = _SHORTFALL_WEIGHT * float(flow.short_w.max())
    return Trial(service, flow, float(watts.max()), float(watts.max()) + crest + penalty)


def _moved(
    now: RegularService, today: RegularService, most_s: float, rng: np.random.Generator
) -> RegularService:
    """Another offset, or seconds taken from one dwell and given to another, mostly a near one."""
    direction = int(rng.integers(2))
    dwells, given = list(now.dwells_s[direction]), today.dwells_s[direction]
    for _ in range(len(dwells) if len(dwells) > 1 and rng.random() > _OFFSET_MOVES else 0):
        longer = int(rng.integers(len(dwells)))
        shorter = (longer + int(rng.choice((-1, 1)) * rng.geometric(0.3))) % len(dwells)
        room = min(
            given[longer] + most_s - dwells[longer],
            dwells[shorter] - max(given[shorter] - most_s, 0),
        )
        if longer != shorter and room >= 1:
            seconds = int(rng.integers(1, int(room) + 1))
            dwells[longer] += seconds
            dwells[shorter] -= seconds
            forward, reverse = now.dwells_s
            pair = (forward, tuple(dwells)) if direction else (tuple(dwells), reverse)
            return replace(now, dwells_s=pair)
    return now.at(((now.offset_s or 0) + int(rng.choice((-3, -2, -1, 1, 2, 3)))) % now.headway_s)


def synchronize(
    circuit: Circuit,
    service: RegularService,
    most_s: float,
    aim: Aim = "energy",
    seed: int = 0,
    effort: float = 1.0,
) -> Iterator[Step]:
    """Sweep the offset, then anneal it and the dwells, none of which moves more than `most_s`.

    The last step holds the result, which is never worse than the service that was given.
    """
    rng = np.random.default_rng(seed)
    best = first = _tried(circuit, service.at(service.offset_s or 0), aim)
    size = first.flow.feeds.size + len(first.flow.volts)
    if any(substation.storage for substation in circuit.supply.substations):
        size *= _PERIODS_WITH_STORAGE
    expected = int(np.clip(effort * _WORK / size, _LEAST_TRIALS, _MOST_TRIALS))
    dwells_move = most_s >= 1 and len(service.dwells_s[0]) > 1
    offsets = replace(service, offset_s=None).cases(expected // 4 if dwells_move else expected)
    expected = expected if dwells_move else len(offsets)
    now = best
    for number in range(expected):
        sweeping = number < len(offsets)
        candidate = offsets[number] if sweeping else _moved(now.service, service, most_s, rng)
        trial = _tried(circuit, candidate, aim)
        warmth = 0 if sweeping else _WARMTH[aim] * abs(first.cost) * (1 - number / expected) ** 2
        if trial.cost <= now.cost - warmth * math.log(1 - rng.random()):
            now = trial
        if trial.cost < best.cost and trial.bill <= first.bill:
            best = trial
        if number % _TRIALS_IN_A_STEP == 0 or number == expected - 1:
            yield Step(number + 1, expected, best)


def _scattered(dwells: Dwells, spread_s: float, rng: np.random.Generator) -> Dwells:
    return tuple(np.maximum(dwells + rng.uniform(-spread_s, spread_s, len(dwells)), 0))


def under_random_dwell(
    circuit: Circuit, service: RegularService, spread_s: float, seed: int = 0, effort: float = 1.0
) -> tuple[float, float]:
    """A headway's mean kWh and peak MW, when every train's every dwell is off by up to `spread_s`.

    Nothing makes up for these errors, so they add up along a trip.
    """
    draws = max(round(effort * _DRAWS), _FEWEST_DRAWS)
    rng, cases = np.random.default_rng(seed), service.cases(draws)
    forward, reverse = service.dwells_s
    figures = []
    for case in cases * (draws // len(cases)):
        turns = [
            (_scattered(forward, spread_s, rng), _scattered(reverse, spread_s, rng))
            for _ in range(_TRAINS_IN_TURN)
        ]
        flow = circuit.flow(case.loads(turns))
        needed = (flow.substation_kwh + kwh(flow.short_w)) / _TRAINS_IN_TURN
        peaks = flow.bought_w.reshape(_TRAINS_IN_TURN, -1).max(axis=1)
        figures.append((needed, peaks.mean() / 1e6))
    energy, peak = np.mean(figures, axis=0).tolist()
    return energy, peak


def surviving_gain(
    circuit: Circuit,
    before: RegularService,
    after: RegularService,
    spread_s: float,
    seed: int = 0,
    effort: float = 1.0,
) -> Gain:
    """The gain under random dwell. Both services meet the same errors, so luck favours neither."""
    old, new = (under_random_dwell(circuit, s, spread_s, seed, effort) for s in (before, after))
    return Gain(kwh=old[0] - new[0], peak_mw=old[1] - new[1])
