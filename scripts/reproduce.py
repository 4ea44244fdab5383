"""Set each paper's figures beside ours, over 20 seeds. Writes docs/papers.md and the app's copy.

python -m scripts.reproduce [PAPER ...]

All five take about half an hour on two cores. Papers that are not named keep their figures.
"""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median

from engine import Result, Scenario, load_line, optimize
from engine.operation.six_strategies import NAMES, REDUCED, six_strategies
from scripts import infer_ankaray, infer_cbtc, infer_milan

ROOT = Path(__file__).parent.parent
FIGURES = ROOT / "assets" / "reproduced.json"
SEEDS = range(20)
HEADINGS = ["Case", "Published", "Ours", "Range over seeds", "Why they differ"]
INTRODUCTION = (
    f"Searches show the median and range over {len(SEEDS)} seeds. Missing inputs were inferred "
    "from each paper's baseline alone, never from its optimized results. Where inputs are "
    "missing, a lower energy than the paper's is no gain over it."
)

Rows = Iterator[list[str]]


def row(
    case: str, published: str, ours: Sequence[float], unit: str, decimals: int, why: str = ""
) -> list[str]:
    low, middle, high = (f"{value:,.{decimals}f}" for value in (min(ours), median(ours), max(ours)))
    return [case, published, f"{middle}{unit}", f"{low} to {high}" if len(ours) > 1 else "", why]


def seeded(scenario: Scenario, *measures: Callable[[Result], float]) -> list[tuple[float, ...]]:
    results = (optimize(scenario.changed(seed=seed)) for seed in SEEDS)
    return list(
        zip(*([measure(result) for measure in measures] for result in results), strict=True)
    )


def milan() -> Rows:
    scenario = Scenario(line=load_line("milan"))
    best = optimize(scenario.changed(supplement_pct=10.57)).total
    yield row(
        "Flat-out time",
        "1,680 s",
        [best.flat_out_time_s],
        " s",
        0,
        "Not fitted. One gradient stands for each segment's profile.",
    )
    yield row(
        "Flat-out energy",
        "2,143 MJ",
        [3.6 * best.flat_out_energy_kwh],
        " MJ",
        0,
        "The gradients are fitted to it.",
    )
    savings, times, worst = seeded(
        scenario.changed(method="coast-ga"),
        lambda r: r.total.saving_pct,
        lambda r: 100 * r.total.extra_time_s / r.total.flat_out_time_s,
        lambda r: max(100 * abs(s.delay_s) / s.scheduled_time_s for s in r.segments),
    )
    yield row(
        "`coast-ga` saving",
        "32.89%",
        savings,
        "%",
        2,
        "Inferred gradients, and no PI controller in the loop. No gain is claimed.",
    )
    yield row(
        "`coast-ga` extra time",
        "10.57%",
        times,
        "%",
        2,
        "The penalty trades a little lateness for energy, in both.",
    )
    yield row(
        "`coast-ga` furthest off schedule", "2.69%", worst, "%", 2, "Both stay within the 3% band."
    )
    yield row(
        "`optimal` saving at +10.57%",
        "",
        [best.saving_pct],
        "%",
        2,
        "The most that driving can save on this model, with these segment times.",
    )
    cruising = 100 * (1 - best.cruising_energy_kwh / best.flat_out_energy_kwh)
    yield row(
        "`cruising` saving at +10.57%",
        "",
        [cruising],
        "%",
        2,
        "What the added time buys by itself.",
    )


def ankaray() -> Rows:
    scenario = Scenario(line=load_line("ankaray"))
    flat_out = optimize(scenario.changed(method="flat-out")).total
    yield row(
        "Flat-out time",
        "560.4 s",
        [flat_out.time_s],
        " s",
        1,
        "The paper's times are about 1 s a segment above plain kinematics, and 10 s on Aşti "
        "– Emek.",
    )
    yield row(
        "Flat-out energy",
        "146.35 MJ",
        [3.6 * flat_out.energy_kwh],
        " MJ",
        2,
        "The paper's two restricted segments use too little for a train that regains speed.",
    )
    for method, seconds, saving in (("force-ga", 595.9, "10.47%"), ("force-abc", 584.15, "8.92%")):
        extra = 100 * (seconds / 560.4 - 1)
        (savings,) = seeded(
            scenario.changed(method=method, supplement_pct=extra), lambda r: r.total.saving_pct
        )
        why = (
            "Force ranges and search settings are not published, and our baseline is higher. No "
            "gain is claimed."
        )
        yield row(f"`{method}` saving within +{extra:.2f}%", saving, savings, "%", 2, why)


