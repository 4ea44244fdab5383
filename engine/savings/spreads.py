"""How far each assumed input may be from the truth, either way, nine times in ten."""

from typing import Any

from engine.model.settings import Settings, setting

_PERSON_PCT = 30


def _spread(
    default: float, title: str, text: str, unit: str = "%", most: float = 100, **more: Any
) -> Any:
    return setting(default, f"Spread of {title}", text, unit, ge=0, le=most, **more)


class Spreads(Settings):
    """The train's and the receptivity's are for values that are marked assumed.

    A spread in percent of a value multiplies or divides it: 100% is from half to double.
    """

    adherence_swing_pct: float = _spread(20, "adherence", "Percentage points, either way.")
    coasting_swing_pct: float = _spread(70, "coasting", "Of the gain that drivers have already.")
    driving_swing_pct: float = _spread(
        100, "bad habits", "Of the gain, which uneven driving may add to.", most=500
    )
    log_swing_pct: float = _spread(1.5, "a log's energy", "Beside the scatter of its runs.")
    mass_swing_pct: float = _spread(35, "mass", "Forces and power follow it.")
    performance_swing_pct: float = _spread(20, "performance", "Acceleration and braking.")
    resistance_swing_pct: float = _spread(60, "resistance", "")
    efficiency_swing_pct: float = _spread(8, "efficiency", "In traction.")
    regeneration_swing_pct: float = _spread(30, "regeneration", "Its efficiency and force.")
    auxiliaries_swing_pct: float = _spread(60, "auxiliaries", "")
    load_swing: float = _spread(100, "load", "Passengers more or fewer on board.", "", 5000)
    receptivity_swing_pct: float = _spread(
        40, "receptivity", "Percentage points, where no supply is given."
    )
    gradient_swing_permille: float = _spread(
        12,
        "gradients",
        "Mean size, at most, where none are given. Terrain halves it.",
        "‰",
        50,
    )
    limits_swing_pct: float = _spread(
        100, "limits", "Of the unusual slack that limits may take, where none are given."
    )
    supplement_swing_pct: float = _spread(
        6, "today's supplement", "Percentage points, where no timetable is given."
    )
    time_swing_s: float = _spread(10, "estimated times", "Of each running time.", "s", 120)
    supply_swing_pct: float = _spread(40, "the supply", "Of what dwells and equipment save.")
    trips_swing_pct: float = _spread(10, "the year's trips", "Weekends, short turns, works.")
    person_swing_pct: float = _spread(
        _PERSON_PCT,
        "the person",
        "Of what driving saves, where people drive.",
        exclude_if=lambda pct: pct == _PERSON_PCT,
    )
