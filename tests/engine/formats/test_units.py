"""Every reader knows every unit. The sizes here are written apart from the table that is tested."""

import pytest
from pytest import approx

from engine import InputError
from engine.formats import files, units
from engine.formats.reading import AmbiguousError, Reading
from engine.model.brochure import FIGURES
from engine.operation.records import read_recording
from engine.recorded.reading.files import read_log
from engine.supply.files import read_supply

FOOT, MILE = 0.3048, 5280 * 0.3048
SIZES = {
    "length": {"m": 1, "km": 1e3, "mi": MILE, "ft": FOOT, "yd": 3 * FOOT, "ch": 66 * FOOT}
    | {"mm": 1e-3, "cm": 1e-2},
    "speed": {"km/h": 1, "m/s": 3.6, "mph": MILE / 1e3, "ft/s": 3.6 * FOOT},
    "time": {"s": 1, "ms": 1e-3, "min": 60, "h": 3600},
    "power": {"w": 1, "kw": 1e3, "mw": 1e6, "hp": 550 * FOOT * 4.4482216, "ps": 75 * 9.80665},
    "energy": {"kwh": 1, "wh": 1e-3, "mwh": 1e3, "mj": 1e6 / 3.6e6, "kj": 1e3 / 3.6e6},
}
SHEET = "Parameter,Value,Unit\nMass,42,t\nTractive effort,60,kN\nService braking,1.1,m/s²\n"
TOP_SPEED = "Top speed,70,km/h\n"


def line(text, **answers):
    return files.read(text.encode(), "file.csv", Reading(answers))


def segments(heading, value, others="Length (m)", other=900):
    return line(f"From,To,{others},{heading}\nA,B,{other},{value}\nB,C,{other},{value}\n")


def log(headings, row):
    rows = "".join(f"{row(i)}\n" for i in range(60))
    return read_log(f"{headings}\n{rows}".encode(), Reading())[0]


def substation(heading, value, others="Post (m)"):
    text = f"Name,Voltage (V),{others},{heading}\nA,820,500,{value}\n"
    return read_supply(text.encode(), "supply.csv", Reading()).substations[0]


def record(headings, row):
    rows = "".join(f"{row(i)},50\n" for i in range(60))
    return read_recording(f"{headings},Command (%)\n{rows}".encode(), "run", Reading())


def line_length(unit, n):
    return segments(f"Length ({unit})", n(900), "Speed limit (km/h)", 60).length_m / 2


def line_length_in_cells(unit, n):
    return segments("Length", f"{n(900)} {unit}", "Speed limit (km/h)", 60).length_m / 2


def datasheet_length(unit, n):
    return line(f"{SHEET}{TOP_SPEED}Length,{n(900)} {unit},\n").length_m


def datasheet_length_in_label(unit, n):
    return line(f"{SHEET}{TOP_SPEED}Length ({unit}),{n(900)},\n").length_m


def log_length(unit, n):
    return log(f"Time (s),Odometer ({unit})", lambda i: f"{i},{n(20 * i)}").odometer_m[45]


def supply_length(unit, n):
    return substation(f"Post ({unit})", n(900), "Inverter (kW)").post_m


def line_speed(unit, n):
    return segments(f"Speed limit ({unit})", n(72)).speed_limits[0].limit_kmh


def datasheet_speed(unit, n):
    return line(f"{SHEET}Top speed ({unit}),{n(72)},\n").max_speed_kmh


def datasheet_effort_speed(unit, n):
    effort = f"\nSpeed ({unit}),Tractive effort (kN)\n0,60\n{n(72)},20\n"
    return line(SHEET + TOP_SPEED + effort).traction_curve[-1].speed_kmh


def log_speed(unit, n):
    return 3.6 * log(f"Time (s),Speed ({unit})", lambda i: f"{i},{n(72)}").speed_m_s[0]


def line_time(unit, n):
    return segments(f"Running time ({unit})", n(90)).timetable.forward.running_s[0] / 90


def datasheet_time(unit, n):
    return line(f"{SHEET}{TOP_SPEED}Dead time,{n(1)},{unit}\n").dead_time_s


def log_time(unit, n):
    return log(f"Time ({unit}),Speed (km/h)", lambda i: f"{n(i)},30").time_s[1]


def record_time(unit, n):
    return record(f"Time ({unit}),Speed (km/h)", lambda i: f"{n(i)},30").time_s[1]


def datasheet_power(unit, n):
    return line(f"{SHEET}{TOP_SPEED}Power,{n(480e3)},{unit}\n").max_traction_power_w


