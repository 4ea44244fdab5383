"""A measure: something that a part of a railway company can do, and what it saves on a trip."""

from dataclasses import dataclass

from engine.savings.working import Working
from engine.supply.model import Inverter, Storage

SWITCHED_OFF = "It is switched off."
NEEDS_A_SUPPLY = "It needs a DC supply for the whole line."


@dataclass(frozen=True)
class Measure:
    """`note` says what must be done or, where it is not `counted`, what it needs.

    `kwh` is saved on a mean trip that is driven as planned, at the account's boundary, and
    `unplanned_kwh` on any other. `by_direction` is in motion. Today's own energy has this form too.
    `mix_kwh` is the part of `kwh` that the year's short turns, expresses and periods add.
    """

    label: str
    note: str
    kwh: float = 0
    by_direction: tuple[float, ...] = ()
    peak_kw: float = 0
    by_drivers: bool = True
    changes_time: bool = False
    key: str = ""
    counted: bool = True
    changes_timetable: bool = False
    unplanned_kwh: float = 0
    unplanned_peak_kw: float = 0
    equipment: Inverter | Storage | None = None
    mix_kwh: float = 0


# A measure, and how the railway works after it, which is None if the measure is not counted.
Change = tuple[Measure, Working | None]
