"""How a railway works, today or after some measures, and the energy that this takes."""

from dataclasses import dataclass
from statistics import fmean

from engine.savings.memory import remembered
from engine.savings.service import Service
from engine.savings.trip import Trip
from engine.supply.billing import SuppliedDay, Synchronized, periods
from engine.supply.model import Supply
from engine.supply.power import Addition, Power
from engine.supply.service import TripLoad
from engine.units import JOULES_PER_KWH

IN_MOTION, ON_THE_TRAIN, BOUGHT = "in motion", "on the train", "bought"
# Assumed for a supply that the DC model does not cover, as a share of the energy on the train.
_OTHER_LOSSES = 0.05


@remembered(10)
def _day(
    trips: tuple[Trip, ...], service: Service, supply: Supply, offset_s: float | None
) -> SuppliedDay:
    loads = [TripLoad.of(t, [r.excess_kwh + r.spread_kwh for r in t.segments]) for t in trips]
    forward, reverse = (0, 1) if trips[1].scenario.reverse else (1, 0)
    dwells = service.dwells_s[forward], service.dwells_s[reverse]
    day = periods((loads[forward], loads[reverse]), dwells, service.headways, offset_s)
    return SuppliedDay(supply, day)


@dataclass(frozen=True)
class Working:
    """A trip for each direction, the railway's own first. Without `power` nothing is bought.

    `scheduled_s` has today's times as they were given, even where the train needs longer.
    `precision` says how well each is known, and `gaps` what holds its segment at that time.
    """

    trips: tuple[Trip, ...]
    scheduled_s: tuple[tuple[float, ...], ...]
    service: Service
    power: Power | None = None
    synchronized: tuple[Synchronized, ...] = ()
    equipment: tuple[Addition, ...] = ()
    precision: tuple[tuple[str, ...], ...] = ()
    gaps: tuple[list[list[str]], ...] = ()

    @property
    def day(self) -> SuppliedDay:
        assert self.power
        return _day(self.trips, self.service, self.power.supply, self.power.offset_s)

    @property
    def in_motion_kwh(self) -> float:
        """For a mean trip, as are the energies below."""
        return fmean(trip.energy_kwh for trip in self.trips)

    @property
    def on_the_train_kwh(self) -> float:
        train = self.trips[0].scenario.train
        assert train
        standing_j = train.auxiliary_power_w * fmean(map(sum, self.service.dwells_s))
        return self.in_motion_kwh + standing_j / JOULES_PER_KWH

    def takes(self) -> tuple[float, float]:
        """The kWh that are bought and the peak in kW; without a supply, the kWh on the train."""
        if not self.power:
            return self.on_the_train_kwh, 0
        bill = self.day.bill(self.power, self.synchronized, self.equipment)
        return bill.kwh / 2, bill.peak_kw

    def supply_kwh(self) -> tuple[float, float]:
        """The unused braking energy and the losses, which are bought beyond the train's energy."""
        if not self.power:
            return 0, _OTHER_LOSSES * abs(self.on_the_train_kwh)
        balance = self.day.balance
        losses = (balance.line_loss_kwh + balance.substation_loss_kwh) / 2
        return self.takes()[0] - self.on_the_train_kwh - losses, losses
