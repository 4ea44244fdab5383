"""A first start compiles in children, resumes where it was stopped, and keeps its cache whole."""

import sys

import pytest
from numba.core.caching import IndexDataCacheFile

from engine import compiling, warming
from engine.solver.kernels.barrier import descend
from tests.support import ROOT

KERNELS = """
from engine.physics.compiled import compiled

@compiled
def twice(value):
    return value + value

@compiled
def four_times(value):
    return twice(twice(value))
"""


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    """Load a module of kernels anew, as another process would."""
    (path := tmp_path / "kernels.py").write_text(KERNELS)

    def load():
        module = type(sys)("made_up_kernels")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        exec(compile(KERNELS, path, "exec"), vars(module))
        return module

    return load


def test_python_can_call_a_kernel_that_another_has_inlined(kernels):
    module = kernels()
    assert (module.four_times(1.5), module.twice(1.5)) == (6, 3)


def test_two_signatures_saved_at_once_keep_their_own_code(kernels, monkeypatch):
    late = []
    with monkeypatch.context() as race:
        # Neither sees the other's index, and the first is the last to write its code.
        save = IndexDataCacheFile._save_data
        race.setattr(IndexDataCacheFile, "_load_index", lambda _: {})
        race.setattr(IndexDataCacheFile, "_save_data", lambda *given: late.append(given))
        kernels().twice(1), kernels().twice(1.0)
    for given in reversed(late):
        save(*given)
    twice = kernels().twice
    assert (twice(0.25), twice(3)) == (0.5, 6)
    assert sum(twice.stats.cache_hits.values()) == 2


def test_every_step_has_a_lane_and_every_kernel_a_watched_folder():
    assert sorted(compiling.EVERY) == sorted(warming.STEPS)
    engine = ROOT / "engine"
    users = [p for p in engine.rglob("*.py") if "physics.compiled import" in p.read_text()]
    assert {p.parent for p in users} == {engine / name for name in compiling.KERNEL_FOLDERS}


def test_the_solver_is_compiled_for_the_types_that_it_is_given():
    warming.STEPS["solver"]()
    assert len(descend.signatures) == 1


def test_an_interrupted_first_start_resumes(monkeypatch, tmp_path):
    monkeypatch.setattr(compiling, "_children", {})
    # Children leave their marks in the real folder, so these see only who was started.
    monkeypatch.setattr(compiling, "mark", tmp_path.joinpath)
    for step in set(compiling.EVERY) - {"review"}:
        compiling.mark(step).touch()
    compiling.start()
    assert compiling.under_way() == ["review"]
    child = compiling._children["review"]
    compiling.start()
    assert compiling._children == {"review": child}

    child.kill()
    compiling.wait()
    assert (compiling.under_way(), compiling.missing()) == ([], ["review"])
    compiling.start()
    assert compiling.under_way() == ["review"]
    for each in (child, compiling._children["review"]):
        each.kill()
        each.wait()
