"""Write tables as CSV that a spreadsheet opens safely."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _inert(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def to_csv(table: "pd.DataFrame", for_spreadsheet: bool = True, credit: str = "") -> bytes:
    """Writes UTF-8. Excel recognizes that only by a byte-order mark, so it gets one.

    CSV has no comments, so a map's `credit` is the first cell of a last column.
    """
    if credit:
        table = table.assign(map_credit=[credit * (row == 0) for row in range(len(table))])
    texts = {name: table[name].map(_inert) for name in table.select_dtypes(exclude="number")}
    text = table.assign(**texts).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8-sig" if for_spreadsheet else "utf-8")
