"""Write lines/ankaray.json, with running resistance fitted to the paper's flat-out energies.

    python -m scripts.infer_ankaray

The fit uses the baseline (Table 3) and none of the optimized results. It leaves out three rows
that contradict the rest: Aşti-Emek is 10 s slower than its length allows, and both segments with
a restriction use too little energy for a train that regains speed after it.
"""

from itertools import accumulate

from scipy.optimize import least_squares

from engine.formats.native import to_text
from engine.library import LINES_FOLDER
from engine.model.line import Gradient, Line, SpeedLimit, Station
from engine.model.train import Train
from engine.physics.course import courses
from engine.physics.records import Floats
from scripts.marks import assumed, inferred, published

SOURCE = (
    "A study of optimal driving management on the Ankaray line by genetic algorithm and "
    "artificial bee colony"
)
STATIONS = (
    "Aşti", "Emek", "Bahçelievler", "Beşevler", "Anadolu", "Maltepe", "Demirtepe", "Milli İrade",
    "Kolej", "Kurtuluş", "Dikimevi",
)  # fmt: skip
# Length in m (Table 1), flat-out time in s and flat-out energy in kJ (Table 3).
BASELINE = (
    (608, 55.62, 13140.9), (869, 58.55, 15097.7), (798, 55.48, 14564.8), (804, 55.78, 14609.7),
    (531, 43.15, 12563.0), (946, 61.93, 15675.5), (715, 53.77, 13494.3), (977, 63.20, 15909.0),
    (551, 44.08, 12712.9), (950, 68.84, 18587.1),
)  # fmt: skip
FITTED_SEGMENTS = (2, 3, 4, 5, 6, 8, 9)
# Segment, from and to in m, limit in km/h.
RESTRICTIONS = ((7, 350, 500, 64.8), (10, 450, 600, 54))


def train(davis_a: float, davis_c: float) -> Train:
    fitted = inferred("Fitted to the flat-out energies of Table 3, tunnels included.")
    at_the_wheel = published("The paper counts traction work at the wheel, and nothing else.")
    return Train(
        name="Ankaray car",
        source=SOURCE,
        mass_kg=40_500,
        rotating_mass_share=0.06,
        passenger_mass_kg=60,
        max_speed_kmh=79.92,
        max_acceleration_m_s2=1.1,
        max_deceleration_m_s2=1.35,
        davis_a=davis_a,
        davis_c=davis_c,
        provenance={
            "length_m": published("The paper treats the train as a point."),
            "mass_kg": published(),
            "rotating_mass_share": assumed("As on the Milan train."),
            "passenger_mass_kg": published(),
            "max_speed_kmh": published("22.2 m/s."),
            "max_acceleration_m_s2": published(),
            "max_deceleration_m_s2": published(),
            "max_regen_force_n": at_the_wheel,
            "max_friction_force_n": assumed("Enough for the deceleration."),
            "davis_a": fitted,
            "davis_b": assumed("Table 3 cannot tell it from the other two terms."),
            "davis_c": fitted,
            "traction_efficiency": at_the_wheel,
            "auxiliary_power_w": at_the_wheel,
        },
    )


def track() -> Line:
    posts = list(accumulate((row[0] for row in BASELINE), initial=0))
    return Line(
        name="Ankaray",
        description="The Ankaray light metro in Ankara, from Aşti to Dikimevi.",
        source=SOURCE,
        stations=tuple(
            Station(name=name, post_m=post, mark="published")
            for name, post in zip(STATIONS, posts, strict=True)
        ),
        speed_limits=tuple(
            SpeedLimit(
                start_m=posts[number - 1] + start,
                end_m=posts[number - 1] + end,
                limit_kmh=limit,
                mark="published",
            )
            for number, start, end, limit in RESTRICTIONS
        ),
        gradients=(Gradient(start_m=0, end_m=posts[-1], gradient_permille=1.5, mark="published"),),
        provenance={
            "altitude_m": assumed("Heights are relative to the first station."),
            "stations": published("Table 1."),
            "speed_limits": published("Two restrictions; elsewhere the train's top speed."),
            "gradients": published("0.15% throughout, taken as a climb toward Dikimevi."),
        },
    )


def infer() -> Line:
    line = track()

    def misfit(davis: Floats) -> list[float]:
        runs = courses(line, train(*davis), FITTED_SEGMENTS)
        return [run.flat_out_energy / 1e3 - BASELINE[run.number - 1][2] for run in runs]

    davis_a, davis_c = least_squares(misfit, [2000, 10], bounds=(0, [2e4, 100])).x
    return line.changed(train=train(round(davis_a, -1), round(davis_c, 1)))


if __name__ == "__main__":
    ankaray = infer()
    assert ankaray.train
    (LINES_FOLDER / "ankaray.json").write_text(to_text(ankaray), encoding="utf-8")
    for run, (_, time, energy) in zip(courses(ankaray, ankaray.train), BASELINE, strict=True):
        print(
            f"{run.name:26}{run.flat_out_time:5.1f} s against {time:5.1f} s  "
            f"{run.flat_out_energy / 1e3:6,.0f} kJ against {energy:6,.0f} kJ"
        )
