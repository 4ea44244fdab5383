"""Small lines and trains, and the outside data that results are checked against."""

import importlib.util
import json
import os
import sqlite3
from contextlib import closing
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
import pytest

from engine import Gradient, Line, SpeedLimit, Station, Train, load_line, load_train
from engine.physics.course import courses

ROOT = Path(__file__).parent.parent
SHARED = Path(os.environ.get("COASTLINE_SHARED", ROOT.parent / "shared"))
DATA = SHARED / "data"
TTOBENCH = DATA / "ttobench"
G = 9.81

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"the outside data is not in {DATA}")


def train(**values):
    """100 t, 1 m/s² either way on the level, no resistance and no losses."""
    plain = {"mass_kg": 100e3, "max_speed_kmh": 72, "davis_a": 0}
    plain |= {"max_traction_force_n": 100e3, "max_friction_force_n": 100e3}
    return Train(name="Test train", **plain | values)


def metro(**values):
    """A train that uses every part of the model but length."""
    return train(
        **{
            "rotating_mass_share": 0.08,
            "max_traction_power_w": 1e6,
            "max_acceleration_m_s2": 0.85,
            "max_deceleration_m_s2": 0.9,
            "max_regen_force_n": 70e3,
            "max_regen_power_w": 8e5,
            "regen_cutoff_kmh": 8,
            "davis_a": 2000,
            "davis_b": 30,
            "davis_c": 6,
            "traction_efficiency": 0.85,
            "regen_efficiency": 0.7,
            "auxiliary_power_w": 3e4,
        }
        | values
    )


def line(*lengths, limits=(), gradients=(), **values):
    posts = accumulate(lengths, initial=0)
    return Line(
        name="Test line",
        stations=[Station(name=f"S{i}", post_m=post) for i, post in enumerate(posts, start=1)],
        speed_limits=[SpeedLimit(start_m=a, end_m=b, limit_kmh=v) for a, b, v in limits],
        gradients=[Gradient(start_m=a, end_m=b, gradient_permille=g) for a, b, g in gradients],
        **values,
    )


def surveyed(*lengths, gradients=(), **values):
    """A line whose limits and gradients are given, and neither slow nor tilt the test trains."""
    whole = {"start_m": 0, "end_m": sum(lengths), "mark": "published"}
    found = line(*lengths, gradients=gradients, **values)
    return found.changed(
        speed_limits=[SpeedLimit(**whole, limit_kmh=160)],
        gradients=found.gradients or [Gradient(**whole, gradient_permille=0)],
    )


def course(on, by, **options):
    return courses(on, by, **options)[0]


def ttobench_names(folder):
    return sorted(path.stem for path in (TTOBENCH / folder).glob("*.json"))


def ttobench(track_name, train_name):
    return {
        "line": load_line(TTOBENCH / "tracks" / f"{track_name}.json", str),
        "train": load_train(TTOBENCH / "trains" / f"{train_name}.json", str),
        "point_mass": True,
    }


def roeckl(curvature):
    """Röckl's curve resistance in ‰ of the weight, for the radii of main lines."""
    assert abs(curvature) <= 1 / 300
    return 650 / (1 / abs(curvature) - 55) if curvature else 0.0


def curve_pieces(track):
    """From, to and ‰. Curvature is linear in a transition, which the model takes in six pieces."""
    rows = track.get("curvatures", {"values": []})["values"]
    ends = [*(row[0] for row in rows), track["stops"]["values"][-1]][1:]
    for (start, *radii), end in zip(rows, ends, strict=True):
        first, last = (1 / float(radius) for radius in radii)
        for k, (a, b) in enumerate(pairwise(np.linspace(start, end, 7))):
            yield a, b, roeckl(first + (last - first) * (k + 0.5) / 6)


