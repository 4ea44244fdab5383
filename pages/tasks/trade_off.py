"""The fronts of energy against time, as they grow."""

from functools import partial

from components.charts import trade_off_charts
from engine import METHODS, Scenario
from engine.studies.trade_off import TradeOff, TradeOffSearch
from runtime.jobs.running import Outcome, Step, View, Work


def trade_off_view(found: TradeOff, chosen: tuple[int, int] | None = None) -> View:
    volumes = (f"{METHODS[f.method].label} {f.hypervolume_pct[-1]:.1f}%" for f in found.fronts)
    return {
        "trade-off-lead": {"children": f"Nearness to the optimum: {', '.join(volumes)}."},
        "front-chart": {"figure": trade_off_charts.fronts(found, chosen)},
        "hypervolume-chart": {"figure": trade_off_charts.hypervolumes(found)},
    }


def trade_off(inputs: str) -> Work:
    search = TradeOffSearch(Scenario.model_validate_json(inputs))

    def draw(headline: str) -> View:
        view = trade_off_view(search.result(with_vectors=False))
        return view | {"trade-off-headline": {"children": headline}}

    for number, last in search:
        yield Step(number / last, "", partial(draw, f"Generation {number} of {last}"))
    found = search.result()
    return Outcome(
        found.model_dump_json(), {"text": trade_off_view(found)["trade-off-lead"]["children"]}
    )
