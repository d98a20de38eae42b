"""Memory order, GL's transpose flag and the side of the vector: which pairings are right."""

from itertools import product

import numpy as np
import pytest

import harness
from harness.api import shared_pool
from harness.base.settings import Settings
from harness.binding.upload import pack
from harness.project.discover import catalogue
from harness.project.opening import open_shader
from harness.project.target import Target

MEMORY = catalogue() / "memory"
BY_ROWS = [5, 0, 0, 2, 0, 5, 0, 2, 0, 0, 5, 2, 0, 0, 0, 1]
BY_COLUMNS = [5, 0, 0, 0, 0, 5, 0, 0, 0, 0, 5, 0, 2, 2, 2, 1]
POINTS = np.array([[1, 2, 3, 1], [-4, 0.5, 7, 1]])
SCALED = [[7, 12, 17, 1], [-18, 4.5, 37, 1]]
LEFT, RIGHT = "projection * view * model * point", "point * model * view * projection"


def send(driver, progress, path):
    """In the driver's process: upload the matrix as the shader's own spec says to."""
    matrices = {"model": np.reshape(BY_ROWS, (4, 4)), "view": np.eye(4), "projection": np.eye(4)}
    values = {name: matrix[None, None] for name, matrix in matrices.items()}
    values["point"] = POINTS[None, :, :, None]
    with open_shader(driver, Target(path), Settings()) as shader:
        program = shader.link(["gl_Position"])
        feeds = {program.inputs[name]: value for name, value in values.items()}
        draws = pack(1, len(POINTS), feeds, program.blocks, shader.spec.upload)
        output = program.capture(draws).reshape(-1, 4).view(np.float32)
    return draws.uniforms["model"].ravel().tolist(), "model" in draws.transposed, output.tolist()


def sent(path, driver="llvmpipe"):
    """The sixteen floats that GL was given, the flag, and the points that came back."""
    return shared_pool().worker(driver).call(send, path, timeout=Settings.timeout)


@pytest.mark.parametrize(
    ("name", "floats", "flag"),
    [
        ("column-major", BY_COLUMNS, False),
        ("row-major-flag", BY_ROWS, True),
        ("row-major-reversed", BY_ROWS, False),
    ],
)
def test_the_three_set_ups_give_5x_plus_2(name, floats, flag):
    assert sent(MEMORY / f"{name}.vert") == (floats, flag, SCALED)


@pytest.mark.parametrize(
    ("order", "flag", "code"),
    list(product(["column-major", "row-major"], ["false", "true"], [LEFT, RIGHT])),
)
def test_a_pairing_is_right_only_if_its_transposes_cancel(write, order, flag, code):
    text = (MEMORY / "column-major.vert").read_text(encoding="utf-8").replace(LEFT, code)
    path = write("pairing.vert", text.replace('"column-major"', f'"{order}"\ntranspose = {flag}'))
    right = [order == "row-major", flag == "true", code == RIGHT].count(True) % 2 == 0
    assert (sent(path)[2] == SCALED) == right
    assert harness.check(path, driver="llvmpipe").exit_status == (0 if right else 1)


@pytest.mark.parametrize(
    ("name", "declared", "wrong"),
    [("std140", "(std140)", "(std140, row_major)"), ("std140-row-major", ", row_major)", ")")],
)
def test_a_block_that_declares_the_other_order_fails(write, name, declared, wrong):
    text = (MEMORY / f"{name}.vert").read_text(encoding="utf-8")
    results = harness.check(write("block.vert", text.replace(declared, wrong)), driver="llvmpipe")
    failed = {r.output for r in results if r.family == "pose" and r.status == "fail"}
    assert failed == {"gl_Position", "world_normal"}
