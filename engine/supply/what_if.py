"""Each substation in turn: out of service, with an inverter, and with storage."""

from collections.abc import Iterator, Sequence
from typing import Literal

from engine.model.base import Frozen, optional
from engine.supply.billing import FEW_OFFSETS, Period, day_balance
from engine.supply.power import Power

Kind = Literal["outage", "inverter", "storage"]


class Option(Frozen):
    """One change at the substation of index `site`. Energies are for a trip each way.

    `busiest_mw` is the highest 15-minute mean of any one substation. `unplanned` has the energy
    and the demand that are saved on trips which are driven as today, where that differs.
    """

    kind: Kind
    site: int
    saved_kwh: float = 0
    saved_demand_kw: float = 0
    lowest_v: float = 0
    short_kwh: float = 0
    busiest_mw: float = 0
    unplanned: tuple[float, float] | None = optional(None)

    def money_a_year(self, trips_each_way: float, tariff: float, demand_charge: float) -> float:
        """The demand charge is for a kW and a month. Energy fed back earns the tariff."""
        return self.saved_kwh * trips_each_way * tariff + 12 * demand_charge * self.saved_demand_kw


def candidates(power: Power) -> list[tuple[Kind, int]]:
    working = [(i, s) for i, s in enumerate(power.supply.substations) if s.in_service]
    found: list[tuple[Kind, int]] = [("inverter", i) for i, s in working if not s.inverter]
    found += [("storage", i) for i, s in working if not s.storage]
    return found + [("outage", i) for i, _ in working if len(working) > 1]


def options(power: Power, day: Sequence[Period], only: Kind | None = None) -> Iterator[Option]:
    """Each of the candidates by itself, against the supply as it is."""
    today = day_balance(power.supply, day, FEW_OFFSETS)
    for kind, site in (each for each in candidates(power) if only in (None, each[0])):
        change = {"in_service": False} if kind == "outage" else {str(kind): getattr(power, kind)}
        balance = day_balance(power.supply.with_substation(site, **change), day, FEW_OFFSETS)
        yield Option(
            kind=kind,
            site=site,
            saved_kwh=today.needed_kwh - balance.needed_kwh,
            saved_demand_kw=1e3 * (today.demand_mw - balance.demand_mw),
            lowest_v=balance.lowest_v,
            short_kwh=balance.short_kwh,
            busiest_mw=max(purchase.demand_mw for purchase in balance.substations),
        )


def ranked(found: Sequence[Option], kind: Kind) -> list[Option]:
    """Equipment that saves most comes first, and so does the outage that hurts most."""
    chosen = (option for option in found if option.kind == kind)
    return sorted(chosen, key=lambda o: o.lowest_v if kind == "outage" else -o.saved_kwh)
