"""A DC supply: substations along two tracks, and the voltages at which trains give way."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from engine.model.base import Frozen, Mark, Name, Text, optional
from engine.model.line import Line, Post

MOST_SUBSTATIONS = 1000
HIGHEST_DC_V = 6000
NOT_FOR_AC = (
    "This model is of a DC supply, and does not apply to an AC line, which can return braking "
    "energy to the grid. Such a line keeps its constant receptivity."
)

# Inverters and stores come up to full power over this share of the nominal voltage. Without a
# threshold of their own, they start half as far from the no-load voltage.
RAMP = 0.02
# What a no-load voltage is assumed to be, as a share of the nominal one.
NO_LOAD_SHARE = 1.1

Volts = Annotated[float, Field(gt=0, le=1e5)]


class VoltageLimits(NamedTuple):
    """The highest permanent voltage may be passed for `TEMPORARY_S`, up to the temporary one."""

    lowest_v: float
    permanent_v: float
    temporary_v: float


TEMPORARY_S = 300
EN_50163 = {
    600: VoltageLimits(400, 720, 800),
    750: VoltageLimits(500, 900, 1000),
    1500: VoltageLimits(1000, 1800, 1950),
    3000: VoltageLimits(2000, 3600, 3900),
}

# Assumed for each nominal voltage: the spacing of substations in m, the resistance of one in
# ohms, and that of a track in ohms per km.
_TYPICAL = {
    600: (1200, 0.02, 0.06),
    750: (1600, 0.015, 0.025),
    1500: (3500, 0.03, 0.04),
    3000: (15_000, 0.1, 0.06),
}
# A line whose stops are further apart than this, as a mean, is taken for a main line.
_URBAN_SEGMENT_M = 4000


class Inverter(Frozen):
    """Feeds the grid from `start_v` up. Its power is at the DC side."""

    power_kw: float = Field(1000, gt=0, le=1e5, title="Power, kW")
    efficiency: float = Field(0.97, ge=0.1, le=1, title="Efficiency")
    start_v: Volts | None = optional(None, title="Starts above, V")


class Storage(Frozen):
    """A wayside store. Its capacity is what can be used, and its efficiency is there and back."""

    power_kw: float = Field(1000, gt=0, le=1e5, title="Power, kW")
    capacity_kwh: float = Field(10, gt=0, le=1e5, title="Capacity, kWh")
    efficiency: float = Field(0.85, ge=0.1, le=1, title="Round-trip efficiency")
    charge_v: Volts | None = optional(None, title="Charges above, V")
    discharge_v: Volts | None = optional(None, title="Discharges below, V")


class Substation(Frozen):
    """Out of service, it neither feeds nor inverts, but still joins the tracks."""

    name: Name
    post_m: Post
    no_load_v: Volts
    resistance_ohm: float = Field(ge=1e-5, le=10)
    in_service: bool = optional(True)
    inverter: Inverter | None = optional(None)
    storage: Storage | None = optional(None)


class Supply(Frozen):
    name: Name
    source: Text = optional("")
    mark: Mark = optional("assumed")
    nominal_v: Volts = Field(title="Nominal voltage, V")
    resistance_ohm_km: float = Field(gt=0, le=10, title="Resistance of a track, Ω/km")
    traction_off_v: Volts = Field(title="No traction below, V")
    traction_full_v: Volts = Field(title="Full traction from, V")
    regen_full_v: Volts = Field(title="Full regeneration up to, V")
    regen_off_v: Volts = Field(title="No regeneration above, V")
    substations: tuple[Substation, ...] = Field(max_length=MOST_SUBSTATIONS)

    @field_validator("nominal_v")
    @classmethod
    def _is_direct_current(cls, nominal: float) -> float:
        if nominal > HIGHEST_DC_V:
            raise ValueError(f"is an AC voltage. {NOT_FOR_AC.removesuffix('.')}")
        return nominal

    @model_validator(mode="after")
    def _voltages_are_in_order(self) -> Self:
        for low, high in (
            ("traction_off_v", "traction_full_v"),
            ("traction_full_v", "regen_full_v"),
            ("regen_full_v", "regen_off_v"),
            ("traction_off_v", "nominal_v"),
            ("nominal_v", "regen_off_v"),
        ):
            if getattr(self, low) >= getattr(self, high):
                raise ValueError(
                    f"{low} ({getattr(self, low):g} V) should be below "
                    f"{high} ({getattr(self, high):g} V)"
                )
        if not any(substation.in_service for substation in self.substations):
            raise ValueError("substations: a supply needs at least one in service")
        for row, substation in enumerate(self.substations, start=1):
            place = f"substations, row {row} ({substation.name})"
            if not self.traction_off_v < substation.no_load_v < self.regen_off_v:
                raise ValueError(
                    f"{place}: no_load_v ({substation.no_load_v:g} V) should lie between "
                    f"traction_off_v ({self.traction_off_v:g} V) and regen_off_v "
                    f"({self.regen_off_v:g} V)"
                )
            equipment = substation.inverter, substation.storage
            if any(equipment) and (cause := self.threshold_fault(*equipment)):
                raise ValueError(f"{place}: {cause}")
        return self

    def threshold_fault(self, inverter: Inverter | None, storage: Storage | None) -> str:
        """Why this equipment's thresholds do not suit the supply, if they do not."""
        highest = self.no_load_v
        for what, volts in (
            ("the inverter should start", inverter and inverter.start_v),
            ("the storage should charge", storage and storage.charge_v),
        ):
            if volts and volts <= highest:
                return (
                    f"{what} above the highest no-load voltage, {highest:g} V: from {volts:g} V "
                    "it would be fed by the substations"
                )
        if storage and storage.discharge_v and storage.discharge_v > highest:
            return f"the storage should discharge below the no-load voltage, {highest:g} V"
        return ""

    @property
    def no_load_v(self) -> float:
        """The highest no-load voltage of any substation."""
        return max(substation.no_load_v for substation in self.substations)

    @property
    def limits(self) -> VoltageLimits | None:
        """The limits of EN 50163, or None for a nominal voltage that it does not list."""
        return next((v for nominal, v in EN_50163.items() if nominal == self.nominal_v), None)

    def with_substation(self, index: int, **values: Any) -> Self:
        """A copy in which one substation is changed, such as by `in_service=False`."""
        substations = list(self.substations)
        substations[index] = substations[index].changed(**values)
        return self.changed(substations=substations)


