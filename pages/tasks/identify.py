"""The fit of a train to a recorded run, or to the meter in some logs."""

from functools import partial

from components.charts import fit_charts
from engine.operation.identification import Identification, Identified, identify
from engine.recorded.calibration.calibrate import calibrating
from engine.recorded.logbook import Review
from runtime.jobs.kinds import Fitting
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


def showing(by_meter: bool) -> View:
    """Each kind of fit has its own cards."""
    return {"by-meter": {"hidden": not by_meter}, "by-speed": {"hidden": by_meter}}


def fit_view(found: Identified) -> View:
    record = found.identification.recording
    lead = f"{record.name}. Before the fit: {found.rms(found.unfitted_m_s):.2f} m/s."
    return showing(by_meter=False) | {
        "identify-headline": {"children": _headline(found)},
        "identify-lead": {"children": lead + _WITHOUT_LEVER * bool(record.starts)},
        "fit-chart": {"figure": fit_charts.fit_chart(found)},
    }


def _by_speed(identification: Identification) -> Work:
    for done, found in identify(identification):
        yield Step(done, "", partial(fit_view, found))
    return Outcome(found.model_dump_json(), {"text": _headline(found)})


def _by_meter(review: Review) -> Work:
    work = calibrating(review)
    try:
        while True:
            yield Step(*next(work), partial(showing, by_meter=True))
    except StopIteration as end:
        return Outcome(end.value.model_dump_json(), {"text": end.value.headline})


def fit(inputs: str) -> Work:
    task = Fitting.model_validate_json(inputs).root
    return (yield from _by_meter(task) if isinstance(task, Review) else _by_speed(task))
