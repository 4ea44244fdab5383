"""Storage or inverters, for the braking energy that no train takes."""

from engine.ladder.case import Case, Stage

_NAMES = {"storage": "storage", "inverter": "inverters"}


def rung(case: Case, before: Stage) -> Stage | None:
    if not (power := case.supplied) or not power.planned:
        return None
    kinds = {addition.kind for addition in power.planned}
    label = " and ".join(name for kind, name in _NAMES.items() if kind in kinds).capitalize()
    return before.then(label, "", equipped=True, by_drivers=False)