def log_power(unit, n):
    return log(f"Time (s),Speed (km/h),Power ({unit})", lambda i: f"{i},30,{n(480e3)}").power_w[0]


def supply_power(unit, n):
    return 1e3 * substation(f"Inverter ({unit})", n(480e3)).inverter.power_kw


def log_energy(unit, n):
    headings = f"Time (s),Speed (km/h),Energy ({unit})"
    return log(headings, lambda i: f"{i},30,{n(i)}").meter_j[5] / 3.6e6


def supply_energy(unit, n):
    text = f"Name,Voltage (V),Post (m),Storage (kW),Capacity ({unit})\nA,820,0,500,{n(5)}\n"
    return read_supply(text.encode(), "s.csv", Reading()).substations[0].storage.capacity_kwh


# Each reader has its value, and the spellings that docs/formats.md says it does not take.
READERS = [
    ("length", line_length, 900, ""),
    ("length", line_length_in_cells, 900, ""),
    ("length", datasheet_length, 900, "ch"),
    ("length", datasheet_length_in_label, 900, "ch"),
    ("length", log_length, 900, ""),
    ("length", supply_length, 900, ""),
    ("speed", line_speed, 72, ""),
    ("speed", datasheet_speed, 72, ""),
    ("speed", datasheet_effort_speed, 72, ""),
    ("speed", log_speed, 72, ""),
    ("time", line_time, 1, "ms msec"),
    ("time", datasheet_time, 1, ""),
    ("time", log_time, 1, ""),
    ("time", record_time, 1, ""),
    ("power", datasheet_power, 480e3, ""),
    ("power", log_power, 480e3, "ch kva"),
    ("power", supply_power, 480e3, "ch kva"),
    ("energy", log_energy, 5, ""),
    ("energy", supply_energy, 5, ""),
]


@pytest.mark.parametrize(
    ("dimension", "read", "value", "others"), READERS, ids=[row[1].__name__ for row in READERS]
)
def test_a_reader_knows_every_spelling(dimension, read, value, others):
    found = {}
    for names in units._TABLE[dimension]:
        size = SIZES[dimension][names.split("|")[0]]
        for unit in set(names.split("|")) - set(others.split()):
            try:
                found[unit] = read(unit, lambda amount, size=size: f"{amount / size:.12f}")
            except InputError as error:
                found[unit] = str(error)
    assert {unit: got for unit, got in found.items() if got != approx(value, rel=1e-6)} == {}


def test_the_forms_factors_are_those_of_the_table():
    for figure in FIGURES.values():
        assert units.spellings(units._dimension(figure.unit))[
            units.spelling(figure.unit)
        ] == approx(figure.factor)


def test_no_two_units_of_a_dimension_share_a_key():
    for dimension in units._TABLE:
        sizes = {}
        for name, size in units.spellings(dimension).items():
            assert sizes.setdefault(units.unit_key(name), size) == size


@pytest.mark.parametrize("heading", ["Cant (mm)", "Gauge mm", "Damm", "Gemiddeld (km/u)"])
def test_rare_units_say_nothing_of_a_line(heading):
    table = "From,To,Length (m),Speed limit (km/h),Gradient (‰)%s\nA,B,900,60,5%s\nB,C,700,60,5%s\n"
    assert line(table % (f",{heading}", ",150", ",90")) == line(table % ("", "", ""))


def test_a_guessed_column_is_not_read_in_a_rare_unit_unasked():
    with pytest.raises(AmbiguousError, match="unknown unit 'mm'"):
        line("Station,Post (m),Platform height (mm)\nA,0,550\nB,900,760\nC,2100,550\n")


@pytest.mark.parametrize("heading", ["Brake pipe HP", "Valve (ch)", "Transformer (kVA)"])
def test_a_rare_unit_does_not_make_a_column_the_power(heading):
    assert log(f"Time (s),Speed (km/h),{heading}", lambda i: f"{i},30,5").power_w is None


def test_a_word_in_a_heading_is_not_taken_for_a_rare_unit():
    assert log("Time std,Speed (km/h)", lambda i: f"{i},30").time_s[1] == 1


def test_apparent_power_is_asked_about_in_a_log():
    with pytest.raises(AmbiguousError, match="unknown unit 'kva'"):
        log_power("kVA", str)


def test_a_datasheets_other_rows_raise_no_question():
    plain = line(SHEET + TOP_SPEED)
    assert (
        line(f"{SHEET}{TOP_SPEED}Range,80,km\nCamera,25,fps\nWind,9,ft/s\nCharging,10,min\n")
        == plain
    )
