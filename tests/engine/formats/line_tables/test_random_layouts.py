"""Random lines in random layouts, units and languages: each is read right, or asked about.

The test answers as the owner would, from what it wrote, so every question must lead to the line.
"""

import csv
import io
import random
from itertools import accumulate, pairwise

import openpyxl
import pytest
from pytest import approx

from engine.formats import files
from engine.formats.reading import AmbiguousError, Reading

ROLES = "station from-station to-station post start-post end-post length speed-limit gradient "
ROLES += "altitude running-time dwell arrival-time departure-time"
# The last two are in no list of the reader's.
LANGUAGES = [
    "Station|From|To|Chainage|Start|End|Length|Speed limit|Gradient|Altitude|"
    "Run time|Dwell|Arr|Dep",
    "Stop name|Leaves|Arrives at|Distance|Begins at|Ends at|Distance|Permitted|Rise|Rail level|"
    "Time to next stop|Stop time|Arrives|Departs",
    "Haltestelle|Von|Nach|Streckenkilometer|Von|Bis|Länge|Höchstgeschwindigkeit|Längsneigung|Höhe|"
    "Fahrzeit|Haltezeit|Ankunft|Abfahrt",
    "Nom de la gare|De|À|PK|PK début|PK fin|Longueur|Vitesse limite|Déclivité|Altitude|"
    "Temps de parcours|Temps d'arrêt|Arrivée|Départ",
    "Estación|Desde|Hasta|Punto kilométrico|Inicio|Final|Longitud|Velocidad máxima|Pendiente|Cota|"
    "Tiempo de recorrido|Tiempo de parada|Llegada|Salida",
    "车站名|起点站|终点站|车站里程|起点里程|终点里程|区间长度|限制速度|坡度|轨面标高|运行时间|停站时间|到达|出发",
    "Asema|Mistä|Mihin|Sijainti|Alku|Loppu|Pituus|Nopeus|Kaltevuus|Korkeus|Ajoaika|Seisonta|Tulo|Meno",
    "Állomás|Honnan|Hová|Szelvény|Eleje|Vége|Hossz|Sebesség|Emelkedés|Magasság|Menet|Állás|Érk|Ind",
]
NAMES = ["Depot", "Mühle", "Station Road", "Quarry", "Weir", "Città", "North End", "Hill", "Zoo"]
LENGTHS = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344, "yd": 0.9144}
SPEEDS = {"km/h": 1, "mph": 1.609344, "m/s": 3.6}
SLOPES = {"‰": 1, "%": 10}
ANSWERS = {"km/h": "kmh", "m/s": "ms", "‰": "permille", "%": "percent"}
FIELDS = {"post": "post_m", "start-post": "start_m", "end-post": "end_m", "length": "length_m"}
FIELDS |= {"speed-limit": "limit_kmh", "gradient": "gradient_permille", "altitude": "altitude_m"}
FIELDS |= {"running-time": "running_s", "dwell": "dwell_s"}


