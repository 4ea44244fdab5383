from dataclasses import astuple

import pytest
from pytest import approx

from engine import InputError
from engine.savings import Assumptions, Railway, account, network_work
from engine.savings.network import cost_weights, shared_out
from engine.savings.network_work import network_account, stages
from tests.support import line, metro

SHORT = Railway(line=line(900), train=metro())


def test_equal_lines_share_their_unknowns_so_their_ranges_add_up_in_full():
    one, three = account(SHORT), network_account("Three", dict.fromkeys("abc", SHORT))
    for alone, together in zip(one.cases, three.cases, strict=True):
        assert astuple(together) == approx([3 * value for value in astuple(alone)])
    assert three.unknowns == approx(one.unknowns)


def test_the_ends_of_the_total_are_priced_at_the_tariff():
    given = Assumptions(tariff=0.25, running_cost=1000)
    hilly = Railway(line=line(1500, gradients=[(0, 1500, 15)]), train=metro())
    railways = {"a": SHORT.changed(assumptions=given), "b": hilly.changed(assumptions=given)}
    for case in network_account("Two", railways, whole=given).cases:
        assert case.money == approx(0.25 * case.kwh - 1000)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_ranges_that_are_worked_out_ahead_are_the_same():
    billed = Assumptions(last_bill_kwh=5e6, scale_to_bill=True)
    tracks = {str(metres): line(metres, train=metro()) for metres in (700, 1300, 1900)}
    railways = {name: Railway(line=track, assumptions=billed) for name, track in tracks.items()}
    ahead, plain = (list(stages("Three", railways, (), billed, True, n))[-1] for n in (1, 0))
    assert ahead.found.summary() == plain.found.summary()


def test_a_cost_falls_on_the_lines_that_count_its_measure():
    lines = [(10, ["driving"]), (30, ["driving", "retiming"])]
    assert cost_weights("retiming_cost", lines) == [0, 30]
    assert cost_weights("programme_cost", lines) == cost_weights("time_cost", lines) == [10, 30]


@pytest.mark.parametrize(
    ("weights", "parts"),
    [([1, 1, 1], [33.33, 33.34, 33.33]), ([0, 3, 1, 0], [0, 75, 25, 0]), ([0, 0], [50, 50])],
)
def test_an_amount_is_shared_out_to_the_cent(weights, parts):
    assert shared_out(100, weights) == parts


def test_a_line_that_fails_is_listed_and_stops_no_other(monkeypatch):
    def faulty(railway):
        return 1 / 0 if railway.reverse else account(railway)

    monkeypatch.setattr(network_work, "account", faulty)
    railways = {
        "steep": Railway(line=line(900, gradients=[(0, 900, 190)]), train=metro()),
        "good": SHORT,
        "rupees": SHORT.changed(assumptions=Assumptions(currency="INR")),
        "faulty": SHORT.changed(reverse=True),
    }
    *earlier, last = stages("Mixed", railways)
    assert [(stage.waiting, len(stage.ranged)) for stage in earlier] == [
        (waiting, 0) for waiting in (4, 3, 2, 1, 0)
    ]
    assert (last.found.saving, last.ranged) == (account(SHORT).saving, {"good"})
    reasons = {each.route: each.reason for each in last.found.unread}
    assert list(reasons) == ["steep", "rupees", "faulty"]
    assert "EUR and INR" in reasons["rupees"]
    assert "fault in Coastline" in reasons["faulty"]
    with pytest.raises(InputError, match=r"no line that can be counted\. Test line"):
        network_account("None", {"steep": railways["steep"]})