def tunnel_pieces(track, vehicle, rows):
    """From, to and ‰, for the extra air drag at the speeds of the rows. Without data it doubles."""
    drags = dict(vehicle.get("tunnel resistance", {"values": []})["values"])
    assert vehicle["rolling resistance r2"]["unit"] == "kN/(km/h)^2"
    weight = vehicle["mass"]["value"] * {"kg": 1, "t": 1e3}[vehicle["mass"]["unit"]] * G
    for start, length, area in track.get("tunnels", {"values": []})["values"]:
        drag = drags[area] if drags else vehicle["rolling resistance r2"]["value"]
        for (x0, v0), (x1, v1) in pairwise(sorted(rows)):
            newtons = 1e3 * drag * 3.6**2 * (v0**2 + v1**2) / 2
            if x0 < start + length and x1 > start:
                yield max(x0, start), min(x1, start + length), 1e3 * newtons / weight


def equivalent_track(track, vehicle, rows, reverse):
    """The referee knows no curves or tunnels, so it gets the climb that resists just as much."""
    length = track["stops"]["values"][-1]
    as_listed = [(length - x if reverse else x, speed) for x, speed in rows]
    pieces = [*curve_pieces(track), *tunnel_pieces(track, vehicle, as_listed)]
    if not pieces:
        return track
    places, slopes = np.array(track["gradients"]["values"]).T
    edges = np.union1d(places, [edge for piece in pieces for edge in piece[:2]])
    slopes = slopes[places.searchsorted(edges, "right") - 1]
    for start, end, permille in pieces:
        slopes[(edges >= start) & (edges < end)] += -permille if reverse else permille
    steps = np.column_stack((edges, slopes))[edges < length].tolist()
    plain = {key: value for key, value in track.items() if key not in ("curvatures", "tunnels")}
    return plain | {"gradients": {"values": steps}}


def assert_referee_agrees(result, track_name, train_name):
    """Replay the result with the outside referee."""
    spec = importlib.util.spec_from_file_location("referee", SHARED / "referee.py")
    referee = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(referee)
    track = json.loads((TTOBENCH / "tracks" / f"{track_name}.json").read_text())
    vehicle = json.loads((TTOBENCH / "trains" / f"{train_name}.json").read_text())
    reverse = result.scenario.reverse
    rows = [
        row
        for s in result.segments
        for row in zip(s.route.position_m, s.trajectory.speed_m_s, strict=True)
    ]
    track = equivalent_track(track, vehicle, rows, reverse)
    verdict = referee.replay(track, vehicle, rows, reverse)
    assert verdict["broken_at_m"] == {}
    assert verdict["time_s"] == pytest.approx(result.total.time_s, rel=1e-6)
    assert verdict["energy_kwh"] == pytest.approx(result.total.energy_kwh, abs=1e-3)


def assert_keeps_the_rules(result):
    """Standstill at every station, motion between, no limit passed, and an account that closes."""
    for segment in result.segments:
        speeds, limits = segment.trajectory.speed_m_s, segment.route.limit_m_s
        assert speeds[0] == speeds[-1] == 0
        assert min(speeds[1:-1]) > 0
        assert all(max(speeds[i : i + 2]) <= limits[i] + 1e-5 for i in range(len(speeds) - 1))
        assert segment.time_s >= segment.flat_out_time_s * (1 - 1e-9)
        for account, net in (
            (segment.account, segment.energy_kwh),
            (segment.flat_out_account, segment.flat_out_energy_kwh),
        ):
            drawn, *spent = dict(account).values()
            assert drawn == pytest.approx(sum(spent), abs=1e-6)
            assert drawn - account.returned_kwh == pytest.approx(net, abs=1e-6)


def backdate_starts(folder, seconds):
    """As if every start that a server holds had been made that much earlier."""
    moved = ", ".join(
        f"'$.{at}', json_extract(document, '$.{at}') - :s" for at in ("at", "overdue_at")
    )
    with closing(sqlite3.connect(folder / "coastline.sqlite3", timeout=20)) as db, db:
        query = f"UPDATE items SET document = json_set(document, {moved}) WHERE kind = 'start'"
        db.execute(query, {"s": seconds})
