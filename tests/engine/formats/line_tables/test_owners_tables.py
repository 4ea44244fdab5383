"""Tables in the shapes that owners keep them in."""

import datetime
import io

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from engine import InputError, load_line
from engine.formats import files
from engine.formats.assembly import assemble
from engine.formats.reading import AmbiguousError, Reading
from tests.support import DATA, needs_data
from tests.workbooks import workbook

OWNERS = DATA / "owners"
STOPS = "Station,Post (m)\nA,0\nB,1200\nC,2000\n"


def read(*contents, answers=None, base=None, **named):
    named = {f"t{i}": content for i, content in enumerate(contents, start=1)} | named
    given = [
        files.File(f"{n}.csv", c.encode() if isinstance(c, str) else c) for n, c in named.items()
    ]
    reading = Reading(answers or {})
    found = files.parse_all(given, reading, base)
    return assemble(found, "Line", reading) if isinstance(found, dict) else found


def posts(line):
    return [station.post_m for station in line.stations]


def rows(stretches, field):
    """Neighbours of one value count as one."""
    joined = []
    for row in sorted(stretches, key=lambda row: row.span):
        start, end, value = *(round(post, 1) for post in row.span), round(getattr(row, field), 3)
        if joined and joined[-1][1:] == (start, value):
            start = joined.pop()[0]
        joined.append((start, end, value))
    return joined


def limits(line):
    return rows(line.speed_limits, "limit_kmh")


def slopes(line):
    return rows(line.gradients, "gradient_permille")


NO_HEADINGS = {
    "C": "length",
    "D": "speed-limit",
    "E": "gradient",
    "gradient_permille.unit": "permille",
}


@needs_data
@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("by-post/sheet-with-other-words.xlsx", {}),
        ("by-post/stretches.csv", {}),
        ("by-post/stretches-with-lengths.csv", {}),
        ("by-post/three-files", {}),
        ("by-segment/merged-cells.xlsx", {}),
        ("by-segment/no-headings.csv", NO_HEADINGS),
        ("by-segment/one-in.csv", {}),
        ("by-segment/origin-row.csv", {}),
        ("by-segment/posts-headed-distance.csv", {"C": "post"}),
        ("by-segment/stops-with-times.csv", {}),
        ("by-segment/unit-in-one-unknown-heading.csv", {}),
        ("by-segment/units-in-unknown-headings.csv", {}),
    ],
)
def test_the_shared_files(name, answers):
    path = OWNERS / name
    first, *more = sorted(path.iterdir()) if path.is_dir() else [path]
    line = load_line(first, str, {f"segments.{key}": a for key, a in answers.items()}, more)
    right = load_line(path.parent / "right.json")
    assert posts(line) == approx(posts(right), abs=0.01)
    assert (limits(line), slopes(line)) == (limits(right), slopes(right))
    if answers:
        with pytest.raises(AmbiguousError):
            load_line(first, str)


