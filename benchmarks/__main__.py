"""Usage: python -m benchmarks [throughput] [latency] [scale]. Exits 1 if a target is missed."""

import compileall
import os
import sys
from pathlib import Path

import harness
from benchmarks import latency, scale, throughput
from benchmarks.common import Figure

PARTS = {"throughput": throughput.measure, "latency": latency.measure, "scale": scale.measure}


def line(figure: Figure) -> str:
    ratio = "" if figure.value is None else f"{figure.value:.2f}×"
    target = f"at least {figure.at_least:g}" if figure.at_least else ""
    target += f"at most {figure.at_most:g}" if figure.at_most < float("inf") else ""
    verdict = "MISSED" if figure.missed else ""
    return f"{figure.name:36}{ratio:>8}  {target:12} {figure.measured}  {verdict}".rstrip()


def main(names: list[str]) -> int:
    if not set(names) <= PARTS.keys():
        sys.exit(__doc__)
    os.environ |= {"MESA_SHADER_CACHE_DISABLE": "true", "LIBGL_ALWAYS_SOFTWARE": "1"}
    # As pip does on installing; numpy and moderngl have had it done.
    compileall.compile_dir(Path(harness.__file__).parent, quiet=1)
    missed = False
    for name in names or PARTS:
        for figure in PARTS[name]():
            print(line(figure), flush=True)
            missed |= figure.missed
    return int(missed)


sys.exit(main(sys.argv[1:]))
