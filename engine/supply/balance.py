"""What a service buys at the substations, and where it goes."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from pydantic import Field

from engine.model.base import Frozen
from engine.physics.records import Floats
from engine.supply.flow import Circuit, Flow, kwh
from engine.supply.model import TEMPORARY_S
from engine.supply.service import RegularService
from engine.units import JOULES_PER_KWH

# Where the offset between the two directions is not known, results are a mean over this many.
OFFSETS = 60
_FEWEST_OFFSETS = 6
# Fewer offsets are tried where the seconds of all trains and substations would add up to more.
_MOST_WORK = 2_000_000
DEMAND_S = 900
# Braking energy under this share of traction is only the rounding of a trajectory.
_ROUNDING = 1e-4
# Shortfalls further apart than this are at different places.
_SAME_PLACE_M = 300
_LEAST_SHORTFALL_W = 1e3
_MOST_SHORTFALLS = 20


class Purchase(Frozen):
    """What is bought, net of what is fed back. A peak lasts a second, and a demand 15 minutes."""

    substation_kwh: float
    peak_mw: float
    demand_mw: float


class Shortfall(Frozen):
    """A stretch of one track on which trains do not get the power that their plan asks for."""

    track: int
    start_m: float
    end_m: float
    most_kw: float
    kwh: float
    lowest_v: float


class Balance(Purchase):
    """The energy account of one headway, which holds a trip each way.

    Bought = traction + auxiliaries + line and substation losses − reused. Traction is what was
    delivered, and `short_kwh` what was not. Reused braking energy includes what stores and
    inverters took, and `fed_back_kwh` of it reached the grid.
    """

    traction_kwh: float
    auxiliaries_kwh: float
    line_loss_kwh: float
    substation_loss_kwh: float
    reused_kwh: float
    burnt_kwh: float
    fed_back_kwh: float
    short_kwh: float
    lowest_v: float
    lowest_post_m: float
    highest_v: float
    substations: tuple[Purchase, ...]
    shortfalls: tuple[Shortfall, ...]
    # Whether a train stays above the highest permanent voltage for longer than EN 50163 allows.
    stays_high: bool = Field(False, exclude=True)

    @property
    def needed_kwh(self) -> float:
        """What was not delivered counts as bought here, so that starving a train saves nothing."""
        return self.substation_kwh + self.short_kwh

    @property
    def train_kwh(self) -> float:
        """What the trains would use if the line gave all they ask and took all they return."""
        offered = self.reused_kwh + self.burnt_kwh
        return self.traction_kwh + self.short_kwh + self.auxiliaries_kwh - offered

    @property
    def regenerates(self) -> bool:
        return self.reused_kwh + self.burnt_kwh > _ROUNDING * self.traction_kwh

    @property
    def receptivity(self) -> float:
        share = self.reused_kwh / (self.reused_kwh + self.burnt_kwh) if self.regenerates else 1.0
        return min(max(share, 0.0), 1.0)


def _purchases(watts: Floats) -> list[Purchase]:
    """Make a purchase of each column, whose rows are the seconds of a period that repeats."""
    periods, rest = divmod(DEMAND_S, len(watts))
    sums = np.concatenate((watts, watts[: rest + 1])).cumsum(axis=0)
    windows = sums[rest : rest + len(watts)] - sums[: len(watts)]
    totals = watts.sum(axis=0)
    demands = (periods * totals + windows.max(axis=0)) / DEMAND_S
    return [
        Purchase(substation_kwh=total / JOULES_PER_KWH, peak_mw=peak / 1e6, demand_mw=demand / 1e6)
        for total, peak, demand in zip(totals, watts.max(axis=0), demands, strict=True)
    ]


def _shortfalls(flow: Flow) -> Iterator[Shortfall]:
    short, posts = flow.short_w, flow.loads.post_m
    for track in (1, 2):
        rows = np.flatnonzero((short > _LEAST_SHORTFALL_W) & (flow.loads.track == track))
        rows = rows[posts[rows].argsort()]
        cuts = np.flatnonzero(np.diff(posts[rows]) > _SAME_PLACE_M) + 1
        for place in np.split(rows, cuts) if len(rows) else ():
            yield Shortfall(
                track=track,
                start_m=posts[place[0]],
                end_m=posts[place[-1]],
                most_kw=short[place].max() / 1e3,
                kwh=kwh(short[place]),
                lowest_v=flow.volts[place].min(),
            )


def _stays_high(flow: Flow) -> bool:
    """A service's loads list each trip second by second, one track's after the other's."""
    if not (limits := flow.supply.limits):
        return False
    high = np.flatnonzero(flow.volts.round() > limits.permanent_v)
    first, last = high[:-TEMPORARY_S], high[TEMPORARY_S:]
    tracks = flow.loads.track
    return bool(np.any((last - first == TEMPORARY_S) & (tracks[first] == tracks[last])))


