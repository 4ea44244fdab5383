"""Where a log says that the train is: by its odometer, or else by its positions."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.recorded.samples import Samples

POSITIONS, ODOMETER = "the positions", "the odometer"
# Satellite positions refer to this ellipsoid, WGS 84.
EQUATOR_RADIUS_M, _SQUARED_ECCENTRICITY = 6_378_137, 0.00669438


def witnesses(samples: Samples) -> dict[str, Samples]:
    """The log once with its positions alone, and once with its odometer, where it has them."""
    found = {POSITIONS: replace(samples, odometer_m=None)} if samples.latitude is not None else {}
    return found | ({ODOMETER: samples} if samples.odometer_m is not None else {})


def placed(samples: Samples) -> NDArray[np.bool_]:
    """Which samples say where the train is."""
    if samples.odometer_m is not None:
        return np.isfinite(samples.odometer_m)
    if samples.latitude is None or samples.longitude is None:
        return np.zeros(len(samples.time_s), bool)
    # A receiver without a fix writes 0, 0.
    nowhere = (samples.latitude == 0) & (samples.longitude == 0)
    return (np.abs(samples.latitude) <= 90) & (np.abs(samples.longitude) <= 360) & ~nowhere


def steps_between(samples: Samples) -> NDArray[Any]:
    """The metres from each place to the next. Between positions they are east + north·i."""
    if samples.odometer_m is not None:
        return np.diff(samples.odometer_m)
    assert samples.latitude is not None and samples.longitude is not None
    latitude = np.radians(samples.latitude)
    east = np.diff(np.unwrap(np.radians(samples.longitude))) * np.cos(latitude[1:])
    bulge = 1 - _SQUARED_ECCENTRICITY * np.sin(latitude[1:]) ** 2
    north = np.diff(latitude) * (1 - _SQUARED_ECCENTRICITY) / bulge
    steps: NDArray[Any] = EQUATOR_RADIUS_M / np.sqrt(bulge) * (east + 1j * north)
    return steps


def fresh(samples: Samples) -> NDArray[np.bool_]:
    """Which samples have another place than the one before."""
    return np.append(False, steps_between(samples) != 0)[: len(samples.time_s)]
