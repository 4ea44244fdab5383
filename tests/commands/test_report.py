import json

import pytest

from commands import main
from engine.formats import native
from engine.model.timetable import Timetable, Timings
from engine.savings import Railway, account
from engine.studies.variants import Variant, variant_text
from engine.wording import amount
from tests.engine.savings.supplied import SUPPLY
from tests.reading_reports import ladder_lines, sheets_of
from tests.support import metro, surveyed

PLAIN = surveyed(1400, 1700, train=metro())
TIMED = PLAIN.changed(timetable=Timetable(forward=Timings(running_s=(110, 150), trips_a_day=50)))


@pytest.fixture
def reported(tmp_path, capsys):
    def run(on, *flags):
        (file := tmp_path / "line.json").write_text(native.to_text(on))
        book = tmp_path / "report.xlsx"
        status = main(["report", *map(str, (file, *flags, "-o", book))])
        return "".join(capsys.readouterr()), book.read_bytes() if status == 0 else status

    return run


@pytest.fixture
def summary(tmp_path, capsys):
    def run(on, *flags):
        (file := tmp_path / "line.json").write_text(native.to_text(on))
        assert main(["report", *map(str, (file, *flags, "--json"))]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def supply(tmp_path):
    document = {"format": "coastline-supply", "version": 1} | SUPPLY.model_dump()
    (file := tmp_path / "supply.json").write_text(json.dumps(document))
    return file


def test_every_way_to_the_saving_against_cruising_gives_one_figure(reported, summary):
    found = summary(PLAIN)
    assert found["saving"] == account(Railway(line=PLAIN)).summary()["saving"]
    said = f"Saves {amount(found['saving']['kwh_a_year'] / 1e3)} MWh"
    for flags in ((), ("--baseline", "cruising"), ("--baseline", "today", "--supplement", 10)):
        assert reported(PLAIN, *flags)[0].startswith(said)
    assert "At equal time" in reported(TIMED, "--baseline", "flat-out")[0]


@pytest.mark.parametrize("on", [PLAIN, TIMED])
def test_a_plan_that_costs_energy_is_reported_as_a_loss(reported, on):
    assert reported(on, "--method", "flat-out")[0].startswith("Costs")


def test_the_json_lists_each_measure_with_its_own_cost(summary, supply):
    flags = ["--supply", supply, "--storage", "West", "--inverter", "East", "--without", "retiming"]
    found = summary(TIMED, *flags, "--currency", "INR", "--tariff", 8, "--price-inverter-kw", 2e4)
    assert [(m["key"], m["counted"], m["cost"]) for m in found["measures"]] == [
        ("driving", True, 0),
        ("retiming", False, 0),
        ("time", False, 0),
        ("dwells", False, 0),
        ("inverter:East", True, 2e7),
        ("storage:West", True, None),
    ]
    assert found["today"]["train_km_a_year"] == pytest.approx(3.1 * 100 * 360)
    assert {"adherence", "supply"} <= {unknown["key"] for unknown in found["unknowns"]}
    assert sum(unknown["share_pct"] for unknown in found["unknowns"]) == pytest.approx(
        100, abs=0.01
    )
    one_way = summary(TIMED, "--reverse", "--no-both-directions")["today"]["kwh_a_trip"]
    assert one_way == [None, found["today"]["kwh_a_trip"][1]]


@pytest.mark.parametrize(("flags", "trips"), [((), "50"), (("--trips-a-day", 200), "200")])
def test_trips_are_the_timetables_unless_given_and_passengers_load_the_train(
    reported, flags, trips
):
    sheets = sheets_of(reported(TIMED, *flags, "--passengers", 100)[1])
    assert {row[0]: row[1] for row in sheets["Assumptions"].values}["Trips a day"] == trips
    assert {row[1]: row[2] for row in sheets["Inputs"].values}["Constant load, kg"] == "7,500"


def test_a_supply_adds_its_measures_and_its_charge(reported, supply):
    flags = ["--supply", supply, "--synchronize", 5, "--storage", "West", "--add-time", 2]
    book = reported(PLAIN, *flags, "--demand-charge", 8)[1]
    labels = [label for label, _ in ladder_lines(book)]
    assert labels[3:6] == ["Add time", "Synchronize dwells", "Storage at West"]
    _, (_, peak_kw, charge), *_ = sheets_of(book)["The demand charge"].values
    assert charge == pytest.approx(12 * 8 * peak_kw)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--baseline", "cruising", "--add-time", 2), "--add-time needs --baseline today"),
        (("--add-time", 80), "Added time: should be from 0 to 50%"),
        (("--scale-to-bill",), "needs --last-bill-kwh"),
        (("--without", "coasting"), "--without coasting: the measures are driving, retiming"),
        (("--price-storage-kw", 3), "needs --supply"),
        (("--drivers",), "needs --log"),
        (("--baseline", "flat-out", "--price-storage-kw", 3), "needs --baseline today"),
        (("--least-supplement", 30, "--greatest-supplement", 10), "should not be above"),
    ],
)
def test_a_flag_that_would_do_nothing_is_refused(reported, flags, cause):
    said, status = reported(TIMED, *flags)
    assert (status, cause in said) == (2, True)


