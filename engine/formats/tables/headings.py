"""Find a sheet's headings with their units, and tell its rows of data from totals and notes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import islice, pairwise, zip_longest

from engine.formats.tables import notations
from engine.formats.tables.columns import (
    DURATION,
    HEIGHT,
    LENGTH,
    LIMIT,
    RARE_SPEEDS,
    SLOPE,
    Column,
    name_key,
    words_of,
)
from engine.formats.tables.numbers import written
from engine.formats.tables.sheets import Cell, Sheet
from engine.formats.units import is_unit, unit_key

HEADER_WITHIN = 30
BLANKS = {"-", "--", "–", "—", "n/a", "N/A", "/"}
TRACK_UNITS = {unit for q in (LENGTH, HEIGHT, LIMIT, SLOPE, DURATION) for unit in q.units}
TRACK_UNITS -= set(RARE_SPEEDS)

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
# What a row of units has under a column without one.
_PLACEHOLDER = re.compile(
    r"(?i)[(\[]? ?([-–—−_./?*#…]*|x|n[./]?a\.?|nil|null|none|no units?|unitless|dimensionless|text|"
    r"string|bool(ean)?|y(es)? ?/ ?no?|ohne|sans|无) ?[)\]]?"
)
_LONGEST_UNIT_WORDS = 3
_TOTAL_WORDS = (
    "total|totals|sum|subtotal|grand total|total length|line total|overall|toplam|genel toplam|"
    "totale|summe|gesamt|insgesamt|somme|suma|合计|总计"
)
_TOTALS = set(map(name_key, _TOTAL_WORDS.split("|")))
_LONGEST_NAME_WORDS = 4

Rows = dict[int, list[Cell]]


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
    """Finds a heading's unit: first in brackets, and then among its words."""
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
    """Returns the early row that names most columns or units, or 0 where numbers come first."""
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
    return unit_key(str(cell).strip("()[]")) in TRACK_UNITS or is_unit(str(cell))


def _without_placeholders(cells: Sequence[Cell]) -> list[Cell]:
    return [None if _PLACEHOLDER.fullmatch(str(cell)) else cell for cell in cells]


def _joined(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[str]:
    headings, group = [], ""
    for above, below in zip_longest(
        map(as_text, upper), map(as_text, _without_placeholders(lower))
    ):
        # A heading that spans several columns stands only in the first of them.
        group = above or (group if below else "")
        if not below or below == above or not group:
            headings.append(below or group)
        elif bracketed(group) == unit_key(below.strip("()[]")):
            headings.append(group)
        elif _is_unit(below):
            headings.append(f"{group} ({below.strip('()[]')})")
        else:
            headings.append(f"{group} {below}")
    return headings


def headings_at(sheet: Sheet, number: int) -> tuple[list[str], list[int]]:
    """Returns the headings, and the numbers of the one or two rows that they take."""
    if not number:
        return [], []
    cells = sheet.rows[number]
    below = list(islice((n for n in sheet.rows if n > number), 4))
    numeric = {i for n in below[1:] for i, cell in enumerate(sheet.rows[n]) if is_number(cell)}
    under = sheet.rows[below[0]] if below else []
    said = _without_placeholders(under)
    parts = {i: str(cell) for i, cell in enumerate(said) if i in numeric and cell is not None}
    # A first row whose one number is mistyped has only words too.
    is_heading = len(parts) > 1 or any(
        written_unit(text, TRACK_UNITS)
        or _is_unit(text)
        or i >= len(cells)
        or cells[i] in (None, text)
        for i, text in parts.items()
    )
    if is_heading and not any(map(is_number, under)):
        return _joined(cells, under), [number, below[0]]
    above = sheet.rows.get(number - 1, [])
    gaps = [i for i in numeric if i >= len(cells) or cells[i] is None]
    are_units = all(map(_is_unit, filter(None, _without_placeholders(cells)))) and len(above) > 1
    if (
        are_units
        or any(row == number for row, _ in sheet.merged)
        or (gaps and all(0 < i < len(above) and above[i] for i in gaps))
    ):
        return _joined(above, cells), [number - 1, number]
    return [as_text(cell) or "" for cell in cells], [number]


def _filled(cells: list[Cell]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell is not None]


def _texts(cells: list[Cell]) -> list[int]:
    return [index for index in _filled(cells) if not is_number(cells[index])]


def _series(body: Rows, index: int, last: int, mark: str) -> list[float]:
    cells = (row[index] for n, row in body.items() if n <= last and index < len(row))
    return [float(w.value(mark)) for cell in cells if cell is not None and (w := written(cell))]


def _is_sum(body: Rows, last: int) -> bool:
    """Whether a number in the row is the sum of those above it, and they are not posts."""
    for index in _filled(body[last]):
        for mark in ".,":
            *parts, total = _series(body, index, last, mark) or [0]
            are_posts = parts[:1] == [0] and all(a < b for a, b in pairwise(parts))
            if len(parts) > 1 and total and not are_posts and abs(sum(parts) - total) < 1e-6:
                return True
    return False


def _is_terminus(body: Rows, number: int, last: int) -> bool:
    """Whether the row is a lone name that ends a list of stops with distances to the next."""
    cells = body[number]
    if number != last + 1 or _texts(cells) != _texts(body[last]):
        return False
    words = words_of(str(cells[-1]))
    series = [_series(body, index, last, ".") for index in _filled(body[last])]
    has_posts = any(len(s) > 1 and s[0] == 0 and s == sorted(set(s)) for s in series)
    is_plain = 0 < len(words) <= _LONGEST_NAME_WORDS and not any(map(str.isdigit, words))
    return is_plain and ":" not in str(cells[-1]) and not has_posts


def others(body: Rows, headings: list[list[Cell]], is_marked: bool) -> Iterator[tuple[int, str]]:
    """Yields each row that is not data, and why. Where rows have marks, none is a last total."""
    full = [number for number, cells in body.items() if len(cells) - cells.count(None) > 1]
    last = full[-1] if full else 0
    sample = [body[number] for number in full[:30]]
    counts = Counter(index for cells in sample for index in _filled(cells))
    usual = {index for index, count in counts.items() if count >= max(len(sample) - 1, 1)}
    names = {index for cells in sample[:1] for index in _texts(cells)} & usual
    for number, cells in body.items():
        first = next(cell for cell in cells if cell is not None)
        if isinstance(first, float) and number < last:
            continue
        is_whole = usual <= set(_filled(cells))
        is_word = not is_number(first)
        if cells in headings:
            yield number, "repeats the headings"
        elif is_word and name_key(str(first)) in _TOTALS:
            closes = number == last and not is_marked and len(_texts(cells)) == 1
            if closes or not is_whole or number > last:
                yield number, "is a total"
        elif is_word and str(first).startswith("#") and not (is_whole and full):
            yield number, "is a comment"
        elif is_word and number > last and not _is_terminus(body, number, last or number):
            yield number, "is a note under the table"
        elif (
            number >= last
            and not (is_whole and names <= set(_texts(cells)))
            and not names & set(_texts(cells))
            and _is_sum(body, number)
        ):
            yield number, "is a total"
