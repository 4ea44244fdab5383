"""What background jobs compute, by kind of run, and what they draw on the way."""

from collections.abc import Sequence
from functools import partial

from components import comparison_charts, operation_charts, study_charts, trade_off_charts
from components.charts import Trace
from components.convergence import Convergence, step_name
from components.grids import grid_height
from components.result_parts import describe
from components.speed_chart import Backdrop, sketched
from components.theme import ACCENT
from engine import METHODS, Optimization, Scenario, wording
from engine.operation.identification import Identification, Identified, identify
from engine.operation.traffic import Simulated, Traffic, simulate
from engine.studies.comparison import Compared, Comparison, Standing, Trial, standings
from engine.studies.trade_off import TradeOff, TradeOffSearch
from engine.studies.what_if import LEVERS, Sweep, Swept, swept
from runtime.jobs import Outcome, Step, Task, View, Work

_LATE_S = 5
DIRECT_LABELS = {method.label for method in METHODS.values() if not method.parts}


def optimize(inputs: str) -> Work:
    optimization = Optimization(Scenario.model_validate_json(inputs))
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
    summary = {"text": wording.headline(result.total)}
    return Outcome(result.model_dump_json(), summary)


def comparison_view(backdrop: Backdrop, ranked: Sequence[Standing], *more: Trace) -> View:
    league = comparison_charts.league(ranked)
    searches = [row for row in league if row["label"] not in DIRECT_LABELS]
    best = next(iter(searches or league), None)
    said = (
        f"{best['label']} comes nearest: {best['gap_text']} over the optimum"
        if best
        else "Working…"
    )
    return {
        "compare-headline": {"children": said},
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
    said = comparison_view(backdrop, standings(trials))["compare-headline"]["children"]
    return Outcome(compared.model_dump_json(), {"text": said})


def trade_off_view(found: TradeOff, chosen: tuple[int, int] | None = None) -> View:
    volumes = (f"{METHODS[f.method].label} {f.hypervolume_pct[-1]:.1f}%" for f in found.fronts)
    return {
        "trade-off-lead": {"children": f"Hypervolume against the optimum: {', '.join(volumes)}."},
        "front-chart": {"figure": trade_off_charts.fronts(found, chosen)},
        "hypervolume-chart": {"figure": trade_off_charts.hypervolumes(found)},
    }


def trade_off(inputs: str) -> Work:
    search = TradeOffSearch(Scenario.model_validate_json(inputs))

    def draw(headline: str) -> View:
        view = trade_off_view(search.result(with_vectors=False))
        return view | {"trade-off-headline": {"children": headline}}

    for number, last in search:
        yield Step(number / last, "", partial(draw, f"Generation {number} of {last}"))
    found = search.result()
    return Outcome(
        found.model_dump_json(), {"text": trade_off_view(found)["trade-off-lead"]["children"]}
    )


def sweep_view(found: Swept) -> View:
    first = LEVERS[study_charts.by_weight(found.swings)[0].lever].label
    impossible = found.energies_kwh.count(None)
    lead = (
        f"{found.sweep.study.in_words()}."
        + f" {impossible} impossible cases are left blank." * bool(impossible)
    )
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


def traffic_view(found: Simulated) -> View:
    service, (kwh, seconds) = found.traffic.service, operation_charts.disturbance(found)
    said = (
        f"A delay of {service.delay_s:g} s costs {wording.number(kwh, 1)} kWh, and "
        f"{wording.seconds(seconds)} of lateness at the end"
    )
    lead = (
        f"{describe(found.traffic.scenario)}: {len(found.journeys)} trains, {service.headway_s:g} "
        "s apart."
    )
    if (late := found.undisturbed[-1].lateness_s) > _LATE_S:
        lead += (
            f" Even undisturbed, the last is {late:.0f} s late: the line cannot keep this "
            "timetable."
        )
    return {
        "traffic-headline": {"children": said},
        "traffic-lead": {"children": lead},
        "traffic-diagram": {"figure": operation_charts.time_distance(found)},
    }


def traffic(inputs: str) -> Work:
    asked = Traffic.model_validate_json(inputs)
    for found in simulate(asked):
        yield Step(len(found.journeys) / asked.service.trains, "", partial(traffic_view, found))
    return Outcome(
        found.model_dump_json(), {"text": traffic_view(found)["traffic-headline"]["children"]}
    )


def fit_view(found: Identified) -> View:
    said = f"Simulated speed follows the record within {found.rms(found.simulated_m_s):.2f} m/s RMS"
    lead = (
        f"{found.identification.recording.name}. Before the fit: "
        f"{found.rms(found.unfitted_m_s):.2f} m/s."
    )
    return {
        "identify-headline": {"children": said},
        "identify-lead": {"children": lead},
        "fit-chart": {"figure": operation_charts.fit_chart(found)},
    }


def fit(inputs: str) -> Work:
    for done, found in identify(Identification.model_validate_json(inputs)):
        yield Step(done, "", partial(fit_view, found))
    return Outcome(
        found.model_dump_json(), {"text": fit_view(found)["identify-headline"]["children"]}
    )


TASKS: dict[str, Task] = {
    "optimize": optimize,
    "compare": compare,
    "trade-off": trade_off,
    "what-if": sweep,
    "traffic": traffic,
    "identify": fit,
}