@pytest.mark.parametrize(
    "content",
    [
        "Stop,To next (m),Vmax (km/h),Slope (%)\nA,1200,80,1.25\nB,800,60,-0.8\nC\n",
        "Von,Nach,Länge [m],VzG [km/h],Neigung [‰]\n,A,0,,\nA,B,1200,80,12.5\nB,C,800,60,-8\n",
        "Arrival stop,Hop (km),Top (km/h),Lift (‰)\nA,0,0,0\nB,1.2,80,12.5\nC,0.8,60,-8\n",
        "Halt,Km,Tempo (km/h),1 in,R/F\nA,0,80,80,R\nB,1.2,60,125,F\nC,2,,,\n",
        "Halt,Km,Limit,Grade\nA,0,80,1:80 rising\nB,1.2,60,-1/125\nC,2,,\n",
        "车站名,车站里程,限速(km/h),标高(m)\nA,K0+000,80,100\nB,K1+200,60,115\nC,K2+000,,108.6\n",
        "From,To,Length (m),Limit (km/h),Rise (m)\nA,B,1200,80,15\nB,C,800,60,-6.4\n",
        "From,To,Length (m),Limit (km/h),Start height (m),End height (m)\n"
        "A,B,1200,80,0,15\nB,C,800,60,15,8.6\n",
        "From,To,Length (m),Limit (km/h),Rising (‰),Falling (‰)\n"
        "A,B,1200,80,12.5,\nB,C,800,60,,8\n",
        "Km,Limit (km/h),Grade (‰),Calls at\n0,80,12.5,A\n0.7,,,\n1.2,60,,B\n1.2,,-8,\n2,,,C\n",
        "Name,Distance (m),Length (m),Limit (km/h),Grade (‰)\n"
        "A,0,,,\nB,1200,1200,80,12.5\nC,2000,800,60,-8\n",
        ",Chainage (m),,Limit (km/h),Grade (‰)\nStation,From,To,,\n"
        "A,0,1200,80,12.5\nB,1200,2000,60,-8\nC,2000,,,\n",
        "Stop,Km,,Km,Limit (km/h),Grade (‰)\nA,0,,0,80,12.5\nB,1.2,,1.2,60,-8\nC,2\n",
        "Alku,Loppu,Pituus (m),Nopeus (km/h),Kaltevuus (‰),Asema\n"
        "0,1.2,1200,80,12.5,A\n1.2,2,800,60,-8,B\n2,2,0,,,C\n",
        "Line,Block,Block length (m),Speed (km/h),Grade (%),Arrives at\nRed,1,0,,,A\n"
        "Red,2,500,80,1.25,\nRed,3,700,80,1.25,B\nRed,4,800,60,-0.8,C\n",
    ],
    ids=lambda content: content[:30],
)
def test_one_line_in_many_shapes(content):
    line = read(content)
    assert [(s.name, s.post_m) for s in line.stations] == [("A", 0), ("B", 1200), ("C", 2000)]
    assert limits(line) == [(0, 1200, 80), (1200, 2000, 60)]
    assert slopes(line) == [(0, 1200, 12.5), (1200, 2000, -8)]


@pytest.mark.parametrize(
    "content",
    [
        "Station,Mileage\nA,12m 40ch\nB,13m 05ch\n",
        "Station,Mileage (miles.chains)\nA,12.40\nB,13.05\n",
        "Station,Miles,Chains\nA,12,40\nB,13,5\n",
        "Station,Location\nA,12 mi 880 yds\nB,13 mi 110 yds\n",
        "Stop,Stationing (ft)\nA,660+00\nB,689+70\n",
    ],
)
def test_posts_in_miles_and_chains(content):
    assert posts(read(content)) == approx([12.5 * 1609.344, 13.0625 * 1609.344])


def test_a_long_list_of_distances_is_not_added_up():
    body = "".join(f"{at};40;3,09;{int(at in (0, 900))}\n" for at in range(0, 1801, 100))
    content = (
        "Weg [m];Geschwindigkeit [km/h];Neigung [‰];Halt [1=ja/0=nein]\n" + body + "1900;40;0;1"
    )
    assert posts(read(content)) == [0, 900, 1900]


def test_posts_that_descend_climb_in_the_order_listed():
    line = read("Station,Post (m)\nA,5000\nB,3000\n", "Post (m),Gradient (‰)\n5000,10\n4000,-2\n")
    assert slopes(line) == [(3000, 4000, 2), (4000, 5000, -10)]


@pytest.mark.parametrize(
    ("contents", "key"),
    [
        (["Station,Post (m),Mystery (m)\nA,0,310\nB,900,305\n"], "segments.C"),
        (["Station,Post (m),Average speed (km/h)\nA,0,31\nB,900,\n"], "segments.C"),
        (["From,To,Length (m),Recovery (%)\nA,B,900,5\nB,C,700,7\n"], "segments.D"),
        (["From,To,Length (m),Fall (‰)\nA,B,900,5\nB,C,700,7\n"], "segments.D"),
        (["From,To,Length (ft),Speed\nA,B,3000,55\n"], "segments.limit_kmh.unit"),
        (
            ["From,To,Length (m),Gradient\nA,B,900,80\nB,C,700,125\n"],
            "segments.gradient_permille.unit",
        ),
        (["Start (m),End (m),Limit (km/h)\n0,400,40\n400,900,60\n"], "segments.stops-at"),
        (["Line,Stop,Km\nRed,A,0\nRed,B,1\nBlue,C,2\nBlue,D,3\n"], "segments.rows"),
        (["Stop,Km,Height (m),Grade (%)\nA,0,0,-1\nB,1,10,\n"], "segments.C"),
        ([STOPS, "From (m),To (m)\n300,500\n"], "t2.holds"),
        ([STOPS, "Post (m),Gradient (‰)\n0,\n400,5\n900,2\n"], "t2.values"),
        ([STOPS, "Bridge,Post (m)\nOld,300\nNew,900\n"], "stations.sheet"),
        ([STOPS, *(f"Post (m),Limit (km/h)\n0,{v}\n" for v in (50, 60))], "speed_limits.sheet"),
    ],
)
def test_track_data_is_not_dropped_or_guessed_at(contents, key):
    with pytest.raises(AmbiguousError) as raised:
        read(*contents)
    assert raised.value.question.key == key


