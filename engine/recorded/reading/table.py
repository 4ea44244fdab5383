"""A log as a table. The table reader settles a sample of its rows, and pandas takes the rest."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.reading import Reading
from engine.formats.tables.columns import Column
from engine.formats.tables.numbers import written
from engine.formats.tables.sheets import Sheet, text_sheet, tidy
from engine.formats.tables.spaces import delimited
from engine.formats.tables.survey import Source, Table
from engine.formats.tables.values import Clue, Conventions, read_column
from engine.physics.records import Floats
from engine.recorded.cleaning import FEWEST_SAMPLES, SPARSEST_S, way_of
from engine.recorded.reading import columns, times
from engine.recorded.reading.columns import COLUMNS, DATE, has_stamps, name_columns, unit_of
from engine.recorded.samples import Samples
from engine.units import JOULES_PER_KWH, KMH_PER_M_S

KEY = "log"
_FIRST_ROWS, _LATER_ROWS = 50, 70
# A unit is taken from the other columns where they agree with it this well.
_AGREEMENT = 0.08
_LONGEST_LABEL = 60


def _sample(text: str, name: str, reading: Reading) -> Sheet:
    """Takes the first rows and some later ones, since a log begins with a standing train."""
    lines = text.split("\n")
    later = range(_FIRST_ROWS, len(lines), max(1, len(lines) // _LATER_ROWS))
    chosen = [*range(min(_FIRST_ROWS, len(lines))), *later]
    sheet = text_sheet("\n".join(lines[index] for index in chosen), reading)
    rows = {chosen[number - 1] + 1: cells for number, cells in sheet.rows.items()}
    return replace(sheet, name=name, rows=rows)


def _number(text: str, mark: str, factors: dict[str, float]) -> float:
    if mark == "." or "." not in text:
        try:
            return float(text.replace(",", ".") if mark == "," else text) * factors[""]
        except ValueError:
            pass
    found = written(text.strip('="'))
    return float(found.value(mark)) * factors.get(found.unit, math.nan) if found else math.nan


class _Log:
    def __init__(self, text: str, table: Table) -> None:
        self._table, self._shared = table, Conventions()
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

    def _texts(self, column: Column) -> list[str] | None:
        source = self._table.source(column.field)
        return self._frame[source.index].tolist() if source else None

    def _parsed(self, source: Source, mark: str, factors: dict[str, float]) -> Floats:
        codes, texts = pd.factorize(self._frame[source.index])
        values = np.array([_number(text, mark, factors) for text in texts])
        return np.where(np.isfinite(values), values, np.nan)[codes]

    def _bare(self, source: Source) -> Floats:
        return self._parsed(source, self._mark, {"": 1})

    def _numbers(self, column: Column, unit: str | None = None, scale: float = 1) -> Floats | None:
        """Reads a column in its quantity's unit, times `scale`. `unit` is for bare numbers."""
        source = self._table.source(column.field)
        if not source or not column.quantity:
            return None
        clue = Clue([unit], lambda _: True) if unit else None
        read_column(self._table, source, self._shared, clue)
        factors = {"%": 1.0} | column.quantity.all_units
        factors[""] = factors.get(source.read_in, 1)
        return self._parsed(source, source.decimal_mark or self._mark, factors) * scale

    def _times(self) -> times.Times:
        source = self._table.source(columns.TIME.field)
        assert source
        if has_stamps(source):
            with located(self._table.place(source)):
                return times.from_text(self._frame[source.index].tolist(), self._texts(DATE))
        values = self._bare(source)
        if np.isnan(values).all() and not source.cell_unit:
            raise InputError(
                f"{self._table.sheet.place(self._table.rows[0])}, {source.named}: "
                f"{str(source.cells[0])[:40]!r} is not a time; write 23:50:01, "
                "2026-03-09T23:50:01 or seconds"
            )
        # Small steps in hours or minutes would pass for a spreadsheet's fractions of a day.
        is_long = columns.TIME.quantity and columns.TIME.quantity.all_units.get(source.unit, 0) > 1
        found = None if is_long and np.nanmax(values, initial=0) < 2 else times.from_numbers(values)
        if found and found.clock:
            return found
        steps = np.abs(np.diff(values[np.isfinite(values)]))
        step = np.median(steps[steps > 0]) if steps.any() else 1
        seconds = self._numbers(columns.TIME, "s" if 0.04 < step <= SPARSEST_S else None)
        assert seconds is not None
        return times.Times(seconds)

    def _agreeing(self, column: Column, measured: float, bare: float) -> str | None:
        """Finds the unit in which a column gives the distance that the other columns measure."""
        assert column.quantity
        factors = {unit: column.quantity.units[unit] for unit in column.quantity.choices}
        fits = (u for u, f in factors.items() if abs(f * bare - measured) < _AGREEMENT * measured)
        return next(fits, None)

    def _motion(self, log: Samples) -> Samples:
        """Adds speed and odometer. One without a unit gets it from the other, or from positions."""
        speed, odometer = map(self._table.source, (columns.SPEED_KMH.field, columns.ODOMETER.field))
        is_bare = odometer and not unit_of(odometer, columns.ODOMETER)
        if not (is_bare and speed):
            log = replace(log, odometer_m=self._numbers(columns.ODOMETER))
        unit = None
        if speed and not unit_of(speed, columns.SPEED_KMH):
            bare = way_of(Samples(log.time_s, self._bare(speed) / KMH_PER_M_S))
            unit = self._agreeing(columns.SPEED_KMH, way_of(log), bare)
        log = replace(log, speed_m_s=self._numbers(columns.SPEED_KMH, unit, 1 / KMH_PER_M_S))
        if is_bare and speed and odometer:
            measured = way_of(Samples(log.time_s, log.speed_m_s))
            bare = float(np.nansum(np.abs(np.diff(self._bare(odometer)))))
            unit = self._agreeing(columns.ODOMETER, measured, bare)
            odometer.meaning = columns.ODOMETER if unit or odometer.answered else None
            log = replace(log, odometer_m=self._numbers(columns.ODOMETER, unit))
        return log

    def _degrees(self, column: Column) -> Floats | None:
        source = self._table.source(column.field)
        if not source or not {"latitude", "longitude"} <= self._table.fields:
            return None
        # Degrees have no thousands, so any mark in them is the decimal one.
        mark = "," if any("," in str(cell) for cell in source.filled) else "."
        return self._parsed(source, mark, {"": 1, "°": 1})

    def _lever(self) -> Floats | None:
        """Reads the lever in percent. Notches are scaled so that the log's furthest is 100%."""
        source = self._table.source(columns.LEVER.field)
        values = self._numbers(columns.LEVER)
        if source is None or values is None or not np.nan_to_num(values).any():
            return None
        most = np.nanmax(np.abs(values))
        if "%" in source.heading or 20 < most <= 100:
            return values
        ends = np.where(values > 0, np.nanmax(values), -np.nanmin(values)) if most > 1 else 1
        return 100 * values / np.where(ends, ends, 1)

    def _meter(self) -> Floats | None:
        taken = self._numbers(columns.METER, None, JOULES_PER_KWH)
        returned = self._numbers(columns.RETURNED, None, JOULES_PER_KWH)
        if taken is None:
            return None
        return _running(taken) - (0 if returned is None else np.abs(_running(returned)))

    def parts(self) -> list[Samples]:
        """Splits the log into samples for each driver, train and trip."""
        clock = self._times()
        log = Samples(
            clock.seconds,
            latitude=self._degrees(columns.LATITUDE),
            longitude=self._degrees(columns.LONGITUDE),
            lever_pct=self._lever(),
            power_w=self._numbers(columns.POWER, None, 1e3),
            meter_j=self._meter(),
            clock=clock.clock,
            dated=clock.dated,
        )
        log = self._motion(log)
        labelled = [columns.DRIVER, columns.TRAIN, columns.TRIP] + [DATE] * (not log.clock)
        # A label that is written once holds for the rows below it.
        labels = pd.DataFrame({c.field: texts for c in labelled if (texts := self._texts(c))})
        labels = labels.mask(labels == "").ffill().fillna("")
        labels = labels.loc[:, labels.nunique() <= len(labels) / FEWEST_SAMPLES]
        if labels.empty:
            return [log]
        groups = labels.groupby(list(labels), sort=False).indices.values()
        return [
            replace(log[rows], labels=_tidied(labels.iloc[rows[0]].to_dict())) for rows in groups
        ]


def _tidied(labels: dict[str, str]) -> dict[str, str]:
    return {name: label[:_LONGEST_LABEL] for name, text in labels.items() if (label := tidy(text))}


def _running(joules: Floats) -> Floats:
    """Returns a meter's readings, summing the column if it holds each row's own energy."""
    known = joules[np.isfinite(joules)]
    is_meter = np.abs(np.diff(known)).sum() < 10 * np.ptp(known) if len(known) else True
    # No train uses this much between two samples.
    is_meter = is_meter or np.abs(known).max() > 15 * JOULES_PER_KWH
    return joules if is_meter else np.nancumsum(joules)


def read_table(text: str, name: str, reading: Reading) -> Sequence[Samples]:
    """`name` is the sheet's, and is empty for a text file."""
    text = delimited(re.sub(r"\r+\n|\r", "\n", text))
    table = Table(_sample(text, name, reading), COLUMNS, reading, KEY)
    table.is_sample = True
    if not table.rows:
        raise InputError("has no rows with both a time and a speed, an odometer or a position")
    name_columns(table)
    parts = _Log(text, table).parts()
    table.report()
    return parts
