"""What a savings report says in words."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import get_args

from engine import wording
from engine.model.base import Mark
from engine.reports.actions import Subject, accounts_of, is_nil
from engine.savings import Account
from engine.savings.network import NetworkAccount
from engine.savings.yardsticks import BASELINES
from engine.savings.year import Yearly
from engine.wording import amount

# A model that is further than this factor from the bill is counting something else.
_CREDIBLE_FACTOR = 1.5


def duration(years: float | None) -> str:
    if years is None:
        return "Never"
    if years >= 2:
        return f"{years:.1f} years" if years <= 100 else "Over 100 years"
    return f"{years * 12:.1f} months" if years * 12 >= 1 else "Under a month"


def _saves(found: Subject, yearly: Yearly) -> str:
    mwh, money = amount(abs(yearly.kwh) / 1e3), amount(abs(yearly.money))
    verb = "saves" if yearly.kwh >= 0 else "costs"
    # Upkeep or a demand charge can turn the money the other way.
    paid = "saves" if yearly.money > 0 else "costs"
    link = f"but {paid}" if yearly.money and paid != verb else "and"
    return f"{verb} {mwh} MWh {link} {money} {accounts_of(found)[0].assumptions.currency} a year"


def conclusion(account: Subject) -> str:
    saves = _saves(account, account.saving)
    said = saves[0].upper() + saves[1:]
    if isinstance(account, NetworkAccount):
        count, keeps = len(account.lines), all(each.trip.keeps_time for each in account.accounts)
        timing = "at today's journey times" if keeps else "with changed journey times"
        return f"{said} on {count} {'line' if count == 1 else 'lines'}, {timing}"
    trip, extra_s = account.trip, account.trip.extra_time_s
    timing = f"for {wording.seconds(abs(extra_s))} {'more' if extra_s > 0 else 'less'} a trip"
    if trip.today:
        return f"{said} at today's journey time" if trip.keeps_time else f"{said}, {timing}"
    name = trip.baseline_name if trip.baseline_name in BASELINES.values() else "the baseline run"
    return f"{said} against {name}, {'with no added time' if trip.keeps_time else timing}"


def same_timetable(account: Subject) -> list[str]:
    """What stands beside the one total, so that nobody expects it without a new timetable."""
    if not any(m.changes_timetable for each in accounts_of(account) for m in each.trip.counted):
        return ["It needs no change of timetable."]
    if is_nil(account.same_timetable):
        return ["With no change of timetable, the plan saves nothing."]
    return [f"With no change of timetable, the plan {_saves(account, account.same_timetable)}."]


def baseline(found: Subject) -> str:
    names = {each.trip.baseline_name for each in accounts_of(found)}
    return names.pop() if len(names) == 1 else "each line as it runs today"


def caveat(account: Subject) -> str:
    trips, pct = [each.trip for each in accounts_of(account)], account.share_pct
    trip = trips[0]
    if trip.today or isinstance(account, NetworkAccount):
        energy = f"today's {amount(account.today.kwh / 1e3)} MWh {account.boundary}"
        part = f"{abs(pct):.1f}% of" if pct and abs(pct) <= 100 else "counted from"
        mark = " (assumed)" * all(each.baseline_mark == "assumed" for each in trips)
        said = f"That is {part} {energy}, against {baseline(account)}{mark}."
        return " ".join([said, *same_timetable(account)])
    if trip.keeps_time:
        return "Trips take no longer, so all of the difference comes from the way of driving."
    time, driving = trip.counted
    by_time, by_driving = (f"{amount(account.yearly(s).kwh / 1e3)} MWh" for s in (time, driving))
    if time.kwh > 0 and driving.kwh >= 0:
        share = time.kwh / (time.kwh + driving.kwh)
        return (
            f"The added running time buys {share:.0%} of this ({by_time}): any slower driving "
            f"would save that much. Better driving buys {1 - share:.0%} ({by_driving})."
        )
    return f"The change in running time saves {by_time}, and the way of driving saves {by_driving}."


def simulated(found: Subject) -> str:
    """What a reader must know before trusting any figure."""
    accounts = accounts_of(found)
    tariffs = sorted({each.assumptions.tariff for each in accounts})
    tariff = " to ".join(dict.fromkeys(f"{price:g}" for price in (tariffs[0], tariffs[-1])))
    return (
        "These figures are simulated: they come from a model of the trains and the track, and no "
        f"trial has confirmed them. Money is at {tariff} {accounts[0].assumptions.currency} a kWh, "
        "and the range leaves out any change in that price."
    )


def at_equal_time(account: Account) -> list[str]:
    """A saving against flat-out is mostly added time, so this says what is left without it."""
    if account.trip.baseline_name != BASELINES["flat-out"]:
        return []
    saves = _saves(account, account.yearly(account.trip.counted[-1]))
    return [f"Nobody drives flat-out. At equal time, against cruising, the plan {saves}."]


def of_driving(account: Account) -> str:
    yearly = account.yearly(account.measure("driving"))
    return f"Driving to the plan {_saves(account, yearly)}, {account.boundary}"


def of_a_trip(account: Account) -> str:
    today, saved = (
        " and ".join(wording.number(kwh, 1) for kwh in measure.by_direction)
        for measure in (account.trip.start, account.measure("driving"))
    )
    ways = "A trip out and one back take" if len(account.trip.plans) > 1 else "A trip takes"
    return f"{ways} {today} kWh in motion today, of which the plan saves {saved} kWh."


def against_the_bill(account: Account) -> list[str]:
    bill, model = account.assumptions.last_bill_kwh, account.bought_kwh
    if not (bill and account.trip.working):
        return []
    ratio = model / bill
    if abs(ratio - 1) < 5e-4:
        gap = "the same as"
    elif 0.01 < ratio < 2:
        gap = f"{abs(ratio - 1):.1%} {'above' if ratio > 1 else 'below'}"
    else:
        gap = f"{amount(ratio)} times" if ratio > 1 else "far below"
    said = (
        f"The model buys {amount(model / 1e3)} MWh a year"
        f"{'' if account.trip.power else ' on an assumed supply'}, which is {gap} last year's bill "
        f"of {amount(bill / 1e3)} MWh. "
        f"The yearly figures are {'' if account.is_scaled else 'not '}scaled to the bill."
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


def remarks(account: Account) -> list[str]:
    """What stands beside a line's headline."""
    return at_equal_time(account) + against_the_bill(account) + account.notices


def notes(account: Subject) -> list[str]:
    accounts = accounts_of(account)
    scenarios = [(each.trip.today or each.trip.plans)[0].scenario for each in accounts]
    has_costs = any(each.cost(measure) for each in accounts for measure in each.trip.counted)
    is_shared = has_costs and len(accounts) > 1
    said = [
        f"The year has {amount(account.train_km)} train-km."
        + " A measure's cost is the sum of the lines' shares of it." * is_shared,
        "Energy in motion is net of what braking returns. On the train, it adds the auxiliaries "
        "while standing between the termini. Bought, it adds the supply's losses and the braking "
        "energy that goes unused.",
        *(note for each in accounts for note in each.trip.notes),
        "Yearly figures are rounded to three digits, and add up exactly in the workbook.",
    ]
    named: dict[str, dict[str, None]] = defaultdict(dict)
    for item in (item for scenario in scenarios for item in (scenario.line, scenario.train)):
        if item and item.source:
            named[item.source.rstrip(".")][item.name] = None
    for source, names in named.items():
        of = wording.listed(names) if len(names) <= 3 else f"{len(names)} lines and trains"
        said.append(f"Source of {of}: {source}.")
    return list(dict.fromkeys(said))
