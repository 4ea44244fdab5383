"""What a railway keeps about its power: the supply, today's service on it, and what is planned."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from engine.model.base import Frozen, optional
from engine.model.line import Line, Post
from engine.model.settings import Settings, setting
from engine.supply.model import Inverter, Storage, Supply, assumed_supply, is_alternating
from engine.supply.service import Driven

Aim = Literal["energy", "peak"]
AIMS: dict[Aim, str] = {"energy": "Least energy", "peak": "Least peak"}

SHORTEST_HEADWAY_S = 20
LONGEST_HEADWAY_S = 7200
LONGEST_DWELL_S = 3600
DEFAULT_HEADWAY_S = 300
DEFAULT_DWELL_S = 30.0
# How far a dwell may move for synchronizing, until the owner says otherwise.
USUAL_MOVE_S = 5


def is_euro(currency: str) -> bool:
    return currency.strip().upper() in ("EUR", "EURO", "EUROS", "€")


class EquipmentPrices(Settings):
    """Installed. `currencies` says, by a price's name, in which one it was given."""

    inverter_kw: float = setting(
        250, "Inverter", "The default is in euros; use a quote.", "/kW", ge=0, le=1e9
    )
    storage_kw: float = setting(300, "Storage power", "Likewise.", "/kW", ge=0, le=1e9)
    storage_kwh: float = setting(8000, "Storage capacity", "Likewise.", "/kWh", ge=0, le=1e10)
    currencies: dict[str, str] = optional({})

    def is_in(self, name: str, currency: str) -> bool:
        """The defaults are in euros. Earlier releases kept other prices without their currency."""
        is_default = getattr(self, name) == type(self).model_fields[name].default
        given = self.currencies.get(name, "EUR" if is_default else currency)
        return given == currency or (is_euro(given) and is_euro(currency))

    def in_currency(self, equipment: Inverter | Storage, currency: str) -> float | None:
        is_store = isinstance(equipment, Storage)
        names = ["storage_kw", "storage_kwh"] if is_store else ["inverter_kw"]
        return self.of(equipment) if all(self.is_in(name, currency) for name in names) else None

    def of(self, equipment: Inverter | Storage) -> float:
        if isinstance(equipment, Inverter):
            return self.inverter_kw * equipment.power_kw
        return self.storage_kw * equipment.power_kw + self.storage_kwh * equipment.capacity_kwh


class Addition(Frozen):
    """Equipment that is planned for the substation nearest to a post."""

    post_m: Post
    kind: Literal["inverter", "storage"]


