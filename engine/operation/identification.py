"""Fit the CBTC paper's nine train parameters to a recorded run: a GA, then least squares."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.errors import InputError
from engine.library import load_line
from engine.model.base import Frozen, Provenance
from engine.model.result import Series
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.operation.records import Recording
from engine.physics import stepping
from engine.physics.forces import force_limits
from engine.physics.records import Floats, Records, vehicle_record
from engine.physics.stepping import STEP_S, replay, response_record, standing_at
from engine.planning.optimization import Optimization
from engine.search.optimizers.base import Problem
from engine.search.optimizers.real_ga import RealGa


@dataclass(frozen=True)
class Parameter:
    """`precision` is the standard error under which the record counts as determining it."""

    label: str
    unit: str
    low: float
    high: float
    precision: float


# Where two have the same effect, the earlier is fitted. More inertia looks just like less force.
PARAMETERS = {
    "traction": Parameter("Traction", "×", 0.5, 1.5, 0.02),
    "brake": Parameter("Brake", "×", 0.5, 1.5, 0.02),
    "basic": Parameter("Basic resistance", "×", 0.2, 4, 0.15),
    "command_delay_s": Parameter("Command delay", "s", 0, 2, 0.1),
    "max_jerk_m_s3": Parameter("Jerk limit", "m/s³", 0.2, 3, 0.15),
    "start_up_s": Parameter("Start-up time", "s", 0, 2, 0.1),
    "dead_time_s": Parameter("Dead time", "s", 0, 2, 0.1),
    "additional": Parameter("Additional resistance", "×", 0.5, 1.5, 0.1),
    "rotating_mass_share": Parameter("Inertia factor", "", 0, 0.3, 0.02),
}
_LOW, _HIGH = (np.array([getattr(p, end) for p in PARAMETERS.values()]) for end in ("low", "high"))
_SPAN = _HIGH - _LOW
_SCALED = {
    "traction": ("max_traction_force_n", "max_traction_power_w", "max_acceleration_m_s2"),
    "brake": (
        "max_friction_force_n",
        "max_regen_force_n",
        "max_regen_power_w",
        "max_deceleration_m_s2",
    ),
    "basic": ("davis_a", "davis_b", "davis_c"),
    "additional": ("additional_resistance_factor",),
}
_SEARCH = RealGa(population=50, generations=40)
_NUDGE = 0.025
_LEAST_NOISE_M_S = 0.02
# The RMS miss that a fit may have. Errors build up over a whole run, so short stretches get less.
_MISS_M_S, _MISS_IN_STRETCHES_M_S = 0.5, 0.2
_NO_ATP = np.empty(0)
EXAMPLE_NAME = "Simulated example: the CBTC train with other parameters, and noise"


class Identification(Frozen):
    """The record begins at the scenario's first stop, and its train is where the fit starts."""

    scenario: Scenario
    recording: Recording


class Estimate(Frozen):
    """A parameter that the record cannot determine has no error, and keeps its starting value."""

    name: str
    start: float
    value: float
    standard_error: float | None


class Identified(Frozen):
    version: Literal[1] = 1
    identification: Identification
    simulated_m_s: Series
    unfitted_m_s: Series
    estimates: tuple[Estimate, ...] = ()
    train: Train | None = None

    def rms(self, speeds: Series) -> float:
        return float(
            np.sqrt(np.mean(np.subtract(speeds, self.identification.recording.speed_m_s) ** 2))
        )

    @property
    def flaws(self) -> list[str]:
        """The reasons why the finished fit is poor. A fit with any is not offered as a train."""
        record, found = self.identification.recording, []
        allowed = np.hypot(_MISS_IN_STRETCHES_M_S if record.starts else _MISS_M_S, record.noise_m_s)
        if (miss := self.rms(self.simulated_m_s)) > allowed:
            found.append(
                f"Simulated speed misses the record by {miss:.2f} m/s RMS, where noise and the "
                f"model's limits would explain {allowed:.2f} m/s."
            )
        fitted = [e for e in self.estimates if e.standard_error is not None]
        for estimate in (e for e in fitted if e.name in _SCALED):
            parameter = PARAMETERS[estimate.name]
            if not parameter.low * 1.01 < estimate.value < parameter.high * 0.99:
                found.append(
                    f"{parameter.label} ran to the end of its range, {estimate.value:.2f} ×."
                )
        return found if fitted else [*found, "The record determines no parameter."]


def with_parameters(train: Train, values: dict[str, float]) -> Train:
    changes = {name: value for name, value in values.items() if name not in _SCALED}
    for name, fields in _SCALED.items():
        changes |= {
            f: getattr(train, f) * values[name]
            for f in fields
            if name in values and getattr(train, f)
        }
    curve = [
        point.changed(force_n=point.force_n * values.get("traction", 1))
        for point in train.traction_curve
    ]
    return train.refitted(**changes, traction_curve=curve)


