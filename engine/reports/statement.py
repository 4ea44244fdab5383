"""The words and figures of a savings report. Page, PDF, slides and workbook all show these."""

import re
from dataclasses import dataclass, field, fields, is_dataclass, replace
from datetime import date
from typing import Any

from engine.errors import InputError
from engine.reports import assumed, lines, listings, sentences
from engine.reports.actions import (
    Action,
    Subject,
    accounts_of,
    actions_of,
    brief,
    sentences_of,
    uncounted,
)
from engine.reports.colours import COLOURS
from engine.reports.drivers import Comparison, comparison_of, who_drives
from engine.reports.figures import Figure, case_table, figures_of, range_cases
from engine.reports.premises import Premise, premises_of
from engine.reports.profile import Profile, profile_of
from engine.reports.table import Table
from engine.reports.waterfall import Waterfall, waterfall_of
from engine.savings import Account
from engine.savings.network import NetworkAccount
from engine.savings.yardsticks import Savings, account_of
from engine.search.methods import METHODS
from engine.wording import amount

# Slides and workbooks cannot hold these characters, so they become spaces.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_HOW_TO = re.compile(r" on the [A-Z][a-z]+ page\b")
_NO_TABLE = Table("", (), ())


@dataclass(frozen=True)
class Bar:
    label: str
    mwh: float
    colour: str


@dataclass(frozen=True)
class Statement:
    """`waterfall` draws the rows of `ladder`, but for the last, which is their total.

    `actions` are the counted measures, `bars` their savings and `finance` their paybacks. `remarks`
    belong beside the headline. `cases` is the text of `ranged`, and `segments` that of the first
    direction. `doubts` ranks what the range comes from, and `premises` are the first of those.

    Only a network has `lines`, in the order of its `ranking`, and routes that are `unread`. Only
    a line compares `drivers`, and only when it is asked to.
    """

    title: str
    subtitle: str
    conclusion: str
    caveat: str
    figures: list[Figure]
    bars: list[Bar]
    profile: Profile
    cases: list[list[str]]
    segments: list[list[str]]
    assumptions: list[list[str]]
    inputs: list[list[str]]
    notes: list[str]
    marks: str = ""
    currency: str = ""
    ladder: Table = _NO_TABLE
    waterfall: Waterfall = field(default_factory=Waterfall)
    finance: list[Figure] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    details: list[Table] = field(default_factory=list)
    directions: list[Table] = field(default_factory=list)
    uncounted: list[str] = field(default_factory=list)
    costs: Table = _NO_TABLE
    doubts: Table = _NO_TABLE
    name: str = ""
    date: str = ""
    simulated: str = ""
    actions: list[Action] = field(default_factory=list)
    premises: list[Premise] = field(default_factory=list)
    ranged: Table = _NO_TABLE
    service: Table = _NO_TABLE
    ranking: Table = _NO_TABLE
    unread: Table = _NO_TABLE
    lines: list["Statement"] = field(default_factory=list)
    drivers: Comparison | None = None


def _writable(value: Any) -> Any:
    if isinstance(value, str):
        return _UNWRITABLE.sub(" ", value)
    if isinstance(value, list | tuple):
        return [_writable(item) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{f.name: _writable(getattr(value, f.name)) for f in fields(value)})
    return value


def as_account(savings: Savings | Account) -> Account:
    return savings if isinstance(savings, Account) else account_of(savings)


