import io
import json

import numpy as np
import openpyxl
import pytest

import cli
from engine import InputError
from engine.formats import datasheet, files
from engine.formats.files import File
from engine.formats.reading import AmbiguousError, Reading
from engine.model.base import Provenance
from engine.physics.losses import grid_of
from tests import losses
from tests.support import DATA, ROOT, TTOBENCH, line, metro, needs_data
from tests.workbooks import workbook

SPEEDS, FORCES = range(0, 73, 6), range(-70, 101, 10)
PULLS, BRAKES = range(0, 101, 10), range(0, 71, 10)
HEAD = ["Speed (km/h)", "Force (kN)", "Loss (kW)"]
FIGURES = [["Mass", 100, "t"], ["Top speed", 72, "km/h"], ["Tractive effort", 100, "kN"]]
FIGURES += [["Regenerative force", 70, "kN"]]


def kw(kmh, kn):
    return round(losses.drive(kmh / 3.6, kn * 1e3) / 1e3, 5)


def share(kmh, kn):
    power = kn * kmh / 3.6
    return power and round(power / (power + kw(kmh, kn)) if kn > 0 else 1 + kw(kmh, kn) / power, 7)


def listed(value=kw, forces=FORCES, sign=1):
    return [[v, f, value(v, sign * f)] for v in SPEEDS for f in forces]


def grid(corner, value=kw, forces=FORCES, sign=1):
    return [[corner, *forces], *([v, *(value(v, sign * f) for f in forces)] for v in SPEEDS)]


def turned(rows):
    return list(map(list, zip(*rows, strict=True)))


def csv(rows, comma=False):
    text = "\n".join(";,"[not comma].join(map(str, row)) for row in rows)
    return (text.replace(".", ",") if comma else text).encode()


def read(data, train=None, **answers):
    reading = Reading(answers)
    return files.read_losses(File("drive.csv", data), train or metro(), reading), reading


def assert_is_the_drive(train):
    speeds, forces = np.array([12, 36, 72]) / 3.6, np.array([-40e3, -10e3, 10e3, 50e3])
    found = grid_of(train.losses, 0.7).at(speeds, forces)
    assert found == pytest.approx(losses.drive(speeds[:, None], forces), rel=0.02)


FORMS = {
    "rows": [HEAD, *listed()],
    "other units": [
        ["loss_w", "speed_m_s", "F/N"],
        *([1e3 * loss, v / 3.6, 1e3 * f] for v, f, loss in listed()),
    ],
    "a row of units": [["Speed", "Force", "Losses"], ["km/h", "kN", "kW"], *listed()],
    "spaced units": [["Speed (km/h)", "Force (k N)", "Loss (k W)"], ["-"] * 3, *listed()],
    "no units": [["Speed", "Force", "Loss"], *listed()],
    "shares": [["Vitesse (km/h)", "Effort (kN)", "Rendement"], *listed(share)],
    "percent": [
        ["Geschwindigkeit [km/h]", "Zugkraft [kN]", "Wirkungsgrad [%]"],
        *listed(lambda v, f: 100 * share(v, f)),
    ],
    "a mode column": [
        [*HEAD, "Mode"],
        *([*row, "traction"] for row in listed(kw, PULLS)),
        *([*row, "braking"] for row in listed(kw, BRAKES, -1)),
    ],
    "two blocks": [
        *(["Traction"], HEAD, *listed(kw, PULLS), []),
        *(["Braking"], HEAD, *listed(kw, BRAKES, -1)),
    ],
    "two columns": [
        [*HEAD[:2], "Traction efficiency", "Braking efficiency"],
        *([v, f, eta, share(v, -f) if f <= 70 else ""] for v, f, eta in listed(share, PULLS)),
    ],
    "a grid": [["Loss (kW)"], *grid("Speed (km/h) \\ Force (kN)")],
    "a bare grid, turned": turned(grid("")),
    "two grids": [
        *(["Efficiency in traction"], *turned(grid("kN / km/h", share, PULLS))),
        *(["Efficiency in braking"], *grid("Speed \\ Force", share, BRAKES, -1)),
    ],
    "off a grid": [
        HEAD,
        *(
            [v, f, kw(v, f)]
            for v in SPEEDS
            for f in (np.linspace(-1, 1, 60) * min(100, 3600 / (v or 1))).round(3)
        ),
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_losses(form):
    train, _ = read(csv(FORMS[form], comma=form in ("percent", "a grid")))
    assert_is_the_drive(train)
    assert train.provenance["losses"] == Provenance(mark="published", note="From drive.csv.")


def test_coarse_efficiencies_are_drawn_on_to_standstill_and_to_no_force():
    rows = [[v, f, 80] for v in (24, 48, 72) for f in (25, 50, 75, 100)]
    train = read(csv([[*HEAD[:2], "Efficiency (%)"], *rows]))[0]
    assert grid_of(train.losses, 0.7).at([2], [10e3]).item() == pytest.approx(2 * 10e3 / 4)


def test_sheets_are_told_apart_by_their_names():
    data = workbook(Traction=[HEAD, *listed(kw, PULLS)], Bremsen=[HEAD, *listed(kw, BRAKES, -1)])
    assert_is_the_drive(read(data)[0])


def test_what_was_settled_is_said_and_what_cannot_be_is_asked():
    assert "fit the train only as kN" in read(csv(FORMS["no units"]))[1].notices[1]
    assert "efficiency of 70% holds" in read(csv([HEAD, *listed(kw, PULLS)]))[1].notices[0]
    smaller = metro(max_traction_force_n=50e3)
    with pytest.raises(AmbiguousError, match="what its forces are in"):
        read(csv(FORMS["no units"]), smaller)
    assert_is_the_drive(read(csv(FORMS["no units"]), smaller, **{"losses.1.forces": "kN"})[0])


def but(cell, rows=None):
    return [[v, f, cell if (v, f) == (6, 20) else value] for v, f, value in rows or listed()]


CELL = "the cell at 6 km/h and 20 kN"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([HEAD, *but(-1)], f"row 29, column C: {CELL} gives more than it takes"),
        ([[*HEAD[:2], "Efficiency"], *but(1.02, listed(share))], f"row 29, column C: {CELL} gives"),
        ([HEAD, *but("")], f"row 29, column C: {CELL} is empty"),
        ([HEAD, *but("1O.5")], "row 29, column C: '1O.5' is not a"),
        ([*FORMS["a grid"][:5], ["x", 1, 2, 3], *FORMS["a grid"][5:]], "row 6, column A: 'x' is"),
        ([["Loss", "x", 0, 100], *grid("", kw, (-70, 0, 100))[1:]], "row 1, column B: 'x' is"),
        ([HEAD, *but("4,5")], "row 29: has more cells than headings"),
        ([HEAD, *(row for row in listed() if row[:2] != [6, 20])], f"{CELL} is empty"),
        ([HEAD, *listed(), [6, 20, 9]], f"row 236, column C: {CELL} is also in row 29"),
        ([HEAD, *listed()[:-36]], "the cell at 72 km/h and 50 kN is missing"),
        ([HEAD, *listed(kw, FORCES[:-2])], "the cell at 0 km/h and 100 kN is missing"),
        ([HEAD, *listed(lambda v, f: 1e3 * kw(v, f))], ".*best efficiency in traction is only"),
        ([HEAD, *listed(lambda v, f: round(kw(v, f) / 1e3, 7))], ".*usual efficiency"),
        ([[HEAD[0], "Force (%)", HEAD[2]], *listed()], "row 1: 'Force .%.' cannot be read"),
        ([[HEAD[0], "Power (kW)", HEAD[2]], *listed()], "has no table of losses"),
    ],
)
def test_a_wrong_table_is_refused_with_its_place(rows, cause):
    with pytest.raises(InputError, match=f"^drive.csv: {cause}"):
        read(csv(rows))


