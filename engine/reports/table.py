"""A table of figures, which a workbook holds as numbers and everything else as text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from engine import wording

_MOST_ROWS = 60


@dataclass(frozen=True)
class Column:
    heading: str
    shown: Callable[[Any], str] = str

    def text(self, value: Any) -> str:
        return "" if value is None else value if isinstance(value, str) else self.shown(value)


def decimals(heading: str, places: int, signed: bool = False) -> Column:
    return Column(heading, partial(wording.signed if signed else wording.number, decimals=places))


def is_zeros(cells: Iterable[str]) -> bool:
    return not "".join(cells).strip("0.")


@dataclass(frozen=True)
class Table:
    """A cell of None is empty, and one of text is shown as it is."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def text(self) -> list[list[str]]:
        """The first row holds the headings."""
        body = (
            [c.text(value) for c, value in zip(self.columns, row, strict=True)] for row in self.rows
        )
        return [self.headings, *body]

    def without_zeros(self) -> "Table":
        """Without the rows and the columns that would show nothing but zeros."""
        body = self.text[1:]
        rows = [row for row, text in zip(self.rows, body, strict=True) if not is_zeros(text[1:])]
        kept = [n for n in range(len(self.columns)) if not (n and is_zeros(row[n] for row in body))]
        columns = [self.columns[n] for n in kept]
        return Table(self.title, columns, [[row[n] for n in kept] for row in rows])

    def shortened(self) -> list[list[str]]:
        """The text of the first rows and the last, for pages that someone has to turn."""
        text = self.text
        if (more := len(self.rows) - _MOST_ROWS - 1) <= 0:
            return text
        gap = [f"and {more} more, in the workbook", *[""] * (len(self.columns) - 1)]
        return [*text[: _MOST_ROWS + 1], gap, text[-1]]
