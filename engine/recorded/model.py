"""What a review of logs finds, as it is stored."""

from functools import cached_property
from typing import Literal

import numpy as np

from engine.model.base import Frozen, optional
from engine.model.line import SpeedLimit
from engine.model.result import Series
from engine.model.scenario import Scenario
from engine.recorded.limits import given, is_restriction

# Where a run's speed is kept, as shares of its length. They lie closer near the stops.
PLACES = np.interp(np.arange(101), (0, 4, 12, 88, 96, 100), (0, 0.004, 0.05, 0.95, 0.996, 1))

Key = tuple[bool, int, int]


class Manner(Frozen):
    """How a run was driven. Places are metres from its start.

    `shares` are of the time in motion: under power, holding a speed, coasting and braking.
    `pulled_m` are the stretches with traction on, and `braking_m` is where the last braking began.
    `pulls` counts how often power was taken, and `pulling_m_s2` is the mean force of the start.
    """

    speed_kmh: Series
    shares: tuple[float, float, float, float]
    pulled_m: tuple[tuple[float, float], ...]
    braking_m: float
    pulls: int
    pulling_m_s2: float


class Between(Frozen):
    """Two stations: those of segment `number`, or further apart by `skipped` stations."""

    reverse: bool
    number: int
    skipped: int = 0

    @property
    def key(self) -> Key:
        return self.reverse, self.number, self.skipped


class RecordedRun(Between):
    """One logged run, with net energies. Its optimum and drivable plan take the same time as it.

    `held_s` is how long it stood at signals, and `dwell_s` how long at the station after it.
    `drawn_kwh` is the model's energy before what braking returns.
    """

    log: int
    began: str
    labels: dict[str, str] = {}
    time_s: float
    held_s: float | None = None
    dwell_s: float | None = None
    model_kwh: float
    metered_kwh: float | None = None
    optimum_kwh: float
    plan_kwh: float
    manner: Manner
    drawn_kwh: float | None = optional(None)

    @property
    def held(self) -> bool:
        return self.held_s is not None

    @property
    def halt(self) -> str:
        """How long it stood, in words. A train may be brought to a stand and go straight on."""
        if self.held_s is None:
            return ""
        return f"{self.held_s:,.0f} s" if self.held_s >= 1 else "a moment"

    @property
    def energy_kwh(self) -> float:
        return self.model_kwh if self.metered_kwh is None else self.metered_kwh

    @property
    def gain_kwh(self) -> float:
        """Both energies are the model's, so that its error against a meter is not a saving."""
        return self.model_kwh - self.plan_kwh


class Bound(Frozen):
    """What plans keep to between two stations whose limits are not given.

    `speed_kmh` is the most at each of `places_m`, which are metres from the start. `braking_m_s2`
    is the runs' usual braking, unless plans may brake in full. `limits` are the inferred ones.
    """

    places_m: Series
    speed_kmh: Series
    braking_m_s2: float | None
    limits: tuple[SpeedLimit, ...]


class Reference(Between):
    """What the runs between two stations are held against. `plan` is for their median time."""

    name: str
    posts_m: tuple[float, float]
    flat_out_time_s: float
    limit_kmh: Series
    curve_time_s: Series
    curve_kwh: Series
    plan_time_s: float
    plan: Manner
    bound: Bound | None = optional(None)

    @property
    def length_m(self) -> float:
        return abs(self.posts_m[1] - self.posts_m[0])

    def post(self, metres: float) -> float:
        return float(np.interp(metres, (0, self.length_m), self.posts_m))


class Option(Frozen):
    """One way to read some stops: the stations, at their metres from the first stop."""

    answer: str
    text: str
    names: tuple[str, ...]
    stations_m: Series


class Doubt(Frozen):
    """Stops that fit the line in more than one way, or only loosely. `answer` is the user's."""

    key: str
    text: str
    stops_m: Series
    options: tuple[Option, ...]
    answer: str | None = None


class Sketch(Frozen):
    """A log's speed, thinned for drawing. None marks a break."""

    time_s: Series
    speed_kmh: tuple[float | None, ...]


class Report(Frozen):
    """One log: how it was read, and what was left out. Without runs, `verdict` says why.

    It is `unclear` where it cannot be read before a question about its columns is answered.
    """

    name: str
    simulated: bool = False
    understood: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    verdict: str = ""
    unclear: bool = False
    length_m: float = 0
    duration_s: float = 0
    sketch: Sketch = Sketch(time_s=(), speed_kmh=())


class Reviewed(Frozen):
    """A finished review. Its scenario and the logbook's fingerprint tell when it is out of date.

    `limits` are the inferred ones that wait for the user to confirm or remove them.
    """

    version: Literal[1] = 1
    scenario: Scenario
    fingerprint: str
    logs: tuple[Report, ...]
    runs: tuple[RecordedRun, ...]
    references: tuple[Reference, ...]
    notices: tuple[str, ...] = ()
    limits: tuple[SpeedLimit, ...] = optional(())
    full_braking: bool = optional(False)

    @property
    def simulated(self) -> bool:
        return any(self.logs[log].simulated for log in {run.log for run in self.runs})

    @property
    def restrictions(self) -> list[SpeedLimit]:
        """Those of `limits` that lie under a line speed."""
        return self._restrictions

    @cached_property
    def _restrictions(self) -> list[SpeedLimit]:
        rows = [*given(self.scenario.line), *self.limits]
        return [row for row in self.limits if is_restriction(row, rows)]

    @cached_property
    def _references(self) -> dict[Key, Reference]:
        return {found.key: found for found in self.references}

    def reference(self, run: Between) -> Reference:
        return self._references[run.key]
