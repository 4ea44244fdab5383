"""The fronts of energy against time, as they grow."""

from functools import partial

from components.charts import trade_off_charts
from components.layout import Component
from engine import METHODS, Scenario
from engine.studies.trade_off import TradeOff, TradeOffSearch
from runtime.jobs.running import Outcome, Step, View, Work


def _nearness(found: TradeOff) -> str:
    volumes = (f"{METHODS[f.method].label} {f.hypervolume_pct[-1]:.1f}%" for f in found.fronts)
    return f"Nearness to the optimum: {', '.join(volumes)}."


def trade_off_view(
    found: TradeOff, headline: Component, chosen: tuple[int, int] | None = None
) -> View:
    return {
        "trade-off-headline": {"children": headline},
        "trade-off-lead": {"children": _nearness(found)},
        "front-chart": {"figure": trade_off_charts.fronts(found, chosen)},
        "hypervolume-chart": {"figure": trade_off_charts.hypervolumes(found)},
    }


def trade_off(inputs: str) -> Work:
    search = TradeOffSearch(Scenario.model_validate_json(inputs))

    def draw(headline: str) -> View:
        return trade_off_view(search.result(with_vectors=False), headline)

    for number, last in search:
        yield Step(number / last, "", partial(draw, f"Generation {number} of {last}"))
    found = search.result()
    return Outcome(found.model_dump_json(), {"text": _nearness(found)})