def balance_of(flow: Flow, service: RegularService) -> Balance:
    """Each item comes from its own currents, so that closing is a check and not a definition."""
    short, burnt = kwh(flow.short_w), kwh(flow.burnt_w)
    each = flow.feeds["bought"] - flow.fed_back_w
    whole, *substations = _purchases(np.column_stack((flow.bought_w, each)))
    shortfalls = sorted(_shortfalls(flow), key=lambda shortfall: -shortfall.kwh)
    return Balance(
        **dict(whole),
        traction_kwh=sum(trip.traction_kwh for trip in service.trips) - short,
        auxiliaries_kwh=service.auxiliaries_kwh,
        line_loss_kwh=flow.line_loss_kwh,
        substation_loss_kwh=flow.substation_loss_kwh,
        reused_kwh=sum(trip.braking_kwh for trip in service.trips) - burnt,
        burnt_kwh=burnt,
        fed_back_kwh=kwh(flow.fed_back_w),
        short_kwh=short,
        lowest_v=flow.volts.min(),
        lowest_post_m=flow.loads.post_m[flow.volts.argmin()],
        highest_v=flow.volts.max(),
        stays_high=_stays_high(flow),
        substations=tuple(substations),
        shortfalls=tuple(shortfalls[:_MOST_SHORTFALLS]),
    )


def combined(
    balances: Sequence[Balance],
    weights: Sequence[float] | None = None,
    peak: Callable[[list[float]], float] | None = None,
) -> Balance:
    """Average the energies and keep the worst voltages. `peak` merges peaks, or they are means."""

    def merged(items: Sequence[Purchase]) -> dict[str, float]:
        columns = {
            name: [getattr(item, name) for item in items]
            for name in type(items[0]).model_fields
            if name.endswith(("_kwh", "_mw"))
        }
        shares = np.array(weights or [1.0] * len(items))
        return {
            name: peak(values) if peak and name.endswith("_mw") else shares @ values / shares.sum()
            for name, values in columns.items()
        }

    by_substation = zip(*(balance.substations for balance in balances), strict=True)
    return min(balances, key=lambda balance: balance.lowest_v).changed(
        **merged(balances),
        highest_v=max(balance.highest_v for balance in balances),
        stays_high=any(balance.stays_high for balance in balances),
        substations=[merged(purchases) for purchases in by_substation],
    )


def cases(
    circuit: Circuit, service: RegularService, offsets: int = OFFSETS
) -> list[RegularService]:
    """The service at its own offset, or else at `offsets` even ones, or fewer on a large line."""
    size = service.headway_s * len(circuit.supply.substations)
    size += int(sum(trip.running_s for trip in service.trips))
    return service.cases(min(offsets, max(_MOST_WORK // size, _FEWEST_OFFSETS)))


def measure(circuit: Circuit, service: RegularService, offsets: int = OFFSETS) -> Balance:
    """The balance at the service's offset or, where that is not known, its mean over offsets."""
    found = cases(circuit, service, max(offsets, _FEWEST_OFFSETS))
    return combined([balance_of(circuit.flow(case.loads()), case) for case in found])
