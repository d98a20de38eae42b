"""Seeded inputs."""

import numpy as np
import pytest

from harness import HarnessError, samples


def holds(rows, row):
    return np.array(row, np.float32).tobytes() in [each.tobytes() for each in rows]


def test_the_edge_cases_are_there_and_the_seed_decides_the_rest():
    rows = samples("vec3")
    edges = [[0, 0, 0], [-0.0] * 3, [0, 1, 0], [0, 0, -1], [2**-30, 0, 0], [-(2**30)] * 3]
    assert all(holds(rows, edge) for edge in edges)
    assert np.array_equal(rows, samples("vec3"))
    assert 0.8 < (rows != samples("vec3", seed=1)).mean() < 1


@pytest.mark.parametrize(
    ("kind", "shape", "dtype"),
    [
        ("float", (), "f4"),
        ("mat2x3", (3, 2), "f4"),
        ("ivec2[4]", (4, 2), "i4"),
        ("uint", (), "u4"),
        ("bvec3", (3,), "?"),
    ],
)
@pytest.mark.parametrize("count", [1, 100])
def test_shapes_and_types(kind, shape, dtype, count):
    rows = samples(kind, count)
    assert (rows.shape, rows.dtype) == ((count, *shape), dtype)


@pytest.mark.parametrize("kind", ["float", "vec2", "mat2", "int", "uvec2"])
@pytest.mark.parametrize(("low", "high"), [(0, 1), (0.1, 7.3), (2, None), (None, 5)])
def test_a_range_is_kept_and_its_ends_are_reached(kind, low, high):
    rows = samples(kind, low=low, high=high).astype(float)
    slack = 1e-6 if kind in ("float", "vec2", "mat2") else 1
    assert low is None or low <= rows.min() < low + slack
    assert high is None or high - slack < rows.max() <= high


@pytest.mark.parametrize("size", [2, 3, 4])
def test_unit_vectors_and_rotations(size):
    vectors, turns = samples(f"vec{size}", unit=True), samples(f"mat{size}", unit=True)
    assert np.allclose(np.linalg.norm(vectors, axis=1), 1)
    assert holds(vectors, [-0.0] * (size - 1) + [-1])
    assert np.allclose(turns @ turns.swapaxes(1, 2), np.eye(size), atol=1e-6)
    assert np.allclose(np.linalg.det(turns), 1)
    assert any(np.array_equal(turn, np.diag([-1, -1, 1, 1][:size])) for turn in turns)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("vec5", {}, "takes a GLSL type"),
        (3, {}, "takes a GLSL type"),
        ("vec3", {"count": 0}, "count must be"),
        ("mat4[4096]", {"count": 2**22}, "numbers at most"),
        ("vec3", {"seed": -1}, "seed must be"),
        ("float", {"unit": True}, "unit is for a vec"),
        ("vec3", {"low": np.nan}, "finite numbers"),
        ("int", {"low": 0.2, "high": 0.8}, "no int lies from 0.2 to 0.8"),
    ],
)
def test_bad_requests(kind, options, message):
    with pytest.raises(HarnessError, match=message):
        samples(kind, **options)
