"""A train. Forces and powers are at the wheel; a limit of None means no limit."""

from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from engine.model.base import Frozen, Name, Provenance, Text, check_marked_fields, optional
from engine.model.losses import LossTable
from engine.units import KMH_PER_M_S

MOST_TRACTION_POINTS = 512
LIGHTEST_TRAIN_KG = 2000


class TractionPoint(Frozen):
    speed_kmh: float = Field(ge=0, le=1000)
    force_n: float = Field(ge=0, le=1e8)


class TunnelDrag(Frozen):
    """What a tunnel of one cross section adds to the quadratic Davis term, in N/(m/s)²."""

    cross_section_m2: float = Field(gt=0, le=1e4)
    coefficient: float = Field(ge=0, le=1000)


class Train(Frozen):
    """A train, in the units that its fields name. Forces and powers are at the wheel.

    Running resistance follows Davis: `davis_a + davis_b v + davis_c v²` in N, with v in m/s.
    A limit of None means no limit, and a table of `losses` takes the place of the two
    efficiencies. docs/model.md has the equation of motion.

    >>> from coastline import load_train
    >>> load_train("tram").changed(payload_kg=9000).payload_kg
    9000.0
    """

    name: Name
    source: Text = ""
    length_m: float = Field(0, ge=0, le=10_000, title="Length, m")
    mass_kg: float = Field(le=1e8, title="Empty mass, kg")
    rotating_mass_share: float = Field(0, ge=0, le=1, title="Rotating mass, share of empty mass")
    payload_kg: float = Field(0, ge=0, le=1e8, title="Constant load, kg")
    passenger_mass_kg: float = Field(75, gt=0, le=300, title="Mass of a passenger, kg")
    max_speed_kmh: float = Field(ge=1, le=1000, title="Top speed, km/h")
    max_traction_force_n: float | None = Field(None, gt=0, le=1e8, title="Traction force, N")
    max_traction_power_w: float | None = Field(None, gt=0, le=1e9, title="Traction power, W")
    traction_curve: tuple[TractionPoint, ...] = Field(
        (), max_length=MOST_TRACTION_POINTS, title="Traction curve"
    )
    max_acceleration_m_s2: float | None = Field(None, ge=0.01, le=10, title="Acceleration, m/s²")
    max_deceleration_m_s2: float | None = Field(None, ge=0.01, le=10, title="Deceleration, m/s²")
    max_regen_force_n: float | None = Field(0, ge=0, le=1e8, title="Regenerative force, N")
    max_regen_power_w: float | None = Field(None, ge=0, le=1e9, title="Regenerative power, W")
    regen_cutoff_kmh: float = Field(0, ge=0, le=200, title="Regeneration cut-off, km/h")
    max_friction_force_n: float | None = Field(None, ge=0, le=1e9, title="Friction brake, N")
    davis_a: float = Field(ge=0, le=1e7, title="Resistance A, N")
    davis_b: float = Field(0, ge=0, le=1e5, title="Resistance B, N/(m/s)")
    davis_c: float = Field(0, ge=0, le=1000, title="Resistance C, N/(m/s)²")
    tunnel_drag: tuple[TunnelDrag, ...] = Field((), max_length=100, title="Tunnel drag")
    traction_efficiency: float = Field(1, ge=0.05, le=1, title="Traction efficiency")
    regen_efficiency: float = Field(1, ge=0, le=1, title="Regeneration efficiency")
    auxiliary_power_w: float = Field(0, ge=0, le=1e8, title="Auxiliary power, W")
    additional_resistance_factor: float = Field(
        1, ge=0.1, le=10, title="Factor on gradient and curve forces"
    )
    command_delay_s: float = Field(0.2, ge=0, le=2, title="Command delay, s")
    dead_time_s: float = Field(0.4, ge=0, le=5, title="Dead time between traction and braking, s")
    start_up_s: float = Field(0.3, ge=0, le=5, title="Start-up after coasting, s")
    max_jerk_m_s3: float | None = Field(0.8, ge=0.1, le=100, title="Jerk, m/s³")
    losses: LossTable | None = optional(None, title="Table of losses")
    provenance: dict[str, Provenance] = {}

    @field_validator("mass_kg")
    @classmethod
    def _is_in_kilograms(cls, mass: float) -> float:
        if mass <= 0:
            raise ValueError("should be greater than 0")
        if mass < LIGHTEST_TRAIN_KG:
            raise ValueError("looks like tonnes; give the mass in kg")
        return mass

    @field_validator("traction_curve")
    @classmethod
    def _speeds_rise(cls, curve: tuple[TractionPoint, ...]) -> tuple[TractionPoint, ...]:
        for row, (before, point) in enumerate(pairwise(curve), start=2):
            if point.speed_kmh <= before.speed_kmh:
                raise ValueError(
                    f"row {row} has {point.speed_kmh:g} km/h after {before.speed_kmh:g} km/h; "
                    "list each speed once, in rising order"
                )
        return curve

    @model_validator(mode="after")
    def _can_start_and_stop(self) -> Self:
        if not (self.max_traction_force_n or self.traction_curve or self.max_acceleration_m_s2):
            raise ValueError(
                "traction has no limit: give max_traction_force_n, traction_curve "
                "or max_acceleration_m_s2"
            )
        unlimited = self.max_friction_force_n is None or self.max_regen_force_n is None
        if unlimited and self.max_deceleration_m_s2 is None:
            raise ValueError(
                "braking has no limit: give max_deceleration_m_s2 or both brake forces"
            )
        fades = self.regen_cutoff_kmh > 0 or 0 in (self.max_regen_force_n, self.max_regen_power_w)
        if self.max_friction_force_n == 0 and fades:
            raise ValueError("the train has no brake at low speed: give max_friction_force_n")
        if self.losses:
            self.losses.check_covers(self.max_speed_kmh, self.most_force_n)
        check_marked_fields(self, self.provenance)
        return self

    def with_losses(self, table: LossTable | None, source: Provenance | None = None) -> Self:
        """With this table, or with none. The mark of the one before goes with it."""
        marks = {field: mark for field, mark in self.provenance.items() if field != "losses"}
        return self.changed(losses=table, provenance=marks | ({"losses": source} if source else {}))

    def refitted(self, **values: Any) -> Self:
        """As `changed`, but the table of losses is stretched where the train would outgrow it."""
        table = values.get("losses", self.losses)
        if table is None:
            return self.changed(**values)
        bare = self.changed(**values | {"losses": None})
        try:
            return bare.changed(losses=table)
        except ValueError:
            return bare.changed(losses=table.stretched(bare.max_speed_kmh, bare.most_force_n))

    def most_force_n(self, speed_kmh: float, side: int = 1) -> float:
        """In traction (1) or electric braking (-1). Without a limit of its own, on level track."""
        force, power = self.max_traction_force_n, self.max_traction_power_w
        rate, curve = self.max_acceleration_m_s2, self.traction_curve
        if side < 0:
            force, power = self.max_regen_force_n, self.max_regen_power_w
            rate, curve = self.max_deceleration_m_s2, ()
        limits = [] if force is None else [force]
        if curve:
            speeds, forces = zip(*((p.speed_kmh, p.force_n) for p in curve), strict=True)
            limits.append(float(np.interp(speed_kmh, speeds, forces)))
        inertia = self.mass_kg * (1 + self.rotating_mass_share) + self.payload_kg
        limits = limits or [inertia * (rate or 0)]
        return min(*limits, np.inf if power is None else power * KMH_PER_M_S / max(speed_kmh, 1e-9))
