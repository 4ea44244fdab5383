"""The tables that describe a line or a train, with their headings in several languages."""

from dataclasses import replace
from typing import get_args

from engine.formats.tables.columns import (
    AREA,
    DEGREES,
    DURATION,
    FORCE,
    LENGTH,
    LIMIT,
    LOSS,
    PLAIN,
    POST,
    RADIUS,
    SLOPE,
    SPEED,
    Column,
    Layout,
)
from engine.model import line
from engine.model.geography import MOST_PATH_POINTS
from engine.model.losses import MOST_CELLS
from engine.model.service import MOST_KINDS_OF_DAY, MOST_ROWS_A_DAY
from engine.model.timetable import Precision
from engine.model.train import MOST_TRACTION_POINTS

_POST_WORDS = "post|km|kilometre post|kilometer post|km post|position|chainage|location|mileage|pk"


def _end(field: str, title: str, words: str, chinese: str) -> Column:
    names = [f"{word} {post}" for word in words.split("|") for post in _POST_WORDS.split("|")]
    names += [
        f"{word}{post}" for word in chinese.split("|") for post in ("", "公里标", "里程", "位置")
    ]
    return Column(field, title, "|".join([words, *names]), POST, required=True)


def _of_stretches(
    key: str, title: str, names: str, *values: Column, last: tuple[Column, ...] = ()
) -> Layout:
    return Layout(key, title, (START, END, *values, MARK, *last), line.MOST_STRETCHES, names)


_FROM_NAMES = (
    "from station|from stop|origin|start|start station|departure|kalkış|nereden|başlangıç|da|de|"
    "von|partenza|起点|起点站|始发站"
)
_TO_NAMES = (
    "to station|to stop|destination|end|end station|arrival|varış|nereye|bitiş|a|nach|arrivo|终点|"
    "终点站|到达站"
)
_STATION_NAMES = (
    "name|station name|stop|stop name|istasyon|durak|stazione|fermata|车站名称|车站|站名|车站名|"
    "站点|站点名称|bahnhof|haltestelle|gare|arrêt|estación|parada"
)
_POST_NAMES = f"{_POST_WORDS}|kilometre|progressiva|公里标|里程|位置|中心里程|车站里程"
_LENGTH_NAMES = "distance|segment length|dist|uzunluk|mesafe|lunghezza|distanza|长度|距离|站间距"
_LIMIT_NAMES = (
    "limit|speed|max speed|maximum speed|line speed|speed max|vmax|speed restriction|hız|"
    "hız sınırı|hız limiti|azami hız|velocità|velocità massima|limite|limite di velocità|限速|"
    "限速值|速度限制|最高速度"
)
_SLOPE_NAMES = "grade|slope|incline|eğim|pendenza|坡度|坡度值"
_RADIUS_NAMES = "curve radius|curve|start radius|radius at start|yarıçap|raggio|曲线半径|半径"
_LIMIT = Column("limit_kmh", "Speed limit", _LIMIT_NAMES, LIMIT)
_GRADIENT = Column("gradient_permille", "Gradient", _SLOPE_NAMES, SLOPE)

START = _end("start_m", "Start", "start|from|begin|başlangıç|inizio|da|de|von", "起始|起点|开始")
END = _end("end_m", "End", "end|to|finish|bitiş|fine|a|bis", "终点|终止|结束")
MARK = Column("mark", "Mark")
PASSENGERS = Column(
    "passengers", "Passengers", "passengers on board|riders|yolcu|passeggeri|乘客", PLAIN
)
REVERSE_OFFSET = Column("reverse_offset_m", "Offset on the way back", "", LENGTH)
LATITUDE = Column(
    "latitude", "Latitude", "lat|stop lat|breite|breitengrad|latitud|latitudine|enlem|纬度", DEGREES
)
LONGITUDE = Column(
    "longitude",
    "Longitude",
    "lon|lng|long|stop lon|längengrad|longitudine|boylam|经度",
    DEGREES,
)
UNCONFIRMED = Column("unconfirmed", "Unconfirmed", choices=("yes", "no"))
DIRECTION = Column(
    "way",
    "Direction",
    "dir|richtung|fahrtrichtung|sens|sentido|direzione|yön|方向|行别",
    words=("direction|richtung|sentido|direzione",),
    but="curve|turn|bogen|curva|slope|gradient|neigung",
    choices=("both", "forward", "reverse"),
)
PRECISION = Column("precision", "Precision", choices=get_args(Precision))
PRECISION_BACK = replace(PRECISION, field="precision_back", title="Precision back")
_PROPERTIES = (
    Column("input", "Input", required=True),
    Column("value", "Value", "", PLAIN),
    Column("words", "Words"),
    MARK,
    Column("note", "Note"),
)

