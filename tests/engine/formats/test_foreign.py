import pytest

from engine.formats.documents import railtoolkit, ttobench
from engine.formats.documents.foreign import what_it_seems


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"vehicles": [{"ID": 1, "power": 900, "emptyWeight": 80}]}, "rolling stock for another"),
        ({"name": "EMU", "mass": 120, "maxPower": 2000}, "'mass', 'maxPower'), in a form"),
        ({"stops": ["A", "B"], "gradients": [2]}, "a line for another program"),
        ({"type": "FeatureCollection", "features": []}, "GeoJSON"),
        ({"mass_kg": 4e4}, '"format": "coastline-train"'),
        ({"colour": "red"}, "is not a line or train"),
    ],
)
def test_no_reader_claims_another_programs_file_and_it_is_named(document, message):
    claims = (railtoolkit.is_railtoolkit, ttobench.is_track, ttobench.is_train)
    assert not any(claim(document) for claim in claims)
    assert message in what_it_seems(document)
