"""Small maps on the equator, drawn in metres east and north."""

import json
from xml.sax.saxutils import quoteattr

# The length of a degree there, from the tables of WGS 84.
EAST_M, NORTH_M = 111_319.49, 110_574.27


def degrees(point):
    east, north = point if isinstance(point, tuple) else (point, 0)
    return round(north / NORTH_M, 7), round(east / EAST_M, 7)


class Drawn:
    """A point is metres east, or a pair of metres east and north."""

    def __init__(self):
        self.nodes, self.ways, self.relations = {}, [], []

    def node(self, point):
        latitude, longitude = degrees(point)
        new = {"type": "node", "id": len(self.nodes) + 1, "lat": latitude, "lon": longitude}
        return self.nodes.setdefault((latitude, longitude), new)

    def way(self, *points, **tags):
        nodes = [self.node(point)["id"] for point in points]
        tags = {"railway": "tram"} | {key.replace("_", ":"): value for key, value in tags.items()}
        self.ways.append({"type": "way", "id": len(self.ways) + 1, "nodes": nodes, "tags": tags})
        return len(self.ways)

    def route(self, ways, role="stop", **stops):
        for name, point in stops.items():
            self.node(point)["tags"] = {"name": name, "railway": "tram_stop"}
        listed = [("node", self.node(point)["id"], role) for point in stops.values() if role]
        listed += [("way", way, "") for way in ways]
        members = [dict(zip(("type", "ref", "role"), each, strict=True)) for each in listed]
        number, tags = len(self.relations) + 1, {"route": "tram", "ref": "7", "name": "Tram 7"}
        self.relations.append({"type": "relation", "id": number, "members": members, "tags": tags})

    @property
    def elements(self):
        return [*self.nodes.values(), *self.ways, *self.relations]

    def json(self):
        return json.dumps({"elements": self.elements}).encode()

    def xml(self):
        """In the order of an Overpass answer: what was asked for, and then its parts."""

        def tag(name, inside="", **values):
            said = " ".join(f"{key}={quoteattr(str(value))}" for key, value in values.items())
            return f"<{name} {said}>{inside}</{name}>"

        def written(element):
            inside = [tag("nd", ref=node) for node in element.get("nodes", ())]
            inside += [tag("member", **member) for member in element.get("members", ())]
            inside += [tag("tag", k=k, v=v) for k, v in element.get("tags", {}).items()]
            own = {key: element[key] for key in ("id", "lat", "lon") if key in element}
            return tag(element["type"], "".join(inside), **own)

        return tag("osm", "\n".join(map(written, self.elements[::-1])), version=0.6).encode()
