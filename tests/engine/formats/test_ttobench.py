"""What the format's own documentation allows in a file, and demands of an export."""

import json
from itertools import pairwise

import pytest
from pytest import approx

from engine import Tunnel, load_line
from engine.formats.documents import ttobench
from engine.formats.documents.ttobench import track_text, train_text
from engine.library import BUNDLED
from tests.support import ROOT, line, metro, train

METADATA = {"id", "library version", "description", "created by"}
AWKWARD = line(
    700.1,
    900.7,
    limits=[(-50, 300, 60), (300, 900, 60)],
    gradients=[(0, 100, 0), (200, 300, 4), (300, 400, 4)],
    tunnels=[Tunnel(start_m=-80, end_m=-10), Tunnel(start_m=300.3, end_m=1700)],
    altitude_m=-4,
)


@pytest.mark.parametrize("track", [AWKWARD, *map(load_line, BUNDLED)], ids=lambda line: line.name)
def test_an_exported_track_keeps_the_formats_rules(track):
    document = json.loads(track_text(track, "my_file")[0])
    assert (set(document["metadata"]), document["metadata"]["id"]) == (METADATA, "my_file")
    assert document["altitude"]["value"] >= 0
    length = document["stops"]["values"][-1]
    for key in ("speed limits", "gradients"):
        rows = document[key]["values"]
        assert rows[0][0] == 0
        assert all(a[0] < b[0] < length and a[1] != b[1] for a, b in pairwise(rows))
    for start, extent, _ in document.get("tunnels", {"values": []})["values"]:
        assert 0 <= start < start + extent <= length
    back = ttobench.read_track(document, "my_file")[0]
    assert (back.name, back.segment_names()) == (track.name, track.segment_names())


@pytest.mark.parametrize("given", [train(), *(load_line(name).train for name in BUNDLED)])
def test_an_exported_train_has_every_limit_and_no_zero(given):
    document = json.loads(train_text(given)[0])
    assert document.pop("metadata")["id"].replace("_", "").isalnum()
    limits = [f"max {k} {q}" for k in ("traction", "reg braking") for q in ("force", "power")]
    assert set(limits) <= set(document)
    zeros = {key for key, entry in document.items() if entry["value"] <= 0}
    assert zeros <= {"rho", "max pn braking force", "rolling resistance r1"}


def test_stand_ins_change_nothing_for_the_train():
    back = ttobench.read_train(json.loads(train_text(train())[0]), "x")[0]
    assert (back.max_regen_force_n, back.davis_a, back.davis_c, back.length_m) == (0, 0, 0, 0)
    assert back.max_traction_power_w > 100e3 * 72 / 3.6


def test_an_export_of_the_last_release_keeps_its_names():
    old = load_line(ROOT / "tests/stored/v2/ttobench-with-stop-names.json")
    assert (old.name, old.segment_names()) == ("Test line", ["S1 – S2", "S2 – S3"])
    new = load_line(ROOT / "tests/stored/v2/Test_line.json")
    assert (new.name, new.stations) == (old.name, old.stations)


def test_a_train_needs_no_efficiencies_and_may_give_tunnel_drag_in_kg_per_m():
    document = json.loads(train_text(metro())[0])
    del document["efficiency traction"], document["efficiency reg brake"]
    units = {"cross section": "m^2", "coefficient": "kg/m"}
    document["tunnel resistance"] = {"units": units, "values": [[24, 15.2]]}
    found, notices = ttobench.read_train(document, "x")
    assert (found.traction_efficiency, found.regen_efficiency, len(notices)) == (1, 1, 2)
    assert found.provenance["regen_efficiency"].mark == "assumed"
    assert found.tunnel_drag[0].coefficient == approx(15.2)
