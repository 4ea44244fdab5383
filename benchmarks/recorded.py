"""`coastline review` on a thousand runs between Milan's stations, and on ten times as many."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.dashboard import COMMAND
from benchmarks.timing import Rows
from engine import Scenario, load_line
from engine.recorded.example import example_logs


def _reviewed(paths: list[Path]) -> tuple[int, float, float]:
    """The runs found, the seconds from start to exit, and the peak memory in MB."""
    started = time.perf_counter()
    command = [*COMMAND, "review", "milan", *map(str, paths), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        printed = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - started
    return len(json.loads(printed)["segments"]), seconds, usage.ru_maxrss / 1024


def measure() -> Rows:
    line = load_line("milan")
    scenario = Scenario(line=line, train=line.train)
    logs = [log.data for seed in range(4) for log in example_logs(scenario, seed)[:2]]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.csv") for number in range(10 * len(logs))]
        for number, path in enumerate(paths):
            # A file that is given twice counts once, so each gets a title of its own.
            path.write_bytes(f"# Log {number}\n".encode() + logs[number % len(logs)])
        _reviewed(paths[:1])
        runs, seconds, _ = _reviewed(paths[: len(logs)])
        yield f"Review of {runs:,} recorded runs", f"{seconds:.1f} s", "20 s"
        runs, longer, megabytes = _reviewed(paths)
        yield f"Review of {runs:,} recorded runs", f"{longer / seconds:.1f} times that", "12 times"
        yield "Its peak memory", f"{megabytes:,.0f} MB", "1,000 MB"