def test_answers_of_the_last_release_still_settle_a_file_and_keep_its_unit():
    content = "From,To,Length (m),Up (mph),Down (mph)\nA,B,900,50,40\n"
    answers = {"segments.limit_kmh": "E", "segments.D": "none"}
    assert limits(read(content, answers=answers)) == [(0, 900, 64.374)]


def test_stations_among_other_things_beside_the_track():
    content = (
        "Length (m),Limit (km/h),Infrastructure\n100,40,\n100,40,STATION; MILL\n400,70,SWITCH\n"
        "100,70,STATION: WEIR; UNDERGROUND\n50,20,\n"
    )
    line = read(content, answers={"segments.stations": "middle"})
    assert [(s.name, s.post_m) for s in line.stations] == [("MILL", 150), ("WEIR", 650)]


def test_titles_tell_what_has_no_heading_of_its_own():
    line = read(
        STOPS,
        Schutzstrecken="Name,Von (m),Bis (m),Länge (m)\nNord,600,700,100\n",
        tunnels="Start (km),Length (m)\n1.3,250\n",
        curves="Start,End,R\n200,500,320\n1500,1700,900\n",
        rule="Radius (m),Speed limit (km/h)\n200,50\n300,60\n600,80\n",
    )
    assert posts(line) == [0, 1200, 2000]
    assert [row.span for row in line.neutral_sections + line.tunnels] == [(600, 700), (1300, 1550)]
    assert limits(line) == [(200, 500, 60), (1500, 1700, 80)]