def eskisehir() -> Rows:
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
        scenario = Scenario(line=load_line("eskisehir"), run_time_s=seconds, loaded=loaded)
        case = f"{seconds} s, {'loaded' if loaded else 'empty'}"
        best = optimize(scenario.changed(share_slack=True)).total.energy_kwh
        yield row(f"`optimal`, {case}", "", [best], " kWh", 2, why)
        why = "As above."
        for method, energy in zip(("gsa", "firefly", "bb-bc"), energies, strict=True):
            (ours,) = seeded(scenario.changed(method=method), lambda r: r.total.energy_kwh)
            yield row(f"`{method}`, {case}", f"{energy:.2f} kWh", ours, " kWh", 2, why)


def voyager() -> Rows:
    why = "The route is a reconstruction: the paper's stands only in figures. No gain is claimed."
    for seconds, energies in (
        (1040, (475.6, 453.1)),
        (1200, (354.7, 356.1)),
        (1520, (301.2, 301.3)),
    ):
        scenario = Scenario(line=load_line("voyager"), run_time_s=seconds)
        yield row(
            f"`optimal`, {seconds:,} s",
            "",
            [3.6 * optimize(scenario).total.energy_kwh],
            " MJ",
            1,
            why,
        )
        why = "As above."
        for method, energy in zip(("nsga2", "mopso"), energies, strict=True):
            (ours,) = seeded(scenario.changed(method=method), lambda r: 3.6 * r.total.energy_kwh)
            yield row(f"`{method}`, {seconds:,} s", f"{energy} MJ", ours, " MJ", 1, why)


def _least_with_reduced_forces(scenario: Scenario) -> float:
    forces = ("max_traction_force_n", "max_friction_force_n")
    train = scenario.line.train
    assert train
    weaker = train.changed(**{name: REDUCED * getattr(train, name) for name in forces})
    schedule = optimize(scenario).total.scheduled_time_s
    return optimize(
        Scenario(line=scenario.line, train=weaker, run_time_s=schedule)
    ).total.energy_kwh


def cbtc() -> Rows:
    published = (
        (26.16, 116),
        (25.85, 132.5),
        (21.22, 133),
        (19.88, 133),
        (17.47, 132.5),
        (18.89, 133.5),
    )
    scenario = Scenario(line=load_line("cbtc"), supplement_pct=15)
    trials = [six_strategies(scenario.changed(seed=seed)) for seed in SEEDS]
    reasons = (
        "Resistance is fitted to this, before delays. ATO holds a little under the limit.",
        "At 70% the train is still early on level track; the paper's gradients are not published.",
        "Level track, and a schedule of 115% of our longer flat-out time. No gain is claimed.",
        *["As above."] * 2,
        f"On level track, even `optimal` needs {_least_with_reduced_forces(scenario):.2f} kWh "
        "at 70%, before delays.",
    )
    energies = [[trial[index].energy_kwh for trial in trials] for index in range(len(NAMES))]
    for index, (name, (kwh, seconds)) in enumerate(zip(NAMES, published, strict=True)):
        time = median(trial[index].time_s for trial in trials)
        found = row(
            f"{index + 1}. {name}",
            f"{kwh:.2f} kWh in {seconds:g} s",
            energies[index] if "ato-ga" in name else energies[index][:1],
            " kWh",
            2,
            reasons[index],
        )
        found[2] += f" in {time:.1f} s"
        yield found

    def ranking(values: Sequence[float]) -> str:
        return ", ".join(str(values.index(value) + 1) for value in sorted(values))

    theirs, ours = ranking([kwh for kwh, _ in published]), ranking([median(e) for e in energies])
    yield [
        "Ranking, least energy first",
        theirs,
        ours,
        "",
        "The same." if theirs == ours else "Not the same, for the reasons above.",
    ]


def main(chosen: Sequence[str]) -> None:
    papers = (
        ("Milan", infer_milan.SOURCE, milan),
        ("Ankaray", infer_ankaray.SOURCE, ankaray),
        ("Eskisehir", load_line("eskisehir").source, eskisehir),
        ("Voyager", load_line("voyager").source, voyager),
        ("CBTC", infer_cbtc.SOURCE, cbtc),
    )
    if unknown := set(chosen) - {name for name, *_ in papers}:
        sys.exit(f"{', '.join(unknown)}: choose from {', '.join(name for name, *_ in papers)}")
    before = json.loads(FIGURES.read_text(encoding="utf-8"))["papers"] if chosen else []
    kept = {table["name"]: table["rows"][1:] for table in before if table["name"] not in chosen}
    tables = []
    text = f"# Published against reproduced\n\n{INTRODUCTION} `make reproduce` writes this page.\n"
    for name, source, make in papers:
        print(name, flush=True)
        rows = kept.get(name) or list(make())
        tables.append({"name": name, "source": source, "rows": [HEADINGS, *rows]})
        text += f"\n## {name}\n\n{source}.\n\n"
        for cells in (HEADINGS, ["---"] * len(HEADINGS), *rows):
            text += f"| {' | '.join(cells)} |\n"
    (ROOT / "docs" / "papers.md").write_text(text, encoding="utf-8")
    document = {"version": 1, "introduction": INTRODUCTION, "papers": tables}
    FIGURES.write_text(json.dumps(document, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
