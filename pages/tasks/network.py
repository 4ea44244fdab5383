"""A network's lines, then their ranges, and then its reports."""

from collections.abc import Mapping
from functools import partial

from components import network_parts
from engine.reports import REPORTS, report
from engine.reports.map.colouring import outlines
from engine.savings.network import NetworkAccount, Unread, attempt
from engine.savings.network_work import Stage, stages
from engine.savings.ranking import Ranking, ranking
from runtime.jobs.network import Counted, NetworkResult, NetworkStudy, Report
from runtime.jobs.running import Outcome, Step, View, Work

# The shares of the progress bar that the savings and their ranges take. Reports take the rest.
_SAVINGS, _RANGES = 0.25, 0.6


def ranking_view(
    ranked: Ranking, counted: Mapping[str, Counted], waiting: int = 0, has_map: bool = False
) -> View:
    paths = {route: f"/savings?railway={each.key}" for route, each in counted.items()}
    headline = f"{'So far, ' * bool(waiting)}{ranked.conclusion}"
    return {
        "network-headline": {"children": headline},
        "network-ranking": {"children": network_parts.ranking(ranked, paths, has_map)},
    }


def _view(study: NetworkStudy, stage: Stage) -> View:
    if not stage.found:
        return {"network-ranking": {"children": None}}
    return ranking_view(ranking(stage.found, stage.ranged), study.counted, stage.waiting)


def _report(found: NetworkAccount, kind: str) -> Report:
    written = attempt("", found.name, partial(report, found, kind))
    if isinstance(written, Unread):
        return Report(notices=[written.reason])
    return Report(data=written[0], notices=written[1])


def network(inputs: str) -> Work:
    study = NetworkStudy.model_validate_json(inputs)
    count = max(len(study.railways), 1)
    for stage in stages(study.name, study.railways, study.unread):
        saved, ranged = count - stage.waiting, len(stage.ranged)
        text = f"Lines: {saved} of {count}." if stage.waiting else f"Ranges: {ranged} of {count}."
        done = (_SAVINGS * saved + _RANGES * ranged) / count
        yield Step(done, text, partial(_view, study, stage))
    assert stage.found
    reports = {}
    for number, kind in enumerate(REPORTS):
        done = 1 - (1 - _SAVINGS - _RANGES) * (1 - number / len(REPORTS))
        yield Step(done, "Writing the reports.", partial(_view, study, stage))
        reports[kind] = _report(stage.found, kind)
    result = NetworkResult(
        counted=study.counted,
        ranking=ranking(stage.found, stage.ranged),
        reports=reports,
        outlines=outlines(stage.found),
    )
    return Outcome(result.model_dump_json(), {"text": result.ranking.conclusion})
