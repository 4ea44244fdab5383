"""From a GTFS feed to a network's total: Hyderabad's, and a made-up one of 40 routes."""

import json
import os
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Iterator
from itertools import accumulate, product
from pathlib import Path
from random import Random

from benchmarks.dashboard import COMMAND
from benchmarks.feeds import HYDERABAD
from benchmarks.timing import Rows
from engine.reports import REPORTS

_ROUTES = 40
# Each kind of day has its days of the week, and a headway in seconds.
_DAYS = {"WK": ("1,1,1,1,1,0,0", 360), "SA": ("0,0,0,0,0,1,0", 480), "SU": ("0,0,0,0,0,0,1", 600)}
_PEAK_HOURS = (7, 8, 16, 17)
_DWELL_S = 25
_HEADINGS = {
    "agency": "agency_name",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date",
    "routes": "route_id,route_type",
    "stops": "stop_id,stop_name,stop_lat,stop_lon",
    "trips": "route_id,service_id,trip_id,direction_id",
    "stop_times": "trip_id,stop_id,stop_sequence,arrival_time,departure_time,shape_dist_traveled",
}


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _route(number: int) -> Iterator[tuple[str, str]]:
    """Rows, each after its table. Peak trips are slower, and every fourth trip turns short."""
    random, route = Random(number), f"R{number}"
    lengths = [random.randint(600, 1800) for _ in range(random.randint(15, 34))]
    posts = list(accumulate(lengths, initial=0))
    yield "routes", f"{route},1"
    for n, post in enumerate(posts):
        yield "stops", f"{route}-{n},Stop {n} of {route},{48 + post / 111_195},{9 + number / 100}"
    for (service, (_, headway_s)), way in product(_DAYS.items(), (0, 1)):
        for count, now in enumerate(range(5 * 3600, 23 * 3600, headway_s)):
            trip, pace = f"{route}-{service}-{way}-{count}", 1 + 0.05 * (now // 3600 in _PEAK_HOURS)
            calls = range(len(posts) * 2 // 3 if count % 4 == 3 else len(posts))[:: 1 - 2 * way]
            yield "trips", f"{route},{service},{trip},{way}"
            for order, n in enumerate(calls):
                metres = abs(posts[n] - posts[calls[max(order - 1, 0)]])
                now += round(pace * (32 + metres / 19)) if order else 0
                times = f"{_clock(now)},{_clock(now := now + _DWELL_S)}"
                so_far = abs(posts[n] - posts[calls[0]])
                yield "stop_times", f"{trip},{route}-{n},{order},{times},{so_far}"


def write_network(path: Path) -> None:
    tables = {name: [heading] for name, heading in _HEADINGS.items()}
    tables["agency"].append("Made-up Metro")
    tables["calendar"] += (f"{key},{days},20250101,20251231" for key, (days, _) in _DAYS.items())
    for number in range(_ROUTES):
        for table, row in _route(number):
            tables[table].append(row)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as feed:
        for name, rows in tables.items():
            feed.writestr(f"{name}.txt", "\n".join(rows))


def _cost(feed: Path, *flags: str) -> str:
    """Of the command in a process of its own, with its start-up."""
    command, started = [*COMMAND, "network", str(feed), "--json", *flags], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status or json.loads(printed)["unread"]:
        raise RuntimeError(f"Not every route of {feed} was counted.")
    wall_s, cpu_s = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    return f"{wall_s:.1f} s, {cpu_s:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB"


def measure() -> Rows:
    label = "Hyderabad, from feed to total"
    if HYDERABAD.exists():
        yield f"{label}, without ranges", _cost(HYDERABAD, "--no-ranges"), "5 s"
        yield f"{label}, with ranges", _cost(HYDERABAD), ""
    else:
        yield label, f"skipped: no {HYDERABAD}", "5 s"
    with tempfile.TemporaryDirectory() as folder:
        write_network(city := Path(folder, "city.zip"))
        label, train = f"A made-up network of {_ROUTES} routes", "--train=metro"
        yield f"{label}, without ranges", _cost(city, train, "--no-ranges"), "60 s, 1 GB"
        yield f"{label}, with ranges", _cost(city, train), "60 s, 1 GB"
        reports = (f"--output={folder}/city.{kind}" for kind in REPORTS)
        yield f"{label}, with ranges and all three reports", _cost(city, train, *reports), ""
