"""The voltages of a DC line, second by second.

Kirchhoff's equations are the gradient of one potential. Newton's method descends it from just
under the no-load voltage, with a line search, and so ends in a stable state. Each step eliminates
the trains along both tracks and then the chain of busbars, so its cost is linear in both.

Nodes are the busbars, in order of post, and then the trains, by track and post. The first and last
busbar feed nothing and lie so far out that the track beyond the substations is a dead end.
"""

import numpy as np
from numpy.typing import NDArray

from engine.physics.compiled import compiled
from engine.physics.records import Floats, Record, Records, layout
from engine.supply.kernels.elements import (
    bus_current,
    inverter_power,
    rectifier_current,
    storage_power,
    train_current,
)

Whole = NDArray[np.int64]

FAR_M = 1e15

# `current` and `slope` are those of the node's own element, and `onward` flows into the tracks.
# For Newton's `step` to its `target`, the node is a shunt that takes `shunt * V + fixed`.
# A train lies in the `span` after that busbar, `ahead` ohms before the next node; `behind` ohms
# join it to that busbar once the trains between are eliminated. A busbar's `ahead` is one empty
# track of its span, `track_1` and `track_2` are these with their trains eliminated, and `behind`
# is the two in parallel.
_NODE = np.dtype(
    [
        *layout("volts", "current", "slope", "onward", "step", "onward_step", "shunt", "fixed"),
        *layout("power", "ahead", "behind", "pivot", "track_1", "track_2", "target"),
        *((name, "i8") for name in ("span", "track", "last")),
    ]
)

# What each busbar did in a second. Powers are at the source, and at the converters' DC side.
FEED = np.dtype(layout("volts", "bought", "inverted", "stored", "charge"))

# Two nodes at one post are joined by this, which drops microvolts.
_LEAST_OHM = 1e-9
# Holds a line on which every diode blocks, so that a step has a direction.
_LEAK_S = 1e-6
# These three are shares of the no-load voltage.
_START = 0.999
_SETTLED = 1e-6
_LONGEST_STEP = 0.25
# A step is taken once the potential's slope along it has shrunk to this share.
_FLAT_ENOUGH = 0.7
_MOST_STEPS = 500
_MOST_TRIALS = 40


@compiled
def in_turn(by_post: Whole, seconds: Whole, tracks: Whole, count: int) -> tuple[Whole, Whole]:
    """The rows in order of second, track and post, and where each second starts among them."""
    starts = np.zeros(2 * count + 2, np.int64)
    for row in range(len(seconds)):
        starts[2 * seconds[row] + tracks[row] + 1] += 1
    for slot in range(1, len(starts)):
        starts[slot] += starts[slot - 1]
    order = np.empty_like(by_post)
    for row in by_post:
        slot = 2 * seconds[row] + tracks[row]
        order[starts[slot]] = row
        starts[slot] += 1
    return order, starts[::2].copy()


@compiled
def _place(
    system: Record, buses: Records, nodes: Records, rows: Whole, tracks: Whole, posts: Floats
) -> None:
    """Put each train in its span."""
    span = 0
    for i in range(len(rows)):
        node, post, track = nodes[len(buses) + i], posts[rows[i]], tracks[rows[i]]
        while post > buses[span + 1]["post"]:
            span += 1
        end = buses[span + 1]["post"]
        followed = i + 1 < len(rows) and tracks[rows[i + 1]] == track
        following = posts[rows[i + 1]] if followed else np.inf
        node["span"], node["track"], node["last"] = span, track, following > end
        node["behind"] = (post - buses[span]["post"]) * system["ohm_m"] + _LEAST_OHM
        node["ahead"] = (min(following, end) - post) * system["ohm_m"] + _LEAST_OHM
        if not followed:
            span = 0


@compiled
def _evaluate(system: Record, buses: Records, nodes: Records, share: float) -> float:
    """Every element's current at a share of the step. Returns the potential's slope there."""
    descent = 0.0
    for i in range(len(nodes)):
        node = nodes[i]
        volts = node["volts"] + share * node["step"]
        if i < len(buses):
            current, slope = bus_current(system, buses[i], volts)
        else:
            current, slope = train_current(system, node["power"], volts)
        node["current"], node["slope"] = current, slope
        descent += (current + node["onward"] + share * node["onward_step"]) * node["step"]
    return descent


@compiled
def _eliminate(nodes: Records, count: int) -> bool:
    """Fold every shunt into the last busbar. False where the linear circuit is not stable."""
    for i in range(count, len(nodes)):
        node = nodes[i]
        left = nodes[node["span"]]
        following = nodes[node["span"] + 1 if node["last"] else i + 1]
        behind, ahead = node["behind"], node["ahead"]
        series = behind + ahead + node["shunt"] * behind * ahead
        if series <= 0:
            return False
        node["pivot"] = pivot = 1 / series
        left["shunt"] += node["shunt"] * ahead * pivot
        left["fixed"] += node["fixed"] * ahead * pivot
        following["shunt"] += node["shunt"] * behind * pivot
        following["fixed"] += node["fixed"] * behind * pivot
        if not node["last"]:
            following["behind"] = series
        elif node["track"] == 1:
            left["track_1"] = series
        else:
            left["track_2"] = series
    for i in range(count - 1):
        node, following = nodes[i], nodes[i + 1]
        node["behind"] = node["track_1"] * node["track_2"] / (node["track_1"] + node["track_2"])
        divisor = 1 + node["shunt"] * node["behind"]
        if divisor <= 0:
            return False
        node["pivot"] = pivot = 1 / divisor
        following["shunt"] += node["shunt"] * pivot
        following["fixed"] += node["fixed"] * pivot
    return bool(nodes[count - 1]["shunt"] > 0)


