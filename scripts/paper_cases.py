"""The cases that each paper reports, and how our figure for each is found."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import median
from typing import Any

from engine import METHODS, Result, Scenario, load_line, optimize
from engine.operation.six_strategies import NAMES, REDUCED, Performance, six_strategies
from engine.planning.optimization import ON_TIME_S
from engine.studies.papers import Finding, scenario_of
from scripts import infer_ankaray, infer_cbtc, infer_milan

SEEDS = range(20)
Run = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """`find` is told whether to run as published, and gets that column's findings above it."""

    name: str
    published: str
    why: str
    find: Callable[[bool, Sequence[Finding | None]], Finding | None]
    run: Run | None = None


@lru_cache(1)
def _results(run: str, as_published: bool) -> list[Result]:
    """Rows that follow one another often measure the same runs."""
    scenario = scenario_of(json.loads(run), as_published)
    if not METHODS[scenario.method].parts:
        return [] if as_published else [optimize(scenario)]
    return [optimize(scenario.changed(seed=seed)) for seed in SEEDS]


def _lateness(results: Sequence[Result]) -> str:
    late = [result.total.delay_s for result in results if result.total.delay_s > ON_TIME_S]
    seeds = "every seed" if len(late) == len(results) else f"{len(late)} of {len(results)} seeds"
    return f"{median(late):,.1f} s late, with {seeds}" if late else ""


def _measured(
    run: Run,
    measure: Callable[[Result], float],
    unit: str,
    decimals: int,
    deadline: bool = False,
    timed: bool = False,
) -> tuple[Callable[[bool, object], Finding | None], Run]:
    """The rest of a case that one scenario answers. A missed `deadline` is noted."""

    def find(as_published: bool, _: object) -> Finding | None:
        if not (results := _results(json.dumps(run), as_published)):
            return None
        ours = [measure(result) for result in results]
        low, middle, high = (f"{pick(ours):,.{decimals}f}" for pick in (min, median, max))
        time = f" in {median(result.total.time_s for result in results):.1f} s"
        return Finding(
            value=middle + unit + time * timed,
            spread=f"{low} to {high}" if len(ours) > 1 else "",
            note=_lateness(results) if deadline else "",
        )

    return find, run


def _kwh(result: Result) -> float:
    return result.total.energy_kwh


def _mj(result: Result) -> float:
    return 3.6 * result.total.energy_kwh


def _seconds(result: Result) -> float:
    return result.total.time_s


def _saving(result: Result) -> float:
    return result.total.saving_pct


def milan() -> Iterator[Case]:
    flat_out, search = ({"line": "milan", "method": name} for name in ("flat-out", "coast-ga"))
    why = "Not fitted. One gradient stands for each segment's profile."
    yield Case("Flat-out time", "1,680 s", why, *_measured(flat_out, _seconds, " s", 0))
    why = "The gradients are fitted to it."
    yield Case("Flat-out energy", "2,143 MJ", why, *_measured(flat_out, _mj, " MJ", 0))
    why = "Inferred gradients, and no PI controller in the loop. No gain is claimed."
    yield Case("`coast-ga` saving", "32.89%", why, *_measured(search, _saving, "%", 2))

    def extra(result: Result) -> float:
        return 100 * result.total.extra_time_s / result.total.flat_out_time_s

    def furthest(result: Result) -> float:
        return max(100 * abs(s.delay_s) / s.scheduled_time_s for s in result.segments)

    why = "The penalty trades a little lateness for energy, in all three."
    yield Case("`coast-ga` extra time", "10.57%", why, *_measured(search, extra, "%", 2))
    why = (
        "On our inferred descent F – G takes no net energy, and there the published fitness is "
        "undefined. Our default stays within the 3% band."
    )
    name = "`coast-ga` furthest off schedule"
    yield Case(name, "2.69%", why, *_measured(search, furthest, "%", 2))
    for method, why in (
        ("optimal", "The most that driving can save on this model, with these segment times."),
        ("cruising", "What the added time buys by itself."),
    ):
        run = {"line": "milan", "method": method, "supplement_pct": 10.57}
        yield Case(f"`{method}` saving at +10.57%", "", why, *_measured(run, _saving, "%", 2))


def ankaray() -> Iterator[Case]:
    flat_out = {"line": "ankaray", "method": "flat-out"}
    why = (
        "The paper's times are about 1 s a segment above plain kinematics, and 10 s on Aşti – Emek."
    )
    yield Case("Flat-out time", "560.4 s", why, *_measured(flat_out, _seconds, " s", 1))
    why = "The paper's two restricted segments use too little for a train that regains speed."
    yield Case("Flat-out energy", "146.35 MJ", why, *_measured(flat_out, _mj, " MJ", 2))
    why = (
        "Force ranges and search settings are not published, and our baseline is higher. No gain "
        "is claimed."
    )
    for method, seconds, saving in (("force-ga", 595.9, "10.47%"), ("force-abc", 584.15, "8.92%")):
        extra = 100 * (seconds / 560.4 - 1)
        run = {"line": "ankaray", "method": method, "supplement_pct": round(extra, 4)}
        name = f"`{method}` saving within +{extra:.2f}%"
        yield Case(name, saving, why, *_measured(run, _saving, "%", 2, deadline=True))
        why = "As above."


