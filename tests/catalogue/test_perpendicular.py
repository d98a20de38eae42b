"""What makes a normal a normal, seen in the driver's outputs alone. No reference takes part."""

import re

import numpy as np
import pytest

import harness
from harness.project.discover import catalogue

SHORTCUTS = ("orthogonal", "orthogonal-exact", "squared-scale")
GENERAL = sorted({p.stem for p in catalogue().glob("normals/*.vert")} - set(SHORTCUTS))
# Float32 leaves a cosine of a few 1e-7 at these mild condition numbers; a mistake leaves 0.1.
SQUARE, ASKEW = 1e-5, 0.1


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def unfolded(square):
    """The point of the octahedron, whose lower half lies in the corners of the square."""
    z = 1 - np.abs(square).sum(axis=1, keepdims=True)
    return np.hstack([np.where(z < 0, np.copysign(1 - np.abs(square[:, ::-1]), square), square), z])


DECODERS = {"normals/encoded": lambda colour: 2 * colour - 1, "normals/octahedral": unfolded}


def carried(name, model, **attributes):
    """A variant's output, given those of the usual inputs that it declares."""
    path, inverse = catalogue() / f"{name}.vert", np.linalg.inv(model)
    text = path.read_text(encoding="utf-8")
    matrices = {"matrix": model, "inverse_matrix": inverse, "normal_matrix": inverse.T}
    uniforms = {
        key: matrices[key][: int(size), : int(size)]
        for size, key in re.findall(r"mat(\d) (\w+);", text)
    }
    inputs = {
        key: np.pad(attributes[key], [(0, 0), (0, int(size) - 3)])
        for size, key in re.findall(r"\bin (?:mediump )?vec(\d) (\w+);", text)
    }
    [output] = harness.run(path, inputs, uniforms, driver="llvmpipe").values()
    decode = DECODERS.get(name, lambda vectors: vectors[:, :3])
    return unit(decode(output.astype(float)))


def worst_cosine(name, scales, sheared):
    """Between the variant's normals and two tangents each, all carried by the GPU."""
    rng = np.random.default_rng(0)
    before, after = np.linalg.qr(rng.standard_normal((2, 3, 3)))[0]
    model = np.eye(4)
    model[:3, :3] = after @ np.diag(scales) @ (before if sheared else np.eye(3))
    model[:3, 3] = 3, -1, 2
    normal = unit(rng.standard_normal((200, 3)))
    tangent = unit(np.cross(normal, rng.standard_normal((200, 3))))
    frame = {"tangent": tangent, "bitangent": np.cross(normal, tangent)}
    normals = carried(f"normals/{name}", model, normal=normal, **frame)
    tangents = [carried("directions/cast", model, direction=v) for v in frame.values()]
    return np.abs((normals * tangents).sum(axis=2)).max()


@pytest.mark.parametrize("name", GENERAL)
@pytest.mark.parametrize("scales", [(2, 1, 0.5), (-3, 1, 0.7)])
def test_normals_stay_perpendicular_to_tangents_under_shear(name, scales):
    assert worst_cosine(name, scales, sheared=True) < SQUARE


@pytest.mark.parametrize("name", ["orthogonal", "orthogonal-exact"])
def test_the_model_matrix_keeps_them_so_only_under_a_uniform_scale(name):
    assert worst_cosine(name, (3, 3, 3), sheared=False) < SQUARE
    assert worst_cosine(name, (2, 1, 1), sheared=False) > ASKEW


def test_dividing_by_the_squared_scale_keeps_them_so_only_without_shear():
    assert worst_cosine("squared-scale", (2, 1, 0.5), sheared=False) < SQUARE
    assert worst_cosine("squared-scale", (2, 1, 0.5), sheared=True) > ASKEW
