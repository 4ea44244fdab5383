import io

import openpyxl
import pytest
from pytest import approx

from engine import InputError, load_line, load_train
from engine.formats import datasheet, files
from engine.formats.reading import AmbiguousError, Reading
from engine.model.brochure import FIGURES
from tests.support import DATA, ROOT, metro, needs_data

TRAM = {
    "mass_kg": 42_500,
    "length_m": 32,
    "max_speed_kmh": 72,
    "max_traction_force_n": 68_000,
    "max_traction_power_w": 480_000,
    "max_deceleration_m_s2": 1.1,
    "rotating_mass_share": 0.08,
    "davis_a": 850,
    "davis_b": 25.92,
    "davis_c": 5.184,
    "max_regen_force_n": 60_000,
    "max_regen_power_w": 520_000,
    "traction_efficiency": 0.88,
    "regen_efficiency": 0.8,
    "auxiliary_power_w": 18_000,
}
WORDS = [
    "Weight (empty)|Length over couplers|Max. speed|Max tractive effort|Rated power|"
    "Service brake deceleration|Rotary allowance|Resistance A|Resistance B|Resistance C|"
    "Electric brake effort|Dynamic braking power|Drive efficiency|Regen efficiency|Hotel load",
    "Leergewicht|Fahrzeuglänge|Höchstgeschwindigkeit|Anfahrzugkraft|Leistung am Rad|"
    "Betriebsbremsverzögerung|Massenfaktor|Fahrwiderstand A|Fahrwiderstand B|Fahrwiderstand C|"
    "Elektrische Bremskraft|Rückspeiseleistung|Wirkungsgrad Antrieb|Wirkungsgrad Rekuperation|"
    "Hilfsbetriebe",
    "Masse à vide|Longueur|Vitesse maximale|Effort au démarrage|Puissance à la jante|"
    "Décélération de service|Masses tournantes|A|B|C|Effort de freinage électrique|"
    "Puissance de récupération|Rendement en traction|Rendement en freinage|Auxiliaires",
    "Tara|Longitud|Velocidad máxima|Esfuerzo de tracción|Potencia en llanta|Frenado de servicio|"
    "Masas giratorias|Davis a|Davis b|Davis c|Fuerza de frenado regenerativo|"
    "Potencia de frenado regenerativo|Rendimiento de tracción|Rendimiento de regeneración|"
    "Potencia auxiliar",
    "自重|列车长度|最高运行速度|启动牵引力|轮周功率|常用制动减速度|回转质量系数|基本阻力 A|"
    "基本阻力 B|基本阻力 C|电制动力|再生制动功率|牵引效率|再生效率|辅助功率",
]
AMOUNTS = [
    "42.5 t|32 m|72 km/h|68 kN|480 kW|1.1 m/s²|8 %|0.85 kN|0.0072 kN/(km/h)|0.0004 kN/(km/h)²|"
    "60 kN|520 kW|88 %|80 %|18 kW",
    "42,500 kg|32000 mm|20 m/s|6800 daN|0.48 MW|-3.96 km/h/s|1.08 |20 N/t|25.92 N·s/m|5.184 kg/m|"
    "60000 N|520000 W|0.88 -|0.8 |18 kVA",
    "42,5 tonnes|32 m|72 kph|68 kN|480 kW|1,1 m/s^2|3,4 t|2 daN/t|7,2 N/(km/h)|0,4 N/(km/h)^2|"
    "60 kN|520 kW|88 |80 |18 kW",
]
LAYOUTS = {
    "columns": lambda rows: ["Parameter;Value;Unit", *(f"{w};{v};{u}" for w, v, u in rows)],
    "in cells": lambda rows: [f"{w.upper()};{v} {u.strip('-')}" for w, v, u in rows],
    "in labels": lambda rows: [f"{w} [{u}];{v}" for w, v, u in rows],
    "numbered": lambda rows: [
        "Technical data",
        "No.;Item;Unit;Value;Remark",
        *(f"{n};{w};{u};{v};at maximum speed" for n, (w, v, u) in enumerate(rows, 1)),
    ],
    "backwards": lambda rows: [f"{u};{v};{w}" for w, v, u in rows],
    "across": lambda rows: [";".join(row[i] for row in rows) for i in (0, 2, 1)],
}
BROCHURE = "Item;Value\nName;Citylink\nMass;42.5 t\nTop speed;70 km/h\nPower;4 x 120 kW\n"


