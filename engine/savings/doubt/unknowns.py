"""What may be unknown of a railway, and the step that would make each part known."""

from typing import NamedTuple


class Unknown(NamedTuple):
    """`spreads` are fields of `Spreads`. Each is sampled apart from the others."""

    label: str
    step: str
    spreads: tuple[str, ...]


_TRAIN = ("mass", "performance", "resistance", "efficiency", "regeneration", "auxiliaries")

UNKNOWNS = {
    "driving": Unknown(
        "How trains are driven today",
        "Add a week of recorder logs",
        ("coasting_swing_pct", "driving_swing_pct"),
    ),
    "logs": Unknown("The recorded runs", "Add more runs, from a recorder", ("log_swing_pct",)),
    "train": Unknown(
        "The train",
        "Give your train's mass and efficiency, or calibrate it",
        tuple(f"{name}_swing_pct" for name in _TRAIN),
    ),
    "load": Unknown("The load", "Give the mean load from your counts", ("load_swing",)),
    "receptivity": Unknown(
        "How much braking energy is used", "Describe the power supply", ("receptivity_swing_pct",)
    ),
    "gradients": Unknown("The gradients", "Add surveyed gradients", ("gradient_swing_permille",)),
    "limits": Unknown("The speed limits", "Add or confirm the speed limits", ("limits_swing_pct",)),
    "timetable": Unknown(
        "Today's running times",
        "Give today's times to the second",
        ("supplement_swing_pct", "time_swing_s"),
    ),
    "supply": Unknown("The power supply", "Give the supply's own values", ("supply_swing_pct",)),
    "service": Unknown("The year's trips", "Scale to last year's bill", ("trips_swing_pct",)),
    "adherence": Unknown(
        "How many trips keep to the plan",
        "Run a pilot, and count them",
        ("adherence_swing_pct",),
    ),
    "person": Unknown(
        "How closely people follow the plan",
        "Run a pilot, and measure what drivers keep",
        ("person_swing_pct",),
    ),
}
