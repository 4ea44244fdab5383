"""A result as tables. Charts, downloads and the command line all take their rows from here."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.model.base import Mark, Provenance
from engine.model.line import MAP_FIELDS, Line
from engine.model.losses import LossTable
from engine.model.result import Figures, Result
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.planning.efficiencies import train_field
from engine.units import KMH_PER_M_S

if TYPE_CHECKING:
    import pandas as pd

HEADLINE_FIGURES = (
    "length_m",
    "flat_out_time_s",
    "flat_out_energy_kwh",
    "scheduled_time_s",
    "time_s",
    "energy_kwh",
    "saving_pct",
    "gap_to_optimum_pct",
    "extra_time_s",
    "cruising_energy_kwh",
    "saving_vs_cruising_pct",
    "optimum_energy_kwh",
)


def _frame(data: Any) -> "pd.DataFrame":
    # This is imported late, as a run that only prints its figures should not wait for pandas.
    import pandas as pd

    return pd.DataFrame(data)


def headline_figures(figures: Figures) -> dict[str, float]:
    return {name: getattr(figures, name) for name in HEADLINE_FIGURES}


def segment_table(result: Result) -> "pd.DataFrame":
    """A row for each segment. Each column's name ends in its unit, and energies are in motion.

    >>> from coastline import Scenario, load_line, optimize, segment_table
    >>> result = optimize(Scenario(line=load_line("ankaray"), segments=[1, 2], run_time_s=160))
    >>> round(segment_table(result)["time_s"].sum())
    160
    """
    return _frame(
        {"segment": s.number, "name": s.name, **headline_figures(s)} for s in result.segments
    )


def trajectory_table(result: Result) -> "pd.DataFrame":
    """A row for each node. Time and energy run on from segment to segment, without dwell.

    Each column's name ends in its unit. Force and mode hold from a node to the next.

    >>> from coastline import Scenario, load_line, optimize, trajectory_table
    >>> result = optimize(Scenario(line=load_line("ankaray"), segments=[1, 2], run_time_s=160))
    >>> round(trajectory_table(result)["time_s"].iloc[-1])
    160
    """
    parts = []
    before = np.zeros(4)
    for index, segment in enumerate(result.segments):
        run, flat_out = segment.trajectory, segment.flat_out
        sums = np.array([run.time_s, run.energy_kwh, flat_out.time_s, flat_out.energy_kwh])
        time, energy, flat_out_time, flat_out_energy = (sums + before[:, None]).round(6)
        before += sums[:, -1]
        parts.append(
            {
                "segment": [segment.number] * len(time),
                "position_m": segment.route.position_m,
                "time_s": time,
                "speed_m_s": run.speed_m_s,
                "force_n": run.force_n,
                "mode": run.mode,
                "energy_kwh": energy,
                "limit_m_s": segment.route.limit_m_s,
                "gradient_permille": segment.route.gradient_permille,
                "altitude_m": segment.route.altitude_m,
                "flat_out_speed_m_s": flat_out.speed_m_s,
                "flat_out_time_s": flat_out_time,
                "flat_out_energy_kwh": flat_out_energy,
            }
        )
        if result.timekeeping:
            # The windows' clock goes on during dwells.
            departure = result.timekeeping.departures_s[index]
            parts[-1]["clock_s"] = np.round(departure + np.array(run.time_s), 6)
    return _frame({key: np.concatenate([part[key] for part in parts]) for key in parts[0]})


def control_table(result: Result) -> "pd.DataFrame":
    """Where to power, hold, coast and brake, in metres and seconds from each departure.

    >>> from coastline import Scenario, control_table, load_line, optimize
    >>> list(control_table(optimize(Scenario(line=load_line("cbtc"))))["mode"])[-2:]
    ['coast', 'brake']
    """
    rows = []
    for segment in result.segments:
        positions, run = segment.route.position_m, segment.trajectory
        rows += [
            {
                "segment": segment.number,
                "name": segment.name,
                "mode": mode,
                "from_m": round(positions[first] - positions[0], 1),
                "to_m": round(positions[last] - positions[0], 1),
                "from_s": round(run.time_s[first], 1),
                "entry_speed_kmh": round(run.speed_m_s[first] * KMH_PER_M_S, 1),
                "exit_speed_kmh": round(run.speed_m_s[last] * KMH_PER_M_S, 1),
            }
            for mode, first, last in run.phases()
        ]
    return _frame(rows)


def marked_values(item: Line | Train) -> Iterator[dict[str, Any]]:
    """Each value that is in use, with its mark. A value that nobody marked is assumed."""
    for name, field in type(item).model_fields.items():
        value = getattr(item, name)
        # What a map adds is no assumption of the model's, so it is listed only with a source.
        if not field.title or ((not value or name in MAP_FIELDS) and name not in item.provenance):
            continue
        if isinstance(item, Train) and train_field(item, name) != name:
            continue
        source = item.provenance.get(name, Provenance())
        marks: Counter[Mark] = Counter([source.mark])
        if isinstance(value, tuple):
            marks = Counter(getattr(row, "mark", source.mark) for row in value) or marks
            shown = f"{len(value)} {'row' if len(value) == 1 else 'rows'}"
        elif isinstance(value, LossTable):
            shown = f"{len(value.speeds_kmh)} speeds by {len(value.forces_n)} forces"
        else:
            shown = "no limit" if value is None else f"{value:,.10g}"
        yield {
            "of": item.name,
            "input": field.title,
            "value": shown,
            "mark": ", ".join(mark for mark, _ in marks.most_common()),
            "note": source.note,
        }


def marked_inputs(scenario: Scenario) -> list[dict[str, Any]]:
    train = scenario.train or scenario.line.train
    return [*marked_values(scenario.line), *(marked_values(train) if train else ())]


def input_table(scenario: Scenario) -> "pd.DataFrame":
    return _frame(marked_inputs(scenario))
