"""Networks: a feed that is dropped again, shared prices, and the workspace's file."""

import io

import pytest
from pytest import approx

from engine import InputError, SpeedLimit, Timings
from engine.formats import gtfs
from engine.formats.files import File, read_geodata
from engine.formats.network import laid_on, read_routes
from engine.formats.reading import Reading
from engine.model.generic_trains import GENERIC_TRAINS
from runtime.jobs.network import NetworkResult, NetworkStudy
from runtime.storage import feeds, networks, railways, trains, trash
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.railways import Given
from runtime.storage.workspace import workspace
from tests.bay_map import railmap
from tests.networks import feed
from tests.support import ROOT, line, metro

METRO, TRAM = GENERIC_TRAINS["metro"], GENERIC_TRAINS["tram"]
EDITOR = "a" * 16


@pytest.fixture(autouse=True)
def _fresh_workspace():
    workspace.cache_clear()
    yield
    workspace.cache_clear()


def drop(data=None, name="Bay", **chosen):
    return feeds.save_network(name, read_routes(File("bay.zip", data or feed()), Reading()), chosen)


def own():
    return [each for each in railways.every() if each.own]


def change(saved, **parts):
    return railways.change(saved.key, EDITOR, railways.get(saved.key).edits, **parts)


def test_a_feed_is_saved_whole_or_not_at_all():
    with pytest.raises(InputError, match="one for Bay Rail B"):
        drop(A=METRO)
    assert (own(), networks.every()) == ([], [])
    network = networks.get(drop(A=METRO, B=TRAM).key)
    assert [each.train for each in networks.lines_of(network)] == [METRO, TRAM]
    assert [each.route for each in network.unread] == ["X"]


def test_a_map_that_comes_later_is_laid_on_the_railways_that_have_no_track_of_their_own():
    drop(A=METRO, B=TRAM)
    geodata = read_geodata([File("bay.json", railmap())], Reading(), None)
    routes = read_routes(File("bay.zip", feed()), Reading())
    laid = [laid_on(route, geodata, Reading()) for route in routes]
    limits = (SpeedLimit(start_m=0, end_m=500, limit_kmh=60),)
    change(b := own()[1], line=b.line.changed(speed_limits=limits))
    _, notices = feeds.save_network("Bay", laid, {})
    assert own()[0].line == laid[0].line.changed(train=METRO) and own()[0].line.map_credit
    assert own()[1].line.speed_limits == limits and "keeps its own track" in notices[0]
    drop()
    assert own()[0].line == laid[0].line.changed(train=METRO)


def test_a_newer_feed_brings_its_times_and_takes_nothing_from_the_owner():
    key, _ = drop(A=METRO, B=TRAM)
    a, b = own()
    limits = (SpeedLimit(start_m=0, end_m=500, limit_kmh=60),)
    change(a, line=a.line.changed(name="Airport line", speed_limits=limits))
    change(a, given=Given(values={"tariff": 0.3}))
    typed = b.line.timetable.changed(forward=Timings(running_s=[99]))
    change(b, timetable=typed)

    again, notices = drop(feed(slower_s=6))
    a, b = own()
    assert (again, networks.get(key).railway_keys) == (key, [a.key, b.key])
    assert (a.name, a.train, a.assumptions.tariff) == ("Airport line", METRO, 0.3)
    assert (a.line.speed_limits, a.line.timetable.forward.running_s) == (limits, (99, 127))
    assert b.line.timetable == typed
    assert notices == ["Bay Rail B keeps its own timetable, where the feed differs."]


def test_another_service_of_a_route_is_the_same_railway():
    key = networks.get(drop(A=METRO, B=TRAM).key).railway_keys[0]
    sunday = gtfs.read(io.BytesIO(feed()), "bay", Reading({"route": "A", "service": "sunday"}))
    assert feeds.save_route(sunday, is_as_read=True).key == key
    assert railways.get(key).line.timetable.forward.running_s == (102, 130)
    with pytest.raises(InputError, match="is here already"):
        feeds.save_route(sunday, is_as_read=False)
    assert len(own()) == 2


