"""Which figure of a train a datasheet's words stand for, in several languages."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from engine.formats.datasheet.units import Unit

MOTORS, MOTOR_POWER = "motors", "motor_power"

DIMENSIONS = {
    "mass": ("mass_kg", "payload_kg", "passenger_mass_kg"),
    "length": ("length_m",),
    "speed": ("max_speed_kmh", "regen_cutoff_kmh"),
    "force": ("max_traction_force_n", "max_regen_force_n", "max_friction_force_n", "davis_a"),
    "power": ("max_traction_power_w", "max_regen_power_w", "auxiliary_power_w", MOTOR_POWER),
    "acceleration": ("max_acceleration_m_s2", "max_deceleration_m_s2"),
    "jerk": ("max_jerk_m_s3",),
    "time": ("command_delay_s", "dead_time_s", "start_up_s"),
    "share": ("traction_efficiency", "regen_efficiency", "rotating_mass_share"),
    "linear": ("davis_b",),
    "quadratic": ("davis_c",),
    "count": (MOTORS,),
}
DIMENSION_OF = {field: dimension for dimension, fields in DIMENSIONS.items() for field in fields}

# These patterns match stems in text without accents or capitals.
SPEED = r"speed|veloci|geschwindigkeit|vitesse|snelheid|\bhiz|\bv ?(max)?$|速度|时速"
FORCE = r"force|effort|kraft|fuerza|esfuerzo|forza|sforzo|kracht|kuvvet|\bte\b|\bf$|力"
TRACTION = r"tracti|traccion|trazione|zugkraft|anfahr|antrieb|propuls|\bcer\b|cekis|牵引"
BRAKE = r"brak|brems|frein|fren|deceler|verzoger|retard|desaceler|yavasla|制动|减速"
RESISTANCE = r"davis|resist|widerstand|\bdrag|direnc|阻力"
MASS = r"mass(e|a)?\b|masa\b|weight|gewicht|poids|peso|\btar[ae]\b|kutle|agirli|质量|重量|自重"
_POWER = r"power|leistung|puissance|potencia|potenza|vermogen|\bguc|rating|output|功率"
EFFICIENCY = r"efficien|wirkungsgrad|rendement|rendimi?ento|eficiencia|verim|\beta\b|η|效率"
REGEN = (
    r"regen|re[ck]uper|ruckspeis|nutzbrems|generator|rigener|geri kazan|rejener|再生|电制动|回馈|"
    rf"(ele[ckt]tri|dynami|\bed?\b).*({BRAKE})|({BRAKE}).*(ele[ckt]tri|dynami)"
)
_EMPTY = r"\btar[ae]\b|empty|unladen|leer|eigen|dienst|vide|vacio|vuoto|aw ?0|\bbos\b|自重|空车"
_LADEN = (
    r"\bladen|\bloaded|gross|full|crush|total|\bmax|aw ?[1-4]|with|gesamt|besetzt|beladen|"
    r"en charge|cargad|carico|满载|定员|超员"
)
_SECOND_BEST = (
    r"contin|dauer|rated|nomina|nenn|hour|stunden|design|constru|konstru|conception|diseno|"
    r"average|mean|mittl|moyen|medi[ao]|持续|额定|构造|设计|平均"
)
MOTOR = r"mote?[ou]+r|电机"
_ONE_MOTOR = rf"\b(per|each|je|pro|par|por) (\w+ )?(fahr)?({MOTOR})|单台"
# Figures that the model has no use for, and figures of a part of the train.
_OTHER = (
    r"axle|achs|radsatz|essieu|\beje|bogie|drehgestell|adhesi|reibungs(masse|gewicht)|width|breite|"
    r"largeur|anch[ou]|larghezza|height|hohe|hauteur|altura|altezza|gauge|spurweite|ecartement|"
    r"diamet|durchmesser|wheel ?base|radi[ou]|rayon|platform|bahnsteig|door|floor|buff(er|ing)? "
    r"(load|force)|compress|emergen|not ?brems|gefahr|schnellbrems|urgence|parking|track brake|"
    r"gradient|steigung|rampe|pendiente|voltage|spannung|tension|seat|sitz|distance|commercial|"
    r"(average|mean|base|switch|balancing) speed|reisegeschw|lateral|power factor|to weight|"
    r"\b(per|each|je|pro|par|por|motor|trailer|driving) (car|coach|wagen|voiture|coche)\b|"
    r"\b(mc|tc|dmc?)\b|轴|宽|高度|轨距|直径|半径|紧急|电压|旅行速度"
)
# These labels may or may not mean a figure of the model, so the user is asked.
_UNCLEAR = (
    rf"tunnel|start.* resist|^passengers? ({MASS})|"
    rf"({FORCE}|{RESISTANCE}).* (at|bei|a) [1-9]\d* ?[km]"
)
_NAME = (
    r"((train|vehicle|fahrzeug) ?)?(name|type?|model[oe]?|class)|train|vehicle|fahrzeug|"
    r"bezeichnung|baureihe|nom|nombre|nome|designation|名称|车型"
)


class Meaning(NamedTuple):
    """Of several rows for one field, that of the lowest rank is taken."""

    field: str
    rank: int = 0


def _all(*parts: str) -> str:
    return "".join(f"(?=.*(?:{part}))" for part in parts)


def _term(letter: str, index: int, words: str) -> str:
    named = rf"\b({letter}|r ?{index}|c ?{index})\b"
    return _all(f"{RESISTANCE}|coef|koef", f"{named}|{words}") + f"|{named}$"


# The first that fits the words, and the unit where there is one, holds. Each has the words that
# tell it without a unit, and any that are enough beside a unit of its dimension.
_RULES: tuple[tuple[str, str, str | None], ...] = (
    ("davis_b", _term("b", 1, "linea"), ""),
    ("davis_c", _term("c", 2, "quadrat|cuadrat"), ""),
    ("davis_a", _term("a", 0, "[ck]onstan"), RESISTANCE),
    ("regen_efficiency", _all(EFFICIENCY, f"{REGEN}|{BRAKE}"), None),
    ("traction_efficiency", _all(EFFICIENCY), None),
    ("rotating_mass_share", _all("rotat|rotary|rotier|rotant|tournant|girator|iner[tcz]|massen"
                                 r"(faktor|zuschlag)|mass factor|^rho$|doner|回转|旋转"), None),
    ("regen_cutoff_kmh", _all(REGEN, rf"{SPEED}|cut ?off|fade"), f"{REGEN}|cut ?off"),
    ("max_regen_power_w", _all(f"{REGEN}|{BRAKE}", _POWER), f"{REGEN}|{BRAKE}"),
    ("max_regen_force_n", _all(REGEN, FORCE), REGEN),
    ("max_friction_force_n", _all(BRAKE, r"fri[ck]|pneum|mechani|reib|\bair|\bpn|空气"), None),
    ("auxiliary_power_w", _all(r"au[xs]ili|\baux\b|hotel|hilfs|nebenverbr|bordnetz|"
                               "yardimci|辅助"), None),
    (MOTOR_POWER, _all(_ONE_MOTOR), None),
    (MOTORS, _all(MOTOR, r"number|\bnos?\b|count|anzahl|nombre|numero|数"), None),
    ("max_jerk_m_s3", _all(r"jerk|\bruck\b|冲击"), ""),
    ("max_deceleration_m_s2", _all(r"deceler|verzoger|desaceler|yavasla|减速|brak\w* rate|"
                                   "service brak"), BRAKE),
    ("max_acceleration_m_s2", _all("acc?eler|beschleunig|versnel|ivme|加速"), None),
    ("max_traction_force_n", _all(FORCE, f"{TRACTION}|start|demarr|arranque|avviamento"), TRACTION),
    ("max_traction_power_w", _all(_POWER), TRACTION),
    ("passenger_mass_kg", _all(r"(per|of a|each|je|pro|par|por) (passenger|person|fahrgast|"
                               "voyageur|pasajero)"), None),
    ("payload_kg", _all(r"payload|^((passenger|constant) )?load$|zuladung|nutzlast|charge utile|"
                        "carga util|载重"), None),
    ("mass_kg", _all(MASS), _EMPTY),
    ("length_m", _all("length|lange|longueur|longitud|lunghezza|lengte|uzunlu|长"), "largo"),
    ("max_speed_kmh", _all(SPEED), None),
    ("command_delay_s", _all("command delay"), None),
    ("dead_time_s", _all("dead time"), None),
    ("start_up_s", _all("start up after"), None),
)  # fmt: skip


def plain(label: str) -> str:
    """Small letters without accents, with a space between words, also those of maxSpeed."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label[:200]).replace("ı", "i")
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def says(pattern: str, label: object) -> bool:
    return isinstance(label, str) and bool(re.search(pattern, plain(label)))


