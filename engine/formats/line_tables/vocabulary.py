"""What a column of a line's table can be, and the words that speak for each meaning.

Words are English, German, French, Spanish, Italian, Turkish and Chinese. One of five letters or
more also counts inside another word.
"""

from dataclasses import replace

from engine.formats.tables import layouts
from engine.formats.tables.columns import CLOCK, DURATION, HEIGHT, LENGTH, SLOPE, Column

STATION_WORDS = (
    "station|stop|stops|stopping|halt|halte|calls|calling|platform|bahnhof|bf|betriebsstelle|gare|"
    "arrêt|estación|parada|stazione|fermata|istasyon|durak|站"
)
START_WORDS = (
    "from|start|begin|depart|leaves|leaving|von|ab|anfang|abfahrt|début|desde|inicio|inicial|"
    "origen|salida|inizio|başlangıç|起|始|出发"
)
END_WORDS = (
    "to|end|ends|ending|until|finish|arriv|destin|bis|ende|nach|ziel|ankunft|vers|fin|final|"
    "jusqu|hasta|llegada|fine|bitiş|终|止|到达"
)
PREVIOUS_WORDS = "previous|prev|last|preceding|vorher|vorig|précédent|anterior|precedente|上一|前一"
# A heading with one of these says whether it holds positions or lengths. "Distance" does not.
POST_WORDS = (
    "post|posts|milepost|kmpost|chainage|mileage|meterage|position|location|cumul|cum|accum|acumul|"
    "total|origin|from start|along|kilometrage|kilometrierung|stationierung|stationing|streckenkm|"
    "streckenkilometer|kumul|lage|pk|kilométri|abscisse|posición|progres|里程|公里标|位置|累计|桩号"
)
CENTRE_WORDS = (
    "centre|center|centr|middle|mid|midpoint|midway|mitte|milieu|punto medio|mezzeria|orta|merkez|"
    "中心|中点"
)
LENGTH_WORDS = (
    f"length|len|spacing|between|interstation|next|{PREVIOUS_WORDS}|länge|laenge|abstand|nächst|"
    "longueur|suivant|longitud|siguiente|interestación|lunghezza|uzunluk|长|间距|下一"
)
DISTANCE_WORDS = "distan|dist|entfernung|weg|strecke|mesafe|距离"
RUNNING_WORDS = (
    "run|runtime|running|travel|journey|srt|fahrzeit|fahrt|parcours|marche|trajet|recorrido|marcha|"
    "viaje|percorrenza|seyir|运行|行车"
)
# These words mark numbers of some other thing, although their unit would suit the track.
_OTHER_LENGTHS = (
    "platform length|train length|vehicle|transition|cant|width|bahnsteigl|zuglänge|überhöhung|"
    "quai|dévers|andén|peralte|站台|缓和"
)
_NO_POST = "time|duration|fahrzeit|zeit|temps|tiempo|时间"
_OTHER_SPEEDS = (
    "average|avg|mean|commercial|actual|measured|minimum|wind|mittel|mittlere|durchschnitt|"
    "reisegeschw|moyen|velocidad media|velocità media|comercial|平均|旅行"
)
_OTHER_SLOPES = "cant|resistance|load|margin|supplement|zuladung|widerstand|zuschlag|dévers|peralte"
_OTHER_TIMES = (
    "margin|recovery|supplement|reserve|headway|interval|delay|zuschlag|takt|zugfolge|marge|"
    "retard|间隔"
)
# These words head numbers that only label or count.
LABEL_WORDS = (
    "no|nr|num|number|nummer|numéro|id|index|seq|sequence|order|code|ref|row|year|zone|tracks|"
    "platforms|lat|lon|lng|latitude|longitude|序号|编号"
)
REMARK_WORDS = (
    "note|notes|remark|comment|reason|source|type|bemerkung|kommentar|grund|remarque|motif|observ|"
    "nota|notas|motivo|açıklama|备注|说明"
)
BOTH_WAYS = (
    "both|both ways|both directions|all|either|bidirectional|up/down|up and down|beide|les deux|"
    "ambos|entrambi|her iki yön|双向|上下行"
)
OPPOSITE_WAYS = (
    "forward/reverse|forwards/backwards|fwd/rev|up/down|inbound/outbound|northbound/southbound|"
    "eastbound/westbound|nb/sb|eb/wb|increasing/decreasing|hin/rück|aller/retour|pair/impair|"
    "ida/vuelta|andata/ritorno|pari/dispari|gidiş/dönüş|上行/下行"
)
_SLOPE = (
    "gradient|grade|grad|slope|inclin|rise|rising|climb|uphill|neigung|steigung|pente|rampe|"
    "décliv|pendiente|rampa|rasante|pendenza|eğim|坡"
)
_FALL = "fall|falling|descent|downhill|downgrade|gefälle|bajada|下坡"
_HEIGHT = (
    "altitud|alt|elevation|elev|height|level|rl|aod|z|höhe|hoehe|cote|niveau|cota|altura|quota|"
    "kot|rakım|标高|高程|海拔"
)
_RISE = (
    "rise|climb|gain|height diff|height change|elevation change|höhenunterschied|höhendiff|"
    "dénivel|desnivel|dislivello|高差"
)
_RADIUS = "radius|radii|rayon|radio|raggio|halbmesser|yarıçap|半径"
_DWELL = (
    "dwell|stand|standing|stop|stopping|halt|wait|waiting|layover|haltezeit|haltedauer|standzeit|"
    "at station|at the station|in station|at platform|aufenthalt|stationnement|"
    "arrêt|parada|detención|sosta|bekleme|停"
)
_TIME = f"{RUNNING_WORDS}|time|duration|zeit|dauer|temps|durée|tiempo|tempo|süre|时间|时分"
_ARRIVAL = "arr|arriv|ankunft|llegada|varış|到达|到站|到点"
_DEPARTURE = "dep|depart|leave|abfahrt|ab|salida|partenza|kalkış|出发|发车|发点|离站"
_NO_DWELL = f"{_OTHER_TIMES}|{RUNNING_WORDS}|{PREVIOUS_WORDS}|next|between|to|from|nächst|suivant"
_BACK = "back|return|reverse|rück|zurück|gegenrichtung|retour|vuelta|regreso|ritorno|dönüş|反向|返"


