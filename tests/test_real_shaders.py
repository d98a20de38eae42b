"""The scorer of labelled shaders counts right verdicts, questions and wrong verdicts apart."""

import subprocess
import sys
from pathlib import Path

import pytest

ENTRY = """
[[shader]]
repository = "owner/name"
commit = "0"
path = "{}.vert"
options = ["-DRIGHT=1", "-Iinclude"]
label = "{}"
reason = "as written"
"""


@pytest.mark.slow
def test_each_kind_of_miss_is_counted_and_listed(need, normal_shader, write, tmp_path):
    need("llvmpipe")
    write("owner+name/include/body.glsl", "world_normal = normal * inverse(mat3(matrix));")
    normal_shader("owner+name/right.vert", '\n#if RIGHT\n#include "body.glsl"\n#endif\n')
    normal_shader("owner+name/wrong.vert", "wrong")
    normal_shader("owner+name/broken.vert", "broken")
    names = ("right", "wrong", "broken", "absent")
    labels = write("labels.toml", "".join(ENTRY.format(name, "pass") for name in names))
    command = [sys.executable, "-m", "benchmarks.real_shaders", tmp_path, labels]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 1
    assert "right verdicts: 1 of 3 (33%)" in done.stdout
    assert "questions: 1 of 3 (33%)\n    owner/name broken.vert: ask" in done.stdout
    assert "wrong verdicts: 1 of 3 (33%)\n    owner/name wrong.vert: fail" in done.stdout
    assert "not found: owner/name@0 absent.vert" in done.stdout
