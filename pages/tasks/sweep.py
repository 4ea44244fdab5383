"""A what-if sweep and its tornado."""

from functools import partial

from components.charts import study_charts
from engine.studies.what_if import LEVERS, Sweep, Swept, swept
from runtime.jobs.running import Outcome, Step, View, Work


def sweep_view(found: Swept) -> View:
    first = LEVERS[study_charts.by_weight(found.swings)[0].lever].label
    impossible = found.energies_kwh.count(None)
    study = found.sweep.study
    lead = (
        f"Around this case: {study.in_words()}." if study.is_moved else "Around the starting case."
    )
    if impossible:
        lead += f" {impossible} impossible cases are left blank."
    return {
        "what-if-headline": {"children": f"{first} matters most, over the ranges shown"},
        "what-if-lead": {"children": lead},
        "tornado-chart": {"figure": study_charts.tornado(found)},
        "sweep-chart": {"figure": study_charts.sweep(found)},
    }


def sweep(inputs: str) -> Work:
    for found in swept(Sweep.model_validate_json(inputs)):
        yield Step(found.done, "", partial(sweep_view, found))
    return Outcome(
        found.model_dump_json(), {"text": sweep_view(found)["what-if-headline"]["children"]}
    )
