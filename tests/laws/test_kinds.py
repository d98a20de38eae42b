"""With no spec, each kind of output passes, and its wrong twins fail at the line that is wrong."""

import pytest

from harness.base.settings import Settings
from tests.laws import in_worker
from tests.laws.kinds import KINDS, shaders


@pytest.mark.sampled
@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_and_its_wrong_twins(kind, write, call):
    right, wrong = shaders(kind)
    driver = "gles" if "300 es" in right else "llvmpipe"
    # A cone lights few vertices, so it takes a run of the usual size.
    settings = Settings() if "spot" in kind else Settings(matrices=8, vertices=32)

    def outcome(text):
        return call(in_worker.outcome, write("kind.vert", text), settings, driver=driver)

    assert outcome(right) == ([], set())
    for text, line in wrong:
        warnings, lines = outcome(text)
        if line is None:
            assert warnings, text
        else:
            assert lines, text
            assert lines <= {line, "formula"}, text
