"""Named what-if scenarios, saved with the figures that they gave."""

from typing import Literal

from engine.errors import InputError
from engine.model.base import Frozen
from engine.model.result import Figures
from engine.studies.what_if import Study
from runtime.storage.items import Item
from runtime.storage.runs import checked_name
from runtime.storage.workspace import workspace

_KIND = "study"


class SavedStudy(Frozen):
    version: Literal[1] = 1
    id: str = ""
    name: str
    study: Study
    before: Figures
    after: Figures


def _opened(item: Item) -> SavedStudy:
    return SavedStudy.model_validate_json(item.document).changed(id=item.id)


def every() -> list[SavedStudy]:
    return [_opened(item) for item in workspace().items.all(_KIND)]


def get(key: str) -> SavedStudy:
    if item := workspace().items.get(_KIND, key):
        return _opened(item)
    raise InputError("This scenario has been deleted.")


def save(name: object, study: Study, before: Figures, after: Figures) -> str:
    saved = SavedStudy(name=checked_name(name), study=study, before=before, after=after)
    return workspace().items.save(_KIND, saved.name, saved.model_dump_json(exclude={"id"}))
