"""What the words around a table of losses say: of its columns, its units and its side."""

import re
from functools import lru_cache

from engine.formats.datasheet import words
from engine.formats.datasheet.words import says
from engine.formats.units import spelling, spellings

LOSS = r"\bp? ?loss|verlust|verlies|\bpertes?\b|perdid|perdit|kayi?[pb]|损耗|损失|\bp ?v\b"
EFFICIENCY = rf"{words.EFFICIENCY}|\beff\b"
VALUE = f"{LOSS}|{EFFICIENCY}"
ROLES = ("speed", "force", "loss", "efficiency", "mode")

_MODE = (
    r"^(mod[eo]?|modus|betrieb\w*|side|direction|quadrant|regime|state|operation|type|工况|模式)$"
)
_TRACTION = rf"{words.TRACTION}|motoring|motorisch|driving|powering|fahren|antreiben"
_BRAKING = f"{words.BRAKE}|{words.REGEN}|generating"


def unit_in(text: str, dimension: str) -> str:
    """The first spelling of a unit of this dimension among the words, or nothing."""
    text = re.sub(r"(?i)(?<=m)(_| per |_per_| / )(?=[hs]\b)", "/", text)
    bracketed = re.findall(r"[(\[]([^()\[\]]{1,20})[)\]]", text)
    for word in bracketed + re.findall(r"%|[^\s_()\[\],;:\\|=%]+", text[:1000]):
        # A stroke may also part a name from its unit, as in F/kN, or two labels.
        for part in (word, word.partition("/")[2], word.rpartition("/")[0]):
            if spelling(part) in spellings(dimension):
                return part
    return ""


def has_unit(text: str) -> bool:
    return any(unit_in(text, dimension) for dimension in ("speed", "force", "power", "share"))


@lru_cache(maxsize=1024)
def role_of(heading: str) -> str:
    if says(VALUE, heading):
        return "loss" if says(LOSS, heading) else "efficiency"
    if unit_in(heading, "force") or says(words.FORCE, heading):
        return "force"
    if unit_in(heading, "speed") or says(words.SPEED, heading):
        return "speed"
    return "mode" if says(_MODE, heading) else ""


def side_of(*texts: str) -> int:
    """By the first text that names only traction (1) or only braking (-1), and else 0."""
    return next(filter(None, (says(_TRACTION, t) - says(_BRAKING, t) for t in texts)), 0)


@lru_cache(maxsize=64)
def mode_of(text: str = "") -> int:
    return side_of(text) or says(r"^(t|motor|drive|power)$", text) - says("^b$", text)