def typical_supply(nominal_v: int, posts_m: Iterable[float]) -> Supply:
    """Substations at these posts, with all else assumed from the nominal voltage."""
    _, source_ohm, track_ohm_km = _TYPICAL[nominal_v]
    limits = EN_50163[nominal_v]
    no_load_v = round(NO_LOAD_SHARE * nominal_v)
    return Supply(
        name=f"Assumed {nominal_v:,} V supply",
        nominal_v=nominal_v,
        resistance_ohm_km=track_ohm_km,
        traction_off_v=limits.lowest_v,
        traction_full_v=0.8 * nominal_v,
        regen_full_v=limits.permanent_v,
        regen_off_v=limits.temporary_v,
        substations=tuple(
            Substation(name=f"S{i}", post_m=post, no_load_v=no_load_v, resistance_ohm=source_ohm)
            for i, post in enumerate(posts_m, start=1)
        ),
    )


def is_alternating(line: Line) -> bool:
    """By its frequency, or else by a voltage that no DC railway has."""
    if line.frequency_hz is None:
        return (line.voltage_v or 0) > HIGHEST_DC_V
    return line.frequency_hz > 0


def _usual_voltage(line: Line) -> int:
    """The standard voltage that is nearest the line's own, or else one that suits its stops."""
    if (own := line.voltage_v) and not is_alternating(line):
        return min(_TYPICAL, key=lambda nominal: abs(math.log(nominal / own)))
    return 750 if line.length_m < _URBAN_SEGMENT_M * (len(line.stations) - 1) else 3000


def assumed_supply(line: Line, nominal_v: int | None = None) -> Supply:
    """A plausible supply, with evenly spaced substations from one terminus to the other.

    `nominal_v` is 600, 750, 1500 or 3000, and by default suits the line. The trains' voltage
    limits are those of EN 50163. The spacing and the resistances are assumed. See docs/power.md.

    >>> from coastline import load_line
    >>> from coastline.engine.supply.model import assumed_supply
    >>> supply = assumed_supply(load_line("milan"))
    >>> supply.nominal_v, len(supply.substations)
    (750.0, 15)
    """
    nominal_v = nominal_v or _usual_voltage(line)
    spans = min(math.ceil(line.length_m / _TYPICAL[nominal_v][0]), MOST_SUBSTATIONS - 1)
    first, last = line.stations[0].post_m, line.stations[-1].post_m
    posts = (round(first + (last - first) * i / spans) for i in range(spans + 1))
    return typical_supply(nominal_v, posts)
