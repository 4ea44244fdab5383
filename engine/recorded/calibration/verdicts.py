"""Whether a calibration can be trusted, and what its user must know."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.errors import InputError
from engine.physics.records import Floats
from engine.recorded.calibration.fitting import Explained
from engine.recorded.calibration.model import Calibrated
from engine.recorded.calibration.values import EFFICIENCY, RESISTANCE, RETURN, Prior
from engine.recorded.cleaning import summed
from engine.recorded.samples import counted
from engine.wording import signed

# Units differ by at least 3.6 times, as kWh and MJ do. No error of a train comes near that.
_OTHER_UNIT = 2.8
# Efficiencies may pass 1 by the error of a load, and are then fitted again within 1.
_EFFICIENCIES, _USUAL_EFFICIENCIES = (0.45, 1.08), (0.7, 0.95)
MOST_RESISTANCE = 6
# A model agrees with the meter within the first error in total, and misses it past the second.
_AGREES_PCT, _MISSES_PCT = 3, 5
_BETTER, _NO_WORSE = 0.9, 1.2
_MOST_ODD = 0.3
# A meter counts what braking returns if it runs back in this share of the runs. If it does not,
# that shows only where the present train would have taken it back by this many steps.
_FALLING, _TICKS_BACK = 0.05, 12
_CHECK = "Check the train's mass and load, the meter's unit, and whether it meters the whole train."


def check_unit(explained: Sequence[Explained]) -> None:
    """Compare how far meter and model swing in a run, which is never near zero, as the net is."""
    models = [summed(each.motion.energies) for each in explained]
    pairs = list(zip(explained, models, strict=True))
    ratio = float(np.median([each.run.swing_j / np.ptp(model) for each, model in pairs]))
    if not 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
        size = f"{ratio:,.1f} times" if ratio > 1 else f"1/{1 / max(ratio, 1e-9):,.1f} of"
        raise InputError(f"The meter reads {size} what this train would take. {_CHECK}")
    steps = [
        np.diff(each.run.joules) @ np.diff(np.interp(each.run.times, each.motion.times, model))
        for each, model in pairs
    ]
    if np.median(steps) < 0:
        raise InputError("The meter falls while the train draws power. Check its column's sign.")


def counts_drawn(explained: Sequence[Explained], prior: Prior) -> bool:
    """Whether the meter leaves out what braking returns."""
    if sum(each.run.falls for each in explained) >= _FALLING * len(explained):
        if 0 in (prior.train.max_regen_force_n, prior.train.max_regen_power_w):
            raise InputError(
                f"The meter runs back, but {prior.train.name} has no regenerative brake. Give it "
                "a regenerative force first."
            )
        return False
    due = sum(-each.motion.energies.clip(None, 0).sum() / each.run.grain_j for each in explained)
    if 0 < due < _TICKS_BACK:
        raise InputError(
            "The meter never runs back, but its steps are too coarse to tell from so few runs "
            "whether it counts what braking returns. Add more runs."
        )
    return True


def absurd(values: Floats, prior: Prior) -> str:
    """What is wrong, if no train has these values."""
    found, (low, high) = [], _EFFICIENCIES
    efficiency, factor = values[EFFICIENCY], np.exp(values[RESISTANCE])
    if not min(low, 0.8 * prior.start[EFFICIENCY]) < efficiency < high:
        found.append(f"a traction efficiency of {efficiency:.0%}")
    if values[RETURN] > high:
        found.append(f"brakes that return {values[RETURN]:.0%} of their work")
    if not 1 / MOST_RESISTANCE < factor < MOST_RESISTANCE:
        found.append(f"{factor:.2g} times the resistance")
    return f"To match the meter, the train would need {' and '.join(found)}. {_CHECK}" * bool(found)


def flaws(found: Calibrated, metered: int) -> Iterator[str]:
    before, after, count = found.before, found.after, len(found.runs)
    # A train that was right cannot get better, and the meter then confirms it.
    agrees = max(abs(before.total_pct), abs(after.total_pct)) < _AGREES_PCT
    # On unknown hills or a coarse meter, single runs scatter, and only the total can improve much.
    is_nearer = abs(after.total_pct) < min(abs(before.total_pct) / 2, _MISSES_PCT)
    limit = _NO_WORSE * before.run_pct + 1 if agrees or is_nearer else _BETTER * before.run_pct
    if count < (1 - _MOST_ODD) * metered:
        yield f"The meter leaps, or is at odds with itself, in {metered - count} of {metered} runs."
    elif not any(value.mark for value in found.values):
        yield "The logs say too little about any value. Add runs, or a finer meter."
    elif after.run_pct > limit:
        yield (
            f"The fit is no better on unseen runs: it misses each by {after.run_pct:.1f}%, and the "
            f"present train by {before.run_pct:.1f}%. Check the line's gradients and the load."
        )
    elif abs(after.total_pct) > _MISSES_PCT + 2 * after.run_pct / count**0.5:
        yield f"On unseen runs, the fit is {signed(after.total_pct, 1)}% off the meter. {_CHECK}"


def caveats(
    found: Calibrated, used: Sequence[Explained], metered: int, drawn: bool, lag_s: float
) -> Iterator[str]:
    values = {value.field: value for value in found.values}
    if odd := metered - len(used):
        yield (
            f"Left out {counted(odd, 'run')} of {metered}, in which the meter leaps, stands still "
            "or is far from what the other runs show."
        )
    if drawn and any((each.motion.energies < 0).any() for each in used):
        yield (
            "The meter does not run back, so it is taken to count drawn energy alone. The errors "
            "are of drawn energy, and regeneration stays as it was. Add the column of energy "
            "returned, or set the receptivity to 0 if the line takes nothing back."
        )
    if found.scenario.train and found.scenario.train.losses:
        yield (
            "The efficiencies are the means of the train's table of losses at full force. The "
            "table is scaled to the fitted ones; a meter does not show its shape."
        )
    if found.receptivity.mark:
        yield (
            "A meter shows only the product of regeneration efficiency and receptivity. Its change "
            "is shared between the two, and the less certain one takes more."
        )
    if not all(each.has_gradients for each in used):
        one_way = len({each.run.placed.reverse for each in used}) == 1
        yield (
            "The line has no gradients, so any hills pass for resistance and losses. The total is "
            "right for runs like these, but single runs, the values and the saving are less sure."
        ) + " Add runs in the other direction, or a climb counts as resistance." * one_way
    efficiency, (low, high) = values["traction_efficiency"], _USUAL_EFFICIENCIES
    if abs(efficiency.after - efficiency.before) > 0.05 and not low < efficiency.after < high:
        yield (
            f"A traction efficiency of {efficiency.after:.0%} is unusual. It makes up for any "
            "error of the train's mass and load, so check those."
        )
    if abs(lag_s) > 1.5:
        how = "behind" if lag_s > 0 else "ahead of"
        yield f"The meter runs {abs(lag_s):.0f} s {how} the speed, which the fit allows for."
