"""Several methods over several seeds, with a live league table."""

from collections.abc import Sequence
from functools import partial

from components.charts import comparison_charts
from components.charts.base import Trace
from components.charts.speed_chart import Backdrop
from components.controls.grids import grid_height
from components.theme import ACCENT
from engine import METHODS, Optimization
from engine.studies.comparison import Compared, Comparison, Standing, Trial, standings
from runtime.jobs.running import Outcome, Step, View, Work

DIRECT_LABELS = {method.label for method in METHODS.values() if not method.parts}


def _headline(ranked: Sequence[Standing]) -> str:
    league = comparison_charts.league(ranked)
    if not league:
        return "Working…"
    best = next((row for row in league if row["label"] not in DIRECT_LABELS), league[0])
    return f"{best['label']} comes nearest: {best['gap_text']} over the optimum"


def comparison_view(backdrop: Backdrop, ranked: Sequence[Standing], *more: Trace) -> View:
    league = comparison_charts.league(ranked)
    return {
        "compare-headline": {"children": _headline(ranked)},
        "league": {"rowData": league, "style": {"height": grid_height(len(league), 20)}},
        "compare-profiles": {"figure": comparison_charts.profiles(backdrop, ranked, *more)},
        "compare-convergence": {"figure": comparison_charts.convergence(ranked)},
        "compare-spread": {"figure": comparison_charts.spread(ranked)},
    }


def compare(inputs: str) -> Work:
    comparison = Comparison.model_validate_json(inputs)
    scenarios = list(comparison.scenarios())
    first = Optimization(scenarios[0])
    backdrop = Backdrop.of_optimization(first)
    trials: list[Trial] = []

    def draw(running: Optimization) -> View:
        live = comparison_charts.profile("Running", running.history(), ACCENT, line={"dash": "dot"})
        return comparison_view(backdrop, standings(trials), live)

    for count, scenario in enumerate(scenarios):
        optimization, label = Optimization(scenario), METHODS[scenario.method].label
        text = f"Run {count + 1} of {len(scenarios)}: {label}, seed {scenario.seed}."
        for progress in optimization:
            done = (count + progress.number / progress.expected) / len(scenarios)
            yield Step(done, text, partial(draw, optimization))
        trials.append(Trial.of(optimization.result()))
    compared = Compared(comparison=comparison, trials=trials, notices=first.notices)
    return Outcome(compared.model_dump_json(), {"text": _headline(standings(trials))})
