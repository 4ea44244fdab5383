"""Figures as plain words, the same on every screen and in every report."""

from collections.abc import Iterable

from engine.model.result import Figures

# A net energy under this share of what is drawn is too near zero to be the base of a percentage.
_LEAST_BASE = 0.25
_FLAT_OUT_S = 0.005


def listed(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def some_of(items: Iterable[str], most: int, apart: str = ",") -> str:
    """The first few of many, and how many more there are. Items with commas need `apart` = ";"."""
    every = list(items)
    more = f"{apart.strip(',')} and {len(every) - most} more" if every[most:] else ""
    return f"{apart} ".join(every[:most]) + more


def signed(value: float, decimals: int = 0) -> str:
    """Write a number with its sign, unless it rounds to zero."""
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    return f"{value:+,.{decimals}f}".replace("-", "−")


def number(value: float, decimals: int = 0) -> str:
    return signed(value, decimals).removeprefix("+")


def kwh(value: float) -> str:
    return f"{number(value, 1)} kWh"


def seconds(value: float) -> str:
    return f"{number(value, 0 if abs(value) >= 20 else 1)} s"


def is_base(net_kwh: float, drawn_kwh: float) -> bool:
    """Whether a percentage of this net energy means anything."""
    return net_kwh > _LEAST_BASE * drawn_kwh


def share(kwh: float, baseline_kwh: float, drawn_kwh: float = 0, decimals: int = 1) -> str:
    """Energy as a percentage of a baseline, or in kWh where that would look like an error.

    On a descent a net baseline can be negative, a sliver of what is drawn, or less than the saving.
    """
    if is_base(baseline_kwh, drawn_kwh):
        percent = 100 * kwh / baseline_kwh
        if round(abs(percent), decimals) < 100:
            return f"{number(percent, decimals)}%"
    return f"{number(kwh, 2)} kWh"


def saving(figures: Figures, baseline_kwh: float) -> str:
    return share(baseline_kwh - figures.energy_kwh, baseline_kwh, figures.account.drawn_kwh)


def excess(figures: Figures, least_kwh: float) -> str:
    return share(figures.energy_kwh - least_kwh, least_kwh, figures.account.drawn_kwh, 2)


def gap(figures: Figures) -> str:
    return excess(figures, figures.optimum_energy_kwh)


def rival(figures: Figures, drivable_kwh: float) -> str:
    """A ridden search beside the drivable optimum, which bears the same delays."""
    more = figures.energy_kwh - drivable_kwh
    return (
        f"The drivable optimum, ridden in the same time with the train's full forces, takes "
        f"{number(drivable_kwh, 2)} kWh. This run takes "
        f"{share(abs(more), drivable_kwh, figures.account.drawn_kwh)} "
        f"{'more' if more >= 0 else 'less'}."
    )


def headline(figures: Figures, timetabled: bool = False) -> str:
    """A run at today's timetable adds no time, so it is held against cruising, not flat-out."""
    if figures.extra_time_s < _FLAT_OUT_S:
        return f"Flat-out takes {number(figures.energy_kwh, 1)} kWh and {seconds(figures.time_s)}"
    baseline, against = (
        (figures.cruising_energy_kwh, "cruising, at today's timetable")
        if timetabled
        else (figures.flat_out_energy_kwh, f"flat-out, for {seconds(figures.extra_time_s)} more")
    )
    saved = baseline - figures.energy_kwh
    return (
        f"{share(abs(saved), baseline, figures.account.drawn_kwh)} "
        f"{'less' if saved >= 0 else 'more'} energy than {against}"
    )


def caveat(figures: Figures, timetabled: bool = False) -> str:
    """What the added time buys by itself, so that it is not credited to better driving."""
    if figures.extra_time_s < _FLAT_OUT_S:
        return "This is the shortest running time, and the baseline for every saving."
    by_time = figures.flat_out_energy_kwh - figures.cruising_energy_kwh
    by_driving = figures.cruising_energy_kwh - figures.energy_kwh
    if timetabled:
        return f"Against cruising to the same arrivals, this way of driving {_saves(by_driving)}."
    return (
        f"Simply cruising slower to the same arrival {_saves(by_time)}. "
        f"Against that, this way of driving {_saves(by_driving)}."
    )


def _saves(kwh: float) -> str:
    if round(kwh, 1) == 0:
        return "saves nothing"
    return f"saves {kwh:,.1f} kWh" if kwh > 0 else f"costs {-kwh:,.1f} kWh"


def three_digits(value: float) -> float:
    """Round to three significant digits: more would claim a precision that no forecast has."""
    return float(f"{value:.3g}")


def amount(value: float) -> str:
    value = three_digits(value)
    return number(value, 0 if abs(value) >= 100 or not value else 1 if abs(value) >= 10 else 2)


def clock(total_s: float) -> str:
    minutes, rest = divmod(round(total_s), 60)
    return (
        f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
    )
