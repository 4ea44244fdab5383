"""Plotly is served with fewer kinds of trace."""

import re

from runtime.web.plotly_script import TRACES, trimmed
from tests.support import ROOT


def test_every_kind_of_trace_that_is_drawn_is_kept():
    sources = [path for top in ("components", "pages") for path in (ROOT / top).rglob("*.py")]
    named = {kind for p in sources for kind in re.findall(r'"type": "([a-z\d]+)"', p.read_text())}
    shapes_and_axes = {"line", "rect", "circle", "path", "linear", "log", "category", "date"}
    assert {"bar", "sankey"} <= named - shapes_and_axes <= {"scatter", *TRACES}


def test_a_plotly_that_is_laid_out_otherwise_is_left_whole():
    for script in (b"var Plotly = {}", b"x.register([%s])" % b",".join([b"a()"] * 40)):
        assert trimmed(script) == script
