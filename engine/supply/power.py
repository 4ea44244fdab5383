"""What a railway keeps about its power: the supply, today's service on it, and what is planned."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from engine.model.base import Frozen
from engine.model.line import Line, Post
from engine.model.result import Result
from engine.model.settings import Settings, setting
from engine.supply.model import Inverter, Storage, Supply

Aim = Literal["energy", "peak"]
AIMS: dict[Aim, str] = {"energy": "Least energy", "peak": "Least peak"}

SHORTEST_HEADWAY_S = 20
LONGEST_HEADWAY_S = 7200
LONGEST_DWELL_S = 3600
DEFAULT_HEADWAY_S = 300
DEFAULT_DWELL_S = 30.0


class EquipmentPrices(Settings):
    """Installed, in the currency of the railway's prices."""

    inverter_kw: float = setting(
        250, "Inverter", "The default is in euros; use a quote.", "/kW", ge=0, le=1e9
    )
    storage_kw: float = setting(300, "Storage power", "Likewise.", "/kW", ge=0, le=1e9)
    storage_kwh: float = setting(8000, "Storage capacity", "Likewise.", "/kWh", ge=0, le=1e10)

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

    def site_of(self, addition: Addition) -> int:
        posts = [substation.post_m for substation in self.supply.substations]
        return min(range(len(posts)), key=lambda index: abs(posts[index] - addition.post_m))

    def _additions(self) -> list[tuple[int, str]]:
        return sorted({(self.site_of(addition), addition.kind) for addition in self.planned})

    @property
    def equipped(self) -> Supply:
        """The supply with what is planned."""
        supply = self.supply
        for site, kind in self._additions():
            supply = supply.with_substation(site, **{kind: getattr(self, kind)})
        return supply

    @property
    def planned_cost(self) -> float:
        return sum(self.prices.of(getattr(self, kind)) for _, kind in self._additions())

    @property
    def planned_text(self) -> str:
        kinds = {
            "inverter": f"An inverter of {self.inverter.power_kw:,g} kW",
            "storage": f"Storage of {self.storage.power_kw:,g} kW and "
            f"{self.storage.capacity_kwh:,g} kWh",
        }
        sentences = []
        for kind, words in kinds.items():
            names = [self.supply.substations[i].name for i, k in self._additions() if k == kind]
            if names:
                sentences.append(f"{words} at {'each of ' * (len(names) > 1)}{', '.join(names)}.")
        return " ".join(sentences)

    def headways(self, line: Line) -> dict[int, float]:
        """Each headway of the day, shortest first, with its share of the trips."""
        bands = line.timetable.headways if line.timetable and not self.headway_s else ()
        trips: Counter[int] = Counter()
        for band in bands:
            headway = min(max(round(band.headway_s), SHORTEST_HEADWAY_S), LONGEST_HEADWAY_S)
            trips.update({headway: (band.end_s - band.start_s) / band.headway_s})
        trips = +trips or Counter([self.headway_s or DEFAULT_HEADWAY_S])
        return {headway: trips[headway] / trips.total() for headway in sorted(trips)}

    def dwells(self, result: Result) -> Sequence[float]:
        """At the stops between a run's segments."""
        timetable = result.scenario.line.timetable
        listed = timetable.timings(result.scenario.reverse).dwell_s if timetable else ()
        if self.dwell_s is None and listed:
            return [listed[segment.number - 1] for segment in result.segments[:-1]]
        dwell = DEFAULT_DWELL_S if self.dwell_s is None else self.dwell_s
        return [dwell] * (len(result.segments) - 1)
