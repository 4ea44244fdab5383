"""Durations and times of day as text.

What 1:35 means depends on where it stands, so each place has its form. The forms name their parts
alike, and `seconds_in` reads any of them.
"""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from engine.physics.records import Floats

DAY_S = 86_400

# The durations 1:35 and 0:01:35.5, in which two parts are minutes and seconds.
DURATION = re.compile(r"(?:(?P<h>\d{1,2}):)?(?P<m>\d{1,3}):(?P<s>[0-5]\d(?:[.,]\d+)?)")
# The durations 1 min 35 s and 1'35".
WORDED_DURATION = re.compile(r"(?i)(?P<m>\d+) ?(?:min|m|'|′) ?(?P<s>\d\d?) ?(?:sec|s|\"|''|″)?")
# A timetable's 8:05, 8h05, 8:05½ and 8:05:30 pm. A spreadsheet may put a date before them.
TIME_OF_DAY = re.compile(
    r"(?i)(?:\d{4}-\d\d-\d\d[ T])?(?P<h>\d\d?)[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:\.\d+)?))?"
    r"(?P<half>½)? ?(?:(?P<noon>[ap])\.?m\.?)?"
)
# A field that holds nothing but a time of day can take 6.30 too, which in a table is a number.
TYPED_TIME = re.compile(r"(?P<h>\d\d?)[:.h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?")
# GTFS counts on past midnight, so that 25:10:00 follows 23:50:00.
SERVICE_TIME = re.compile(r"(?P<h>\d{1,3}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d))?")
# A log's time may have a date in any form before it, and a zone after it.
STAMP = re.compile(
    r"(?i)(?:(.*?[^\s,T_])[\s,T_]+)??(\d{1,3}):(\d\d)(?::(\d\d?))?(?:[.,:](\d+))?\s*"
    r"(?:([ap])\.?m\.?)?\s*(?:(?:UTC|GMT)?([+-]\d\d):?(\d\d)?|[A-Z]{1,4})?"
)
LONGEST_STAMP = 60


def _hour(hours: str, noon: str) -> int:
    return int(hours) % 12 + 12 * (noon in "pP")


def seconds_in(text: str, form: re.Pattern[str]) -> Decimal | None:
    """Returns None where the text is not of this form."""
    if not (found := form.fullmatch(text)):
        return None
    part = found.groupdict().get
    seconds = Decimal((part("s") or "0").replace(",", ".")) + 30 * bool(part("half"))
    hours = _hour(found["h"], found["noon"]) if part("noon") else int(part("h") or 0)
    return 3600 * hours + 60 * int(found["m"]) + seconds


def read_stamps(texts: Sequence[str], dates: Sequence[str] | None) -> tuple[Floats, list[str], int]:
    """Returns each stamp's seconds or NaN, its date or "", and how many stamps have two parts.

    A stamp without a date takes it from `dates`, or else from the row above. Two parts are minutes
    and seconds. A log has millions of stamps, so this avoids `Decimal`.
    """
    seconds, zone, short = np.full(len(texts), np.nan), None, 0
    days, day = [], ""
    for index, text in enumerate(texts):
        date = None
        if found := STAMP.fullmatch(text.strip()[:LONGEST_STAMP]):
            date, hours, minutes, rest, decimals, noon, ahead, ahead_minutes = found.groups()
            value = 60 * (_hour(hours, noon) if noon else int(hours)) + int(minutes)
            value = value if rest is None else 60 * value + int(rest)
            short += rest is None
            if ahead:
                # The first sample's zone holds throughout, so that summer time makes no leap.
                offset = 3600 * int(ahead) + 60 * int(ahead[0] + (ahead_minutes or "0"))
                zone = offset if zone is None else zone
                value -= offset - zone
            seconds[index] = value + (float("." + decimals) if decimals else 0)
        date = date or (dates[index] if dates else "")
        # Equal dates share one string, since a long log repeats them a million times.
        days.append(day := date if date and date != day else day)
    return seconds, days, short


def clock_text(time_s: float, with_seconds: bool = False) -> str:
    """Writes 6:30 or 6:30:15. Seconds that are 0 are left out, unless they are asked for."""
    minutes, seconds = divmod(round(time_s, 3), 60)
    text = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
    return f"{text}:{seconds:06.3f}".removesuffix(".000") if seconds or with_seconds else text
