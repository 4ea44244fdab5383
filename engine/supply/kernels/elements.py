"""What trains and substations take from the line at a voltage. All is in SI units."""

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.records import Record, layout

# `ramp` is the span of voltage over which an inverter or a store comes up to its full power.
SYSTEM = np.dtype(
    layout("ohm_m", "no_load", "ramp", "traction_off", "traction_full", "regen_full", "regen_off")
)

# A substation's busbar. `room` and `left` are the most that its store can take and give in this
# second, and `one_way` is the store's efficiency in each direction. `listed` is its index in the
# supply.
BUS = np.dtype(
    layout("post", "no_load", "conductance", "inverter", "inverter_start")
    + layout("storage", "charge_start", "discharge_start", "capacity", "one_way", "room", "left")
    + [("listed", "i8")]
)

# Keeps a trial step from dividing by nothing.
_LEAST_V = 1.0


@compiled
def train_current(system: Record, power: float, volts: float) -> tuple[float, float]:
    """The current that a train draws, and its slope with voltage.

    Both ramps go on past their zero. No solution lies there, and a trial step is led back.
    """
    if power >= 0 and volts < system["traction_full"]:
        full, off = system["traction_full"], system["traction_off"]
        slope = power / (full * (full - off))
        return slope * (volts - off), slope
    inverse = 1 / max(volts, _LEAST_V)
    current = power * inverse
    if power < 0 and volts > system["regen_full"]:
        current /= system["regen_off"] - system["regen_full"]
        return current * (system["regen_off"] - volts), -current * system["regen_off"] * inverse
    return current, -current * inverse


@compiled
def _ramp(rating: float, most: float, past: float, ramp: float) -> tuple[float, float]:
    """The power of a converter that is `past` its threshold by so many volts, and its slope."""
    if past <= 0:
        return 0.0, 0.0
    slope = rating / ramp
    return (slope * past, slope) if slope * past < most else (most, 0.0)


@compiled
def rectifier_current(bus: Record, volts: float) -> float:
    return max(bus["no_load"] - volts, 0.0) * bus["conductance"]


@compiled
def inverter_power(system: Record, bus: Record, volts: float) -> tuple[float, float]:
    return _ramp(bus["inverter"], bus["inverter"], volts - bus["inverter_start"], system["ramp"])


@compiled
def storage_power(system: Record, bus: Record, volts: float) -> tuple[float, float]:
    """Positive while it charges."""
    if volts > bus["charge_start"]:
        return _ramp(bus["storage"], bus["room"], volts - bus["charge_start"], system["ramp"])
    given, slope = _ramp(
        bus["storage"], bus["left"], bus["discharge_start"] - volts, system["ramp"]
    )
    return -given, slope


@compiled
def bus_current(system: Record, bus: Record, volts: float) -> tuple[float, float]:
    """The current that a substation takes from the line, and its slope with voltage."""
    current = -rectifier_current(bus, volts)
    slope = bus["conductance"] if volts <= bus["no_load"] else 0.0
    if bus["inverter"] > 0 or bus["storage"] > 0:
        inverted, inverted_slope = inverter_power(system, bus, volts)
        stored, stored_slope = storage_power(system, bus, volts)
        inverse = 1 / max(volts, _LEAST_V)
        converted = (inverted + stored) * inverse
        current += converted
        slope += (inverted_slope + stored_slope - converted) * inverse
    return current, slope
