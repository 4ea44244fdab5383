"""What a savings report says in words."""

from collections import Counter
from collections.abc import Iterable
from typing import get_args

from engine import wording
from engine.ladder import Ladder
from engine.ladder.rungs.sharing import PROPOSAL
from engine.ladder.year import Worth
from engine.model.base import Mark
from engine.studies.savings import BASELINES
from engine.wording import amount

# A model that is further than this factor from the bill is counting something else.
_CREDIBLE_FACTOR = 1.5


def duration(years: float | None) -> str:
    if years is None:
        return "Never"
    if years >= 2:
        return f"{years:.1f} years" if years <= 100 else "Over 100 years"
    return f"{years * 12:.1f} months" if years * 12 >= 1 else "Under a month"


def _both(ladder: Ladder, worth: Worth) -> str:
    mwh, money = amount(abs(worth.kwh) / 1e3), amount(abs(worth.money))
    return f"{mwh} MWh and {money} {ladder.assumptions.currency} a year"


def _saves(worth: Worth) -> str:
    return "saves" if worth.kwh >= 0 else "costs"


def conclusion(ladder: Ladder) -> str:
    climb, extra_s = ladder.climb, ladder.climb.extra_time_s
    said = f"{_saves(ladder.headline).capitalize()} {_both(ladder, ladder.headline)}"
    if climb.today:
        return f"{said} at today's journey time"
    name = climb.baseline_name if climb.baseline_name in BASELINES.values() else "the baseline run"
    timing = f"for {wording.seconds(abs(extra_s))} {'more' if extra_s > 0 else 'less'} a trip"
    return f"{said} against {name}, {'with no added time' if ladder.climb.keeps_time else timing}"


def _caveat_for_today(ladder: Ladder) -> str:
    climb = ladder.climb
    start, saved = ladder.worth(climb.start).kwh, ladder.headline.kwh
    # On a descent a year's net energy is near nothing, and a share of it would mislead.
    share = f"That is {saved / start:.1%} of today's energy, measured" if 0 < saved < start else ""
    said = f"{share or 'That is measured'} against {climb.baseline_name} ({climb.baseline_mark})."
    for step in climb.steps:
        if step.changes_time:
            total = ladder.total
            said += (
                f" With {step.label.lower()}, the plan {_saves(total)} {_both(ladder, total)} in "
                f"all. {step.note}"
            )
    return said


def caveat(ladder: Ladder) -> str:
    if ladder.climb.today:
        return _caveat_for_today(ladder)
    if ladder.climb.keeps_time:
        return "Trips take no longer, so all of the difference comes from the way of driving."
    time, driving = ladder.climb.steps
    by_time, by_driving = (f"{amount(ladder.worth(s).kwh / 1e3)} MWh" for s in (time, driving))
    if time.kwh > 0 and driving.kwh >= 0:
        share = time.kwh / (time.kwh + driving.kwh)
        return (
            f"The added running time buys {share:.0%} of this ({by_time}): any slower driving "
            f"would save that much. Better driving buys {1 - share:.0%} ({by_driving})."
        )
    return f"The change in running time saves {by_time}, and the way of driving saves {by_driving}."


def at_equal_time(ladder: Ladder) -> list[str]:
    """What must stand beside a saving against flat-out."""
    if ladder.climb.baseline_name != BASELINES["flat-out"]:
        return []
    worth = ladder.worth(ladder.climb.steps[-1])
    return [
        "Nobody drives flat-out. At equal time, against cruising, the plan "
        f"{_saves(worth)} {_both(ladder, worth)}."
    ]


def of_the_proposal(ladder: Ladder) -> list[str]:
    """So that a timetable is not credited with the whole ladder."""
    return [
        f"The proposed timetable itself {_saves(worth := ladder.worth(step))} "
        f"{wording.number(abs(step.by_direction[0]), 2)} kWh a trip at the train, and "
        f"{_both(ladder, worth)}. The other steps do not need it."
        for step in ladder.climb.steps
        if step.label == PROPOSAL
    ]


def against_the_bill(ladder: Ladder) -> list[str]:
    bill, model = ladder.assumptions.last_bill_kwh, ladder.model_kwh
    if not bill:
        return []
    ratio = model / bill
    if abs(ratio - 1) < 5e-4:
        gap = "the same as"
    elif 0.01 < ratio < 2:
        gap = f"{abs(ratio - 1):.1%} {'above' if ratio > 1 else 'below'}"
    else:
        gap = f"{amount(ratio)} times" if ratio > 1 else "far below"
    said = (
        f"The model's {'today' if ladder.climb.today else 'baseline'}, {amount(model / 1e3)} MWh a "
        f"year, is {gap} last year's bill of {amount(bill / 1e3)} MWh. "
        f"The yearly figures are {'' if ladder.is_scaled else 'not '}scaled to the bill."
    )
    if not 1 / _CREDIBLE_FACTOR <= ratio <= _CREDIBLE_FACTOR:
        said += (
            " Check the trips a day, the train, and that the bill is in kWh for this line alone."
        )
    return [said]


def marks(found: Iterable[str]) -> str:
    """A table of mixed marks counts as its least certain one."""
    order = get_args(Mark)
    counts = Counter(max(mark.split(", "), key=order.index) for mark in found)
    return f"Inputs: {', '.join(f'{counts[mark]} {mark}' for mark in order if counts[mark])}."


def notes(ladder: Ladder) -> list[str]:
    assumed, scenario = ladder.assumptions, ladder.climb.plans[0].scenario
    return [
        f"The year has {assumed.trips_a_year:,.0f} trips, of which {assumed.adherence_pct:g}% "
        "are driven as planned. With the baseline it takes "
        f"{amount(ladder.worth(ladder.climb.start).kwh / 1e3)} MWh.",
        *ladder.climb.notes,
        "The plan is simulated, not measured. Yearly figures are rounded to three digits, and add "
        "up exactly in the workbook.",
        *(
            f"Source of {item.name}: {item.source.rstrip('.')}."
            for item in (scenario.line, scenario.train)
            if item and item.source
        ),
    ]
