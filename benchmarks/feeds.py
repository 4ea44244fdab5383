"""From a GTFS feed to a saved line: Hyderabad's, and a made-up one of a city's size."""

import os
import subprocess
import tempfile
import zipfile
from pathlib import Path

from benchmarks.cases import SHARED
from benchmarks.dashboard import COMMAND
from benchmarks.timing import Rows, seconds

HYDERABAD = SHARED / "data" / "gtfs" / "hyderabad-metro.zip"
_ROUTES, _TRIPS, _STOPS = 600, 300, 30


def write_city(path: Path) -> int:
    """A feed with one metro among many buses. Gives the size of its stop times in bytes."""
    stops = (f"{n},Stop {n},{48 + n / 100},9\n" for n in range(_STOPS))
    routes = (f"R{n},{3 if n else 1}\n" for n in range(_ROUTES))
    trips = [(f"R{route}", f"R{route}-{n}") for route in range(_ROUTES) for n in range(_TRIPS)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as feed:
        feed.writestr("stops.txt", "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(stops))
        feed.writestr("routes.txt", "route_id,route_type\n" + "".join(routes))
        listed = "".join(f"{route},WK,{trip}\n" for route, trip in trips)
        feed.writestr("trips.txt", "route_id,service_id,trip_id\n" + listed)
        with feed.open("stop_times.txt", "w") as table:
            table.write(b"trip_id,stop_id,stop_sequence,arrival_time,departure_time,"
                        b"shape_dist_traveled\n")  # fmt: skip
            for number, (_, trip) in enumerate(trips):
                minutes = (divmod(300 + 3 * (number % _TRIPS) + 2 * n, 60) for n in range(_STOPS))
                rows = (
                    f"{trip},{n},{n},{h:02}:{m:02}:00,{h:02}:{m:02}:25,{1150 * n}\n"
                    for n, (h, m) in enumerate(minutes)
                )
                table.write("".join(rows).encode())
        return feed.getinfo("stop_times.txt").file_size


def convert(feed: Path, folder: str, *answers: str) -> float:
    """In a process of its own, whose greatest memory in MB is returned."""
    flags = [f"--answer={answer}" for answer in answers]
    command = [*COMMAND, "convert", str(feed), f"{folder}/line.json", *flags]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{feed} was not converted.")
    return usage.ru_maxrss / 1024


def measure() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        label = "Hyderabad's feed to a saved line, with start-up"
        if HYDERABAD.exists():
            time = seconds(lambda: convert(HYDERABAD, folder, "route=RED", "service=WK"), 3)
            yield label, f"{time:.1f} s", "2 s"
        else:
            yield label, f"skipped: no {HYDERABAD}", "2 s"
        city, memory = Path(folder, "city.zip"), []
        size = write_city(city)
        time = seconds(lambda: memory.append(convert(city, folder, "route=R0", "service=WK")), 1)
        label = f"A feed with {size / 2**20:.0f} MB of stop times to a saved line"
        yield label, f"{time:.1f} s, {memory[0]:.0f} MB", ""
