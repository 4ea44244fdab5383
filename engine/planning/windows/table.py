"""A result's windows as rows, for the page and the command line."""

from typing import Any

from engine.model.result import Result
from engine.model.scenario import Scenario
from engine.model.window import Passing, Window
from engine.wording import number

HEADINGS = ("Window", "Place", "Asked", "Time (s)", "Speed (km/h)", "Kept", "Costs (kWh)")


def _between(low: float | None, high: float | None, unit: str, over: str, under: str) -> list[str]:
    if high is None:
        return [f"{over} {low:,.10g} {unit}"] if low else []
    if (low or 0) == high:
        return [f"{high:,.10g} {unit}"]
    return [f"{low:,.10g} to {high:,.10g} {unit}" if low else f"{under} {high:,.10g} {unit}"]


def times_asked(window: Window) -> list[str]:
    return _between(window.earliest_s, window.latest_s, "s", "from", "by")


def _passed(result: Result) -> list[tuple[Window, Passing]]:
    passings = result.timekeeping.passings if result.timekeeping else ()
    return list(zip(result.scenario.windows, passings, strict=False))


def window_records(result: Result) -> list[dict[str, Any]]:
    """Each window's bounds, with how the run met it."""
    return [window.model_dump() | passing.model_dump() for window, passing in _passed(result)]


def window_rows(result: Result) -> list[list[str]]:
    """Each window and how the run met it, in words, as a row under `HEADINGS`."""
    scenario, rows = result.scenario, []
    stations = {round(s.post_m, 3): s.name for s in scenario.line.stops(scenario.reverse)}
    for row, (window, passing) in enumerate(_passed(result), start=1):
        place = f"Post {window.post_m:,.10g} m"
        asked = times_asked(window)
        if name := stations.get(round(window.post_m, 3)):
            first = passing.position_m <= result.segments[0].route.position_m[0]
            place = f"{'Leaving' if window.departure or first else 'Arriving at'} {name}"
        else:
            asked += _between(window.least_kmh, window.greatest_kmh, "km/h", "at least", "at most")
        kept = "Yes" if passing.kept else "No"
        met = number(passing.time_s, 1), number(passing.speed_kmh, 1), kept
        rows.append([str(row), place, ", ".join(asked), *met, number(passing.cost_kwh, 2)])
    return rows


def cost_in_words(result: Result) -> str:
    assert result.timekeeping
    return (
        f"Together the windows cost {number(result.timekeeping.cost_kwh, 2)} kWh in motion. "
        "Each one's cost "
        "is what the optimum would save without it alone, in the same running time."
    )


def left_out(scenario: Scenario, by: str) -> list[str]:
    """The notice for a study that goes on without a scenario's windows, if it has any."""
    return [f"{by} does not keep the run's timing windows."] if scenario.windows else []
