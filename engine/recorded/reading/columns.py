"""What a log's columns may be, by their headings, units and cells."""

import re

import numpy as np

from engine.formats.clock import LONGEST_STAMP, STAMP
from engine.formats.tables.columns import (
    ENERGY,
    LENGTH,
    PLAIN,
    SPEED,
    Column,
    Quantity,
    has_word,
    words_of,
)
from engine.formats.tables.columns import POWER as KILOWATTS
from engine.formats.tables.headings import bracketed, written_unit
from engine.formats.tables.survey import Source, Table
from engine.formats.units import factors

_SECONDS = Quantity(
    "s",
    factors("s", "s|sec|secs|seconds|sek|sn|秒|ms|msec|millis|milliseconds|min|minutes|h|hours"),
    {"s": "seconds", "ms": "milliseconds", "min": "minutes", "h": "hours"},
)
_KNOTS = dict.fromkeys(("knots", "knot", "kt", "kts"), 1.852)
_SPEED = Quantity("km/h", SPEED.units | _KNOTS, SPEED.choices | {"knots": "knots"})
_WAY = Quantity("m", LENGTH.units, {u: LENGTH.choices[u] for u in ("m", "km", "mi", "ft", "yd")})

TIME = Column(
    "time_s",
    "Time",
    "t|timestamp|time stamp|datetime|date time|utc|elapsed|seconds|clock|epoch|time of day|zeit|"
    "uhrzeit|zeitstempel|heure|temps|hora|tiempo|ora|tempo|zaman|saat|süre|tijd|时间",
    _SECONDS,
)
SPEED_KMH = Column(
    "speed_kmh",
    "Speed",
    "v|velocity|spd|geschwindigkeit|vitesse|velocidad|velocità|hız|snelheid|速度",
    _SPEED,
)
ODOMETER = Column(
    "odometer_m",
    "Odometer",
    "distance|dist|position|chainage|mileage|post|weg|wegstrecke|kilometerstand|distancia|"
    "distanza|mesafe|里程|距离",
    _WAY,
)
LATITUDE = Column("latitude", "Latitude", "lat|breite|breitengrad|latitud|enlem|纬度", PLAIN)
LONGITUDE = Column("longitude", "Longitude", "lon|lng|long|längengrad|longitud|boylam|经度", PLAIN)
LEVER = Column(
    "lever",
    "Lever",
    "command|control|controller|demand|throttle|notch|u|fahrhebel|komut|comando|指令|控制",
    PLAIN,
)
POWER = Column("power_kw", "Power", "p|leistung|puissance|potencia|potenza|güç|功率", KILOWATTS)
METER = Column("meter_kwh", "Energy", "meter|energie|energía|energia|enerji|能耗", ENERGY)
RETURNED = Column("returned_kwh", "Energy returned", "regenerated|regen|returned", ENERGY)
DRIVER = Column("driver", "Driver", "driver id|operator|fahrer|conducteur|conductor|sürücü|司机")
TRAIN = Column("train", "Train", "train id|train no|train number|unit|vehicle|zug|tren|列车|车次")
TRIP = Column("trip", "Trip", "trip id|run|run id|journey|fahrt|sefer")
DATE = Column("date", "Date", "day|datum|fecha|data|tarih|日期")
# Where these are used, the column of time holds the seconds, and that of the date holds the day.
YEAR, MONTH, HOUR, MINUTE, MILLISECOND = _PARTS = tuple(
    Column(title.lower(), title) for title in ("Year", "Month", "Hour", "Minute", "Millisecond")
)

COLUMNS = (
    *(TIME, SPEED_KMH, ODOMETER, LATITUDE, LONGITUDE),
    *(LEVER, POWER, METER, RETURNED, DRIVER, TRAIN, TRIP, DATE),
    *_PARTS,
)

# These words count inside a longer heading. An empty one means that the unit is enough.
_WORDS = (
    (SPEED_KMH, "|speed|velocit|geschw|vitesse|spd|hız|速度"),
    (ODOMETER, "odometer|odo|distance|dist|chainage|mileage|kilometer|kilometre|weg|里程"),
    (LATITUDE, "latitude|lat"),
    (LONGITUDE, "longitude|lon|lng"),
    (LEVER, "lever|throttle|notch|command"),
    (RETURNED, "regen|returned|recuper|rekuper|recovered|export|rückspeis"),
    (METER, ""),
    (POWER, ""),
    (DRIVER, "driver"),
)
_NOT_MEASURED = (
    "limit|max|maximum|permitted|allowed|target|set|soll|accuracy|error|average|avg|mean|vertical|"
    "wind|next|remaining|aux|auxiliar|hotel|altitude|height|elevation"
)
_TIME_WORDS = "time|timestamp|epoch|unix|utc|elapsed|clock|zeit"
_STEP_WORDS = "step|steps|timestep|dt|delta|interval|increment|diff|zeitschritt"
# Of two columns "mm", the one nearer to the hour is the minute.
_PART_NAMES = (
    (HOUR, "hour|hours|hr|hh|h|stunde|std|heure|hora|ora|saat|时"),
    (MINUTE, "minute|minutes|min|mm|mi|mn|m|minuto|dakika|分"),
    (TIME, "second|seconds|sec|secs|ss|s|sekunde|sek|seconde|segundo|secondo|saniye|秒"),
    (MILLISECOND, "millisecond|milliseconds|millis|msec|ms|毫秒"),
    (YEAR, "year|yr|yyyy|yy|y|jahr|année|año|anno|yıl|年"),
    (MONTH, "month|mon|mo|mm|m|monat|mois|mes|mese|ay|月"),
    (DATE, "day|date|dd|d|tag|jour|día|giorno|gün|日"),
)
_FILLERS = {"gps", "gnss", "utc", "local", "time", "log"}
_ENOUGH_CELLS = 20


