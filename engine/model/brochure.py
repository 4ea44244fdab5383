"""A train's figures under the names, and in the units, that brochures and datasheets use."""

from typing import NamedTuple


class Figure(NamedTuple):
    """One `unit` is `factor` of the model's."""

    title: str
    unit: str
    factor: float = 1

    def shown(self, value: float) -> float:
        return float(f"{value / self.factor:.6g}")

    def modelled(self, value: float) -> float:
        # Twelve digits undo the rounding of the factor: 87.5% is 0.875.
        return float(f"{value * self.factor:.12g}")


FIGURES = {
    "mass_kg": Figure("Empty mass", "t", 1e3),
    "length_m": Figure("Length", "m"),
    "max_speed_kmh": Figure("Top speed", "km/h"),
    "max_traction_power_w": Figure("Power at the wheel", "kW", 1e3),
    "max_traction_force_n": Figure("Starting tractive effort", "kN", 1e3),
    "max_acceleration_m_s2": Figure("Acceleration", "m/s²"),
    "max_deceleration_m_s2": Figure("Service braking", "m/s²"),
    "payload_kg": Figure("Load", "t", 1e3),
    "max_regen_force_n": Figure("Regenerative force", "kN", 1e3),
    "max_regen_power_w": Figure("Regenerative power", "kW", 1e3),
    "regen_cutoff_kmh": Figure("Regeneration cut-off", "km/h"),
    "max_friction_force_n": Figure("Friction brake", "kN", 1e3),
    "traction_efficiency": Figure("Traction efficiency", "%", 0.01),
    "regen_efficiency": Figure("Regeneration efficiency", "%", 0.01),
    "auxiliary_power_w": Figure("Auxiliary power", "kW", 1e3),
    "rotating_mass_share": Figure("Rotating mass", "%", 0.01),
    "davis_a": Figure("Resistance A", "kN", 1e3),
    "davis_b": Figure("Resistance B", "N/(km/h)", 3.6),
    "davis_c": Figure("Resistance C", "N/(km/h)²", 12.96),
    "passenger_mass_kg": Figure("Mass of a passenger", "kg"),
    "max_jerk_m_s3": Figure("Jerk limit", "m/s³"),
    "command_delay_s": Figure("Command delay", "s"),
    "dead_time_s": Figure("Dead time", "s"),
    "start_up_s": Figure("Start-up after coasting", "s"),
}
