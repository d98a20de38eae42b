"""Searching a large tree for shaders, beside grep on the same tree."""

import os
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .common import LIT, Figure, best_in_turn, cost_of

FILES = 50_000
_PER_FOLDER = 20
_PER_SHADER = 500
_SUFFIXES = (".cpp", ".h", ".js", ".ts", ".py", ".html", ".txt", ".cmake")
_LINE = 'if (count > limit) { report("too many", count); } // as before\n'
_IGNORED = "build/\n*.o\n*.log\n/dist\n**/cache/\n!keep.log\n"
# The whole of a process, as grep's time is: Python's start and the imports count too.
_SEARCH = (
    "import sys; from pathlib import Path; from glsl_harness.project.discover import find;"
    "sys.exit(len(find([Path(sys.argv[1])]).targets) != int(sys.argv[2]))"
)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as top:
        shaders = _make_tree(Path(top))
        ours, grep = best_in_turn(
            3,
            lambda: cost_of(sys.executable, "-c", _SEARCH, top, shaders).processor,
            lambda: cost_of("grep", "-rl", "gl_Position", top).processor,
        )
    measured = f"{ours:.2f} s for {FILES:,} files and {shaders} shaders; grep -rl {grep:.2f} s"
    yield Figure("searching a tree, over grep", measured, ours / grep, at_most=5)


def _make_tree(top: Path) -> int:
    """Source files of 0.1 to 8 kB, every one of which must be read. Gives the number of shaders."""
    rng, shader = random.Random(0), LIT.read_text(encoding="utf-8")
    forms = ((".vert", shader), ("_vs.glsl", shader), (".js", f"const vertex = `{shader}`;"))
    (top / ".gitignore").write_text(_IGNORED, encoding="utf-8")
    for index in range(FILES):
        folder = os.path.join(top, f"part{index // 1000}", f"unit{index // _PER_FOLDER}")
        if index % _PER_FOLDER == 0:
            os.makedirs(folder)
        suffix, text = rng.choice(_SUFFIXES), _LINE * rng.randint(2, 128)
        if index % _PER_SHADER == 0:
            suffix, text = rng.choice(forms)
        with open(os.path.join(folder, f"file{index}{suffix}"), "wb") as file:
            file.write(text.encode())
    return FILES // _PER_SHADER
