"""Tell a table's rows from the totals, notes and comments among them."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from engine.formats.tables.columns import name_key, words_of
from engine.formats.tables.headings import is_number
from engine.formats.tables.numbers import written
from engine.formats.tables.sheets import Cell

_TOTAL_WORDS = (
    "total|totals|sum|subtotal|grand total|total length|line total|overall|toplam|genel toplam|"
    "totale|summe|gesamt|insgesamt|somme|suma|合计|总计"
)
_TOTALS = set(map(name_key, _TOTAL_WORDS.split("|")))
_LONGEST_NAME_WORDS = 4

Rows = dict[int, list[Cell]]


def _filled(cells: list[Cell]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell is not None]


def _texts(cells: list[Cell]) -> list[int]:
    return [index for index in _filled(cells) if not is_number(cells[index])]


def _series(body: Rows, index: int, last: int, mark: str) -> list[float]:
    cells = (row[index] for n, row in body.items() if n <= last and index < len(row))
    return [float(w.value(mark)) for cell in cells if cell is not None and (w := written(cell))]


def _is_sum(body: Rows, last: int) -> bool:
    """One of its numbers adds up those above, and they are no posts that rise from 0."""
    for index in _filled(body[last]):
        for mark in ".,":
            *parts, total = _series(body, index, last, mark) or [0]
            are_posts = parts[:1] == [0] and all(a < b for a, b in pairwise(parts))
            if len(parts) > 1 and total and not are_posts and abs(sum(parts) - total) < 1e-6:
                return True
    return False


def _is_terminus(body: Rows, number: int, last: int) -> bool:
    """A name alone, which ends a list of stops with the distance to the next."""
    cells = body[number]
    if number != last + 1 or _texts(cells) != _texts(body[last]):
        return False
    words = words_of(str(cells[-1]))
    series = [_series(body, index, last, ".") for index in _filled(body[last])]
    has_posts = any(len(s) > 1 and s[0] == 0 and s == sorted(set(s)) for s in series)
    is_plain = 0 < len(words) <= _LONGEST_NAME_WORDS and not any(map(str.isdigit, words))
    return is_plain and ":" not in str(cells[-1]) and not has_posts


def others(body: Rows, headings: list[list[Cell]], is_marked: bool) -> Iterator[tuple[int, str]]:
    """Each row that is no part of the table, and why. A total has no mark."""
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
