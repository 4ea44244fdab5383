"""A recorded run: time, command and speed, read through the same table reader as lines."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from engine.formats.cells import checking
from engine.formats.csv_text import to_csv
from engine.formats.files import sheets_of
from engine.formats.reading import Reading
from engine.formats.tables.columns import SPEED, TIME, Column, Layout, Quantity
from engine.formats.tables.table import table_rows
from engine.formats.units import factors
from engine.model.base import Frozen, Name, optional
from engine.model.result import Series
from engine.units import KMH_PER_M_S

MOST_SAMPLES = 20_000
LONGEST_RECORD_S = 1800
_FEWEST_SAMPLES = 30

_COMMAND = Quantity(
    "%",
    factors("%"),
    {"percent": "percent, from -100 to 100", "share": "shares, from -1 to 1"},
    lambda values: max(map(abs, values)) > 20,
)
RECORD = Layout(
    "record",
    "Samples",
    (
        Column("time_s", "Time", "t|elapsed|seconds|zaman|süre|tempo|时间", TIME, required=True),
        Column(
            "command_pct",
            "Command",
            "control|demand|throttle|u|komut|comando|指令|控制",
            _COMMAND,
            required=True,
        ),
        Column("speed_kmh", "Speed", "v|velocity|hız|velocità|速度", SPEED, required=True),
    ),
    MOST_SAMPLES,
)


class Recording(Frozen):
    """A command holds from its sample to the next: 100% is full traction, -100% full brakes.

    A log without a lever gives only stretches of coasting and full power, laid end to end. `starts`
    then has each one's first sample, and `position_m` the train's place from the first station.
    """

    name: Name
    time_s: Series = Field(max_length=MOST_SAMPLES)
    command_pct: Series
    speed_m_s: Series
    position_m: Series = optional(())
    starts: tuple[int, ...] = optional(())

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if not len(self.time_s) == len(self.command_pct) == len(self.speed_m_s) >= _FEWEST_SAMPLES:
            raise ValueError(
                f"a record needs at least {_FEWEST_SAMPLES} samples of all three columns"
            )
        if not 0 < self.time_s[-1] - self.time_s[0] <= LONGEST_RECORD_S:
            raise ValueError(f"a record may last up to {LONGEST_RECORD_S // 60} minutes")
        if max(self.speed_m_s) < 1:
            raise ValueError("the train never moves in this record")
        if self.starts and len(self.position_m) != len(self.time_s):
            raise ValueError("a record of stretches needs a position for each sample")
        return self

    @property
    def noise_m_s(self) -> float:
        """Estimates the noise from second differences, which cancel an even acceleration."""
        return float(np.median(np.abs(np.diff(self.speed_m_s, 2)))) / 1.65

    def to_csv(self) -> bytes:
        # This is imported late, so that the server starts without pandas.
        import pandas as pd

        columns = self.time_s, self.command_pct, np.round(np.array(self.speed_m_s) * KMH_PER_M_S, 3)
        table = pd.DataFrame(np.transpose(columns), columns=[c.heading for c in RECORD.columns])
        title = to_csv(pd.DataFrame(columns=[self.name]))
        return title + to_csv(table, for_spreadsheet=False)


def read_recording(data: bytes, name: str, reading: Reading) -> Recording:
    rows, key = list[dict[str, float]](), RECORD.key
    with checking(RECORD, table_rows(sheets_of(data, reading), RECORD, reading)) as check:
        for index, row in check.rows(key):
            if rows and row["time_s"] <= rows[-1]["time_s"]:
                check.fault(key, index, "time_s", "should be later than the row before")
            if abs(row["command_pct"]) > 100:
                check.fault(key, index, "command_pct", "should lie between -100% and 100%")
            if not -5 <= row["speed_kmh"] <= 1000:
                check.fault(key, index, "speed_kmh", "should lie between 0 and 1,000 km/h")
            rows.append(row)
    times, commands, speeds = ([row[column.field] for row in rows] for column in RECORD.columns)
    return Recording(
        name=name, time_s=times, command_pct=commands, speed_m_s=[v / KMH_PER_M_S for v in speeds]
    )
