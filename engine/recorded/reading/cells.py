"""All the rows of a log's table, column by column."""

import io
import math

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.formats.tables.columns import Column
from engine.formats.tables.numbers import written
from engine.formats.tables.survey import Source, Table
from engine.formats.tables.values import Clue, Conventions, read_column
from engine.physics.records import Floats
from engine.recorded.reading import columns


def _number(text: str, mark: str, factors: dict[str, float]) -> float:
    if mark == "." or "." not in text:
        try:
            return float(text.replace(",", ".") if mark == "," else text) * factors[""]
        except ValueError:
            pass
    found = written(text.strip('="'))
    return float(found.value(mark)) * factors.get(found.unit, math.nan) if found else math.nan


class Cells:
    def __init__(self, text: str, table: Table) -> None:
        self.table, self._shared = table, Conventions()
        self._shared.learn(table)
        # No speed runs to thousands, so a mark in one is the decimal mark.
        speed = table.source(columns.SPEED_KMH.field)
        cells = "".join(map(str, speed.filled)) if speed else ""
        by_delimiter = {"."} if table.sheet.delimiter == "," else set()
        self._shared.marks = self._shared.marks or set(cells) & set(".,") or by_delimiter
        self._mark = "," if self._shared.marks == {","} else "."
        # pandas takes the table's width from its first row.
        widest = table.sheet.delimiter.join("0" * len(table.sources))
        body = text.split("\n", table.rows[0] - 1)[-1]
        try:
            self._frame = pd.read_csv(
                io.BytesIO(f"{widest}\n{body}".encode()),
                sep=table.sheet.delimiter,
                header=None,
                names=range(len(table.sources)),
                usecols=[source.index for source in table.sources if source.meaning],
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
            )
        except ValueError as error:
            raise InputError(f"is not a table throughout ({str(error)[-80:].strip()})") from None
        self._frame = self._frame[(self._frame != "").any(axis=1)].iloc[1:]

    def texts(self, column: Column) -> list[str] | None:
        source = self.table.source(column.field)
        return self._frame[source.index].tolist() if source else None

    def parsed(self, source: Source, mark: str, factors: dict[str, float]) -> Floats:
        codes, texts = pd.factorize(self._frame[source.index])
        values = np.array([_number(text, mark, factors) for text in texts])
        return np.where(np.isfinite(values), values, np.nan)[codes]

    def bare(self, source: Source) -> Floats:
        return self.parsed(source, self._mark, {"": 1})

    def numbers(self, column: Column, unit: str | None = None, scale: float = 1) -> Floats | None:
        """Reads a column in its quantity's unit, times `scale`. `unit` is for bare numbers."""
        source = self.table.source(column.field)
        if not source or not column.quantity:
            return None
        clue = Clue([unit], lambda _: True) if unit else None
        read_column(self.table, source, self._shared, clue)
        factors = {"%": 1.0} | column.quantity.all_units
        factors[""] = factors.get(source.read_in, 1)
        return self.parsed(source, source.decimal_mark or self._mark, factors) * scale
