"""The figures that a line's JSON and a network's have alike."""

from typing import Any

from engine.savings.doubt.unknowns import UNKNOWNS


def totals(found: Any, currency: str, with_range: bool) -> dict[str, Any]:
    """`found` is an `Account` or a `NetworkAccount`. Without the range, its ends are None."""
    low_kwh, high_kwh = [case.kwh for case in found.cases] if with_range else (None, None)
    return {
        "today": {
            "kwh_a_year": found.today.kwh,
            "train_km_a_year": found.train_km,
            "boundary": found.boundary,
        },
        "saving": {
            "kwh_a_year": found.saving.kwh,
            "share_pct": found.share_pct,
            "low_kwh_a_year": low_kwh,
            "high_kwh_a_year": high_kwh,
            "same_timetable_kwh_a_year": found.same_timetable.kwh,
            "money_a_year": found.saving.money,
            "currency": currency,
        },
        "unknowns": [
            {"key": key, "share_pct": pct, "step": UNKNOWNS[key].step}
            for key, pct in (found.unknowns if with_range else {}).items()
        ],
    }