class Replayer:
    """A record's commands on a scenario's track, for any variant of its train."""

    def __init__(self, scenario: Scenario, recording: Recording) -> None:
        courses = Optimization(scenario).courses
        if courses[-1].number - courses[0].number >= len(courses):
            raise InputError("Choose segments that follow one another.")
        self.train, self._receptivity = courses[0].train, scenario.line.receptivity
        self._intervals = np.concatenate([course.intervals for course in courses])
        self._positions = np.concatenate(
            [courses[0].positions[:1], *(c.positions[1:] for c in courses)]
        )
        self._times = np.array(recording.time_s) - recording.time_s[0]
        steps = np.arange(0, self._times[-1] + STEP_S, STEP_S)
        held = self._times.searchsorted(steps + 1e-6, "right") - 1
        self._commands = np.array(recording.command_pct)[held] / 100
        # Noise at a standstill is no starting speed.
        self._entry = recording.speed_m_s[0] if recording.speed_m_s[0] > 1 else 0.0

    def _intervals_for(self, train: Train) -> Records:
        base, intervals = self.train, self._intervals.copy()
        additional = train.additional_resistance_factor / base.additional_resistance_factor
        intervals["steady_force"] = train.davis_a + additional * (
            intervals["steady_force"] - base.davis_a
        )
        intervals["drag"] += train.davis_c - base.davis_c
        intervals["inertia"] += train.mass_kg * (
            train.rotating_mass_share - base.rotating_mass_share
        )
        for name in ("acceleration", "deceleration"):
            if limit := getattr(base, f"max_{name}_m_s2"):
                intervals[name] *= getattr(train, f"max_{name}_m_s2") / limit
        return intervals

    def speeds(self, train: Train) -> Floats:
        intervals, state = self._intervals_for(train), standing_at(self._positions[0])
        state["speed"] = self._entry
        vehicle, response = vehicle_record(train, self._receptivity), response_record(train)
        trace = replay(
            vehicle, intervals, self._positions, _NO_ATP, response, state, self._commands
        )
        return np.interp(self._times, trace[:, stepping.TIME], trace[:, stepping.SPEED])


class _StretchReplayer(Replayer):
    """Coasting and full power along the recorded speeds. Each stretch has its own entry speed."""

    def __init__(self, scenario: Scenario, recording: Recording) -> None:
        super().__init__(scenario, recording)
        self._measured = np.array(recording.speed_m_s)
        self._pulls = np.array(recording.command_pct) > 0
        self._stretch = np.searchsorted(recording.starts, np.arange(len(self._times)), "right") - 1
        places = np.array(recording.position_m)
        nodes = self._positions.searchsorted((places[1:] + places[:-1]) / 2) - 1
        self._intervals = self._intervals.take(nodes, mode="clip")

    def speeds(self, train: Train) -> Floats:
        track, measured, stretch = self._intervals_for(train), self._measured, self._stretch
        speed = (measured[1:] + measured[:-1]) / 2
        pull = force_limits(vehicle_record(train, self._receptivity), measured)[0] * self._pulls[1:]
        resistance = track["steady_force"] + (train.davis_b + track["drag"] * speed) * speed
        gains = np.minimum((pull - resistance) / track["inertia"], track["acceleration"])
        speeds = np.append(0, np.cumsum(gains * np.diff(self._times)))
        offsets = np.bincount(stretch, measured - speeds) / np.bincount(stretch)
        simulated: Floats = speeds + offsets[stretch]
        return simulated


def _standard_errors(slopes: Floats, noise: float) -> dict[int, float]:
    """The errors, by index, of the parameters that the record can tell from earlier ones."""
    precisions = np.array([parameter.precision for parameter in PARAMETERS.values()])
    errors: dict[int, float] = {}
    for index in range(len(PARAMETERS)):
        columns = [*errors, index]
        scaled = slopes[:, columns] * precisions[columns] / noise
        spread = np.sqrt(np.diag(np.linalg.inv(scaled.T @ scaled + 1e-6 * np.eye(len(columns)))))
        if spread.max() < 1:
            errors = dict(zip(columns, (spread * precisions[columns]).tolist(), strict=True))
    return errors


