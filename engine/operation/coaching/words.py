"""A fault in words, and the remedies that many faults share."""

from typing import NamedTuple

import numpy as np

from engine.operation.coaching.handling import (
    Handling,
    longest_coasts,
    notch_name,
)
from engine.units import KMH_PER_M_S
from engine.wording import listed


class Fault(NamedTuple):
    seen: str
    remedy: str


def kmh(speed: float) -> str:
    return f"{speed * KMH_PER_M_S:.0f} km/h"


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def how_to_run(drive: Handling) -> str:
    advised = drive.lesson.model_ride
    coasts = [
        f"from {drive.metres(advised.positions[row])} at {kmh(advised.speeds[row])}"
        for row in longest_coasts(advised)
    ]
    if not coasts:
        return "Follow the advised speed, with as few changes of power as you can."
    return f"Accelerate with full power, and coast {listed(coasts)}."


def how_to_brake(drive: Handling) -> str:
    advised = drive.advised
    notch = notch_name(min(int(np.median(advised.notches)), -1))
    return (
        f"From {kmh(advised.speed)}, go to {notch} at {drive.metres(advised.place)}, "
        f"{advised.to_go_m:,.0f} m before the mark, and ease the brake only to meet it."
    )
