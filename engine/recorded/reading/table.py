"""A log as a table. The table reader settles a sample of its rows, and `Cells` takes the rest."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.tables.columns import Column
from engine.formats.tables.sheets import Sheet, text_sheet, tidy
from engine.formats.tables.spaces import delimited
from engine.formats.tables.survey import Source, Table
from engine.formats.units import unit_key
from engine.physics.records import Floats
from engine.recorded.cleaning import way_of
from engine.recorded.noise import FEWEST_SAMPLES
from engine.recorded.reading import columns
from engine.recorded.reading.agreement import M_S_PER_UNIT, checked, unit_shown
from engine.recorded.reading.cells import Cells
from engine.recorded.reading.columns import COLUMNS, DATE, name_columns, unit_of
from engine.recorded.reading.time_columns import read_times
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


class _Log(Cells):
    def _odometer_unit(self, odometer: Source, log: Samples) -> str | None:
        """Finds the unit in which the odometer gives the distance that the speeds cover."""
        assert columns.ODOMETER.quantity
        quantity, metres = columns.ODOMETER.quantity, way_of(Samples(log.time_s, log.speed_m_s))
        bare = float(np.nansum(np.abs(np.diff(self.bare(odometer)))))
        misses = {unit: abs(quantity.units[unit] * bare - metres) for unit in quantity.choices}
        return next((unit for unit, miss in misses.items() if miss < _AGREEMENT * metres), None)

    def _speed_unit(self, speed: Source, log: Samples) -> str | None:
        """Finds the unit of bare speeds from the positions or the odometer."""
        shown = unit_shown(self._split(replace(log, speed_m_s=self.bare(speed))))
        if not shown or self._is_answered(speed):
            return None
        self.table.notice(f"{speed.named} was read in {shown[0]}, to agree with {shown[1]}.")
        return unit_key(shown[0])

    def _is_answered(self, speed: Source) -> bool:
        keys = (speed.letter, columns.SPEED_KMH.field)
        return any(self.table.answer(f"{key}.unit") for key in keys)

    def _motion(self, log: Samples) -> Samples:
        """Adds speed and odometer. One without a unit gets it from the other, or from positions."""
        speed, odometer = map(self.table.source, (columns.SPEED_KMH.field, columns.ODOMETER.field))
        is_bare = odometer and not unit_of(odometer, columns.ODOMETER)
        if not (is_bare and speed):
            log = replace(log, odometer_m=self.numbers(columns.ODOMETER))
        unit = None
        if speed and not speed.unit_as(columns.SPEED_KMH) and not speed.cell_unit:
            unit = self._speed_unit(speed, log)
        log = replace(log, speed_m_s=self.numbers(columns.SPEED_KMH, unit, 1 / KMH_PER_M_S))
        if is_bare and speed and odometer:
            unit = self._odometer_unit(odometer, log)
            odometer.meaning = columns.ODOMETER if unit or odometer.answered else None
            log = replace(log, odometer_m=self.numbers(columns.ODOMETER, unit))
        return log

    def _claimed_unit(self) -> str | None:
        """The unit in which the speeds were read, unless it is the user's own word."""
        speed, quantity = self.table.source(columns.SPEED_KMH.field), columns.SPEED_KMH.quantity
        if not speed or not quantity or self._is_answered(speed):
            return None
        unit = quantity.label(speed.read_in)
        return unit if unit in M_S_PER_UNIT else None

    def _degrees(self, column: Column) -> Floats | None:
        source = self.table.source(column.field)
        if not source or not {"latitude", "longitude"} <= self.table.fields:
            return None
        # Degrees have no thousands, so any mark in them is the decimal one.
        mark = "," if any("," in str(cell) for cell in source.filled) else "."
        return self.parsed(source, mark, {"": 1, "°": 1})

    def _lever(self) -> Floats | None:
        """Reads the lever in percent. Notches are scaled so that the log's furthest is 100%."""
        source = self.table.source(columns.LEVER.field)
        values = self.numbers(columns.LEVER)
        if source is None or values is None or not np.nan_to_num(values).any():
            return None
        most = np.nanmax(np.abs(values))
        if "%" in source.heading or 20 < most <= 100:
            return values
        ends = np.where(values > 0, np.nanmax(values), -np.nanmin(values)) if most > 1 else 1
        return 100 * values / np.where(ends, ends, 1)

    def _meter(self) -> Floats | None:
        taken = self.numbers(columns.METER, None, JOULES_PER_KWH)
        returned = self.numbers(columns.RETURNED, None, JOULES_PER_KWH)
        if taken is None:
            return None
        return _running(taken) - (0 if returned is None else np.abs(_running(returned)))

    def parts(self) -> list[Samples]:
        """Reads the samples for each driver, train and trip."""
        clock = read_times(self)
        log = Samples(
            clock.seconds,
            latitude=self._degrees(columns.LATITUDE),
            longitude=self._degrees(columns.LONGITUDE),
            lever_pct=self._lever(),
            power_w=self.numbers(columns.POWER, None, 1e3),
            meter_j=self._meter(),
            clock=clock.clock,
            dated=clock.dated,
        )
        parts = self._split(self._motion(log))
        return checked(parts, self._claimed_unit(), self.table.notice)

    def _split(self, log: Samples) -> list[Samples]:
        labelled = [columns.DRIVER, columns.TRAIN, columns.TRIP] + [DATE] * (not log.clock)
        # A label that is written once holds for the rows below it.
        labels = pd.DataFrame({c.field: texts for c in labelled if (texts := self.texts(c))})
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