def identify(identification: Identification) -> Iterator[tuple[float, Identified]]:
    """The share of the work done, and the fit so far. The last has estimates.

    It also has a train, unless the fit is poor.
    """
    # Imported late: the server starts without SciPy.
    from scipy.optimize import least_squares

    record = identification.recording
    replayer = (_StretchReplayer if record.starts else Replayer)(identification.scenario, record)
    measured = np.array(record.speed_m_s)
    base = replayer.train
    # Losses change no speed, and a table of them would be fitted anew at every trial.
    bare = base.changed(losses=None)
    start = np.array([1 if name in _SCALED else getattr(base, name) for name in PARAMETERS], float)
    start = np.clip(np.nan_to_num(start, nan=np.inf), _LOW, _HIGH)

    def speeds(values: Floats) -> Floats:
        named = dict(zip(PARAMETERS, values.tolist(), strict=True))
        return replayer.speeds(with_parameters(bare, named))

    def cost(vectors: Floats) -> Floats:
        return np.array(
            [np.mean((speeds(_LOW + v * _SPAN) - measured) ** 2) + 1e-9 for v in vectors]
        )

    def slopes(values: Floats) -> Floats:
        # The delays act through whole time steps, so a difference has to span one.
        moves = np.diag(_NUDGE * _SPAN)
        ends = [np.clip([values - move, values + move], _LOW, _HIGH) for move in moves]
        return np.column_stack([(speeds(b) - speeds(a)) / (b - a).sum() for a, b in ends])

    def polished(values: Floats, free: list[int]) -> Floats:
        def merged(part: Floats) -> Floats:
            whole = start.copy()
            whole[free] = part
            return whole

        fit = least_squares(
            lambda part: speeds(merged(part)) - measured,
            values[free],
            lambda part: slopes(merged(part))[:, free],
            bounds=(_LOW[free], _HIGH[free]),
            x_scale=_SPAN[free],
            max_nfev=40,
        )
        return merged(fit.x)

    unfitted = replayer.speeds(base).round(4).tolist()
    found = Identified(identification=identification, simulated_m_s=unfitted, unfitted_m_s=unfitted)
    problem = Problem(len(PARAMETERS), cost, (start - _LOW) / _SPAN)
    rng = np.random.default_rng(identification.scenario.seed)
    for number, snapshot in enumerate(_SEARCH.search(problem, rng), start=1):
        values = _LOW + snapshot.best * _SPAN
        done = 0.9 * number / _SEARCH.generations
        yield done, found.changed(simulated_m_s=speeds(values).round(4).tolist())
    values = polished(values, list(range(len(PARAMETERS))))
    noise = max(float(np.std(speeds(values) - measured)), _LEAST_NOISE_M_S)
    errors = _standard_errors(slopes(values), noise)
    values = polished(values, list(errors)) if errors else start
    fitted = {name: round(float(values[i]), 4) for i, name in enumerate(PARAMETERS) if i in errors}
    mark = Provenance(mark="inferred", note=f"Fitted to the record “{record.name}”.")
    marks = {
        field: mark
        for name in fitted
        for field in _SCALED.get(name, (name,))
        if getattr(base, field)
    }
    train = with_parameters(base, fitted).changed(
        name=f"{base.name[:180]} (fitted)", provenance=base.provenance | marks
    )
    estimates = [
        Estimate(name=name, start=start[i], value=values[i], standard_error=errors.get(i))
        for i, name in enumerate(PARAMETERS)
    ]
    found = found.changed(
        simulated_m_s=replayer.speeds(train).round(4).tolist(), estimates=estimates
    )
    yield 1, found if found.flaws else found.changed(train=train)


def simulated_recording(
    scenario: Scenario, train: Train, levers: dict[float, float], seconds: float, seed: int
) -> Recording:
    """A noisy record of a train, from the times at which its command changes."""
    times = np.arange(0, seconds, 0.2).round(1)
    commands = np.array(list(levers.values()))[np.searchsorted(list(levers), times, "right") - 1]
    blank = Recording(
        name=EXAMPLE_NAME,
        time_s=times.tolist(),
        command_pct=commands.tolist(),
        speed_m_s=[1] * len(times),
    )
    noise = np.random.default_rng(seed).normal(0, 0.08, len(times))
    speeds = Replayer(scenario, blank).speeds(train) + noise
    return blank.changed(speed_m_s=np.maximum(speeds, 0).round(3).tolist())


def example() -> Identification:
    scenario = Scenario(line=load_line("cbtc"))
    train = scenario.line.train
    assert train
    truth = {
        "traction": 0.9,
        "brake": 1.1,
        "basic": 1.8,
        "command_delay_s": 0.5,
        "dead_time_s": 0.9,
        "start_up_s": 0.6,
        "max_jerk_m_s3": 0.6,
    }
    levers: dict[float, float] = {
        0: 0,
        2: 100,
        16: 40,
        22: 100,
        28: 0,
        50: -60,
        56: 80,
        64: -30,
        70: 0,
        82: 100,
        87: 0,
        104: -100,
        112: -40,
        118: -90,
    }
    recording = simulated_recording(scenario, with_parameters(train, truth), levers, 135, 0)
    return Identification(scenario=scenario, recording=recording)
