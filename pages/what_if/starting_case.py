"""Where What-if starts from: the railway as chosen, a variant, a scenario, a sweep or a run."""

import json
from functools import lru_cache
from typing import Any

from engine import METHODS, Result, wording
from engine.planning.windows.table import left_out
from engine.studies.variants import Variant
from engine.studies.what_if import Study, Sweep, starting_case
from pages.shared import scenario_form
from pages.shared.accounts import railway_of
from pages.what_if.solving import Solved, solved
from runtime.storage import railways, studies
from runtime.storage.results import saved_result
from runtime.storage.workspace import workspace


def origin_of(railway: railways.SavedRailway, address: dict[str, Any], sweep_id: str | None) -> str:
    """A little JSON, from which any server process finds the same starting case."""
    kind, _, key = str(address.get("start", "")).partition("/")
    if kind in ("study", "run"):
        return json.dumps([kind, key])
    if sweep_id:
        return json.dumps(["sweep", sweep_id])
    # The edits make it another origin once the railway has changed.
    origin = [railway.key, scenario_form.opening(railway, address), railway.edits]
    if kind != "variant":
        return json.dumps(["railway", *origin])
    # The origin holds the variant itself, which may be renamed or deleted while the page is open.
    variant = next((each for each in railway_of(railway).variants if each.name == key), None)
    return json.dumps([kind, *origin, variant and variant.model_dump(mode="json")])


def reopened(origin: str) -> Variant | None:
    kind, *_, document = json.loads(origin)
    return Variant(**document) if kind == "variant" and document else None


@lru_cache(maxsize=4)
def pinned(origin: str) -> tuple[Study, Solved]:
    """The study that the page opens with, and its starting case as solved."""
    kind, key, *choices = json.loads(origin)
    if kind == "study":
        study = studies.get(key).study
    elif kind == "sweep":
        study = Sweep.model_validate_json(workspace().runs.inputs(key)).study
    elif kind == "run":
        study = Study(scenario=starting_case(saved_result(key, Result).scenario.without_windows()))
    else:
        scenario = scenario_form.scenario_of(railways.get(key), choices[0])
        start, variant = starting_case(scenario), reopened(origin)
        study = variant.reopened(start) if variant else Study(scenario=start)
    return study, solved(study.scenario)


def departures(origin: str) -> list[str]:
    """Says so where the starting case cannot be the run that it comes from."""
    kind, key, *_ = json.loads(origin)
    if kind == "variant" and not reopened(origin):
        return ["That variant has been deleted or renamed, so the page starts from the railway."]
    run = saved_result(key, Result) if kind == "run" else None
    if run is None:
        return []
    said = left_out(run.scenario, "What-if")
    if run.scenario.method == "optimal":
        return said
    return [
        *said,
        f"That run took {wording.number(run.total.energy_kwh, 1)} kWh in motion, by "
        f"{METHODS[run.scenario.method].label}. What-if keeps its line, train and schedule, and "
        "drives them optimally, so that a change is not mixed up with a method's luck.",
    ]
