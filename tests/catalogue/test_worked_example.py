"""A published example of the pipeline: three vertices, followed from object space to the window."""

import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.drivers.table import entry
from harness.project.discover import catalogue

PIPELINE = catalogue() / "pipeline"
POINTS = [[1.5, 1.6, -99.6, 1], [1.5, 1.6, 5, 1], [1.5, 1.6, -1010, 1]]
CLIP = ["83.58 36 94.7914 96.6", "-2 36 -10.018 -8", "828.455 36 1007.01 1007"]
WINDOW = ["746.1 411.8 0.990639", "500 -1050 1.12613", "729.078 310.725 1.00001"]


def frustum(left, right, bottom, top, near, far):
    return np.array(
        [
            [2 * near / (right - left), 0, (right + left) / (right - left), 0],
            [0, 2 * near / (top - bottom), (top + bottom) / (top - bottom), 0],
            [0, 0, (far + near) / (near - far), 2 * far * near / (near - far)],
            [0, 0, -1, 0],
        ]
    )


MODELVIEW = np.array([[1, 0, 0, 1], [0, 1, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]])
PROJECTION = frustum(-1.0, 0.1, -0.1, 0.1, 1, 1000)
MVP = PROJECTION @ MODELVIEW


def run(name, driver, **uniforms):
    path = PIPELINE / f"{name}.vert"
    [output] = harness.run(path, {"point": POINTS}, uniforms, driver=driver).values()
    return output.tolist()


def rounded_like(rows, printed):
    """The values, written with as many digits as the example gives."""
    return [
        " ".join(
            str(Decimal(value).quantize(Decimal(figure)))
            for value, figure in zip(row, figures.split(), strict=True)
        )
        for row, figures in zip(rows, printed, strict=True)
    ]


@pytest.mark.parametrize("driver", ["llvmpipe", "softpipe"])
def test_the_gpu_gives_the_printed_figures(need, driver):
    need(driver)
    chain = run("clip", driver, model=MODELVIEW, view=np.eye(4), projection=PROJECTION)
    window = run("window", driver, mvp=MVP, viewport=[0, 0, 800, 600], depth_range=[0, 1])
    assert rounded_like(chain, CLIP) == CLIP
    assert rounded_like(run("premultiplied", driver, mvp=MVP), CLIP) == CLIP
    assert rounded_like(window, WINDOW) == WINDOW
    assert run("inside", driver, mvp=MVP) == [1, 0, 0]


def test_a_real_render_draws_the_first_vertex_and_clips_the_others():
    # Just short of the far plane: it shows that nothing but that plane stops the third vertex.
    points = [*POINTS, [1.5, 1.6, -1000, 1]]
    job = json.dumps({"size": [800, 600], "mvp": MVP.tolist(), "points": points})
    command = [Path(__file__).with_name("render.py"), PIPELINE / "premultiplied.vert", job]
    environment = os.environ | entry("llvmpipe").environment()
    drawn = json.loads(subprocess.check_output([sys.executable, *command], env=environment))
    [[x, y, depth]], behind, beyond, nearer = drawn
    assert (x, y, f"{depth:.6f}") == (746, 411, "0.990639")
    assert behind == beyond == []
    assert [pixel[:2] for pixel in nearer] == [[729, 310]]
