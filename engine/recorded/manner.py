"""Describe how a run was driven, in the same terms for a log and for a plan."""

from collections.abc import Sequence

import numpy as np

from engine.physics.modes import BRAKE, COAST, POWER
from engine.recorded.cleaning import stretches
from engine.recorded.force import Fit
from engine.recorded.model import PLACES, Manner
from engine.units import KMH_PER_M_S

# Traction that is on for less time is a dab at the lever, and is not counted.
_SHORTEST_PULL_S = 2
_LEAST_PULL_M_S = 0.8
# The start is judged up to this share of the run's top speed.
_START = 0.5


def manner_of(fits: Sequence[Fit], length: float) -> Manner:
    modes = np.concatenate([fit.modes for fit in fits])
    forces = np.concatenate([fit.forces for fit in fits])
    lengths = np.concatenate([fit.intervals["length"] for fit in fits])
    inertia = np.concatenate([fit.intervals["inertia"] for fit in fits])
    seconds = np.concatenate([np.diff(fit.times) for fit in fits])
    gained = np.concatenate([np.diff(fit.speeds) for fit in fits])
    ends = np.concatenate([fit.positions[1:] for fit in fits])
    speeds = np.concatenate([fit.speeds[1:] for fit in fits])
    pulled = [
        (round(ends[first] - lengths[first]), round(ends[end - 1]))
        for first, end in stretches((forces > 0) & (modes != COAST))
        if seconds[first:end].sum() > _SHORTEST_PULL_S
    ]
    # The last braking may ease for a moment, so it begins after the last step that was fast.
    unbraked = np.flatnonzero((modes != BRAKE) & (speeds > _START * np.median(speeds)))
    start = slice(int(np.argmax(speeds >= _START * speeds.max())) + 1)
    squares = np.interp(PLACES * length, np.append(0, ends), np.append(0, speeds**2))
    squares[-1] = 0
    return Manner(
        speed_kmh=(np.sqrt(squares) * KMH_PER_M_S).round(1).tolist(),
        shares=(np.bincount(modes, seconds, 4) / seconds.sum()).round(3).tolist(),
        pulled_m=pulled,
        braking_m=round(ends[unbraked[-1]]) if len(unbraked) else 0,
        pulls=sum(gained[a:b].sum() > _LEAST_PULL_M_S for a, b in stretches(modes == POWER)),
        pulling_m_s2=round(np.average((forces / inertia)[start], weights=seconds[start]), 2),
    )