def eskisehir() -> Iterator[Case]:
    published = {
        (345, False): (10.18, 10.45, 9.85),
        (350, False): (10.00, 10.26, 9.78),
        (360, False): (9.84, 10.16, 9.39),
        (345, True): (11.28, 11.52, 10.95),
        (350, True): (10.95, 11.34, 10.62),
        (360, True): (10.35, 10.69, 10.02),
    }
    why = (
        "Half of the gradients, the curves' lengths and the units of resistance are not "
        "published. No gain is claimed."
    )
    for (seconds, loaded), energies in published.items():
        run = {"line": "eskisehir", "run_time_s": seconds, "loaded": loaded}
        case = f"{seconds} s, {'loaded' if loaded else 'empty'}"
        shared = run | {"share_slack": True}
        yield Case(f"`optimal`, {case}", "", why, *_measured(shared, _kwh, " kWh", 2))
        why = "As above."
        for method, kwh in zip(("gsa", "firefly", "bb-bc"), energies, strict=True):
            ours = _measured(run | {"method": method}, _kwh, " kWh", 2, deadline=True)
            yield Case(f"`{method}`, {case}", f"{kwh:.2f} kWh", why, *ours)


def voyager() -> Iterator[Case]:
    published = {1040: (475.6, 453.1), 1200: (354.7, 356.1), 1520: (301.2, 301.3)}
    why = "The route is a reconstruction: the paper's stands only in figures. No gain is claimed."
    for seconds, energies in published.items():
        run = {"line": "voyager", "run_time_s": seconds}
        yield Case(f"`optimal`, {seconds:,} s", "", why, *_measured(run, _mj, " MJ", 1))
        why = "As above."
        for method, mj in zip(("nsga2", "mopso"), energies, strict=True):
            ours = _measured(run | {"method": method}, _mj, " MJ", 1, deadline=True)
            yield Case(f"`{method}`, {seconds:,} s", f"{mj} MJ", why, *ours)


_CBTC: Run = {"line": "cbtc", "supplement_pct": 15}


def _least_with_reduced_forces(scenario: Scenario) -> float:
    forces = ("max_traction_force_n", "max_friction_force_n")
    train = scenario.line.train
    assert train
    weaker = train.changed(**{name: REDUCED * getattr(train, name) for name in forces})
    schedule = optimize(scenario).total.scheduled_time_s
    return _kwh(optimize(Scenario(line=scenario.line, train=weaker, run_time_s=schedule)))


@cache
def _six() -> list[Performance]:
    return six_strategies(scenario_of(_CBTC))


def _cruised(index: int) -> Callable[[bool, object], Finding | None]:
    def find(as_published: bool, _: object) -> Finding | None:
        if as_published:
            return None
        return Finding(value=f"{_six()[index].energy_kwh:.2f} kWh in {_six()[index].time_s:.1f} s")

    return find


def _ranking(energies: Sequence[float]) -> str:
    return ", ".join(str(energies.index(kwh) + 1) for kwh in sorted(energies))


def _ranked(_: bool, above: Sequence[Finding | None]) -> Finding:
    energies = [
        float(found.value.split()[0]) if found else _six()[index].energy_kwh
        for index, found in enumerate(above)
    ]
    return Finding(value=_ranking(energies))


def cbtc() -> Iterator[Case]:
    energies = (26.16, 25.85, 21.22, 19.88, 17.47, 18.89)
    times = (116, 132.5, 133, 133, 132.5, 133.5)
    reasons = (
        "Resistance is fitted to this, before delays. ATO holds a little under the limit.",
        "At 70% the train is still early on level track; the paper's gradients are not published.",
        "Level track, and a schedule of 115% of our longer flat-out time. No gain is claimed.",
        *["As above."] * 2,
        "On level track, even `optimal` needs "
        f"{_least_with_reduced_forces(scenario_of(_CBTC)):.2f} kWh at 70%, before delays.",
    )
    search = _CBTC | {"method": "ato-ga"}
    reduced = dict.fromkeys(("traction_pct", "braking_pct"), 100 * REDUCED)
    searches = iter((search, search | {"strategy": {"settings": reduced}}))
    for index, (name, kwh, seconds) in enumerate(zip(NAMES, energies, times, strict=True)):
        told = f"{index + 1}. {name}", f"{kwh:.2f} kWh in {seconds:g} s", reasons[index]
        if "ato-ga" in name:
            yield Case(*told, *_measured(next(searches), _kwh, " kWh", 2, timed=True))
        else:
            yield Case(*told, _cruised(index))
    why = "The sixth falls behind, for the reason above."
    yield Case("Ranking, least energy first", _ranking(energies), why, _ranked)


# Each paper's source, its cases, and what running it as published shows.
PAPERS: dict[str, tuple[str, Callable[[], Iterator[Case]], str]] = {
    "Milan": (
        infer_milan.SOURCE,
        milan,
        "As published, the search saves a little more than by default, because it arrives later.",
    ),
    "Ankaray": (
        infer_ankaray.SOURCE,
        ankaray,
        "As published, nothing bounds lateness, so both searches settle on the least forces "
        "that they may use and arrive minutes late. That figure follows from our range of forces, "
        "and is no saving on the schedule.",
    ),
    "Eskisehir": (
        load_line("eskisehir").source,
        eskisehir,
        "As published, all three searches are on time and take more energy than by default. "
        "The firefly comes last, as in the paper, but Big Bang-Big Crunch does not come first.",
    ),
    "Voyager": (
        load_line("voyager").source,
        voyager,
        "The departures move the medians by about 3% at most. At the longest time, the searches "
        "vary more as published.",
    ),
    "CBTC": (
        infer_cbtc.SOURCE,
        cbtc,
        "The medians hardly move as published, but the worst seeds end far from them.",
    ),
}
