"""What background jobs compute, by kind of run, and what they draw on the way."""

from pages.tasks import (
    compare,
    identify,
    network,
    optimize,
    power,
    review,
    sweep,
    trade_off,
    traffic,
)
from runtime.jobs.running import Task

TASKS: dict[str, Task] = {
    "optimize": optimize.optimize,
    "compare": compare.compare,
    "trade-off": trade_off.trade_off,
    "what-if": sweep.sweep,
    "traffic": traffic.traffic,
    "identify": identify.fit,
    "power": power.power,
    "recorded": review.review,
    "network": network.network,
}