def read(text, **answers):
    reading = Reading(answers)
    sheets = files.sheets_of(text if isinstance(text, bytes) else text.encode(), reading)
    assert datasheet.is_datasheet(sheets)
    return datasheet.read(sheets, "file", reading), " ".join(reading.notices)


def figures(train):
    return {field: value for field, value in train if field not in ("name", "source", "provenance")}


@needs_data
@pytest.mark.parametrize("name", ["datasheet.csv", "units-in-cells.csv"])
def test_the_owners_datasheets(name):
    train, notices = read((DATA / "owners/train" / name).read_bytes())
    assert figures(train) == figures(load_train(DATA / "owners/train/right.json"))
    assert notices == "Passed over row 17 (Seats: 64)."


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_words_in_any_units(layout):
    for words in WORDS:
        for amounts in AMOUNTS:
            pairs = zip(words.split("|"), amounts.split("|"), strict=True)
            rows = [(label, *amount.split(" ")) for label, amount in pairs]
            train = read("\n".join(LAYOUTS[layout](rows)))[0]
            assert {field: getattr(train, field) for field in TRAM} == approx(TRAM), rows
            assert {source.mark for source in train.provenance.values()} == {"published"}


def test_a_brochure_gets_what_a_run_needs_and_says_what_it_lacks():
    train, notices = read(BROCHURE)
    assert (train.name, train.max_traction_power_w) == ("Citylink", 480e3)
    assert (train.traction_efficiency, train.provenance["davis_a"].mark) == (1, "assumed")
    assert "no regenerative braking" in notices
    assert "generic tram this size: starting tractive effort 65.77 kN" in notices
    full = read(BROCHURE, generic="tram")[0]
    assert (full.traction_efficiency, full.max_regen_power_w) == (0.85, 600e3)


def test_figures_that_resemble_those_of_the_model_are_named_and_not_taken():
    others = {
        "Gross weight": "61 t",
        "Max. axle load": "10 t",
        "Motor car mass": "22 t",
        "Auxiliary power": "somewhat over 20 kW",
        "Width": "2.65 m",
        "Design speed": "80 km/h",
        "Emergency braking": "2.8 m/s²",
        "Power supply": "750 V DC",
    }
    train, notices = read(BROCHURE + "".join(f"{k};{v}\n" for k, v in others.items()))
    assert train == read(BROCHURE)[0]
    assert all(label in notices for label in others)


def test_the_power_of_one_motor_is_multiplied_or_refused():
    text = BROCHURE.replace("Power;4 x", "Power per motor;")
    with pytest.raises(InputError, match=r"row 5 .* is for one motor"):
        read(text)
    assert read(text + "Number of motors;6")[0].max_traction_power_w == 720e3
    with pytest.raises(AmbiguousError, match="for the train or for one motor"):
        read(text.replace("Power per motor", "Motor rating") + "Number of motors;6")


@pytest.mark.parametrize(
    ("row", "key", "answer", "field", "value"),
    [
        ("Siła rozruchowa;70 kN", "row.6", "max_traction_force_n", "max_traction_force_n", 70e3),
        ("Tractive effort at 50 km/h;30 kN", "row.6", "none", "max_traction_force_n", 65_770),
        ("Tractive effort;70", "row.6.unit", "kN", "max_traction_force_n", 70e3),
        ("Davis B;0.01 kN", "row.6.unit", "kN/(km/h)", "davis_b", 36),
        ("Maximum speed;80 km/h", "max_speed_kmh", "row.6", "max_speed_kmh", 80),
    ],
)
def test_what_is_open_is_asked(row, key, answer, field, value):
    with pytest.raises(AmbiguousError) as caught:
        read(BROCHURE + row)
    assert caught.value.question.key == key
    answers = {key: answer, "row.4": "none"}
    assert getattr(read(BROCHURE + row, **answers)[0], field) == value