SEGMENTS = Layout(
    "segments",
    "Segments",
    (
        Column("from", "From", _FROM_NAMES, vital=True),
        Column("to", "To", _TO_NAMES, vital=True),
        Column("length_m", "Length", _LENGTH_NAMES, LENGTH, required=True),
        replace(_LIMIT, vital=True),
        replace(_GRADIENT, vital=True),
        Column("radius_m", "Radius", _RADIUS_NAMES, RADIUS),
        PASSENGERS,
        MARK,
    ),
    line.MOST_STATIONS - 1,
)
STATIONS = Layout(
    "stations",
    "Stations",
    (
        Column("name", "Station", _STATION_NAMES, required=True),
        Column("post_m", "Post", _POST_NAMES, POST, required=True),
        PASSENGERS,
        REVERSE_OFFSET,
        MARK,
        LATITUDE,
        LONGITUDE,
    ),
    line.MOST_STATIONS,
    "station|stops|istasyon|stazioni|车站|halte|bahnh|gares|arrêts|estacion|paradas",
)
SPEED_LIMITS = _of_stretches(
    "speed_limits",
    "Limits",
    "limit|speed|hız|velocità|限速|geschw|vitesse|velocidad",
    replace(_LIMIT, required=True),
    last=(UNCONFIRMED, DIRECTION),
)
GRADIENTS = _of_stretches(
    "gradients",
    "Gradients",
    "grad|slope|eğim|pendenz|坡度|纵断面|neigung|steigung|pente|déclivit|pendiente|rasante",
    # Chinese railways always give gradients in ‰.
    replace(_GRADIENT, required=True, usual_units={"坡度": "permille", "坡度值": "permille"}),
)
CURVES = _of_stretches(
    "curves",
    "Curves",
    "curv|kurp|曲线|bögen|bogen|kurven|courbe",
    Column("start_radius_m", "Radius", _RADIUS_NAMES, RADIUS, required=True),
    Column("end_radius_m", "End radius", "radius at end", RADIUS),
)
_CROSS_SECTION = Column("cross_section_m2", "Cross section", "area|断面积", AREA)
TUNNELS = _of_stretches("tunnels", "Tunnels", "tunnel|tünel|galleri|隧道", _CROSS_SECTION)
NEUTRAL_SECTIONS = _of_stretches(
    "neutral_sections",
    "Neutral sections",
    "neutr|dead section|dead zone|phase break|phase gap|schutzstrecke|trennstelle|"
    "sectionnement|分相",
)
BRIDGES = _of_stretches("bridges", "Bridges", "")
MENDED = _of_stretches("mended", "Mended gaps", "")
PATH = Layout(
    "path",
    "Path",
    tuple(replace(c, required=True) for c in (STATIONS.column("post_m"), LATITUDE, LONGITUDE)),
    MOST_PATH_POINTS,
)
TIMETABLE = Layout(
    "timetable",
    "Timetable",
    (
        Column("from", "From"),
        Column("to", "To"),
        Column("running_s", "Running time", "", DURATION),
        Column("dwell_s", "Dwell at To", "", DURATION),
        Column("running_back_s", "Running time back", "", DURATION),
        Column("dwell_back_s", "Dwell at To, back", "", DURATION),
        PRECISION,
        PRECISION_BACK,
    ),
    line.MOST_STATIONS - 1,
)
HEADWAYS = Layout(
    "headways",
    "Headways",
    (
        Column("start_s", "From (h:mm)", "from", required=True),
        Column("end_s", "Until (h:mm)", "until", required=True),
        Column("headway_s", "Headway", "", DURATION, required=True),
    ),
    100,
)
TRIPS_TABLE = Layout(
    "trips",
    "Service",
    (
        Column("day", "Kind of day"),
        Column("days_a_year", "Days a year", "", PLAIN),
        Column("period", "Period"),
        Column("trips_a_day", "Trips each way", "", PLAIN, required=True),
        Column("way", "Direction", choices=("both", "forward", "reverse")),
        Column("from", "From"),
        Column("to", "To"),
        Column("passes", "Passes"),
        Column("running_pct", "Percent slower", "", PLAIN),
        Column("passengers", "Passengers", "", PLAIN),
        Column("express_s", "Express times"),
        Column("branch", "Branch"),
    ),
    MOST_KINDS_OF_DAY * MOST_ROWS_A_DAY,
)
TRACTION = Layout(
    "traction_curve",
    "Traction curve",
    (
        Column("speed_kmh", "Speed", "", SPEED, required=True),
        Column("force_n", "Force", "tractive effort", FORCE, required=True),
    ),
    MOST_TRACTION_POINTS,
)
TUNNEL_DRAG = Layout(
    "tunnel_drag",
    "Tunnel drag",
    (
        Column("cross_section_m2", "Cross section", "", AREA, required=True),
        Column("coefficient", "Added resistance C", "", PLAIN, required=True),
    ),
    100,
)
LOSSES = Layout(
    "losses",
    "Table of losses",
    (
        Column("speed_kmh", "Speed", "", SPEED, required=True),
        Column("force_n", "Force", "", FORCE, required=True),
        Column("loss_w", "Loss", "", LOSS),
    ),
    MOST_CELLS,
)
LINE = Layout("line", "About the line", _PROPERTIES, 30)
TRAIN = Layout("train", "About the train", _PROPERTIES, 40)

SERVICE = Layout("service", "About the timetable", _PROPERTIES, 50)

# Each kind of stretch, by the table that lists it. The layout's key is the line's field.
STRETCHES: dict[Layout, type[line.Stretch]] = {
    SPEED_LIMITS: line.SpeedLimit,
    GRADIENTS: line.Gradient,
    CURVES: line.Curve,
    TUNNELS: line.Tunnel,
    NEUTRAL_SECTIONS: line.Stretch,
}
TRACK_LAYOUTS = (STATIONS, *STRETCHES)
# Only our own workbook has these, so that an owner's "Cambridge stations" is never one of them.
MAP_LAYOUTS = (BRIDGES, MENDED, PATH)
TIME_LAYOUTS = (TIMETABLE, HEADWAYS, TRIPS_TABLE, SERVICE)
TRAIN_LAYOUTS = (TRAIN, TRACTION, TUNNEL_DRAG, LOSSES)
LAYOUTS = {
    layout.key: layout
    for layout in (SEGMENTS, *TRACK_LAYOUTS, *MAP_LAYOUTS, *TIME_LAYOUTS, LINE, *TRAIN_LAYOUTS)
}
