"""The bound of a tangent frame holds on every conforming machine, however the frame is built."""

import numpy as np
import pytest

from harness.bounds.precision import HIGHP
from harness.verdict.judge import judge
from tests.reference.machines import machines
from tests.reference.test_rigs_and_scalars import PLAIN, Shader, carried, normal_by, prepared


def without(m, vector, *axes):
    for part in [m.mul(axis, m.dot(axis, vector)) for axis in axes]:
        vector = m.add(vector, -part)
    return m.normalize(vector)


def crossed(m, t, b, n):
    return t, m.cross(n, t), n


def transformed(m, t, b, n):
    return t, b, n


def crossed_twice(m, t, b, n):
    b = m.normalize(m.cross(n, t))
    return m.cross(b, n), b, n


def squared_up(m, t, b, n):
    t = without(m, t, n)
    return t, without(m, b, n, t), n


@pytest.mark.parametrize("family", ["pose", "mirrored-shear", "ill-conditioned"])
@pytest.mark.parametrize("build", [crossed, transformed, crossed_twice, squared_up])
@pytest.mark.parametrize("way", ["transpose", "inverse"])
def test_no_conforming_machine_fails_but_a_slightly_wrong_one_does(build, way, family):
    def main(m, s):
        given = (s.tangent, m.cross(s.normal, s.tangent))
        moved = [*(carried(m, s.model, v) for v in given), normal_by(m, s.model, s.normal)]
        frame = np.stack(build(m, *map(m.normalize, moved)))
        return m.matmul(m.inverse(frame.swapaxes(0, 1)) if way == "inverse" else frame, s.light)

    shader = Shader(PLAIN, "normal, tangent, light in world", "exact light vector in tangent", main)
    run, answers = prepared(shader, family, 6, 16)
    right, outputs = answers(3), list(map(run, machines(HIGHP)[::3]))
    assert not any(judge(output, right).failed.any() for output in outputs)
    for skew in 1 + 5e-5 * np.eye(3) if family == "pose" else ():
        assert judge(outputs[0] * skew[:, None, None], right).failed.any()
