"""Synchronize a service, and then try the what-ifs of its supply."""

from functools import partial

from components import power_parts
from components.charts import power_charts
from engine.savings.improvements import RailwayStudy, improvements
from engine.supply.study import Improved
from engine.supply.what_if import candidates
from runtime.jobs.running import Outcome, Step, View, Work

# The share of the progress bar that the search takes.
_SEARCH = 0.6


def search_view(found: Improved) -> View:
    return {
        "power-headline": {"children": power_parts.search_headline(found)},
        "power-search": {"figure": power_charts.search(found)},
        "power-compared": {"figure": power_charts.power_before_and_after(found)},
    }


def power(inputs: str) -> Work:
    study = RailwayStudy.model_validate_json(inputs)
    count = len(candidates(study.power))
    for found in improvements(study):
        tried = len(found.options)
        done = _SEARCH * found.trials[-1] / found.expected + (1 - _SEARCH) * tried / max(count, 1)
        text = f"What-ifs: {tried} of {count}." if found.gain else power_parts.search_lead(found)
        yield Step(done, text, partial(search_view, found))
    return Outcome(found.model_dump_json(), {"text": power_parts.search_headline(found)})
