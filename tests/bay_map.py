"""A map and terrain for the feed of tests/networks.py, whose stations lie along 9° east."""

import json
import math
from itertools import pairwise

import numpy as np

METRES_A_DEGREE = 111_195
# Each node's metres north and east. Trains from Harbour to Market go by the bend or by the detour.
NODES = {
    "Harbour": (0, 0),
    "bend": (475, 150),
    "detour": (475, 240),
    "far": (475, 600),
    "Market": (950, 0),
    "bridge": (1950, 0),
    "Airport": (2400, 0),
}
DIRECT = ("Harbour", "bend", "Market", "bridge", "Airport")
DETOUR = ("Harbour", "detour", "Market", "bridge", "Airport")
FAR = ("Harbour", "far", "Market", "bridge", "Airport")
TAGS = {
    frozenset(("Market", "bridge")): {"maxspeed:forward": "60", "maxspeed:backward": "50"},
    frozenset(("bridge", "Airport")): {"maxspeed": "70", "bridge": "yes"},
}


def length_m(*nodes):
    return sum(math.dist(NODES[a], NODES[b]) for a, b in pairwise(nodes))


def place(north, east):
    latitude = 48 + north / METRES_A_DEGREE
    return latitude, 9 + east / METRES_A_DEGREE / math.cos(math.radians(latitude))


def railmap(routes=None, tracks=()):
    """Overpass JSON. `routes` has each relation's ref and nodes, and `tracks` have no relation."""
    routes = {1: ("A", DIRECT), 2: ("A", DIRECT[::-1])} if routes is None else routes
    ids = {name: number for number, name in enumerate(NODES, 1)}
    elements, ways = [], {}
    for name, number in ids.items():
        tags = {"name": name, "public_transport": "stop_position"} if name.istitle() else {}
        where = dict(zip(("lat", "lon"), place(*NODES[name]), strict=True))
        elements.append({"type": "node", "id": number, **where, "tags": tags})
    for nodes in (*(nodes for _, nodes in routes.values()), *tracks):
        for pair in map(frozenset, pairwise(nodes)):
            if pair not in ways:
                ways[pair] = len(ways) + 1
                tags = {"railway": "subway", "voltage": "750"} | TAGS.get(pair, {"maxspeed": "80"})
                ends = sorted(map(ids.get, pair))
                elements.append({"type": "way", "id": ways[pair], "nodes": ends, "tags": tags})
    for number, (ref, nodes) in routes.items():
        members = [{"type": "node", "ref": ids[n], "role": "stop"} for n in nodes if n.istitle()]
        members += ({"type": "way", "ref": ways[frozenset(p)], "role": ""} for p in pairwise(nodes))
        tags = {"type": "route", "route": "subway", "ref": ref, "from": nodes[0], "to": nodes[-1]}
        elements.append({"type": "relation", "id": number, "members": members, "tags": tags})
    return json.dumps({"version": 0.6, "generator": "Overpass API", "elements": elements}).encode()


def tile():
    """N48E009.hgt, which rises northward by a metre for each of its rows, or by 10.8‰."""
    return np.arange(1300, 99, -1).repeat(1201).astype(">i2").tobytes()
