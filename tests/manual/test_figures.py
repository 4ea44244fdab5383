"""The manual's headline figures are those that their commands print today."""

import json

from commands import main
from tests.manual.reading import PAGES, commands, words
from tests.support import DATA, TTOBENCH, needs_data


def printed(page, command, capsys):
    assert command in commands(page)
    assert main(words(command)) == 0
    return json.loads(capsys.readouterr().out)


def mwh(kwh):
    return f"{float(f'{kwh / 1e3:.3g}'):,.0f}"


def assert_stands_in_the_table(found, column):
    rows = (row.split(" | ") for row in PAGES["savings.md"].partition("## Figures")[2].splitlines())
    cells = {row[0][2:]: row[column].removesuffix(" |") for row in rows if len(row) == 3}
    today, saving = found["today"], found["saving"]
    expected = {
        "Today in motion, out and back (kWh a trip)": "{:.1f} and {:.1f}".format(
            *today["kwh_a_trip"]
        ),
        "Driving saves": "{:.1f} and {:.1f}".format(*found["measures"][0]["kwh_a_trip"]),
        "Today on the train, a year": f"{mwh(today['kwh_a_year'])} MWh",
        "Saved with today's timetable": f"{mwh(saving['same_timetable_kwh_a_year'])} MWh",
        "Saved in all": f"{mwh(saving['kwh_a_year'])} MWh",
        "Its 90% range": f"{mwh(saving['low_kwh_a_year'])} to {mwh(saving['high_kwh_a_year'])} MWh",
    }
    assert {label: cells[label] for label in expected} == expected
    assert f"**{saving['share_pct']:.1f}%**" in PAGES["README.md"]


def test_milans_saving(capsys):
    assert_stands_in_the_table(printed("savings.md", "coastline report milan --json", capsys), 1)


@needs_data
def test_hyderabads_saving(capsys):
    feed, train = DATA / "gtfs/hyderabad-metro.zip", TTOBENCH / "trains/CN_Beijing_Subway.json"
    assert main(["report", str(feed), "--answer=route=RED", f"--train={train}", "--json"]) == 0
    assert_stands_in_the_table(json.loads(capsys.readouterr().out), 2)