def is_name(label: str) -> bool:
    return bool(re.fullmatch(_NAME, plain(label)))


def is_of_no_use(label: str) -> bool:
    return says(_OTHER, label)


def fits(field: str, unit: Unit) -> bool:
    """Rotating mass may be given in tonnes, and only a resistance per tonne."""
    if (field, unit.dimension) == ("rotating_mass_share", "mass"):
        return True
    return DIMENSION_OF[field] == unit.dimension and (field[:5] == "davis" or not unit.specific)


@lru_cache(maxsize=4096)
def meaning_of(label: str, unit: Unit | None) -> Meaning | None:
    words = plain(label)
    if is_of_no_use(label) or re.search(_UNCLEAR, words):
        return None
    for field, alone, with_unit in _RULES:
        is_named = re.match(alone, words)
        if unit and not fits(field, unit):
            # "Davis B, in kN" leaves the speed out of its unit, which is then asked for.
            if is_named and field in ("davis_b", "davis_c") and unit.dimension == "force":
                return Meaning(field)
        elif is_named or (unit and with_unit is not None and re.search(with_unit, words)):
            if field == "mass_kg":
                return Meaning(field, 0 if says(_EMPTY, words) else 1 + says(_LADEN, words))
            return Meaning(field, says(_SECOND_BEST, words))
    return None


def is_laden(label: str) -> bool:
    return says(_LADEN, label) and not says(_EMPTY, label)
