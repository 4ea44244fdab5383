"""Part a sheet that has several tables side by side."""

from dataclasses import replace
from itertools import groupby

from engine.formats.line_tables import vocabulary as words
from engine.formats.reading import Reading
from engine.formats.tables.sheets import Sheet, column_letter
from engine.formats.tables.survey import Table


def _block(sheet: Sheet, indices: list[int]) -> Sheet:
    """Its cells keep their letters."""
    first, last = indices[0], indices[-1]
    rows = {
        number: [*[None] * first, *cells[first : last + 1]]
        for number, cells in sheet.rows.items()
        if any(cell is not None for cell in cells[first : last + 1])
    }
    name = f"{sheet.name} {column_letter(first)}–{column_letter(last)}".strip()
    return replace(sheet, name=name, rows=rows)


def blocks_of(sheet: Sheet) -> list[Sheet]:
    """An empty column may be there for looks, so each side must have posts and rows of its own."""
    used = {i for cells in sheet.rows.values() for i, cell in enumerate(cells) if cell is not None}
    runs = groupby(range(max(used) + 1), key=used.__contains__)
    groups = [list(indices) for is_used, indices in runs if is_used]
    if len(groups) < 2 or min(map(len, groups)) < 2:
        return [sheet]
    blocks = [_block(sheet, indices) for indices in groups]
    tables = [Table(block, words.MEANINGS, Reading(), "") for block in blocks]
    have_posts = all(table.fields & {"post_m", "start_m"} for table in tables)
    return blocks if have_posts and len({len(table.rows) for table in tables}) > 1 else [sheet]