def test_substations_of_one_name_are_told_apart_by_their_post(reported, summary, supply):
    supply.write_text(supply.read_text().replace("East", "West"))
    found = summary(TIMED, "--supply", supply, "--inverter", "West, post 0 m")
    assert found["measures"][-1]["key"] == "inverter:West, post 0 m"
    said, _ = reported(TIMED, "--supply", supply, "--inverter", "West")
    assert 'is taken as "West, post 3100 m"' in said


def test_a_flag_that_the_account_cannot_count_gets_a_notice(reported, supply):
    said, _ = reported(TIMED, "--supply", supply, "--no-both-directions", "--aim", "peak")
    assert "--no-both-directions plays no part" in said
    assert "without --synchronize" in said
    flags = ["--supply", supply, "--segment", 1, "--storage", "West", "--demand-charge", 8]
    said, _ = reported(TIMED, *flags)
    assert "--demand-charge plays no part" in said
    assert "Not counted: Storage at West. It needs a DC supply" in said


def test_a_variant_file_is_a_measure_or_says_why_not(reported, summary, tmp_path):
    def flags(**changes):
        (file := tmp_path / "variant.json").write_text(variant_text(Variant(name="V", **changes)))
        return "--variant", file

    pumps = flags(levers={"auxiliaries": 12}, cost=1e5)
    (measure,) = (m for m in summary(TIMED, *pumps)["measures"] if m["key"] == "variant:V")
    assert measure["kwh_a_trip"] == pytest.approx([18 * 260 / 3600] * 2, rel=1e-3)
    assert measure["payback_years"] == pytest.approx(1e5 / measure["money_a_year"])
    assert "a variant named “V” already" in reported(TIMED, *pumps, *pumps)[0]
    said, _ = reported(TIMED, *flags(levers={"top_speed": 30}))
    assert "Not counted: Variant: V. It cannot keep today's time" in said
    far = {"start_m": 9000, "end_m": 9500, "limit_kmh": 60}
    said, status = reported(TIMED, *flags(restriction=far))
    assert status == 2
    assert "variant.json: restriction: the line has no track between posts 9,000" in said


def test_the_driver_is_the_accounts_whatever_the_way_to_it(reported, summary):
    flags = "--driver", "card", "--braking-pct", 80
    found = summary(PLAIN, *flags, "--compare-drivers")
    own = account(Railway(line=PLAIN).driven_by("card", 80)).summary()
    assert (found["driver"], found["braking_pct"], found["saving"]) == ("card", 80, own["saving"])
    assert found["drivers"][2]["saving_kwh_a_year"] == found["saving"]["kwh_a_year"]
    said, _ = reported(PLAIN, *flags, "--baseline", "cruising")
    assert said.startswith(f"Saves {amount(found['saving']['kwh_a_year'] / 1e3)} MWh")
    assert "A person with the card drives" in said
    assert "Drives now" in reported(PLAIN, *flags, "--compare-drivers")[0]
    said, status = reported(PLAIN, *flags, "--baseline", "flat-out")
    assert (status, "--driver card needs --baseline today or cruising" in said) == (2, True)
    assert "--braking-pct plays no part" in reported(PLAIN, "--braking-pct", 80)[0]