def _worded(column: Column, *words: str, title: str = "", but: str = "") -> Column:
    names = f"{column.title}|{column.names}"
    return replace(column, words=words, title=title or column.title, names=names, but=but)


_SEGMENT = layouts.SEGMENTS.column
NAME = _worded(layouts.STATIONS.column("name"), f"{STATION_WORDS}|name|nom|nombre|nome|名称")
FROM = _worded(_SEGMENT("from"), START_WORDS, title="From station")
TO = _worded(_SEGMENT("to"), END_WORDS, title="To station")
STOPS_HERE = Column("stops", "Stops here")
POST = _worded(layouts.STATIONS.column("post_m"), POST_WORDS, but=_NO_POST)
START = _worded(layouts.START, START_WORDS, title="Start post", but=_NO_POST)
END = _worded(layouts.END, END_WORDS, title="End post", but=_NO_POST)
SPACING = _worded(
    _SEGMENT("length_m"),
    f"{LENGTH_WORDS}|{DISTANCE_WORDS}",
    but=f"{_OTHER_LENGTHS}|{_NO_POST}|speed|limit|gradient",
)
LIMIT = _worded(
    _SEGMENT("limit_kmh"),
    "speed|spd|limit|vmax|v|psr|permitted|permissible|geschw|vzg|vzul|vitesse|velocid|velocit|"
    "hız|限速|速度",
    but=_OTHER_SPEEDS,
)
GRADIENT = _worded(layouts.GRADIENTS.column("gradient_permille"), _SLOPE, but=_OTHER_SLOPES)
FALL = Column("fall_permille", "Gradient, falling", "", SLOPE, words=(_FALL,))
SENSE = Column("sense", "Rising or falling")
ALTITUDE = Column(
    "altitude_m", "Altitude", "", HEIGHT, words=(_HEIGHT,), but=f"{_OTHER_LENGTHS}|{_RISE}"
)
RISE = Column("rise_m", "Height gained", "", HEIGHT, words=(_RISE,))
RADIUS = _worded(_SEGMENT("radius_m"), _RADIUS)
RUNNING = Column(
    "running_s", "Running time", "run time", DURATION, words=(_TIME,), but=_OTHER_TIMES
)
DWELL = Column("dwell_s", "Dwell", "", DURATION, words=(_DWELL,), but=_NO_DWELL)
ARRIVAL = Column("arrival_s", "Arrival time", "an", CLOCK, words=(_ARRIVAL,))
DEPARTURE = Column("departure_s", "Departure time", "", CLOCK, words=(_DEPARTURE,))
GROUP = Column(
    "group",
    "Line or track",
    "line|line name|route|track|linie|gleis|ligne|voie|línea|vía|线路",
)

# Where a heading has the words of several, the earliest holds.
MEANINGS = (
    FROM,
    TO,
    NAME,
    STOPS_HERE,
    ALTITUDE,
    Column("end_altitude_m", "End altitude", "", HEIGHT, words=(_HEIGHT, END_WORDS)),
    RADIUS,
    _worded(layouts.CURVES.column("end_radius_m"), _RADIUS, END_WORDS),
    START,
    END,
    POST,
    SPACING,
    Column("added_m", "Adds to the column before", "", LENGTH),
    LIMIT,
    GRADIENT,
    FALL,
    RISE,
    SENSE,
    layouts.TUNNELS.column("cross_section_m2"),
    ARRIVAL,
    DEPARTURE,
    DWELL,
    RUNNING,
    Column("dwell_back_s", "Dwell back", "", DURATION, words=(_DWELL, _BACK), but=_NO_DWELL),
    Column("running_back_s", "Running time back", "", DURATION, words=(_TIME, _BACK)),
    layouts.PASSENGERS,
    layouts.REVERSE_OFFSET,
    layouts.LATITUDE,
    layouts.LONGITUDE,
    layouts.UNCONFIRMED,
    layouts.DIRECTION,
    GROUP,
    layouts.MARK,
)
MEANING = {column.field: column for column in MEANINGS}

COORDINATES = ("latitude", "longitude")
NAMES = {"name", "from", "to"}
POSITIONS = {"post_m", "start_m", "end_m", "length_m"}
SLOPES = {"gradient_permille", "fall_permille", "altitude_m", "rise_m"}
VALUES = {"limit_kmh", "radius_m", "cross_section_m2"} | SLOPES
TIMES = {field for field in MEANING if field.endswith("_s")}