def has_stamps(source: Source) -> bool:
    cells = source.filled[:_ENOUGH_CELLS]
    return 2 * sum(bool(STAMP.fullmatch(str(cell)[:LONGEST_STAMP])) for cell in cells) > len(cells)


def unit_of(source: Source, column: Column) -> str:
    """The unit of this column's kind that is written in the heading or the cells, or ""."""
    units = column.quantity.units if column.quantity else {}
    found = source.unit_as(column), bracketed(source.heading), source.cell_unit
    return next((unit for unit in found if unit in units), "")


def _fits(source: Source, column: Column, words: str) -> bool:
    if has_word(source.heading, _NOT_MEASURED) or not (source.is_numeric or not column.quantity):
        return False
    if column.quantity and column.quantity.units and source.unit and not unit_of(source, column):
        return False
    by_unit = "" in words.split("|") and bool(unit_of(source, column))
    return by_unit or has_word(source.heading, words)


def _parts_of_time(table: Table) -> dict[str, Source]:
    """The columns whose headings name a year, a month and so on, by their fields."""
    names = {}
    for source in (s for s in table.sources if s.filled and (not s.answered or s.meaning is TIME)):
        words = words_of(re.sub(r"[(\[].*", "", source.heading))
        names[source] = "".join(word for word in words if word not in _FILLERS)
    found = {
        column.field: answered for column in _PARTS if (answered := table.source(column.field))
    }
    for column, known in _PART_NAMES:
        fitting = [s for s in names if names[s] in words_of(known) and s not in found.values()]
        hour = found[HOUR.field].index + 0.5 if HOUR.field in found else 0
        if fitting and column.field not in found:
            found[column.field] = min(fitting, key=lambda source: abs(source.index - hour))
    return found


def _is_step(source: Source) -> bool:
    """Whether it seems to hold the time since the row before, or a date, and not a running time."""
    if has_stamps(source):
        return 4 * len(set(source.filled)) < len(source.filled)
    changes = np.sign(np.diff(source.numbers))
    return bool(4 * abs(changes.sum()) < len(changes))


def _likely_times(table: Table) -> list[Source]:
    """Two columns of time tell the same, so the first will do, unless it is a step."""
    named, date = table.source(TIME.field), table.source(DATE.field)
    likely = [named] if named else []
    likely += [s for s in table.sources if (s in table.spare or s is date) and has_stamps(s)]
    for source in (s for s in table.spare if s.is_numeric and not s.is_in(SPEED)):
        if has_word(source.heading, _TIME_WORDS) or written_unit(source.heading, _SECONDS.units):
            likely.append(source)
    likely += [source for source in table.spare if source.is_named(TIME)]
    return sorted(likely, key=lambda s: (_is_step(s), has_word(s.heading, _STEP_WORDS)))


def _find_time(table: Table) -> None:
    for source in table.sources:
        if source.doubt and TIME.answer in source.doubt.options and len(source.doubt.options) == 2:
            source.doubt = None
        # An hour or a month means something only among the other parts.
        if source.meaning in _PARTS and not source.answered:
            source.meaning = None
    parts, named = _parts_of_time(table), table.source(TIME.field)
    likely = [named] if named and named.answered else _likely_times(table)
    taken = {TIME.field: likely[0]} if likely else {}
    whole = [s for s in likely if s not in parts.values() and not _is_step(s)]
    if {HOUR.field, MINUTE.field, TIME.field} <= set(parts):
        taken = {TIME.field: whole[0]} if whole else parts
    calendar = (YEAR.field, MONTH.field, DATE.field)
    if all(field in parts for field in calendar):
        taken = {field: parts[field] for field in calendar} | taken
    elif (date := parts.get(DATE.field)) and date in table.spare and has_word(date.heading, "date"):
        taken |= {} if date in taken.values() else {DATE.field: date}
    for column in (c for c in COLUMNS if c.field in taken):
        holder = table.source(column.field)
        if taken[column.field].answered or (holder and holder.answered):
            continue
        if holder:
            holder.meaning = None
        taken[column.field].meaning = column


def name_columns(table: Table) -> None:
    """Give the columns their meanings by evidence, and ask where that is not enough."""
    _find_time(table)
    for column, words in _WORDS:
        likely = [source for source in table.spare if _fits(source, column, words)]
        if len(likely) == 1 and not table.source(column.field):
            likely[0].meaning = column
        elif likely and not table.source(column.field):
            table.doubt(likely[0], f"is like {likely[1].named}", [column])
    fields = table.fields
    moves = {SPEED_KMH.field, ODOMETER.field} & fields or {"latitude", "longitude"} <= fields
    lacking = [TIME] * (TIME.field not in fields)
    lacking += [] if moves else [SPEED_KMH, ODOMETER, LATITUDE, LONGITUDE]
    numeric = [source for source in table.spare if source.is_numeric]
    if lacking and numeric and not any(source.doubt for source in table.sources):
        table.doubt(numeric[0], "has no heading that a log is known to have", lacking)
    table.settle()
    if lacking:
        what = "time" if lacking[0] is TIME else "speed, an odometer, or latitude and longitude"
        raise table.lacks(what, lacking[0].heading)