def edited(content, change):
    book = openpyxl.load_workbook(io.BytesIO(content))
    change(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


SHEET = [["From", "To", "Length (m)", "Gradient (‰)"], ["A", "B", 900, 12.5], ["B", "C", 900, 3]]


@pytest.mark.parametrize(("pattern", "slope"), [("0.0_%", 12.5), ('0.0"%"', 125), ("0.0\\‰", 12.5)])
def test_a_number_format_means_what_it_shows(pattern, slope):
    content = edited(workbook(S=SHEET), lambda s: setattr(s["D2"], "number_format", pattern))
    assert read(content).gradients[0].gradient_permille == slope


def test_a_merged_gradient_holds_for_each_row_and_a_merged_length_for_none():
    assert slopes(read(edited(workbook(S=SHEET), lambda s: s.merge_cells("D2:D3")))) == [
        (0, 1800, 12.5)
    ]
    with pytest.raises(InputError, match=r"row 3, column C .*is merged with the row above"):
        read(edited(workbook(S=SHEET), lambda s: s.merge_cells("C2:C3")))


def test_a_stored_zero_counts_only_where_formulas_were_calculated():
    def written(*results):
        with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(SHEET):
                sheet.write_row(number, 0, row)
            for number, result in enumerate(results, start=1):
                sheet.write_formula(number, 3, f"=E{number + 1}/0.9", None, result)
        return file.getvalue()

    assert slopes(read(written(5, 0))) == [(0, 900, 5), (900, 1800, 0)]
    with pytest.raises(InputError, match=r"formula without a saved value \(D2\)"):
        read(written(0, 0))


def clock(*parts):
    return datetime.time(*parts)


def typed(sheet):
    for cell in sheet["C"][1:]:
        cell.number_format = "h:mm"


@pytest.mark.parametrize(
    "contents",
    [
        ["Stop,Km,Run time,Dwell (s)\nA,0,1:50,\nB,1.2,1:30,30\nC,2,,\n"],
        ["Stop,Km,Fahrzeit,Aufenthalt (min)\nA,0,,\nB,1.2,110,0.5\nC,2,1m 30s,\n"],
        ["From,To,Length (m),Running (s),Dwell (s)\nA,B,1200,110,30\nB,C,800,90,\n"],
        ["From,To,Length (m),Running (s),Dwell (s)\nA,B,1200,110,\nB,C,800,90,30\n"],
        ["From,To,Length (m),Dep,Arr\nA,B,1200,23:58:00,23:59:50\nB,C,800,00:00:20,00:01:50\n"],
        ["Stop,Km,Departure,Dwell (s)\nA,0,8:00:00,\nB,1.2,8:02:20,30\nC,2,8:03:50,\n"],
        [STOPS, "Stop,Arrival,Departure\nC,,9:00:00\nB,9:01:30,9:02:00\nA,9:03:50,\n"],
        [workbook(S=[["Stop", "Km", "Run time", "Dwell"], ["A", 0, clock(0, 1, 50)],
                     ["B", 1.2, datetime.timedelta(seconds=90), clock(0, 0, 30)], ["C", 2]])],
        [edited(workbook(S=[["Stop", "Km", "Run time", "Dwell (s)"], ["A", 0, clock(1, 50)],
                            ["B", 1.2, clock(1, 30), 30], ["C", 2]]), typed)],
    ],
    ids=lambda contents: "",
)  # fmt: skip
def test_one_timetable_in_many_shapes(contents):
    forward = read(*contents).timetable.forward
    assert (forward.running_s, forward.dwell_s) == ((110, 90), (30,))


def test_a_table_for_each_direction():
    out, back = "Stop,Run (s)\nA,110\nB,90\nC,\n", "Stop,Run (s)\nC,95\nB,120\nA,\n"
    timetable = read(STOPS, back, out).timetable
    assert (timetable.forward.running_s, timetable.reverse.running_s) == ((110, 90), (95, 120))


def test_added_rows_replace_a_lines_own_only_where_they_lie_and_take_its_mark_away():
    base = read("From,To,Length (m),Limit (km/h),Run time (s)\nA,B,1200,80,110\nB,C,800,60,90\n")
    base = base.changed(
        provenance={name: {"mark": "published"} for name in ("stations", "speed_limits")}
    )
    line = read("From (m),To (m),Limit (km/h),Name\n1000,1500,90,Viaduct\n", base=base)
    assert limits(line) == [(0, 1000, 80), (1000, 1500, 90), (1500, 2000, 60)]
    assert (line.stations, line.timetable) == (base.stations, base.timetable)
    assert list(line.provenance) == ["stations"]


def test_tables_with_other_posts_are_laid_on_the_line_by_its_stations():
    theirs = "Station,Km\nC,10\nB,10.8\nA,12\n"
    line = read(theirs, "Km,Gradient (‰)\n10,5\n11.4,-3\n", base=read(STOPS))
    assert (posts(line), slopes(line)) == ([0, 1200, 2000], [(0, 600, 3), (600, 2000, -5)])


def test_a_tables_stations_may_replace_a_lines_and_take_its_limits_and_times_along():
    base = read("From,To,Length (m),Limit (km/h),Run time (s)\nA,B,1200,80,110\nB,C,800,60,90\n")
    line = read("Station,Km\nA,10\nB,11.25\nC,12\n", base=base, answers={"stations": "table"})
    assert (limits(line), line.timetable) == (
        [(10000, 11250, 80), (11250, 12000, 60)],
        base.timetable,
    )


def test_an_answer_about_a_first_file_holds_for_it_alone_when_more_come():
    answers = {"segments.B": "post", "segments.B.unit": "km"}
    line = read("Stop,Foo\nA,0\nB,2\n", "Post (m),Limit (km/h)\n0,50\n", answers=answers)
    assert limits(line) == [(0, 2000, 50)]


def test_values_by_station_name_need_no_posts():
    line = read("From,To,Gradient (%)\nA,B,1\nC,B,0.5\n", base=read(STOPS))
    assert slopes(line) == [(0, 1200, 10), (1200, 2000, -5)]
    with pytest.raises(InputError, match=r"t1.csv, row 2, column B .*'X' is no station"):
        read("From,To,Gradient (%)\nA,X,1\n", base=read(STOPS))


def test_a_mistyped_first_row_is_not_taken_for_headings():
    with pytest.raises(InputError, match=r"row 2, column B \(Post\): 'about 0'"):
        read(STOPS.replace("A,0", "A,about 0"))


def test_a_bad_cell_among_several_files_is_named_with_its_file():
    with pytest.raises(InputError, match=r"t2.csv, row 3, column B \(Speed limit\): 'fast'"):
        read(STOPS, "Post (m),Limit (km/h)\n0,50\n400,fast\n900,60\n")
