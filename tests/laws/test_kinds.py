"""With no spec, each kind of output passes, and its wrong twins fail at the line that is wrong."""

import pytest

from tests.laws import in_worker
from tests.laws.kinds import KINDS, shaders


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_and_its_wrong_twins(kind, write, call):
    right, wrong = shaders(kind)
    driver = "gles" if "300 es" in right else "llvmpipe"
    assert call(in_worker.outcome, write("right.vert", right), driver=driver) == ([], set())
    for text, line in wrong:
        questions, lines = call(in_worker.outcome, write("wrong.vert", text), driver=driver)
        if line is None:
            assert questions, text
        else:
            assert lines, text
            assert lines <= {line, "formula"}, text
