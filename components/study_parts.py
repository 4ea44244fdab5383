"""A what-if case against its starting case, in words, tiles and tables."""

from typing import Any

from components.controls.grids import WRAPPED, number_column, segment_column, text_column
from components.layout import Component, tile
from components.result_parts import describe
from engine import Result, wording
from engine.model.result import Figures
from engine.savings.assumptions import Prices
from engine.savings.equal_time import EqualTime
from engine.studies.what_if import Study
from engine.wording import signed

Row = dict[str, Any]

_CHANGES = [
    number_column("energy", "In motion (kWh)", ",.2f"),
    number_column("kwh", "Change (kWh)", "+,.2f"),
    number_column("time", "Time (s)"),
    number_column("seconds", "Change (s)", "+,.1f"),
    number_column("money", "Change in cost", "+,.2f"),
    number_column("co2", "Change in CO₂ (kg)", "+,.2f", minWidth=100),
]
CHANGE_COLUMNS = [segment_column(), *_CHANGES]
SAVED_COLUMNS = [
    text_column("name", "Scenario", cellRenderer="RunLink", **WRAPPED),
    text_column("words", "What differs", 180, 3, **WRAPPED),
    *_CHANGES,
]


def _change(start: Figures, changed: Figures, prices: Prices) -> Row:
    kwh = changed.energy_kwh - start.energy_kwh
    times = {"time": changed.time_s, "seconds": changed.time_s - start.time_s}
    priced = {"money": prices.money(kwh), "co2": prices.co2_kg(kwh)}
    return {"energy": changed.energy_kwh, "kwh": kwh} | times | priced


def change_rows(start: Result, changed: Result, prices: Prices) -> list[Row]:
    return [
        {"name": a.name} | _change(a, b, prices)
        for a, b in zip(start.segments, changed.segments, strict=True)
    ]


def saved_row(
    key: str, name: str, study: Study, start: Figures, changed: Figures, prices: Prices
) -> Row:
    words = f"{describe(study.scenario)}: {study.in_words()}"
    row = {"id": key, "name": name, "href": f"/what-if?start=study/{key}", "words": words}
    return row | _change(start, changed, prices)


def headline(start: Result, changed: Result) -> str:
    kwh = changed.total.energy_kwh - start.total.energy_kwh
    seconds = changed.total.time_s - start.total.time_s
    if abs(kwh) < 0.005 and abs(seconds) < 0.05:
        return (
            f"{describe(start.scenario)}: {wording.number(start.total.energy_kwh, 1)} kWh "
            f"in motion, in {wording.seconds(start.total.time_s)}"
        )
    other = f"{wording.seconds(abs(seconds))} {'longer' if seconds > 0 else 'shorter'}"
    time = other if abs(seconds) >= 0.05 else "the same time"
    return f"{abs(kwh):,.1f} kWh {'more' if kwh > 0 else 'less'} a trip in motion, and {time}"


def lead(study: Study, equal: EqualTime) -> str:
    if not study.is_moved:
        return f"{equal.sentence} It is the starting case: move a slider to change it."
    return f"{describe(study.scenario)}: {study.in_words()}. {equal.note}".rstrip()


def change_tiles(start: Result, changed: Result, prices: Prices) -> list[Component]:
    before, change = start.total, _change(start.total, changed.total, prices)
    energies = f"{wording.number(change['energy'], 1)} against {wording.kwh(before.energy_kwh)}"
    times = f"{change['time']:,.0f} against {before.time_s:,.0f} s"
    money, tariff = signed(change["money"], 2), f"At {prices.tariff:g} {prices.currency} a kWh"
    grid = f"At {prices.co2_g_per_kwh:g} g a kWh"
    return [
        tile(
            "Change in energy, in motion", f"{signed(change['kwh'], 1)} kWh", f"{energies} a trip"
        ),
        tile("Change in time", f"{signed(change['seconds'], 1)} s", times),
        tile("Change in cost", f"{money} {prices.currency}", tariff),
        tile("Change in CO₂", f"{signed(change['co2'], 1)} kg", grid),
    ]
