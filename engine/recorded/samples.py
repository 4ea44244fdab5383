"""A log as it was read: columns of numbers, in SI units."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from engine.physics.records import Floats


@dataclass(frozen=True)
class Samples:
    """An unreadable or empty cell is NaN, and a column that the log lacks is None.

    `clock` says that time counts from a midnight, and `dated` that this is the one of 1970.
    `meter_j` is the net energy taken from the line so far.
    """

    time_s: Floats
    speed_m_s: Floats | None = None
    odometer_m: Floats | None = None
    latitude: Floats | None = None
    longitude: Floats | None = None
    lever_pct: Floats | None = None
    power_w: Floats | None = None
    meter_j: Floats | None = None
    labels: dict[str, str] = field(default_factory=dict)
    clock: bool = False
    dated: bool = False

    def __getitem__(self, rows: Any) -> Self:
        columns = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(
            self, **{n: c[rows] for n, c in columns.items() if isinstance(c, np.ndarray)}
        )

    def when(self, seconds: float) -> str:
        """A time as the log would show it."""
        if not self.clock:
            return f"{seconds:,.0f} s"
        stamp = str(np.datetime64(round(seconds), "s"))
        return stamp.replace("T", " ") if self.dated else stamp[-8:]


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
