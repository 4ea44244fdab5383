"""Find a sheet's headings, and the units that are written in them."""

import re
import unicodedata
from collections.abc import Container, Sequence
from itertools import islice, zip_longest

from engine.formats.tables import notations
from engine.formats.tables.columns import DURATION, HEIGHT, LENGTH, LIMIT, SLOPE, Column
from engine.formats.tables.numbers import written
from engine.formats.tables.sheets import Cell, Sheet
from engine.formats.units import unit_key

HEADER_WITHIN = 30
BLANKS = {"-", "--", "–", "—", "n/a", "N/A", "/"}
TRACK_UNITS = {unit for q in (LENGTH, HEIGHT, LIMIT, SLOPE, DURATION) for unit in q.units}

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_LONGEST_UNIT_WORDS = 3


def as_text(cell: Cell) -> str | None:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def is_number(cell: Cell) -> bool:
    """A heading such as "1st stop" starts with a digit, but is none."""
    if not isinstance(cell, str):
        return cell is not None
    if notations.is_time(cell):
        return True
    number = written(cell)
    return notations.is_ratio(cell) or bool(
        number and (not number.unit or number.unit in TRACK_UNITS) and unit_key(cell) != "1in"
    )


def _unit_among(words: list[str], units: Container[str], anywhere: bool) -> str:
    for size in range(_LONGEST_UNIT_WORDS, 0, -1):
        for end in range(len(words), size - 1, -1):
            unit = unit_key("".join(words[end - size : end]))
            # A single letter or "min" in the middle of a heading is more likely something else.
            if unit in units and (
                anywhere or end == len(words) or (len(unit) > 1 and unit != "min")
            ):
                return unit
    return ""


def written_unit(heading: str, units: Container[str]) -> str:
    """The unit in brackets, or else among the words."""
    text = unicodedata.normalize("NFKC", heading[:120])
    for inside in reversed(_BRACKETS.findall(text)):
        if unit := _unit_among(re.findall(r"[^\s,;]+", inside), units, anywhere=True):
            return unit
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?=[%‰])", " ", _BRACKETS.sub(" ", text))
    return _unit_among(re.findall(r"[^\s,;_/*]+", spaced.strip(" :")), units, anywhere=False)


def bracketed(heading: str) -> str:
    found = _BRACKETS.findall(unicodedata.normalize("NFKC", heading[:120]))
    return unit_key(found[-1]) if found else ""


def header_row(sheet: Sheet, columns: Sequence[Column]) -> int:
    """The early row of words that names most columns or units. 0 where numbers come first."""
    best, numbered = (0, 0, 0), 0
    for number, cells in islice(sheet.rows.items(), HEADER_WITHIN):
        words = [cell for cell in cells if isinstance(cell, str) and not is_number(cell)]
        numbers = sum(cell is not None for cell in cells) - len(words)
        named = len({c.field for word in words for c in columns if c.unit_in(word) is not None})
        known = sum(
            bool(written_unit(word, TRACK_UNITS))
            or any(column.unit_in(word) is not None for column in columns)
            for word in words
        )
        if numbers and (known < 2 or named < 2 or numbers >= known or best[0] > 1):
            numbered = max(numbered, numbers + len(words))
        elif known > 1 or len(words) > numbered:
            best = max(best, (known if len(words) > 1 else 0, len(words), -number))
    # A title alone does not head a wider table.
    return 0 if best[1] == 1 and numbered > 2 else -best[2]


def _is_unit(cell: Cell) -> bool:
    return unit_key(str(cell).strip("()[]")) in TRACK_UNITS


def _joined(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[str]:
    headings, group = [], ""
    for above, below in zip_longest(map(as_text, upper), map(as_text, lower)):
        # A heading that spans several columns stands only in the first of them.
        group = above or (group if below else "")
        if not below or below == above or not group:
            headings.append(below or group)
        else:
            headings.append(
                f"{group} ({below.strip('()[]')})" if _is_unit(below) else f"{group} {below}"
            )
    return headings


def headings_at(sheet: Sheet, number: int) -> tuple[list[str], list[int]]:
    """The headings, and the one or two rows that they take."""
    if not number:
        return [], []
    cells = sheet.rows[number]
    below = list(islice((n for n in sheet.rows if n > number), 4))
    numeric = {i for n in below[1:] for i, cell in enumerate(sheet.rows[n]) if is_number(cell)}
    under = sheet.rows[below[0]] if below else []
    parts = {i: str(c) for i, c in enumerate(under) if i in numeric and c not in (None, *BLANKS)}
    # A first row whose one number is mistyped has only words too.
    is_heading = len(parts) > 1 or any(
        written_unit(text, TRACK_UNITS) or i >= len(cells) or cells[i] in (None, text)
        for i, text in parts.items()
    )
    if is_heading and not any(map(is_number, under)):
        return _joined(cells, under), [number, below[0]]
    above = sheet.rows.get(number - 1, [])
    gaps = [i for i in numeric if i >= len(cells) or cells[i] is None]
    are_units = all(_is_unit(cell) for cell in cells if cell is not None) and len(above) > 1
    if (
        are_units
        or any(row == number for row, _ in sheet.merged)
        or (gaps and all(0 < i < len(above) and above[i] for i in gaps))
    ):
        return _joined(above, cells), [number - 1, number]
    return [as_text(cell) or "" for cell in cells], [number]