class Railway:
    def __init__(self, rng, by_segment):
        self.lengths = [rng.randrange(400, 2600, 10) for _ in range(rng.randint(3, 8))]
        self.posts = list(accumulate(self.lengths, initial=0))
        self.names = rng.sample(NAMES, len(self.posts))
        inner = [] if by_segment else rng.sample(range(55, self.posts[-1], 50), 5)
        self.cuts = sorted(self.posts + inner)
        self.limits = [rng.choice([30, 40, 60, 70, 80, 100]) for _ in self.cuts[1:]]
        self.slopes = [rng.choice([0, 4, -8, 12.5, -20, 25, -2.5]) for _ in self.cuts[1:]]
        self.runs = [length // 10 + rng.randint(20, 60) for length in self.lengths]
        self.dwells = [rng.choice([20, 25, 30, 45]) for _ in self.lengths[1:]]
        self.is_timed = False

    @property
    def heights(self):
        rises = ((b - a) * g / 1000 for (a, b), g in zip(pairwise(self.cuts), self.slopes))  # noqa: B905
        return list(accumulate(rises, initial=112))

    def name_at(self, post):
        return self.names[self.posts.index(post)] if post in self.posts else None


def segments(r, rng):
    place = rng.choice([{"length": r.lengths}, {"post": r.posts[1:]}])
    values = {"speed-limit": r.limits, "gradient": r.slopes}
    return [{"from-station": r.names[:-1], "to-station": r.names[1:]} | place | values]


def origin_row(r, rng):
    values = {"speed-limit": [None, *r.limits], "gradient": [None, *r.slopes]}
    return [{"station": r.names, "length": [rng.choice([0, None]), *r.lengths]} | values]


def stops_with_times(r, rng):
    r.is_timed = True
    arrivals = list(accumulate(map(sum, zip(r.runs, [0, *r.dwells], strict=True)), initial=86_000))
    departures = [t + dwell for t, dwell in zip(arrivals, [0, *r.dwells, 0], strict=True)]
    times = rng.choice(
        [
            {"running-time": [*r.runs, None], "dwell": [None, *r.dwells, None]},
            {"arrival-time": [None, *arrivals[1:]], "departure-time": [*departures[:-1], None]},
        ]
    )
    slopes = rng.choice([{"gradient": [*r.slopes, None]}, {"altitude": r.heights}])
    return [
        {"station": r.names, "post": r.posts, "speed-limit": [*r.limits, None]} | slopes | times
    ]


def stretches(r, rng):
    ends = {"start-post": r.cuts, "end-post": [*r.cuts[1:], r.cuts[-1]]}
    values = {"speed-limit": [*r.limits, None], "gradient": [*r.slopes, None]}
    return [
        rng.choice([ends, {"post": r.cuts}]) | values | {"station": list(map(r.name_at, r.cuts))}
    ]


def separate_tables(r, rng):
    places = [{"start-post": r.cuts[:-1], "end-post": r.cuts[1:]}, {"post": r.cuts[:-1]}]
    slopes = [rng.choice(places) | {"gradient": r.slopes}, {"post": r.cuts, "altitude": r.heights}]
    limits = rng.choice(places) | {"speed-limit": r.limits}
    return rng.sample([{"station": r.names, "post": r.posts}, limits, rng.choice(slopes)], 3)


class Owner:
    """Writes tables in one set of habits, and answers for them."""

    def __init__(self, rng):
        self.rng = rng
        self.words = dict(zip(ROLES.split(), rng.choice(LANGUAGES).split("|"), strict=True))
        length = rng.choice(list(LENGTHS))
        self.units = dict.fromkeys(("post", "start-post", "end-post", "length"), length)
        self.units |= {"speed-limit": rng.choice(list(SPEEDS)), "altitude": "m"}
        self.units |= {"gradient": rng.choice([*SLOPES, "1 in"])}
        self.units |= dict.fromkeys(("running-time", "dwell"), rng.choice(["s", "m:ss"]))
        self.style = rng.choice(["{} ({})", "{} [{}]", "{} in {}", "{}_{}", "cells", "row", "none"])
        if self.style == "none":
            # Feet and miles an hour cannot be told from metres and km/h where nothing names them.
            self.units |= dict.fromkeys(("post", "start-post", "end-post", "length"), "km")
            self.units |= {"speed-limit": "km/h"}
        self.case = rng.choice([str, str, str.upper, str.lower])
        self.delimiter = rng.choice([",", ";", "\t", "xlsx"])
        self.comma = self.delimiter in ";\t" and rng.random() < 0.5
        self.answers = {"decimal": "comma" if self.comma else "point"}

    def cell(self, role, value):
        unit = self.units.get(role)
        if value is None or isinstance(value, str):
            return value
        if unit is None:
            return f"{value // 3600 % 24:02}:{value // 60 % 60:02}:{value % 60:02}"
        if unit == "m:ss":
            return f"{value // 60}:{value % 60:02}"
        if unit == "1 in":
            return f"1 in {1000 / abs(value):g} {'RF'[value < 0]}" if value else "Level"
        value = round(value / (LENGTHS | SPEEDS | SLOPES).get(unit, 1), 7)
        text = f"{value:.12g}".replace(".", "," if self.comma else ".")
        return (
            f"{text} {unit}"
            if self.style == "cells"
            else value
            if self.delimiter == "xlsx"
            else text
        )

    def rows(self, key, table):
        roles = list(table)
        # A start stands before its end, and an arrival before its departure, in any language.
        if not {"from-station", "start-post", "arrival-time"} & set(roles):
            self.rng.shuffle(roles)
        units = [self.units.get(role, "").replace("1 in", "").replace("m:ss", "") for role in roles]
        headings = [
            self.case(
                self.style.format(self.words[r], u) if u and "{" in self.style else self.words[r]
            )
            for r, u in zip(roles, units, strict=True)
        ]
        for letter, role in zip("ABCDEFG", roles, strict=False):
            self.answers[f"{key}.{letter}"] = role
            if role in FIELDS:
                unit = self.units[role]
                self.answers[f"{key}.{FIELDS[role]}.unit"] = ANSWERS.get(unit, unit)
        title = [["Line 7"], []] if self.rng.random() < 0.3 else []
        body = [[self.cell(role, value) for value in table[role]] for role in roles]
        return [*title, headings, *[units] * (self.style == "row"), *zip(*body, strict=True)]

    def files(self, tables):
        keys = ["segments"] if len(tables) == 1 else ["one", "two", "three"]
        sheets = {key: self.rows(key, table) for key, table in zip(keys, tables, strict=True)}
        if self.delimiter == "xlsx":
            book = openpyxl.Workbook(write_only=True)
            for name, rows in sheets.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(file := io.BytesIO())
            return [files.File("line.xlsx", file.getvalue())]
        ending, encoding = self.rng.choice(["\n", "\r\n"]), self.rng.choice(["utf-8", "utf-16"])
        written = []
        for name, rows in sheets.items():
            csv.writer(
                text := io.StringIO(), delimiter=self.delimiter, lineterminator=ending
            ).writerows(rows)
            written.append(files.File(f"{name}.csv", text.getvalue().encode(encoding)))
        return written


def value_at(rows, post, field):
    (row,) = (row for row in rows if row.span[0] < post < row.span[1])
    return getattr(row, field)


LAYOUTS = [segments, origin_row, stops_with_times, stretches, separate_tables]


def check(layout, seed):
    """Returns how many questions were put."""
    rng = random.Random(seed)
    railway, owner = Railway(rng, layout not in (stretches, separate_tables)), Owner(rng)
    given, answers = owner.files(layout(railway, rng)), {}
    while True:
        try:
            line = files.read_all(given, Reading(answers))
            break
        except AmbiguousError as error:
            key = error.question.key
            assert key not in answers, error
            answers[key] = owner.answers[key]
    assert [station.name for station in line.stations] == railway.names
    assert [station.post_m for station in line.stations] == approx(railway.posts, abs=0.01)
    middles = [(a + b) / 2 for a, b in pairwise(railway.cuts)]
    assert [value_at(line.speed_limits, at, "limit_kmh") for at in middles] == approx(
        railway.limits
    )
    slopes = [value_at(line.gradients, at, "gradient_permille") for at in middles]
    assert slopes == approx(railway.slopes, abs=0.01)
    if railway.is_timed:
        times = line.timetable.forward
        assert (times.running_s, times.dwell_s) == (tuple(railway.runs), tuple(railway.dwells))
    return len(answers)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_is_read_right_or_asked_about(layout):
    questions = [check(layout, seed) for seed in range(40)]
    assert questions.count(0) >= 20
