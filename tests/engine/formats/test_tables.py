"""Tables as people save them."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from pytest import approx

from engine import InputError, Scenario, load_line, load_train, optimize, templates
from engine.formats import files
from engine.formats.reading import AmbiguousError, Reading
from tests.support import DATA, TTOBENCH, needs_data
from tests.workbooks import workbook

HEAD = "from,to,length_m,speed_limit_kmh,gradient_permille\n"
CLEAN = HEAD + "Işık,Città,812.5,50,4.5\nCittà,Şile,1250,70,-12\n"
TURKISH = (
    "Nereden;Nereye;Uzunluk (m);Hız Sınırı (km/sa);Eğim "
    "(‰)\r\nIşık;Città;812,5;50;4,5\r\nCittà;Şile;1.250;70;-12\r\n"
)


def read(content, name="line.csv", answers=None):
    reading = Reading(answers or {})
    return files.read(
        content.encode() if isinstance(content, str) else content, name, reading
    ), reading


def segments(line):
    posts = [station.post_m for station in line.stations]
    values = [row.limit_kmh for row in line.speed_limits] + [
        r.gradient_permille for r in line.gradients
    ]
    return [station.name for station in line.stations], posts, approx(values)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1254")),
        TURKISH.encode("cp1254"),
        "sep=;\n" + TURKISH,
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t").replace("1250", "1 250"),
        CLEAN.replace("1250", '"1,250"').replace("-12", "−12"),
        CLEAN.replace(",", " , ").replace("from", "FROM"),
        "Line 7, eastbound\n\n" + CLEAN + ",,,,\nTotal,,2062.5,,\nDrawn in 2019\n",
        CLEAN + ",,2062.5,,\n",
        "From,To,Length,Speed "
        "limit,Gradient\n,,km,km/h,%\nIşık,Città,0.8125,50,0.45\nCittà,Şile,1.250,70,-1.2\n",
        "Note,Grade %,To,Vmax [m/s],From,Distance in "
        "km\nx,0.45,Città,13.888889,Işık,0.8125\n,-1.2,Şile,19.444444,Città,1.25\n",
        "from,to,length,limit (mph),slope\nIşık,Città,812.5 "
        "m,31.06856,0.45%\nCittà,Şile,1.25 km,70 km/h,-12‰\n",
        workbook(Sheet=[["Our line"], [], *(row.split(",") for row in CLEAN.splitlines())]),
        workbook(
            Notes=[["Drawn in 2019"]],
            Data=[
                HEAD.split(","),
                ["Işık", "Città", 812.5, 50, 4.5],
                ["Città", "Şile", 1250, 70, -12],
            ],
        ),
    ],
    ids=lambda content: "",
)
def test_every_way_of_saving_gives_the_same_line(content):
    assert segments(read(content)[0]) == (
        ["Işık", "Città", "Şile"],
        [0, 812.5, 2062.5],
        [50, 70, 4.5, -12],
    )


@pytest.mark.parametrize(("name", "page"), [("Cantù Città", "cp1252"), ("宋家庄", "gbk")])
def test_other_code_pages(name, page):
    line, reading = read(f"{HEAD}{name},B,900,50,0\n".encode(page))
    assert line.stations[0].name == name
    assert "check the names" in reading.notices[0]


def test_a_cell_formatted_as_a_percentage_means_what_it_shows():
    book = openpyxl.load_workbook(
        io.BytesIO(
            workbook(S=[["From", "To", "Length (m)", "Gradient (%)"], ["A", "B", 900, 0.012]])
        )
    )
    book["S"]["D2"].number_format = "0.0%"
    book.save(file := io.BytesIO())
    assert read(file.getvalue())[0].gradients[0].gradient_permille == 12


def test_what_is_passed_over_is_said():
    _, reading = read("Title\n" + CLEAN.replace("\n", ",x\n") + "Total,,2062.5\n")
    assert reading.notices == [
        "Row 5 is a total, and was passed over.",
        "Passed over column F (x).",
        "Passed over row 1, above the headings.",
    ]


@pytest.mark.parametrize(
    ("content", "cause", "answer", "expected"),
    [
        (
            HEAD + 'A,B,"1,250",50,4\n',
            "'1,250' could be 1250 or 1.25",
            {"decimal": "point"},
            (1250, 4),
        ),
        (
            HEAD.replace(",", ";") + "A;B;1.250;50;4\n",
            "'1.250' could be",
            {"decimal": "comma"},
            (1250, 4),
        ),
        (
            "from,to,length_m,gradient\nA,B,900,1.5\n",
            r"D \(gradient\) has no unit",
            {"segments.gradient_permille.unit": "percent"},
            (900, 15),
        ),
        (
            "from,to,length,slope ‰\nA,B,1.2,3\n",
            r"C \(length\) has no unit",
            {"segments.length_m.unit": "km"},
            (1200, 3),
        ),
        (
            "from,to,length (rods),slope ‰\nA,B,900,3\n",
            "unknown unit 'rods'",
            {"segments.length_m.unit": "m"},
            (900, 3),
        ),
        (
            "from,to,length_m,slope ‰,grade %\nA,B,900,3,1\n",
            "More than one heading",
            {"segments.gradient_permille": "E"},
            (900, 10),
        ),
    ],
)
def test_what_is_ambiguous_is_asked(content, cause, answer, expected):
    with pytest.raises(AmbiguousError, match=cause):
        read(content)
    line, _ = read(content, answers=answer)
    assert (line.length_m, line.gradients[0].gradient_permille) == expected


def test_an_unknown_heading_is_not_taken_for_level_track():
    with pytest.raises(AmbiguousError, match=r"E \(Kaltevuus\) holds numbers.*E=gradient"):
        read(CLEAN.replace("gradient_permille", "Kaltevuus"))


def zipped(**parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        for name, text in parts.items():
            package.writestr(name, text)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1250", "-3"), r"row 3, column C \(Length\): should be at least 1 m"),
        (CLEAN.replace("1250", "0"), r"row 3, column C \(Length\): should be at least 1 m"),
        (CLEAN.replace("1250", "NaN"), "row 3, column C .*'NaN' is not a number"),
        (CLEAN.replace("-12", "12-"), "row 3, column E .*'12-' is not a number"),
        (CLEAN.replace("-12", ""), "row 3, column E .*is empty"),
        (CLEAN.replace(",70,", ",0,"), r"row 3, column D \(Speed limit\): should be greater"),
        (CLEAN.replace("812.5", "812,5"), "row 2: has more cells than there are headings"),
        (CLEAN.replace("\nCittà", "\nRoma"), r"row 3, column A \(From\): should be 'Città'"),
        (CLEAN.replace("Işık", '"Işık') + "Şile,D,900,50,0\n", "row 2: has a quotation mark"),
        (HEAD, "the table has no rows"),
        ("Dear Ayşe,\nsee you soon\n", "no column gives the length"),
        (b"%PDF-1.7 ...", "is a PDF"),
        (bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 torn", "damaged workbook"),
        (zipped(**{"word/document.xml": "x"}), "not an .xlsx workbook"),
        (zipped(**{"xl/workbook.xml": " " * 20_000_000}), "unpacks to more than the limit"),
        (HEAD + "A,A,900,50,0\n" * 600, "600 rows are past the limit of 499 segments"),
        (HEAD + "A,B,3000000,50,0\n", "limit of 2,000 km"),
        (
            workbook(S=[HEAD.split(","), ["A", "B", "=400+500", 50, 0]]),
            "sheet 'S', row 2, column C .*formula without a saved value",
        ),
        (
            workbook(S=[HEAD.split(","), ["A", "B", 900, 50, datetime.date(2020, 5, 4)]]),
            "column E .*the date",
        ),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "bytes",
)
def test_bad_tables_name_the_place_and_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


POSTS = {
    "Stations": [["Station", "Chainage"], ["A", "K12+345"], ["B", "K11+000.5"], ["C", "K9+900"]],
    "Speed": [["From (km)", "To (km)", "Limit (km/h)"], [9, 11.5, 80], [10.2, 10.4, 40]],
    "Profile": [["Start", "Gradient (%)", "End"], [9500, 1, 11000], [12500, 0.5, 11200]],
    "Curves": [["Start (m)", "End (m)", "Radius (m)"], [9000, 10000, 0], [10000, 10300, 400]],
}


def test_a_workbook_by_posts_with_gaps_and_overlaps():
    line, reading = read(workbook(**POSTS))
    assert [station.post_m for station in line.stations] == [12345, 11000.5, 9900]
    assert [row.gradient_permille for row in line.gradients] == [10, -5]
    assert [curve.start_radius_m for curve in line.curves] == [None, 400]
    said = " ".join(reading.notices)
    assert "No speed limit is given from post 11,500 to 12,345 m" in said
    assert "No gradient is given from post 11,000 to 11,200 m" in said
    route = optimize(Scenario(line=line, segments=[2])).segments[0].route
    assert (min(route.limit_m_s), route.gradient_permille[-1]) == approx((40 / 3.6, -10))


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("earlier", [((9500, 11000), 10)]),
        ("later", [((9500, 10000), 10), ((10000, 10500), 20), ((10500, 11000), 10)]),
    ],
)
def test_gradients_that_contradict_each_other(answer, expected):
    content = workbook(**POSTS | {"Profile": [*POSTS["Profile"][:2], [10000, 2, 10500]]})
    with pytest.raises(AmbiguousError, match="row 2 and sheet 'Profile', row 3 overlap"):
        read(content)
    line, _ = read(content, answers={"gradients.overlap": answer})
    assert [(row.span, row.gradient_permille) for row in line.gradients] == expected


def test_a_trains_sheets_name_their_bad_cells():
    book = openpyxl.load_workbook(io.BytesIO(files.export(load_train("milan"), "xlsx")[0]))
    book["About the train"]["B5"] = 295
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match=r"row 5, column B .*Empty mass, kg looks like tonnes"):
        read(file.getvalue())
    for row in ([0, 3e5], [40, 2e5], [40, 1e5]):
        book["Traction curve"].append(row)
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match=r"'Traction curve', row 4, column A .*each speed once"):
        read(file.getvalue())


def test_both_templates_read_as_the_same_line():
    plain, by_posts = (
        read(make())[0] for make in (templates.segments_csv, templates.posts_workbook)
    )
    assert (plain.stations, plain.gradients) == (by_posts.stations, by_posts.gradients)


@needs_data
def test_the_typed_files():
    lines = [load_line(path, str).changed(name="Same") for path in (DATA / "typed").iterdir()]
    assert lines == [lines[0]] * 3
    assert (len(lines[0].stations), lines[0].length_m) == (5, 3712.5)


@needs_data
def test_the_metro_workbook_agrees_with_ttobench_on_the_same_line():
    line = load_line(DATA / "workbooks/metro-14-stations.xlsx", str)
    ours = optimize(Scenario(line=line, method="flat-out"))
    lengths = [segment.length_m for segment in ours.segments]
    assert (len(lengths), sum(lengths), lengths[0], lengths[-1]) == (13, 22728, 1334, 2631)
    track = load_line(TTOBENCH / "tracks/CN_Songjiazhuang_Yizhuang.json")
    theirs = optimize(Scenario(line=track, method="flat-out", reverse=True))
    assert ours.total.account.height_kwh == approx(theirs.total.account.height_kwh, rel=0.05)
