"""The reverse direction of a line: its own track where the map has it, and else a mirror."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.formats.maps.railmap import Stop
from engine.formats.maps.run import Run
from engine.physics.records import Floats


class WayBack(NamedTuple):
    """Runs that follow one another, and how far along them each station lies, the last first."""

    runs: list[Run]
    calls_m: Floats


def whole(run: Run) -> WayBack:
    return WayBack([run], run.posts[run.calls])


def fitted(forward: Run, back: Run, pairs: Sequence[tuple[int, int]]) -> WayBack:
    """`pairs` are the stations that both call at. Beyond the outermost, the line is mirrored.

    Between them, a station that only the forward run has keeps its share of the distance.
    """
    mirror, last = forward.mirrored(), len(forward.calls) - 1
    stations, calls = [last - station for station, _ in pairs], [call for _, call in pairs]
    own, mirrored_m = back.between(calls[0], calls[-1]), mirror.posts[mirror.calls]
    own_m = back.posts[back.calls][calls] - back.posts[back.calls[calls[0]]]
    longer_m = own_m - (mirrored_m[stations] - mirrored_m[stations[0]])
    runs = mirror.between(0, stations[0]), own, mirror.between(stations[-1], last)
    calls_m = mirrored_m + np.interp(mirrored_m, mirrored_m[stations], longer_m)
    return WayBack([run for run in runs if run.passages], calls_m)


def differences(
    stops: Sequence[Stop], back: Sequence[Stop], pairs: Sequence[tuple[int, int]]
) -> list[str]:
    """Notices of the stops that only one direction has."""
    only_out, only_back = (
        ", ".join(stop.name for number, stop in enumerate(listed) if number not in both)
        for listed, both in zip((stops, back), zip(*pairs, strict=True), strict=True)
    )
    notices = (
        only_out and f"The map's way back does not call at {only_out}. The line does, both ways.",
        only_back and f"Only the map's way back calls at {only_back}. The line does not.",
    )
    return list(filter(None, notices))
