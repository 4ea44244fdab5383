"""The fit of a train to a recorded run."""

from functools import partial

from components.charts import fit_charts
from engine.operation.identification import Identification, Identified, identify
from runtime.jobs.running import Outcome, Step, View, Work

_WITHOUT_LEVER = (
    " Without a lever, only stretches of coasting and of full power are used, and the strongest "
    "starts are taken as full power."
)


def _headline(found: Identified) -> str:
    miss = f"{found.rms(found.simulated_m_s):.2f} m/s RMS"
    if not found.estimates:
        return f"Fitting: {miss}"
    if found.flaws:
        return f"A poor fit, at {miss} from the record"
    return f"Simulated speed follows the record within {miss}"


def fit_view(found: Identified) -> View:
    record = found.identification.recording
    lead = f"{record.name}. Before the fit: {found.rms(found.unfitted_m_s):.2f} m/s."
    return {
        "identify-headline": {"children": _headline(found)},
        "identify-lead": {"children": lead + _WITHOUT_LEVER * bool(record.starts)},
        "fit-chart": {"figure": fit_charts.fit_chart(found)},
    }


def fit(inputs: str) -> Work:
    for done, found in identify(Identification.model_validate_json(inputs)):
        yield Step(done, "", partial(fit_view, found))
    return Outcome(found.model_dump_json(), {"text": _headline(found)})
