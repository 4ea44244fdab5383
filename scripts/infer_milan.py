"""Write lines/milan.json, with one gradient a segment fitted to the paper's flat-out energies.

    python -m scripts.infer_milan

The paper shows its gradients only in a figure. The fit uses the baseline (Table 4) and none of
the optimized results. Table 4's times are left out of the fit, and check it.
"""

from itertools import accumulate, pairwise

from scipy.optimize import brentq

from engine.formats.native import to_text
from engine.library import LINES_FOLDER
from engine.model.base import Provenance
from engine.model.line import Curve, Gradient, Line, SpeedLimit, Station
from engine.model.train import Train
from engine.physics.course import courses
from engine.units import GRAVITY, KMH_PER_M_S
from scripts.marks import assumed, inferred, published

SOURCE = (
    "Brenna, Foiadelli and Longo (2016), Application of Genetic Algorithms for Driverless "
    "Subway Train Energy Optimization"
)
STATIONS = "ABCDEFGHIJKLMNOPQRSTUVWZ"
# Length in m (Table 3), flat-out energy in MJ and flat-out time in s (Table 4).
BASELINE = (
    (916, 102.07, 72), (1023, 87.3, 75), (1560, 117.18, 95), (1190, 90.9, 79), (802, 78.68, 68),
    (1085, 55.45, 76), (938, 74.39, 71), (780, 89.26, 68), (938, 93.67, 73), (591, 46.29, 57),
    (444, 52.5, 51), (714, 75.52, 64), (821, 81, 69), (743, 87.32, 66), (625, 61.92, 60),
    (619, 51.51, 58), (773, 97.03, 69), (407, 48.89, 48), (764, 82.59, 67), (936, 95.5, 74),
    (757, 95.19, 67), (3631, 393.63, 183), (916, 85.35, 70),
)  # fmt: skip
RADII = {"G": 1000, "H": 1000, "I": 1000, "M": 500}
PLATFORM_M = 100


def train() -> Train:
    mass, load = 295_000, 44_250
    weight_kn = (mass + load) * GRAVITY / 1e3
    resistance = published("Equation 3 on the loaded weight, with speed in km/h.")
    marks: dict[str, Provenance] = {
        "length_m": published("The paper treats the train as a point."),
        "mass_kg": published(),
        "rotating_mass_share": published(),
        "payload_kg": published("15% of the empty mass."),
        "max_speed_kmh": assumed("The highest limit on the line."),
        "max_traction_force_n": published(),
        "max_traction_power_w": inferred("5,000 kW electric at an efficiency of 0.85."),
        "max_deceleration_m_s2": published(),
        "max_regen_force_n": assumed("As the traction force."),
        "max_regen_power_w": inferred("2,250 kW into the line at an efficiency of 0.65."),
        "regen_cutoff_kmh": published(),
        "max_friction_force_n": assumed("Enough for the deceleration."),
        "davis_a": resistance,
        "davis_b": resistance,
        "davis_c": resistance,
        "traction_efficiency": published(),
        "regen_efficiency": published(),
        "auxiliary_power_w": published(),
    }
    return Train(
        name="Milan metro train",
        source=SOURCE,
        mass_kg=mass,
        rotating_mass_share=0.06,
        payload_kg=load,
        max_speed_kmh=90,
        max_traction_force_n=300e3,
        max_traction_power_w=4250e3,
        max_deceleration_m_s2=0.675,
        max_regen_force_n=300e3,
        max_regen_power_w=round(2250e3 / 0.65),
        regen_cutoff_kmh=10,
        davis_a=round(2.7 * weight_kn, 1),
        davis_c=round(0.04 * (KMH_PER_M_S / 10) ** 2 * weight_kn, 3),
        traction_efficiency=0.85,
        regen_efficiency=0.65,
        auxiliary_power_w=235e3,
        provenance=marks,
    )


def level_line() -> Line:
    posts = list(accumulate((row[0] for row in BASELINE), initial=0))
    limits, curves = [], []
    for name, (start, end) in zip(STATIONS, pairwise(posts), strict=False):
        edges = (start, start + PLATFORM_M, end - PLATFORM_M, end)
        for (a, b), limit in zip(pairwise(edges), (40, 90, 40), strict=True):
            limits.append(SpeedLimit(start_m=a, end_m=b, limit_kmh=limit, mark="published"))
        if radius := RADII.get(name):
            curves.append(
                Curve(start_m=start, end_m=end, start_radius_m=radius, end_radius_m=radius)
            )
    return Line(
        name="Milan",
        description="A metro line in Milan, with stations named A to Z as in the paper.",
        source=SOURCE,
        stations=tuple(
            Station(name=name, post_m=post, mark="published")
            for name, post in zip(STATIONS, posts, strict=True)
        ),
        speed_limits=tuple(limits),
        curves=tuple(curves),
        provenance={
            "altitude_m": assumed("Heights are relative to the first station."),
            "receptivity": published("The line takes all regenerated power."),
            "stations": published(
                "Table 3. Its lengths add up to 21,973 m; the text says 21.73 km."
            ),
            "speed_limits": published("40 km/h within 100 m of a station, 90 km/h elsewhere."),
            "gradients": inferred("One a segment, fitted to the flat-out energies of Table 4."),
            "curves": assumed("The radii are published; each is taken to span its whole segment."),
        },
    )


def fitted_gradient(line: Line, number: int) -> Gradient:
    start, end = (station.post_m for station in line.stations[number - 1 : number + 1])

    def sloped(permille: float) -> Gradient:
        return Gradient(start_m=start, end_m=end, gradient_permille=permille, mark="inferred")

    def excess(permille: float) -> float:
        (course,) = courses(line.changed(gradients=(sloped(permille),)), train(), (number,))
        return course.flat_out_energy - BASELINE[number - 1][1] * 1e6

    return sloped(round(brentq(excess, -35, 35), 1))


def infer() -> Line:
    line = level_line()
    gradients = tuple(fitted_gradient(line, number) for number in range(1, len(BASELINE) + 1))
    return line.changed(gradients=gradients, train=train())


if __name__ == "__main__":
    milan = infer()
    (LINES_FOLDER / "milan.json").write_text(to_text(milan), encoding="utf-8")
    for run, slope, row in zip(courses(milan, train()), milan.gradients, BASELINE, strict=True):
        print(
            f"{run.name}  {slope.gradient_permille:+5.1f}‰  "
            f"{run.flat_out_time:5.1f} s against {row[2]} s"
        )
