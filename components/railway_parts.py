"""A line, a train and a timetable at a glance."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import dcc, html

from components.charts import line_charts
from components.layout import Component, hint
from components.result_parts import mark_badges
from engine import Line, Train, wording
from engine.planning.tables import marked_values
from engine.recorded.logbook import Logbook
from engine.supply.power import Power


def facts(item: Line | Train) -> str:
    if isinstance(item, Line):
        return f"{item.length_m / 1e3:,.2f} km · {len(item.stations)} stations"
    return f"{(item.mass_kg + item.payload_kg) / 1e3:,.0f} t · {item.max_speed_kmh:.0f} km/h"


def _shelved(item: Line | Train, address: str, own: bool) -> Component:
    tag = html.Span("Own" if own else "Bundled", className="tag")
    head = html.Div([html.Strong(item.name), tag], className="card-head")
    sketch = html.Img(src=line_charts.sketch(item), alt="")
    return dcc.Link([head, sketch, hint(facts(item))], href=address, className="card")


def shelf(entries: Iterable[tuple[Line | Train, str, bool]]) -> Component:
    """A card for each item, with its address and whether it is the user's own."""
    return html.Div([_shelved(*entry) for entry in entries], className="shelf")


def pairs(values: Mapping[str, Any]) -> Component:
    parts = [part for name, value in values.items() for part in (html.Dt(name), html.Dd(value))]
    return html.Dl(parts, className="pairs")


def line_pairs(line: Line) -> Component:
    slopes = [abs(row.gradient_permille) for row in line.gradients]
    limits = [row.limit_kmh for row in line.speed_limits]
    covered_m = sum(row.end_m - row.start_m for row in line.speed_limits)
    in_part = ", where given" if covered_m < line.length_m / 2 else ""
    return pairs(
        {
            "Length": f"{line.length_m / 1e3:,.2f} km",
            "Stations": len(line.stations),
            "Steepest slope": f"{max(slopes):.1f}‰" if slopes else "Not given",
            "Top limit": f"{max(limits):.0f} km/h{in_part}" if limits else "Not given",
        }
    )


def train_pairs(train: Train) -> Component:
    return pairs(
        {
            "Empty mass": f"{train.mass_kg / 1e3:,.1f} t",
            "Load": f"{train.payload_kg / train.passenger_mass_kg:,.0f} passengers",
            "Top speed": f"{train.max_speed_kmh:.0f} km/h",
        }
    )


def timetable_pairs(line: Line) -> Component:
    if not line.timetable:
        return hint("None yet, so times come from recorded runs, or else from a supplement.")
    values: dict[str, Any] = {}
    for reverse in (False, True):
        timings = line.timetable.timings(reverse)
        journey = wording.clock(sum(timings.running_s) + sum(timings.dwell_s))
        values[f"To {line.stops(reverse)[-1].name}"] = (
            f"{journey} min" if journey.count(":") == 1 else f"{journey} h"
        )
    if bands := line.timetable.headways:
        values["Shortest headway"] = f"{wording.clock(min(band.headway_s for band in bands))} min"
    return pairs(values | {"Times": mark_badges(line.timetable.mark)})


def logs_pairs(logbook: Logbook | None) -> Component:
    if not logbook or not logbook.logs:
        return hint("None yet, so today's driving is taken to be cruising.")
    simulated = sum(log.simulated for log in logbook.logs)
    return pairs({"Logs": len(logbook.logs)} | ({"Simulated": simulated} if simulated else {}))


def supply_pairs(power: Power | None) -> Component:
    if not power or power.alternating:
        return hint(f"{'An AC line' if power else 'None yet'}, so energy is counted on the train.")
    return pairs(
        {"Substations": len(power.supply.substations), "Values": mark_badges(power.supply.mark)}
    )


def assumed_inputs(item: Line | Train) -> list[str]:
    rows = list(marked_values(item))
    names = [row["input"].split(",")[0] for row in rows if "assumed" in row["mark"]]
    return ["Every value"] if len(names) == len(rows) else names
