"""A made-up line, filled in, to show each kind of table."""

from engine.formats.assembly import assemble
from engine.formats.draft import Draft
from engine.formats.files import export
from engine.formats.tables.layouts import SEGMENTS
from engine.library import DEFAULT_TRAIN, load_train

NAME = "Example line"
_COLUMNS = SEGMENTS.columns[:5]
_ROWS = (
    ("Harbour", "Market", 920, 60, 6),
    ("Market", "Library", 1340.5, 80, -3.5),
    ("Library", "Hilltop", 760, 70, 14),
)


def example_draft() -> Draft:
    return {"segments": [dict(zip((c.field for c in _COLUMNS), row, strict=True)) for row in _ROWS]}


def segments_csv() -> bytes:
    rows = [[column.heading for column in _COLUMNS], *_ROWS]
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode("utf-8-sig")


def posts_workbook() -> bytes:
    line = assemble(example_draft(), NAME).changed(train=load_train(DEFAULT_TRAIN))
    return export(line, "xlsx")[0]