def test_another_citys_line_of_the_same_name_is_another_railway():
    drop(A=METRO, B=TRAM)
    drop(feed({"A": (1, ["North", "South"], [700], [77])}), "Hills", A=TRAM)
    assert [each.name for each in own()] == ["Bay Rail A", "Bay Rail B", "Bay Rail A (2)"]


def test_a_railway_that_joins_takes_the_shared_prices_but_keeps_its_own():
    first, second, third = (railways.create(line(metres)) for metres in (500, 600, 700))
    key = networks.create("Mine", [first])
    networks.assume(key, "tariff", {first: 0.3})
    networks.assume(key, "currency", {first: "CHF"})
    change(railways.get(third), given=Given(values={"tariff": 0.5}))
    for joining in (second, third, second):
        networks.add(key, joining)
    prices = [(each.assumptions.tariff, each.assumptions.currency) for each in own()]
    assert prices == [(0.3, "CHF"), (0.3, "CHF"), (0.5, "CHF")]

    networks.take_out(key, second)
    trash.delete(third)
    assert [each.key for each in networks.lines_of(networks.get(key))] == [first]
    trash.restore(third)
    assert len(networks.lines_of(networks.get(key))) == 2
    networks.add(key, "ankaray")
    assert (own()[-1].name, own()[-1].assumptions.currency) == ("Ankaray (copy)", "CHF")
    with pytest.raises(InputError, match="named Mine already"):
        networks.create("Mine", [second])


def test_a_train_for_all_lines_loses_no_train_that_ran_on_only_one():
    key, _ = drop(A=metro(), B=TRAM)
    networks.use_train(key, METRO)
    assert [each.train for each in own()] == [METRO, METRO]
    assert [train for card, train in trains.every().items() if trains.is_alone(card)] == [metro()]


def test_an_imported_network_follows_a_railway_that_is_added_beside_an_edited_one():
    drop(A=METRO, B=TRAM)
    export_workspace(workspace(), exported := io.BytesIO())
    change(own()[0], train=TRAM)
    for _ in range(2):
        import_workspace(workspace(), exported)
    found = [[each.train for each in networks.lines_of(one)] for one in networks.every()]
    assert sorted(found, key=lambda pair: pair[0].name) == [[METRO, TRAM], [TRAM, TRAM]]


def test_a_stored_network_opens_whole():
    with (ROOT / "tests/stored/v4/network-workspace.zip").open("rb") as file:
        import_workspace(workspace(), file)
    (network,), (run,) = networks.every(), workspace().runs.all()
    lines = networks.lines_of(network)
    assert [(each.name, each.assumptions.tariff) for each in lines] == [
        ("Bay Rail A", 0.25),
        ("Bay Rail B", 0.25),
    ]
    assert lines[0].part("origin", feeds.Origin).name == "Bay Rail A"
    study = NetworkStudy.model_validate_json(workspace().runs.inputs(run.id))
    assert [each.line for each in study.railways.values()] == [each.line for each in lines]
    result = NetworkResult.model_validate_json(workspace().runs.result(run.id))
    total = result.ranking.total
    assert total.saving.money == approx(0.25 * sum(s.saving.kwh for s in result.ranking.lines))
    assert result.ranking.unread == network.unread != ()
    assert result.reports["pdf"].data.startswith(b"%PDF")


def test_who_drives_is_kept_by_the_workspace_a_copy_and_a_network():
    with (ROOT / "tests/stored/v4/driver-workspace.zip").open("rb") as file:
        import_workspace(workspace(), file)
    (saved,) = own()
    key = networks.create("Both", [railways.duplicate(saved).key])
    networks.add(key, "ankaray")
    lines = [saved, *networks.lines_of(networks.get(key))]
    drivers = [(each.assumptions.driver, each.assumptions.braking_pct) for each in lines]
    assert drivers == [("advice", 80)] * 3
    assert saved.assumptions.person_swing_pct == 40
    assert railways.get("ankaray").assumptions.driver == "ato"
