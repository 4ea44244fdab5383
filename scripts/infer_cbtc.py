"""Write lines/cbtc.json, with running resistance fitted to the paper's flat-out energy.

    python -m scripts.infer_cbtc

The paper gives no resistance. The Milan train's formula is scaled until flat-out driving takes
the energy of strategy 1. None of the other five strategies is used.
"""

from scipy.optimize import brentq

from engine.formats.native import to_text
from engine.library import LINES_FOLDER
from engine.model.line import Gradient, Line, SpeedLimit, Station
from engine.model.train import Train
from engine.physics.course import courses
from engine.units import JOULES_PER_KWH
from scripts import infer_milan
from scripts.marks import assumed, inferred, published

SOURCE = (
    "A study of an energy-saving ATO control algorithm, based on a genetic algorithm, under CBTC"
)
FLAT_OUT_KWH = 26.1583


def line(scale: float) -> Line:
    shape = infer_milan.train()
    fitted = inferred("The Milan train's formula, scaled to the flat-out energy of Table 3.")
    at_the_wheel = published("The paper counts traction work at the wheel.")
    identified = assumed("The paper identifies it from records, and does not print it.")
    train = Train(
        name="CBTC six-car train",
        source=SOURCE,
        length_m=120,
        mass_kg=225_000,
        rotating_mass_share=0.06,
        payload_kg=147_600,
        max_speed_kmh=80,
        max_traction_force_n=367_110,
        max_friction_force_n=384_110,
        davis_a=round(scale * shape.davis_a),
        davis_c=round(scale * shape.davis_c, 2),
        provenance={
            **dict.fromkeys(("length_m", "mass_kg", "rotating_mass_share"), published()),
            **dict.fromkeys(("max_traction_force_n", "max_friction_force_n"), published()),
            "payload_kg": inferred(
                "The full load, whose flat-out energy is the nearer to the paper's."
            ),
            "max_speed_kmh": assumed("The line's ATP limit."),
            **dict.fromkeys(("davis_a", "davis_c"), fitted),
            **dict.fromkeys(("max_regen_force_n", "traction_efficiency"), at_the_wheel),
            **dict.fromkeys(
                ("command_delay_s", "dead_time_s", "start_up_s", "max_jerk_m_s3"), identified
            ),
        },
    )
    return Line(
        name="CBTC test section",
        description="The 2 km section on which the CBTC paper compares six strategies.",
        source=SOURCE,
        stations=[
            Station(name=n, post_m=x, mark="published") for n, x in (("Start", 0), ("Stop", 2000))
        ],
        speed_limits=[SpeedLimit(start_m=0, end_m=2000, limit_kmh=74.88, mark="published")],
        gradients=[Gradient(start_m=0, end_m=2000, gradient_permille=0)],
        provenance={
            "stations": published(),
            "speed_limits": published("20.8 m/s: the ATP limit of 22.2 m/s less its margin."),
            "gradients": assumed("Level. The paper shows its gradients only in a figure."),
        },
        train=train,
    )


def infer() -> Line:
    def excess(scale: float) -> float:
        trial = line(scale)
        assert trial.train
        return courses(trial, trial.train)[0].flat_out_energy / JOULES_PER_KWH - FLAT_OUT_KWH

    return line(round(brentq(excess, 0.01, 2, xtol=1e-4), 2))


if __name__ == "__main__":
    (LINES_FOLDER / "cbtc.json").write_text(to_text(infer()), encoding="utf-8")
