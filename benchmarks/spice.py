"""The same DC supply in ngspice, written from the model's description and not from its code."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from engine.physics.records import Floats
from engine.supply.model import Substation, Supply

NGSPICE = shutil.which("ngspice")

# A train that stands: its track, its post, and the watts that it asks for in each second.
Standing = tuple[int, float, Sequence[float]]


def _share(expression: str) -> str:
    return f"min(max({expression},0),1)"


def _substation(supply: Supply, site: Substation, i: int) -> Iterator[str]:
    """An inverter or a store must have its thresholds. Node q counts the store's megajoules."""
    v, ramp = f"v(s{i})", 0.02 * supply.nominal_v
    if site.in_service:
        yield f"Bs{i} 0 s{i} I=max({site.no_load_v}-{v},0)/{site.resistance_ohm}"
    if inverter := site.inverter:
        share = _share(f"({v}-{inverter.start_v})/{ramp}")
        yield f"Bi{i} s{i} 0 I={1e3 * inverter.power_kw}*{share}/{v}"
    if store := site.storage:
        watts, one_way = 1e3 * store.power_kw, store.efficiency**0.5
        room, left = f"1e8*({3.6 * store.capacity_kwh}-v(q{i}))", f"1e8*v(q{i})"
        taken = f"min({watts}*{_share(f'({v}-{store.charge_v})/{ramp}')},{room})"
        given = f"min({watts}*{_share(f'({store.discharge_v}-{v})/{ramp}')},{left})"
        yield f"Bb{i} s{i} 0 I=({taken}-{given})/{v}"
        yield f"Bq{i} 0 q{i} I=({taken}*{one_way}-{given}/{one_way})/1e6"
        yield f"Cq{i} q{i} 0 1 IC=0"


def _train(supply: Supply, watts: Sequence[float], i: int) -> Iterator[str]:
    v, p = f"v(t{i})", f"v(p{i})"
    points = " ".join(f"{t + 1e-3} {w} {t + 1} {w}" for t, w in enumerate(watts))
    yield f"Vp{i} p{i} 0 PWL({points})"
    full, off = supply.traction_full_v, supply.traction_off_v
    pulling = f"max({p},0)/max({v},{full})*{_share(f'({v}-{off})/{full - off}')}"
    fade = _share(f"({supply.regen_off_v}-{v})/{supply.regen_off_v - supply.regen_full_v}")
    yield f"Bt{i} t{i} 0 I={pulling}+min({p},0)/{v}*{fade}"


def simulate(supply: Supply, trains: Sequence[Standing], farads: float = 0.05) -> Floats:
    """Rows of the time, each train's voltage and each substation's."""
    sites = {f"s{i}": site.post_m for i, site in enumerate(supply.substations)}
    nodes = [*(f"t{i}" for i in range(len(trains))), *sites]
    lines = ["supply", *(f"C{n} {n} 0 {farads} IC={supply.no_load_v - 1}" for n in nodes)]
    for i, site in enumerate(supply.substations):
        lines += _substation(supply, site, i)
    for i, (_, _, watts) in enumerate(trains):
        lines += _train(supply, watts, i)
    for track in (1, 2):
        posts = sites | {f"t{i}": post for i, (on, post, _) in enumerate(trains) if on == track}
        for a, b in pairwise(sorted(posts, key=posts.__getitem__)):
            ohms = max((posts[b] - posts[a]) * supply.resistance_ohm_km / 1e3, 1e-7)
            lines.append(f"R{track}{a} {a} {b} {ohms}")
    lines += [".options method=gear reltol=1e-5", ".control", "set wr_singlescale"]
    lines += [f"tran 0.1 {len(trains[0][2])} uic", f"wrdata out {' '.join(nodes)}", "quit"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join([*lines, ".endc", ".end", ""]))
        subprocess.run(["ngspice", "-b", "in"], cwd=folder, check=True, capture_output=True)
        return np.loadtxt(Path(folder, "out"))


def settled(supply: Supply, trains: Sequence[tuple[int, float, float]]) -> Floats:
    """Each train's voltage, and then each substation's, after ten seconds of steady power."""
    last: Floats = simulate(supply, [(on, post, [watts] * 10) for on, post, watts in trains])[-1]
    return last[1:]
