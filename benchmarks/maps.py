"""From a map to a saved line: Kraków's trams, and a made-up extract of a region's size."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import osmium

from benchmarks.cases import SHARED
from benchmarks.feeds import convert
from benchmarks.timing import Rows, seconds

KRAKOW = SHARED / "data" / "maps" / "krakow-trams.json"
_ROWS, _NODES_A_ROW, _NODES_A_WAY, _RAILWAY_EVERY = 1000, 5000, 20, 50


def _region() -> Iterator[str]:
    """Rows of roads, 180 km long, with a railway among every fifty. It is in osmium's OPL."""
    rows = [range(1 + row * _NODES_A_ROW, 1 + (row + 1) * _NODES_A_ROW) for row in range(_ROWS)]
    for row, nodes in enumerate(rows):
        yield "".join(f"n{n} x{(n - nodes[0]) / 2000} y{50 + row / 1000}\n" for n in nodes)
    for row, nodes in enumerate(rows):
        tags = "highway=residential" if row % _RAILWAY_EVERY else "railway=rail,maxspeed=120"
        ways = (nodes[n : n + _NODES_A_WAY + 1] for n in range(0, len(nodes), _NODES_A_WAY))
        yield "".join(f"w{way[0]} T{tags} N{','.join(f'n{n}' for n in way)}\n" for way in ways)
    stops = [f"n{n}@stop" for n in rows[0][::200]]
    yield f"r1 Troute=train M{','.join([*stops, *(f'w{n}@' for n in rows[0][::_NODES_A_WAY])])}\n"


def measure() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        label = "Kraków's map to a saved line, with start-up"
        if KRAKOW.exists():
            time = seconds(lambda: convert(KRAKOW, folder, "route=223307"), 3)
            yield label, f"{time:.1f} s", "2 s"
        else:
            yield label, f"skipped: no {KRAKOW}", "2 s"
        region, memory = Path(folder, "region.osm.pbf"), []
        with osmium.SimpleWriter(region) as writer:
            for text in _region():
                osmium.apply(osmium.io.FileBuffer(text.encode(), "opl"), writer)
        time = seconds(lambda: memory.append(convert(region, folder)), 1)
        label = f"An extract of {_ROWS * _NODES_A_ROW / 1e6:g} million nodes to a saved line"
        yield label, f"{time:.1f} s, {memory[0]:.0f} MB", ""
