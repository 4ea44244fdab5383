"""The bundled lines against their papers' baseline tables."""

import pytest
from pytest import approx

from engine import Scenario, load_line, optimize
from engine.library import BUNDLED
from scripts import infer_ankaray, infer_cbtc, infer_milan


def flat_out(name, **values):
    return optimize(Scenario(line=load_line(name), method="flat-out", **values))


@pytest.mark.parametrize(
    ("name", "script"), [("milan", infer_milan), ("ankaray", infer_ankaray), ("cbtc", infer_cbtc)]
)
def test_the_file_is_what_its_script_infers(name, script):
    assert script.infer() == load_line(name)


def test_milan_meets_the_times_that_its_fit_never_saw():
    times = [segment.time_s for segment in flat_out("milan").segments]
    assert times == approx([row[2] for row in infer_milan.BASELINE], abs=4.5)


def test_ankaray_meets_its_consistent_rows():
    segments = flat_out("ankaray", segments=infer_ankaray.FITTED_SEGMENTS).segments
    rows = [infer_ankaray.BASELINE[segment.number - 1] for segment in segments]
    assert [s.time_s for s in segments] == approx([row[1] for row in rows], abs=1.5)
    assert [s.energy_kwh * 3600 for s in segments] == approx([row[2] for row in rows], rel=1e-3)


def test_eskisehir_can_keep_the_shortest_published_time_loaded():
    assert (
        flat_out("eskisehir").total.time_s < flat_out("eskisehir", loaded=True).total.time_s < 345
    )


@pytest.mark.parametrize("name", BUNDLED)
def test_every_table_and_train_value_in_use_is_marked(name):
    line = load_line(name)
    tables = {
        t
        for t in ("stations", "speed_limits", "gradients", "curves", "tunnels")
        if getattr(line, t)
    }
    assert tables <= set(line.provenance)
    values = set(line.train.model_dump(exclude_defaults=True)) - {"name", "source", "provenance"}
    assert values <= set(line.train.provenance)