def _stated(found: Subject, name: str, with_range: bool, **own: Any) -> Statement:
    """What a line and a network say alike. `own` has the other fields."""
    ranged = case_table(found, range_cases(found) if with_range else {})
    actions, costs, today = actions_of(found), listings.cost_table(found), date.today()
    marked = own["assumptions"][1:] + own["inputs"][1:]
    return Statement(
        name=brief(name),
        title=f"{name}: savings from energy-efficient driving",
        date=f"{today.day} {today:%B %Y}",
        conclusion=sentences.conclusion(found),
        caveat=sentences.caveat(found),
        simulated=sentences.simulated(found),
        figures=figures_of(found, ranged),
        actions=actions,
        bars=[Bar(a.label, a.saving.kwh / 1e3, COLOURS[a.kind]) for a in actions],
        ranged=ranged,
        cases=ranged.text,
        marks=sentences.marks(row[-2] for row in marked),
        notes=sentences.notes(found),
        currency=accounts_of(found)[0].assumptions.currency,
        ladder=listings.year_table(found),
        waterfall=waterfall_of(found),
        costs=costs,
        finance=[Figure(row[0], row[3], row[2]) for row in costs.text[1:]],
        uncounted=uncounted(found),
        doubts=listings.doubt_table(found) if with_range else _NO_TABLE,
        premises=premises_of(found) if with_range else [],
        **own,
    )


def _of_a_line(account: Account, with_range: bool) -> Statement:
    trip = account.trip
    scenario = (trip.today or trip.plans)[0].scenario
    assert scenario.train
    plan = "Drivable plan" if trip.today else METHODS[scenario.method].label
    ways = "both directions" if len(trip.plans) > 1 else "one direction"
    if len(scenario.segment_numbers) < (count := len(scenario.line.stations) - 1):
        ways = f"{len(scenario.segment_numbers)} of {count} segments, {ways}"
    ways += f" · {who_drives(account)}" * bool(trip.today)
    directions = list(listings.direction_tables(account))
    return _stated(
        account,
        scenario.line.name,
        with_range,
        subtitle=f"{scenario.train.name} · {plan}, against {trip.baseline_name} · {ways}",
        profile=profile_of(trip),
        segments=directions[0].text,
        directions=directions,
        service=listings.service_table(account),
        details=listings.detail_tables(account),
        assumptions=assumed.assumption_rows(account),
        inputs=assumed.input_rows(account),
        remarks=sentences.remarks(account),
    )


def _of_a_network(network: NetworkAccount, with_range: bool) -> Statement:
    """Its speed chart is that of the line that saves most."""
    each = [_of_a_line(account, with_range) for account in accounts_of(network)]
    profile = each[0].profile
    return _stated(
        network,
        network.name,
        with_range,
        subtitle=f"{amount(network.train_km)} train-km a year · Drivable plans, against "
        f"{sentences.baseline(network)} · {who_drives(network)}",
        profile=replace(profile, caption=f"{each[0].name}: {profile.caption}"),
        segments=[],
        assumptions=assumed.merged([line.assumptions for line in each]),
        inputs=assumed.merged([line.inputs for line in each]),
        remarks=lines.remarks_of(network, [line.remarks for line in each]),
        ranking=lines.ranking_table(network) if with_range else _NO_TABLE,
        unread=lines.unread_table(network),
        lines=each,
    )


def _with_drivers(said: Statement, account: Account) -> Statement:
    """A train that no person can drive still has its report."""
    try:
        return replace(said, drivers=comparison_of(account))
    except InputError as error:
        return replace(said, remarks=[*said.remarks, f"The drivers cannot be compared. {error}"])


def statement(
    savings: Savings | Subject, with_range: bool = True, with_drivers: bool = False
) -> Statement:
    """The range takes a second or two, so a page first asks for the statement without it."""
    if isinstance(savings, NetworkAccount):
        return _writable(_of_a_network(savings, with_range))
    found = as_account(savings)
    said = _of_a_line(found, with_range)
    return _writable(_with_drivers(said, found) if with_drivers and found.trip.railway else said)


def on_paper(said: Statement) -> Statement:
    """Without the sentences that send a user to a page, since a paper's reader has none."""
    kept = ([s for s in sentences_of(text) if not _HOW_TO.search(s)] for text in said.remarks)
    remarks = [" ".join(each) for each in kept if each]
    return replace(said, remarks=remarks, lines=[on_paper(line) for line in said.lines])
