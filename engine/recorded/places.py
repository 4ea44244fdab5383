"""Where a log says that the train is: by its odometer, or else by its positions."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.physics.records import Floats
from engine.recorded.noise import Mask, around, gaps_in, usual_step
from engine.recorded.samples import Samples

POSITIONS, ODOMETER = "the positions", "the odometer"
# Satellite positions refer to this ellipsoid, WGS 84.
_EQUATOR_RADIUS_M, _SQUARED_ECCENTRICITY = 6_378_137, 0.00669438
_HEADING_S, _SURELY_MOVING_M_S = 3, 1.5
FASTEST_M_S = 170.0
# No train changes its speed faster, even in an emergency.
HARDEST_M_S2 = 3.0


def witnesses(samples: Samples) -> dict[str, Samples]:
    """The log once with its positions alone, and once with its odometer, where it has them."""
    found = {POSITIONS: replace(samples, odometer_m=None)} if samples.latitude is not None else {}
    return found | ({ODOMETER: samples} if samples.odometer_m is not None else {})


def placed(samples: Samples) -> Mask:
    """Which samples say where the train is."""
    if samples.odometer_m is not None:
        return np.isfinite(samples.odometer_m)
    return positioned(samples)


def positioned(samples: Samples) -> Mask:
    """Which samples have a latitude and a longitude."""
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
    steps: NDArray[Any] = _EQUATOR_RADIUS_M / np.sqrt(bulge) * (east + 1j * north)
    return steps


def fresh(samples: Samples) -> Mask:
    """Which samples have another place than the one before."""
    return np.append(False, steps_between(samples) != 0)[: len(samples.time_s)]


def _steps_along(samples: Samples) -> tuple[Floats, Mask]:
    """The way from each position to the next along the track, and which of them are jumps.

    Steps count in the direction of travel only, so that noise cancels instead of adding up.
    """
    from scipy.ndimage import gaussian_filter1d

    times, steps, seconds = samples.time_s, steps_between(samples), np.diff(samples.time_s)
    velocity = steps / seconds
    usual = around(velocity.real, times) + 1j * around(velocity.imag, times)
    jumps = _jumps(np.abs(velocity - usual), samples)
    steps = np.where(jumps, usual * seconds, steps)
    heading = gaussian_filter1d(steps / seconds, max(0.5, _HEADING_S / usual_step(times)))
    # A standing train keeps the heading that it had, or will have, in motion.
    sure = np.flatnonzero(np.abs(heading) > _SURELY_MOVING_M_S)
    halfway = (sure[1:] + sure[:-1]) / 2
    nearest = sure[halfway.searchsorted(np.arange(len(steps)))] if len(sure) else 0
    along = (steps * np.exp(-1j * np.angle(heading[nearest]))).real
    return np.where(gaps_in(times), np.abs(steps), along), jumps


def grain_of(samples: Samples) -> float:
    """The metres to which places are rounded."""
    if samples.odometer_m is not None:
        places = samples.odometer_m
    else:
        assert samples.latitude is not None and samples.longitude is not None
        moves = max((samples.latitude, samples.longitude), key=np.ptp)
        places = _EQUATOR_RADIUS_M * np.radians(moves)
    sizes = np.unique(np.abs(np.diff(places)).round(2))
    return float(np.diff(sizes).min()) if len(sizes) > 1 else 0.0


def _jumps(surprise: Floats, samples: Samples) -> Mask:
    """Steps whose speed differs from their neighbours' by more than noise and driving explain."""
    seconds = np.diff(samples.time_s)
    noise_m = float(np.quantile(surprise * seconds, 0.75))
    return surprise > (4 * noise_m + 1 + 1.5 * grain_of(samples)) / seconds + HARDEST_M_S2 * seconds


def _steps_counted(samples: Samples) -> tuple[Floats, Mask]:
    """The steps and jumps by an odometer, which may count down, roll over or be set back."""
    assert samples.odometer_m is not None
    times, steps = samples.time_s, np.diff(samples.odometer_m)
    seconds = np.diff(times)
    backward = around(steps / seconds, times) < 0
    speeds = np.where(backward, -steps, steps) / seconds
    usual = around(speeds, times)
    jumps = _jumps(np.abs(speeds - usual), samples) | (np.abs(speeds) > FASTEST_M_S)
    return np.where(jumps, usual, speeds) * seconds, jumps


def steps_of(samples: Samples) -> tuple[Floats, Mask]:
    return (_steps_along if samples.odometer_m is None else _steps_counted)(samples)


def stale(samples: Samples) -> Mask:
    """Which places are only written again while the train moves on."""
    times, is_new = samples.time_s, np.append(True, fresh(samples)[1:])
    firsts, hold = np.flatnonzero(is_new), np.cumsum(is_new) - 1
    metres, seconds = np.abs(steps_between(samples[firsts])), np.diff(times[firsts])
    # A step of one grain comes from rounding, which the fit allows for.
    moves = (metres > _SURELY_MOVING_M_S * seconds) & (metres > 2 * grain_of(samples))
    passing = np.append(False, moves) & np.append(moves & ~gaps_in(times)[firsts[1:] - 1], False)
    old = ~is_new & passing[hold]
    if old.any():
        # At a standstill too, one sample is kept for each time that the place would be renewed.
        beats = np.round((times - times[firsts][hold]) / np.median(seconds[moves]) - 0.49)
        old |= ~is_new & (np.diff(beats, prepend=0) == 0)
    return old