def test_several_trains_and_an_unclear_decimal_mark_are_asked_about():
    text = "Item;Short;Long\nMass (t);40;55\nTop speed (km/h);70;80\nPower (kW);480;1.200"
    with pytest.raises(AmbiguousError, match=r"column B \(Short\) and column C \(Long\)"):
        read(text)
    with pytest.raises(AmbiguousError, match=r"1\.2 or 1200"):
        read(text, values="C")
    assert read(text, values="C", decimal="comma")[0].max_traction_power_w == 1.2e6


@pytest.mark.parametrize(
    "text",
    [
        BROCHURE + "\nSpeed (km/h);Tractive effort (kN)\n0;68\n36;48\n72;24",
        "Zugkraft;v;Bremskraft\nN;m/s;N\n24000;20;9\n48000;10;9\n68000;0;9\n" + BROCHURE,
        BROCHURE + "\nSpeed [km/h];0;36;72\nForce [kN];68;48;24",
        "Mass;42 t;;V;F\nVmax;70 km/h;;0 km/h;68 kN\nPower;480 kW;;36 km/h;48 kN\n;;;72 km/h;24 kN",
    ],
    ids=["below", "above", "across", "beside"],
)
def test_a_table_of_tractive_effort(text):
    train, notices = read(text)
    points = [tuple(dict(point).values()) for point in train.traction_curve]
    assert (points, train.max_traction_force_n) == ([(0, 68e3), (36, 48e3), (72, 24e3)], None)
    assert ("Bremskraft" in notices) == ("Bremskraft" in text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            BROCHURE.replace("70 km/h", "70-80 km/h"),
            r"row 4 \(Top speed: 70-80 km/h\): should be one",
        ),
        (BROCHURE.replace("Mass;42.5 t", "Length;30 m"), "gives no empty mass"),
        (BROCHURE.replace("42.5 t", "42.5 kg"), "row 3 .*should be at least 2 t"),
        (BROCHURE.replace("Mass;", "Mass (kg);"), "row 3: has two units, t and kg"),
        (BROCHURE + "Efficiency;120 %", "row 6 .*should be at most 100 %"),
        ("Mass,42,5,t\nSpeed,70,km/h\nPower,480,kW\nLength,30,m", "row 1: 42,5 is cut in two"),
        (BROCHURE + "v (km/h);F (kN)\n0;68\n30;?\n60;20", r"row 8 \(F: \? kN\): should be one"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_datasheets(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_manuals_example():
    train = read((ROOT / "docs/trains.md").read_text().split("```")[1])[0]
    assert (train.name, train.max_traction_power_w, train.davis_a) == ("Citylink", 480e3, 850)
    assert len(train.traction_curve) == 3


def test_the_template_reads_once_it_is_filled_in():
    with pytest.raises(InputError, match="gives no empty mass"):
        read(datasheet.template())
    book, file = openpyxl.load_workbook(io.BytesIO(datasheet.template())), io.BytesIO()
    given = metro(length_m=60, payload_kg=9e3, passenger_mass_kg=70, dead_time_s=1, start_up_s=2)
    for row, (field, figure) in enumerate(FIGURES.items(), start=3):
        book["Datasheet"].cell(row, 2, figure.shown(getattr(given, field)))
    for point in ((0, 90), (72, 40)):
        book["Tractive effort"].append(point)
    book.save(file)
    train, notices = read(file.getvalue())
    assert [getattr(train, f) for f in FIGURES] == approx(
        [getattr(given, f) for f in FIGURES], 1e-5
    )
    assert (len(train.traction_curve), set(FIGURES) - set(train.provenance), notices) == (
        2,
        set(),
        "",
    )


@needs_data
def test_no_line_and_no_workbook_of_coastlines_own_is_a_datasheet():
    tables = [*DATA.glob("owners/by-*/**/*.csv"), *DATA.glob("typed/*"), *DATA.glob("workbooks/*x")]
    exports = [files.export(item, "xlsx")[0] for item in (metro(), load_line("milan"))]
    lettered = b"Station,Post\nA,0\nB,900\nC,2100"
    for data in (*(path.read_bytes() for path in tables), *exports, lettered):
        assert not datasheet.is_datasheet(files.sheets_of(data, Reading()))
