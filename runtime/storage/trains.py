"""The trains that a page can offer: saved by themselves, or as the train of a railway."""

import sqlite3

from engine.errors import InputError
from engine.formats import native
from engine.library import BUNDLED, load_train
from engine.model.generic_trains import GENERIC_TRAINS
from engine.model.train import Train
from runtime.storage import items, railways
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_scenario
from runtime.storage.workspace import workspace

KIND = "train"


def every() -> dict[str, Train]:
    """Each train once. One that was not saved by itself goes by the key of its first railway."""
    found = {item.id: railways.parsed(item.document) for item in workspace().items.all(KIND)}
    for railway in sorted(railways.every(), key=lambda railway: railway.own):
        if railway.line.train and railway.line.train not in found.values():
            found[railway.key] = railway.line.train
    return dict(sorted(found.items(), key=lambda entry: entry[0] in BUNDLED))


def key_of(train: Train | None) -> str | None:
    return next((key for key, each in every().items() if each == train), None)


def is_own(key: str) -> bool:
    return key not in BUNDLED and not key.startswith(railways.OF_RUN)


def is_alone(key: str) -> bool:
    """Whether it was saved by itself, and so can be deleted."""
    return bool(workspace().items.get(KIND, key.removeprefix(railways.OWN)))


def get(key: str) -> Train:
    key = str(key).removeprefix(railways.OWN)
    if key.startswith(railways.OF_RUN):
        train = saved_scenario(key.removeprefix(railways.OF_RUN)).train
    elif item := workspace().items.get(KIND, key):
        train = railways.parsed(item.document)
    else:
        train = next((each.line.train for each in railways.every() if each.key == key), None)
    if train is None:
        raise InputError("There is no such train. It may have been deleted.")
    return train


def create(train: Train) -> str:
    """Save a train and return its key. An equal train that is here already is not saved again."""
    return key_of(train) or workspace().items.save(KIND, train.name, native.to_text(train))


def put_on(db: sqlite3.Connection, railway: SavedRailway, train: Train) -> None:
    """A train that ran only there, such as a calibrated one, is saved by itself and not lost."""
    if (before := railway.line.train) == train:
        return
    railways.write(db, railway, items.new_id(), train=train)
    known = [*GENERIC_TRAINS.values(), *map(load_train, BUNDLED)]
    known += (railways.parsed(item.document) for item in items.select(db, KIND, "1"))
    if before and before not in known + [each.line.train for each in railways.saved_in(db)]:
        items.put(db, KIND, before.name, native.to_text(before))


def replace(before: Train, after: Train) -> str:
    """Edit an own train: on its card, and on every railway that it runs on."""
    with workspace().database.transaction(locked=True) as db:
        cards = [i for i in items.select(db, KIND, "1") if railways.parsed(i.document) == before]
        users = [each for each in railways.saved_in(db) if each.line.train == before]
        if not cards and not users:
            raise InputError(
                f"Not saved: someone else, or another tab, has changed or deleted {before.name} "
                "since this page opened. Reload to see their work, or save yours as a new train."
            )
        for card in cards:
            items.put(db, KIND, after.name, native.to_text(after), card.id)
        for railway in users:
            railways.write(db, railway, items.new_id(), train=after)
    return cards[0].id if cards else users[0].key
