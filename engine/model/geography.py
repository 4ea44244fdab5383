"""Where a line runs on the earth, and whose map says so."""

from typing import Annotated

from pydantic import Field

MOST_PATH_POINTS = 20_000
# A line that holds OpenStreetMap's data has this in its `source`.
MAP_CREDIT = "© OpenStreetMap contributors, ODbL"

# A post in metres, and its latitude and longitude in WGS 84 degrees.
PathPoint = tuple[
    Annotated[float, Field(ge=-2e7, le=2e7)],
    Annotated[float, Field(ge=-90, le=90)],
    Annotated[float, Field(ge=-180, le=180)],
]
