"""Networks: named groups of saved railways. Prices and costs stay with the railways themselves."""

import sqlite3
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, Self

from engine.errors import InputError
from engine.formats.network import check_count
from engine.model.base import Frozen, Name, optional
from engine.model.scenario import Setting
from engine.model.train import Train
from engine.savings import Assumptions
from engine.savings.network import Unread
from runtime.storage import items, railways, trains
from runtime.storage.railways import Given, SavedRailway
from runtime.storage.runs import checked_name
from runtime.storage.workspace import workspace

KIND = "network"
PRICES = (
    "tariff",
    "currency",
    "co2_g_per_kwh",
    "adherence_pct",
    "discount_rate_pct",
    "horizon_years",
)
# A value for one of these is meant for every line.
SHARED = (*PRICES, "driver", "braking_pct")


class Member(Frozen):
    """`railway` is a saved railway's key. `route` and `notices` are from reading its feed."""

    railway: str
    route: str = optional("")
    notices: tuple[str, ...] = optional(())


class SavedNetwork(Frozen):
    """`unread` are the routes of its feed that gave no railway."""

    version: Literal[1] = 1
    id: str = optional("")
    name: Name
    members: tuple[Member, ...] = ()
    unread: tuple[Unread, ...] = ()

    @property
    def railway_keys(self) -> list[str]:
        return [member.railway for member in self.members]

    def rekeyed(self, keys: Mapping[str, str]) -> Self:
        members = [m.changed(railway=keys.get(m.railway, m.railway)) for m in self.members]
        return self.changed(members=members)


def _opened(item: items.Item) -> SavedNetwork:
    return SavedNetwork.model_validate_json(item.document).changed(id=item.id)


def saved_in(db: sqlite3.Connection, clause: str, *values: str) -> list[SavedNetwork]:
    return [_opened(item) for item in items.select(db, KIND, clause, *values)]


def _get(db: sqlite3.Connection, key: str) -> SavedNetwork:
    for network in saved_in(db, "id = ?", key):
        return network
    raise InputError("There is no such network. It may have been deleted.")


def _lines(db: sqlite3.Connection, network: SavedNetwork) -> list[SavedRailway]:
    return [line for key in network.railway_keys for line in railways.saved_in(db, "id = ?", key)]


def every() -> list[SavedNetwork]:
    return [_opened(item) for item in workspace().items.all(KIND)]


def get(key: str) -> SavedNetwork:
    with workspace().database.transaction() as db:
        return _get(db, key)


def lines_of(network: SavedNetwork) -> list[SavedRailway]:
    """A deleted railway is left out, and is back in its network once it is restored."""
    with workspace().database.transaction() as db:
        return _lines(db, network)


def write(db: sqlite3.Connection, network: SavedNetwork) -> str:
    check_count(len(_lines(db, network)), "Make two networks of them.")
    return items.put(db, KIND, network.name, network.model_dump_json(exclude={"id"}), network.id)


def _free_name(db: sqlite3.Connection, name: object, own_id: str = "") -> str:
    if saved_in(db, "name = ? AND id != ?", name := checked_name(name), own_id):
        raise InputError(f"There is a network named {name} already.")
    return name


def _given(db: sqlite3.Connection, line: SavedRailway) -> dict[str, Setting | None]:
    found = items.select(db, railways.PART, "parent = ? AND name = 'given'", line.key)
    return dict(Given.model_validate_json(found[0].document).values) if found else {}


def _assume(
    db: sqlite3.Connection, line: SavedRailway, values: Mapping[str, Setting | None]
) -> None:
    before = _given(db, line)
    given = {name: value for name, value in (before | dict(values)).items() if value is not None}
    checked = Assumptions(**given)
    if (after := {name: getattr(checked, name) for name in given}) != before:
        railways.write(db, line, items.new_id(), given=Given(values=after))


def joined(
    db: sqlite3.Connection, network: SavedNetwork, members: Iterable[Member]
) -> SavedNetwork:
    """A railway that joins takes the lines' prices and driver, where it has none of its own."""
    listed = {member.railway: member for member in (*network.members, *members)}
    first, *others = [_given(db, line) for line in _lines(db, network)] or [{}]
    shared = {n: first[n] for n in SHARED if n in first}
    shared = {n: v for n, v in shared.items() if all(other.get(n) == v for other in others)}
    for key in listed.keys() - network.railway_keys:
        for line in railways.saved_in(db, "id = ?", key):
            _assume(db, line, shared | _given(db, line))
    return network.changed(members=list(listed.values()))


def _member(key: str) -> Member:
    """Prices must reach every line, so a railway that cannot change joins as a copy."""
    railway = railways.get(key)
    return Member(railway=(railway if railway.own else railways.duplicate(railway)).key)


def create(name: object, keys: Sequence[str]) -> str:
    if not keys:
        raise InputError("Choose at least one railway.")
    with workspace().database.transaction() as db:
        empty = SavedNetwork(name=_free_name(db, name))
    members = list(map(_member, keys))
    with workspace().database.transaction(locked=True) as db:
        return write(db, joined(db, empty, members))


def _change(key: str, change: Callable[[sqlite3.Connection, SavedNetwork], SavedNetwork]) -> None:
    with workspace().database.transaction(locked=True) as db:
        write(db, change(db, _get(db, key)))


def rename(key: str, name: object) -> None:
    _change(key, lambda db, network: network.changed(name=_free_name(db, name, key)))


def add(key: str, railway: str) -> None:
    if railway not in get(key).railway_keys:
        member = _member(railway)
        _change(key, lambda db, network: joined(db, network, [member]))


def take_out(key: str, railway: str) -> None:
    """The railway itself stays as it is."""

    def without(_: sqlite3.Connection, network: SavedNetwork) -> SavedNetwork:
        return network.changed(members=[m for m in network.members if m.railway != railway])

    _change(key, without)


def assume(key: str, name: str, values: Mapping[str, Setting | None]) -> None:
    """Set one assumption on lines, by their keys: on all, or on none. None is the default."""
    with workspace().database.transaction(locked=True) as db:
        for line in _lines(db, _get(db, key)):
            if line.key in values:
                _assume(db, line, {name: values[line.key]})


def use_train(key: str, train: Train, only: str = "") -> None:
    """On every line, or `only` on the railway with this key."""
    with workspace().database.transaction(locked=True) as db:
        for line in _lines(db, _get(db, key)):
            if only in ("", line.key):
                trains.put_on(db, line, train)
