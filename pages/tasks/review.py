"""The review of a railway's logs."""

from engine.recorded import findings
from engine.recorded.logbook import Review
from engine.recorded.review import reviewing
from runtime.jobs.running import Outcome, Step, Work


def review(inputs: str) -> Work:
    work = reviewing(Review.model_validate_json(inputs))
    try:
        while True:
            yield Step(*next(work), dict)
    except StopIteration as end:
        return Outcome(end.value.model_dump_json(), {"text": findings.headline(end.value.runs)})