@pytest.mark.parametrize("form", ["rows", "a grid"])
def test_a_table_comes_on_a_datasheet_or_beside_a_train(form):
    effort = [["Speed (km/h)", "Tractive effort (kN)"], [0, 100], [72, 50]]
    train = files.read(csv([*FIGURES, *FORMS[form], [], *effort]), "sheet.csv", Reading())
    assert_is_the_drive(train)
    assert (train.mass_kg, len(train.traction_curve)) == (100e3, 2)
    table = File("map.csv", csv(FORMS[form]))
    for kind in ("coastline", "xlsx"):
        beside = File("train", files.export(metro(), kind)[0])
        assert_is_the_drive(files.read_all([table, beside], Reading()))
    with pytest.raises(InputError, match="needs its train"):
        files.read_all([table], Reading())


def test_the_template_has_a_sheet_for_losses():
    book, saved = openpyxl.load_workbook(io.BytesIO(datasheet.template())), io.BytesIO()
    book["Datasheet"]["B3"], book["Datasheet"]["B5"], book["Datasheet"]["B7"] = 100, 72, 100
    for row in listed():
        book["Losses"].append(row)
    book.save(saved)
    assert_is_the_drive(files.read(saved.getvalue(), "filled.xlsx", Reading()))


def test_exports_keep_the_table_or_say_that_they_cannot():
    train = read(csv(FORMS["shares"]))[0]
    for item in (train, line(900, train=train)):
        assert files.read(files.export(item, "coastline")[0], "saved", Reading()) == item
    back = files.read(files.export(train, "xlsx")[0], "saved", Reading())
    assert_is_the_drive(back)
    assert back.with_losses(train.losses, back.provenance["losses"]) == train
    assert "the table of losses" in files.export(train, "ttobench")[1][0]


@pytest.mark.parametrize("ending", ["json", "xlsx"])
def test_the_stored_sample_opens(ending):
    stored = ROOT / "tests" / "stored" / "v4" / f"losses-train.{ending}"
    assert_is_the_drive(files.read_all([File(stored.name, stored)], Reading()))


@needs_data
@pytest.mark.parametrize(
    ("track", "train", "table", "seconds", "kwh"),
    [
        ("CN_Songjiazhuang_Yizhuang", "CN_Beijing_Subway", "beijing", 175, 13.480),
        ("00_var_speed_limit_100", "CH_Stadler_FLIRT_TPF", "flirt", 1600, 228.356),
    ],
)
def test_the_command_meets_the_reference_optima(track, train, table, seconds, kwh, capsys):
    given = [
        TTOBENCH / "tracks" / f"{track}.json",
        "--train",
        TTOBENCH / "trains" / f"{train}.json",
    ]
    given += ["--losses", DATA / "losses" / f"{table}-losses.csv", "--run-time", seconds]
    cli.main(["optimize", *map(str, given), "--segment", "1", "--point-mass", "--json"])
    found = json.loads(capsys.readouterr().out)["segments"][0]["energy_kwh"]
    assert found == pytest.approx(kwh, rel=0.005)
