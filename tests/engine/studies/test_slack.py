import itertools
from functools import cache

import numpy as np
import pytest
from pytest import approx

from engine import CannotRunError, InputError, load_line
from engine.physics.course import courses
from engine.studies.slack import share_slack, timing
from tests.support import line, metro

THREE = courses(line(450, 1800, 900, gradients=[(450, 2250, 12), (2250, 3150, -15)]), metro())
MILAN = courses(load_line("milan"), load_line("milan").train)


@cache
def energy(index, seconds):
    return timing(THREE[index], seconds).energy_kwh


def total(times):
    return sum(itertools.starmap(energy, enumerate(times)))


@pytest.mark.parametrize(("least", "greatest"), [(0, 60), (9, 14), ([0, 15, 0], [8, 60, 60])])
@pytest.mark.parametrize("step", [0, 1, 5])
def test_brute_force_finds_nothing_better(least, greatest, step):
    flat_out = np.array([run.flat_out_time for run in THREE])
    low, high = flat_out * (1 + np.array(least) / 100), flat_out * (1 + np.array(greatest) / 100)
    unit = step or 0.5
    grids = [np.arange(np.ceil(a / unit), b / unit) * unit for a, b in zip(low, high, strict=True)]
    splits = [(a, b, 260 - a - b) for a in grids[0] for b in grids[1] if 260 - a - b in grids[2]]
    if not splits:
        with pytest.raises(CannotRunError):
            share_slack(THREE, 260, least, greatest, step)
        return
    times = share_slack(THREE, 260, least, greatest, step)
    assert sum(times) == approx(260)
    assert (low - 1e-6 <= times).all() and (times <= high + 1e-6).all()
    assert total(times) <= min(map(total, splits)) + 1e-4
    assert not step or tuple(times) in splits


def test_a_second_is_worth_the_same_wherever_no_bound_is_active():
    flat_out = np.array([run.flat_out_time for run in MILAN])
    times = np.array(share_slack(MILAN, 1.1 * flat_out.sum(), 8, 12))
    shared, even = (list(map(timing, MILAN, seconds)) for seconds in (times, 1.1 * flat_out))
    assert sum(t.energy_kwh for t in shared) < sum(t.energy_kwh for t in even)
    worth = np.array([t.second_value_kwh for t in shared])
    at_least, at_most = np.isclose(times, 1.08 * flat_out), np.isclose(times, 1.12 * flat_out)
    free = worth[~at_least & ~at_most]
    assert free == approx(free.mean(), rel=0.01)
    assert worth[at_least].max() < free.mean() < worth[at_most].min()


def test_the_total_is_kept_when_it_is_no_multiple_of_the_step_or_more_than_is_useful():
    times = share_slack(THREE, 262.5, step_s=5)
    assert (sum(times), sum(time % 5 == 0 for time in times)) == approx((262.5, 2))
    assert sum(share_slack(MILAN, 4000, 0, 200)) == approx(4000)


def test_bounds_that_cannot_be_met():
    with pytest.raises(CannotRunError, match="supplements allow"):
        share_slack(THREE, 400, 0, 10)
    with pytest.raises(InputError, match=r"Segment 2 \(S2 – S3\)"):
        share_slack(THREE, 260, [0, 20, 0], 15)
