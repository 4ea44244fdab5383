"""One optimization, with its three live charts."""

from functools import partial

from components.charts.convergence import Convergence, step_name
from components.charts.speed_chart import Backdrop, sketched
from engine import METHODS, Optimization, Scenario
from engine.savings.equal_time import at_equal_time
from runtime.jobs.running import Outcome, Step, View, Work


def optimize(inputs: str) -> Work:
    optimization = Optimization(Scenario.model_validate_json(inputs), watched=True)
    method = optimization.scenario.method
    backdrop = Backdrop.of_optimization(optimization)

    def draw(expected: int) -> View:
        history = optimization.history()
        convergence = Convergence(history, method, expected)
        traces = sketched(history, -1, range(len(backdrop.routes)))
        return {
            "optimize-headline": {"children": convergence.caption()},
            "speed-chart": {"figure": backdrop.figure(traces)},
            "fitness-chart": {"figure": convergence.fitness()},
            "energy-chart": {"figure": convergence.energy()},
        }

    note = ""
    for progress in optimization:
        note = f" {progress.note}." if progress.note else note
        text = f"{METHODS[method].label}: the best run of each {step_name(method).lower()}.{note}"
        yield Step(progress.number / progress.expected, text, partial(draw, progress.expected))
    result = optimization.result()
    summary = {"text": f"{at_equal_time(result).headline}, in the same time"}
    return Outcome(result.model_dump_json(), summary)