@compiled
def _aim(nodes: Records, count: int) -> tuple[float, float]:
    """Set Newton's step. Returns its greatest change of voltage, and the potential's slope."""
    # Constant power has a negative slope. Where that would lead uphill, it is dropped.
    for least in (-np.inf, _LEAK_S):
        for node in nodes:
            node["shunt"] = node["slope"] = max(node["slope"], least)
            node["fixed"] = node["current"] - node["slope"] * node["volts"]
            node["track_1"] = node["track_2"] = node["ahead"]
        if _eliminate(nodes, count):
            break
    volts = -nodes[count - 1]["fixed"] / nodes[count - 1]["shunt"]
    nodes[count - 1]["target"] = volts
    for i in range(count - 2, -1, -1):
        node = nodes[i]
        node["target"] = volts = (volts - node["fixed"] * node["behind"]) * node["pivot"]
    for i in range(len(nodes) - 1, count - 1, -1):
        node = nodes[i]
        left = nodes[node["span"]]["target"]
        following = nodes[node["span"] + 1 if node["last"] else i + 1]["target"]
        behind, ahead = node["behind"], node["ahead"]
        weighted = ahead * left + behind * (following - node["fixed"] * ahead)
        node["target"] = weighted * node["pivot"]
    longest = descent = 0.0
    for node in nodes:
        node["step"] = step = node["target"] - node["volts"]
        excess = node["current"] + node["onward"]
        node["onward_step"] = -excess - node["slope"] * step
        longest = max(longest, abs(step))
        descent += excess * step
    return longest, descent


@compiled
def _settle(system: Record, buses: Records, nodes: Records) -> bool:
    """Find one second's voltages."""
    for node in nodes:
        node["volts"] = _START * system["no_load"]
        node["onward"] = node["step"] = node["onward_step"] = 0.0
    _evaluate(system, buses, nodes, 0.0)
    for _ in range(_MOST_STEPS):
        longest, descent = _aim(nodes, len(buses))
        settled = longest < _SETTLED * system["no_load"]
        farthest = _LONGEST_STEP * system["no_load"] / longest
        share, low, high = min(1.0, farthest), 0.0, np.inf
        for trial in range(_MOST_TRIALS):
            slope = _evaluate(system, buses, nodes, share)
            if settled or abs(slope) <= -_FLAT_ENOUGH * descent or trial == _MOST_TRIALS - 1:
                break
            if slope > 0:
                high = share
            elif share == farthest:
                break
            else:
                low = share
            share = min((low + high) / 2, farthest) if high < np.inf else min(2 * share, farthest)
        for node in nodes:
            node["volts"] += share * node["step"]
            node["onward"] += share * node["onward_step"]
        if settled:
            return True
    return False


@compiled
def run_seconds(
    system: Record,
    buses: Records,
    order: Whole,
    starts: Whole,
    tracks: Whole,
    posts: Floats,
    powers: Floats,
    charges: Floats,
    feeds: Records,
    trains: Floats,
) -> tuple[float, int]:
    """Solve each second, whose trains are the rows that `in_turn` gives it.

    Fills `feeds` by second and substation, and `trains` with a row of voltages and one of powers.
    `charges` are the stores' at the start, and are left as at the end. Returns the energy lost in
    the tracks, and the first second that did not settle, or -1.
    """
    count, most = len(buses), 0
    for second in range(len(starts) - 1):
        most = max(most, starts[second + 1] - starts[second])
    room = np.empty(count + most, _NODE)
    for i in range(count):
        length = buses[min(i + 1, count - 1)]["post"] - buses[i]["post"]
        room[i]["ahead"] = length * system["ohm_m"] + _LEAST_OHM
    lost = 0.0
    for second in range(len(starts) - 1):
        rows = order[starts[second] : starts[second + 1]]
        nodes = room[: count + len(rows)]
        _place(system, buses, nodes, rows, tracks, posts)
        for i, row in enumerate(rows):
            nodes[count + i]["power"] = powers[row]
        for bus in buses:
            if bus["storage"] > 0:
                charge = charges[bus["listed"]]
                bus["room"] = min(bus["storage"], (bus["capacity"] - charge) / bus["one_way"])
                bus["left"] = min(bus["storage"], charge * bus["one_way"])
        if not _settle(system, buses, nodes):
            return lost, second
        for node in nodes:
            lost += node["onward"] * (node["volts"] - system["no_load"])
        for i, row in enumerate(rows):
            node = nodes[count + i]
            trains[0, row], trains[1, row] = node["volts"], node["volts"] * node["current"]
        for i in range(1, count - 1):
            bus, site, volts = buses[i], buses[i]["listed"], nodes[i]["volts"]
            feed, stored = feeds[second, site], storage_power(system, bus, volts)[0]
            charges[site] += stored * bus["one_way"] if stored >= 0 else stored / bus["one_way"]
            feed["volts"], feed["stored"], feed["charge"] = volts, stored, charges[site]
            feed["bought"] = bus["no_load"] * rectifier_current(bus, volts)
            feed["inverted"] = inverter_power(system, bus, volts)[0]
    return lost, -1
