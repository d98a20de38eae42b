"""How the time of `fix` grows with the number of failing shaders in one host file."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.common import COMMAND, LIT, Figure, best_in_turn, cost_of

_FEW_SHADERS = 10


def measure() -> Iterator[Figure]:
    few, many = best_in_turn(1, *(partial(_fix, n * _FEW_SHADERS) for n in (1, 10)))
    name = f"`fix`, {10 * _FEW_SHADERS} failing shaders in one file over {_FEW_SHADERS}"
    yield Figure(name, f"{many:.2f} s against {few:.2f} s", many / few, 12)


def _fix(count: int) -> float:
    """The processor time to mend so many shaders, all different so that no cache knows them."""
    wrong = LIT.read_text(encoding="utf-8").replace(
        "transpose(inverse(mat3(model)))", "mat3(model)"
    )
    shaders = (wrong.replace("* aNormal;", f"* aNormal * {n + 2}.0;") for n in range(count))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shaders.js")
        text = "".join(f"const vs{n} = `{shader}`;\n" for n, shader in enumerate(shaders))
        path.write_text(text, encoding="utf-8")
        cost = cost_of(COMMAND[0], "fix", "--jobs=1", path)
        if path.read_text(encoding="utf-8").count("inverse(") != count:
            raise SystemExit(f"fix did not mend each of the {count} shaders")
    return cost.processor
