"""Tables whose columns are set apart by spaces, as programs print them.

A space may as well stand inside a name or a heading. So the rows are cut in several ways, and a
way holds only if it gives every row as many cells as there are headings.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from engine.errors import InputError
from engine.formats.tables.numbers import written

Cut = Callable[[str], list[str]]

# This control character, which no text holds, is put in place of the spaces between cells.
GAP = "\x1f"

_SAMPLE_ROWS = 100
_HEADINGS_WITHIN = 30
_FIGURE = r"(?:[-+−.]|[A-Z]?K(?=\d+\+))?\d[\d.,:+/-]*(?:[eE][-+]?\d+|T[\d:.+-]+Z?|[%‰]|k?m|km/h)?"
_HAS_FIGURE = re.compile(rf"(?<!\S){_FIGURE}(?!\S)(?![^(\[]*[)\]])")
_WORD = rf'(?!(?:{_FIGURE}|[-–—]+)(?!\S))[^\s"]\S*'
_NUMBERED_NAME = re.compile(r"(?<!\S)[^\W\d]\S* \d")
_RULE = re.compile(r"[ +]*[-=_]{3}[-=_+ ]*")
_REMARK = re.compile(r"(?i)\s*(#|(total|sum|notes?|source)\b|\w+: [^\W\d])")
_ZEROS = str.maketrans("123456789", "0" * 9)
_UNIT = r"(?: ?[(\[][^)\]]*[)\]])"


def _cut_by(cell: str) -> Cut:
    return re.compile(rf'"[^"]*"|{cell}').findall


_at_wide_gaps = _cut_by(r"\S+(?: \S+)*")
_at_spaces = _cut_by(r"\S+")
_around_names = _cut_by(rf"{_WORD}(?: {_WORD})*|\S+")
_between_figures = _cut_by(r"[^\W\d]\S*(?: \S+)*|\S+")
_around_stamps = _cut_by(r"\d+[-./]\d+[-./]\d+ \d+:\S+|\S+")
# A heading ends at a wide gap, before a capital, after its unit, or else with each word.
_HEADING_CUTS = (
    _at_wide_gaps,
    _cut_by(rf"\S+(?: [a-zß-ÿ]\S*)*{_UNIT}?"),
    _cut_by(rf"[^\s(\[]+(?: [^\s(\[]+)*{_UNIT}?"),
    _cut_by(rf"[^\s(\[]+{_UNIT}?|\S+"),
)


def _is_spaced(lines: Sequence[str]) -> bool:
    """Whether spaces part more rows than any delimiter does. A comma in a number parts nothing."""
    marked, spaced, worded = Counter[tuple[str, int]](), [], 0
    for line in filter(None, map(str.strip, lines[:_SAMPLE_ROWS])):
        rest = " ".join(word for word in line.split(" ") if "\t" in word or not written(word))
        if marks := Counter(re.findall(r"[,;\t|]", rest)):
            marked.update(marks.items())
        elif not _HAS_FIGURE.search(line):
            worded += " " in line
        elif " " in line and not written(line):
            spaced.append(line)
    # "Stop 1,1500" is a row of a CSV file, unless headings without a comma stand above it.
    may_be_csv = all("," in line and "  " not in line for line in spaced)
    if may_be_csv and (marked or not worded):
        return False
    return len(spaced) > max(marked.values(), default=0)


def _by_position(lines: Sequence[str]) -> Cut:
    """Cuts where every line is blank. One blank is enough only where some row has a wider gap."""
    shapes = {re.sub(r"\S", "x", line) for line in {line.translate(_ZEROS) for line in lines}}
    width = max(map(len, shapes))
    used = "".join(map(max, zip(*(shape.ljust(width) for shape in shapes), strict=True)))
    spans = [found.span() for found in re.finditer("x+", used)]
    starts = [
        start
        for (left, end), (start, right) in pairwise(spans)
        if start - end > 1 or any("  " in shape[left:right].strip() for shape in shapes)
    ]
    columns = [slice(*ends) for ends in pairwise([0, *starts, None])]

    def cut(line: str) -> list[str]:
        cells = [line[column].strip() for column in columns]
        return [] if any("  " in cell for cell in cells) else cells

    return cut


def _ways(headings: list[str], rows: list[str]) -> Iterator[tuple[Cut, Cut]]:
    """Yields ways to cut the headings and the rows, the safest first."""
    yield _at_wide_gaps, _at_wide_gaps
    cuts = [_at_wide_gaps, _around_names, _at_spaces, _around_stamps]
    if any("  " in row.lstrip() for row in rows):
        under_headings = _by_position([*headings, *rows])
        if not headings or all(under_headings(headings[0])):
            yield under_headings, under_headings
        # Beside wide gaps, the one space in "Terminal 2" parts nothing.
        if any(_NUMBERED_NAME.search(row) for row in rows):
            cuts = [_at_wide_gaps, _between_figures]
        cuts.append(_by_position(rows))
    yield from ((of_headings, cut) for of_headings in _HEADING_CUTS for cut in cuts)


def _parts(lines: list[str]) -> tuple[list[int], list[int]]:
    """Returns the indices of the headings, with their row of units, and of the rows of data."""
    rows = [i for i, line in enumerate(lines) if _HAS_FIGURE.search(line) and "#" not in line[:1]]
    early = range(min(_HEADINGS_WITHIN, rows[len(rows) // 2] if rows else 0))
    worded = [i for i in early if lines[i] and i not in rows[:_HEADINGS_WITHIN]]
    rows = [i for i in rows if i > max(worded, default=-1)]
    # Totals and notes under the table may hold figures too.
    while len(rows) > 2 and _is_note(lines, rows[-1], rows[-2], rows[0]):
        rows.pop()
    return [i for i in worded[-2:] if i >= worded[-1] - 1], rows


def _is_note(lines: list[str], last: int, before: int, first: int) -> bool:
    is_apart = not lines[last - 1] and lines[before - 1] and before > first
    return bool(_REMARK.match(lines[last]) or (is_apart and lines[last].lstrip()[0].isalpha()))


def _holds(cut: Cut, rows: list[str], width: int) -> bool:
    # A recorder may be switched off in the middle of its last row.
    whole = rows[:-1] if len(rows) > _SAMPLE_ROWS else rows
    return width > 1 and all(len(cut(row)) == width for row in whole)


def _fitting(above: list[str], rows: list[str]) -> tuple[Cut, Cut, int] | None:
    """Finds the ways to cut headings and rows, and their width. One word above is a title."""
    last = [line for line in above[-1:] if " " in line.strip()]
    for headings in [above, last] if len(above) > 1 else [last]:
        for of_headings, cut in _ways(headings, rows):
            width = len(of_headings(headings[0]) if headings else cut(rows[0]))
            if _holds(of_headings, headings, width) and _holds(cut, rows, width):
                return of_headings, cut, width
    return None


def _other_cells(line: str, cut: Cut, width: int) -> list[str]:
    """A title or a note, which does not fit the columns, is cut only at its wide gaps."""
    cells = cut(line)
    fits = len(cells) == width and " ".join(cells).split() == line.split()
    return cells if line and fits else _at_wide_gaps(line)


def delimited(text: str) -> str:
    """Returns the same lines with a `GAP` between their cells. Other text stays as it is."""
    plain = text.replace("\xa0", " ")
    if GAP in text or not _is_spaced(plain[:50_000].split("\n")):
        return text
    lines = ["" if _RULE.fullmatch(line) else line.rstrip() for line in plain.split("\n")]
    heading_at, row_at = _parts(lines)
    if not row_at:
        return text
    for at in heading_at:
        # Programs write their headings as a comment.
        lines[at] = re.sub(r"^#+", lambda found: " " * len(found[0]), lines[at])
    found = _fitting([lines[at] for at in heading_at], [lines[at] for at in row_at])
    if not found:
        usual = len(_around_names(lines[row_at[len(row_at) // 2]]))
        odd = (at for at in row_at if len(_around_names(lines[at])) != usual)
        raise InputError(
            f"row {next(odd, row_at[0]) + 1}: its spaces do not show which column each cell is "
            "in; put two spaces between cells and a dash in an empty one, or save it as CSV"
        )
    of_headings, cut, width = found
    cells = {at: cut(lines[at]) for at in row_at}
    cells |= {at: _other_cells(lines[at], of_headings, width) for at in heading_at}
    return "\n".join(
        GAP.join(
            cells.get(at) or _other_cells(line, cut if at > row_at[0] else _at_wide_gaps, width)
        )
        for at, line in enumerate(lines)
    )
