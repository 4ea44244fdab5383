"""The blind trial: how often the range holds the true saving, and how far off the figure is."""

from concurrent.futures import ProcessPoolExecutor
from itertools import cycle

from benchmarks.blind.trial import Trial, held_pct, median_errors_pct, trial
from benchmarks.cases import SHARED
from benchmarks.timing import Rows
from engine.wording import signed

RAILWAYS = 240
_TTOBENCH_EVERY = 5
_GROUPS = {
    "train": ("whole", "brochure", "generic"),
    "gradients": ("given", "hidden"),
    "limits": ("given", "hidden"),
    "times": ("seconds", "minutes"),
    "driving": ("logs", "hidden"),
    "track": ("TTOBench", "made up"),
}


def _figures(trials: list[Trial]) -> str:
    with_sign, without = median_errors_pct(trials)
    return (
        f"{held_pct(trials):.0f}% held; median error {signed(with_sign)}%, in size {without:.0f}%"
    )


def measure() -> Rows:
    found = cycle(sorted(SHARED.glob("data/ttobench/tracks/*.json")))
    tracks = [None if seed % _TTOBENCH_EVERY else next(found, None) for seed in range(RAILWAYS)]
    with ProcessPoolExecutor() as pool:
        trials, informed = (
            list(pool.map(trial, range(RAILWAYS), [10] * RAILWAYS, tracks, [knows] * RAILWAYS))
            for knows in (False, True)
        )
    yield f"Blind trial of {RAILWAYS} railways", _figures(trials), "85 to 97%; 15%"
    yield "The same, with all the data that can be had", _figures(informed), "85 to 97%; 15%"
    for part, states in _GROUPS.items():
        for state in states:
            if some := [each for each in trials if each.known[part] == state]:
                yield f"Of the first, {len(some)} with {part}: {state}", _figures(some), ""
