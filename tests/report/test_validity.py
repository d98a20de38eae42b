"""The validity map in a terminal."""

import pytest

from harness.record.results import Check, OutputSummary, Result
from harness.report.validity import validity_map


@pytest.mark.parametrize(
    ("expected", "explained"), [("pass", []), ("fail", ["breaks:"]), (None, ["(in brackets):"])]
)
def test_the_legend_explains_only_what_the_map_shows(expected, explained):
    result = Result("a.vert", "llvmpipe", "n", "shear", "fail", expected, matrix="model")
    output = OutputSummary("n", "normal in world", "highp", {"model": []})
    text = validity_map(Check("a.vert", "llvmpipe", "fail", outputs=[output], results=[result]))
    assert [entry for entry in ("breaks:", "(in brackets):") if entry in text] == explained