class Power(Frozen):
    """Without a headway or a dwell, those of the line's timetable apply.

    Without an offset, figures are a mean over all offsets. Without `synchronize_s`, which is the
    most that a dwell may move, no synchronization is planned. `inverter` and `storage` are the
    kinds that what-ifs try and that `planned` adds. An `alternating` railway is not modelled.
    """

    version: Literal[1] = 1
    supply: Supply
    alternating: bool = False
    headway_s: int | None = Field(None, ge=SHORTEST_HEADWAY_S, le=LONGEST_HEADWAY_S)
    dwell_s: float | None = Field(None, ge=0, le=LONGEST_DWELL_S)
    offset_s: float | None = Field(None, ge=-LONGEST_HEADWAY_S, le=LONGEST_HEADWAY_S)
    synchronize_s: float | None = Field(None, ge=0, le=600)
    aim: Aim = "energy"
    spread_s: float = Field(3, ge=0, le=60)
    inverter: Inverter = Inverter()
    storage: Storage = Storage()
    prices: EquipmentPrices = EquipmentPrices()
    planned: tuple[Addition, ...] = Field((), max_length=200)

    @model_validator(mode="after")
    def _equipment_suits_the_supply(self) -> Self:
        if cause := self.supply.threshold_fault(self.inverter, self.storage):
            raise ValueError(cause)
        return self

    @classmethod
    def assumed(cls, line: Line) -> Self:
        """For a railway that has saved none."""
        return cls(supply=assumed_supply(line), alternating=is_alternating(line))

    def site_of(self, addition: Addition) -> int:
        """The index of the nearest substation. Of two at one post, it is the one in service."""
        sites = self.supply.substations
        gaps = [(abs(site.post_m - addition.post_m), not site.in_service) for site in sites]
        return gaps.index(min(gaps))

    @property
    def additions(self) -> list[Addition]:
        """What is planned, in its order, with one of a kind at a substation."""
        return list({(self.site_of(each), each.kind): each for each in self.planned}.values())

    def with_equipment(self, additions: Sequence[Addition]) -> Supply:
        """The supply with more equipment. Where some stands already, the two work as one."""
        supply = self.supply
        for addition in additions:
            site, new = self.site_of(addition), getattr(self, addition.kind)
            if old := getattr(supply.substations[site], addition.kind):
                sizes = {n: v + getattr(new, n) for n, v in old if n.endswith(("_kw", "_kwh"))}
                useful_kw = old.efficiency * old.power_kw + new.efficiency * new.power_kw
                new = old.model_copy(update=sizes | {"efficiency": useful_kw / sizes["power_kw"]})
            supply = supply.with_substation(site, **{addition.kind: new})
        return supply

    @property
    def equipped(self) -> Supply:
        """The supply with what is planned."""
        return self.with_equipment(self.additions)

    @property
    def planned_cost(self) -> float:
        return sum(self.prices.of(getattr(self, each.kind)) for each in self.additions)

    def equipment_text(self, kind: str) -> str:
        if kind == "inverter":
            return f"an inverter of {self.inverter.power_kw:,g} kW"
        return f"storage of {self.storage.power_kw:,g} kW and {self.storage.capacity_kwh:,g} kWh"

    @property
    def planned_text(self) -> str:
        sites, sentences = self.supply.substations, []
        for kind in ("inverter", "storage"):
            if names := [sites[self.site_of(a)].name for a in self.additions if a.kind == kind]:
                what = self.equipment_text(kind)
                at = f"{'each of ' * (len(names) > 1)}{', '.join(names)}"
                sentences.append(f"{what[0].upper()}{what[1:]} at {at}.")
        return " ".join(sentences)

    def headways(self, line: Line) -> dict[int, float]:
        return headways_of(line, self.headway_s)

    def dwells(self, result: Driven) -> Sequence[float]:
        return dwells_of(result, self.dwell_s)


def site_names(supply: Supply) -> list[str]:
    """Each substation's name, with its post where another has the same name."""
    counts = Counter(site.name for site in supply.substations)
    return [
        site.name if counts[site.name] == 1 else f"{site.name}, post {site.post_m:.10g} m"
        for site in supply.substations
    ]


def headways_of(
    line: Line, given_s: float | None, usual_s: float = DEFAULT_HEADWAY_S, stretch: float = 1
) -> dict[int, float]:
    """Each headway of the day, shortest first, with its share of the trips.

    It is the given one, else the timetable's times `stretch`, else the usual one.
    """
    bands = line.timetable.headways if line.timetable and not given_s else ()
    listed = [(band.headway_s * stretch, band.trips) for band in bands if band.trips]
    trips: Counter[int] = Counter()
    for headway, count in listed or [(given_s or usual_s, 1)]:
        trips.update({min(max(round(headway), SHORTEST_HEADWAY_S), LONGEST_HEADWAY_S): count})
    return {headway: trips[headway] / trips.total() for headway in sorted(trips)}


def dwells_of(trip: Driven, given_s: float | None) -> list[float]:
    """At the stops between a trip's segments: the given one, else the timetable's, else assumed."""
    timetable = trip.scenario.line.timetable
    listed = timetable.timings(trip.scenario.reverse).dwell_s if timetable else ()
    if given_s is None and listed:
        return [listed[segment.number - 1] for segment in trip.segments[:-1]]
    return [DEFAULT_DWELL_S if given_s is None else given_s] * (len(trip.segments) - 1)
