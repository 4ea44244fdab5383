import json

import pytest
from pytest import approx

from engine import InputError
from engine.errors import located
from engine.formats.reading import Reading
from engine.formats.workbook import write_sheets
from engine.supply.files import read_supply, rows_of, substations_of, to_text
from engine.supply.loads_file import read_loads
from engine.supply.power import Power
from tests.engine.supply.networks import supply
from tests.support import ROOT

STORED = ROOT / "tests" / "stored" / "v2"
HEADER = "time_s,track,post_m,power_kw\n"


def read(data, name="supply.json", like=None, reading=None):
    with located(name):
        data = data if isinstance(data, bytes) else data.encode()
        return read_supply(data, name, reading or Reading(), like)


def test_the_stored_samples_open_whole():
    text = (STORED / "supply.json").read_text()
    found = read(text)
    first, second, third = found.substations
    assert (first.inverter.start_v, second.storage.capacity_kwh, third.in_service) == (
        845,
        6,
        False,
    )
    assert json.loads(to_text(found)) == json.loads(text)
    power = Power.model_validate_json((STORED / "power.json").read_text())
    assert (power.supply, power.headway_s, power.offset_s, power.aim) == (found, 240, 70, "peak")
    assert power.equipped.substations[1].inverter.power_kw == 1000


def test_the_editors_rows_keep_what_they_have_no_column_for():
    stored = read((STORED / "supply.json").read_text())
    assert tuple(substations_of(rows_of(stored), stored)) == stored.substations


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "coastline-line"}, "not a supply file"),
        ({"version": 2}, "upgrade it"),
        ({"nominal_v": 25000}, "nominal_v: is an AC voltage.*keeps its constant receptivity"),
        ({"nominal_v": 0.75}, r"traction_off_v \(500 V\) should be below nominal_v"),
        ({"regen_off_v": 900}, r"regen_full_v \(900 V\) should be below regen_off_v"),
        ({"resistance_ohm_km": "0.025"}, "resistance_ohm_km: should be a valid number"),
        ({"resistance_ohm_km": float("nan")}, "resistance_ohm_km: should be a finite"),
        ({"substations": []}, "substations: a supply needs at least one"),
        ({"resistance_ohm": -1}, "substations, row 2, resistance_ohm: should be greater"),
        ({"no_load_v": 0.825}, r"row 2 \(S2\): no_load_v \(0.825 V\) should lie between"),
        ({"inverter": {"start_v": 800}}, r"row 2 \(S2\): the inverter should start above"),
        ({"storage": {"discharge_v": 900}}, "should discharge below"),
        ({"ohms": 1}, "row 2, ohms: is not a known field"),
    ],
)
def test_a_bad_supply_file_names_the_place_and_the_cause(change, message):
    document = json.loads(to_text(supply(0, 1500)))
    (document if change.keys() <= document.keys() else document["substations"][1]).update(change)
    with pytest.raises(InputError, match=f"^supply.json: .*{message}"):
        read(json.dumps(document))


@pytest.mark.parametrize(
    "table",
    [
        "name,post_m,no_load_v,resistance_ohm\nA,0,1650,0.03\nB,3500,1650,0.045\n",
        "Site;Chainage (km);Voltage (kV);Internal resistance (mΩ)\nA;0;1,65;30\nB;3,5;1,65;45\n",
        write_sheets(
            {
                "Read me": (["About"], [["Our substations"]]),
                "TSS": (
                    ["Name", "Post", "No-load voltage", "Resistance"],
                    [["A", "0+000", "1650 V", "30 mΩ"], ["B", "3+500", "1650 V", "0.045 Ω"]],
                ),
            }
        ),
    ],
    ids=["plain", "units", "workbook"],
)
def test_a_table_of_substations_tells_its_nominal_voltage(table):
    reading = Reading()
    found = read(table, "sites.csv", like=supply(0), reading=reading)
    assert [tuple(dict(s).values())[:4] for s in found.substations] == [
        ("A", 0, 1650, 0.03),
        ("B", 3500, 1650, 0.045),
    ]
    assert (found.name, found.nominal_v) == ("sites", 1500)
    assert any("taken to be of 1,500 V" in notice for notice in reading.notices)


def test_a_table_of_posts_alone_takes_the_rest_from_the_supply_before_it():
    reading, table = Reading(), "Name,Post (m)\nA,0\nB,1400\n"
    found = read(table, "sites.csv", supply(0, resistance_ohm_km=0.04), reading)
    assert (found.resistance_ohm_km, found.substations[1].no_load_v) == (0.04, 825)
    assert "2 of 2 substations have no resistance, and are given 0.015 Ω." in reading.notices
    with pytest.raises(InputError, match="no column gives the no-load voltage"):
        read(table, "sites.csv")


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "8,2,1.25,-300\n7,1,1500,2000\n\n",
        "\ufeffpower_kw, post_m, track, time_s\r\n-300,1.250,2,8.5\r\n2e3,1500,1,7.5\r\n",
        "Time (s);Track;Post (km);Power (MW)\n8;2;0,00125;-0,3\n7;1;1,5;2\n",
    ],
)
def test_loads_keep_their_order_in_any_form(text):
    found = read_loads(text.encode(), Reading())
    assert (found.seconds, list(found.second), list(found.track)) == (2, [1, 0], [2, 1])
    assert [*found.post_m, *found.power_w] == approx([1.25, 1500, -3e5, 2e6])


def test_loads_may_be_none_or_very_many():
    assert read_loads(HEADER.encode(), Reading()).seconds == 0
    with pytest.raises(InputError, match="has no row of numbers"):
        read_loads(f"{HEADER}oops\n".encode(), Reading())
    text = HEADER + "".join(f"{i},1,5,10\n" for i in range(40_000))
    assert read_loads(text.encode(), Reading()).seconds == 40_000
    with pytest.raises(InputError, match=r"row 40002: .* should be four numbers"):
        read_loads(f"{text}1,1,5\n".encode(), Reading())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,3,10,5", "row 3, track: should be 1 or 2"),
        ("0,1.5,10,5", "row 3, track: should be 1 or 2"),
        ("0,1,nan,5", "row 3, post_m: should be a number"),
        ("0,1,10,1e99", "row 3, power_kw: is past"),
        ("0.5,1,10,5", "row 3, time_s: each row stands for one second"),
        ("0,1,10,lots", "row 3.*'lots' is not a number"),
        ("0,1,10,", "row 3.*should be four numbers"),
        ("7", "row 3.*should be four numbers"),
        ("0,1,,5", "row 3.*is empty"),
        ("0,1,10,5,5", "row 3: has more cells"),
        ("soon,1,10,5", "row 3"),
    ],
)
def test_bad_loads_name_their_row(rows, message):
    with pytest.raises(InputError, match=message):
        read_loads(f"{HEADER}0,1,0,100\n{rows}\n".encode(), Reading())
