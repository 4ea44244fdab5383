"""Trains under moving block, one after another."""

from functools import partial

from components.charts import traffic_charts
from components.result_parts import describe, with_train
from engine import wording
from engine.operation.traffic import Simulated, Traffic, simulate
from runtime.jobs.running import Outcome, Step, View, Work

_LATE_S = 5


def _headline(found: Simulated) -> str:
    service, (kwh, seconds) = found.traffic.service, traffic_charts.disturbance(found)
    return (
        f"A delay of {service.delay_s:g} s costs {wording.number(kwh, 1)} kWh on the train, and "
        f"{wording.seconds(seconds)} of lateness at the end"
    )


def traffic_view(found: Simulated) -> View:
    service = found.traffic.service
    so_far = f"{len(found.journeys)} of " * (len(found.journeys) < service.trains)
    trains = f"{so_far}{service.trains} trains, {service.headway_s:g} s apart"
    lead = f"{describe(found.traffic.scenario)}: {trains}."
    if (late := found.undisturbed[-1].lateness_s) > _LATE_S:
        lead += (
            f" Even undisturbed, the last is {late:.0f} s late: the line cannot keep this "
            "timetable."
        )
    return {
        "traffic-headline": {"children": with_train(_headline(found), found.traffic.scenario)},
        "traffic-lead": {"children": lead},
        "traffic-diagram": {"figure": traffic_charts.time_distance(found)},
    }


def traffic(inputs: str) -> Work:
    asked = Traffic.model_validate_json(inputs)
    for found in simulate(asked):
        yield Step(len(found.journeys) / asked.service.trains, "", partial(traffic_view, found))
    return Outcome(found.model_dump_json(), {"text": _headline(found)})
