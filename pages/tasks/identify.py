"""The fit of a train to a recorded run."""

from functools import partial

from components.charts import fit_charts
from engine.operation.identification import Identification, Identified, identify
from runtime.jobs.running import Outcome, Step, View, Work


def fit_view(found: Identified) -> View:
    said = f"Simulated speed follows the record within {found.rms(found.simulated_m_s):.2f} m/s RMS"
    lead = (
        f"{found.identification.recording.name}. Before the fit: "
        f"{found.rms(found.unfitted_m_s):.2f} m/s."
    )
    return {
        "identify-headline": {"children": said},
        "identify-lead": {"children": lead},
        "fit-chart": {"figure": fit_charts.fit_chart(found)},
    }


def fit(inputs: str) -> Work:
    for done, found in identify(Identification.model_validate_json(inputs)):
        yield Step(done, "", partial(fit_view, found))
    return Outcome(
        found.model_dump_json(), {"text": fit_view(found)["identify-headline"]["children"]}
    )
