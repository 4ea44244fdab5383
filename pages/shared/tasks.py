"""What background jobs compute, by kind of run, and what they draw on the way."""

from functools import partial
from typing import Any

from components.convergence import Convergence, step_name
from components.speed_chart import Backdrop, sketched
from engine import METHODS, Optimization, Scenario, wording
from runtime.jobs import Outcome, Step, Task, Work


def optimize(inputs: str) -> Work:
    optimization = Optimization(Scenario.model_validate_json(inputs))
    method = optimization.scenario.method
    backdrop = Backdrop.of_optimization(optimization)

    def draw(expected: int) -> dict[str, dict[str, Any]]:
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
    summary = {"line": result.scenario.line.name, "text": wording.headline(result.total)}
    return Outcome(result.model_dump_json(), summary)


TASKS: dict[str, Task] = {"optimize": optimize}
