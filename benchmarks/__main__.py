"""Measure the named parts, or all of them. The exit status is 1 if a target is missed."""

import compileall
import os
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import harness
from benchmarks import (
    caching,
    fixing,
    functions,
    latency,
    real_time,
    scale,
    search,
    throughput,
    tracing,
    undefined,
)
from benchmarks.common import Figure, options

GROUPS: dict[str, dict[str, Callable[[], Iterator[Figure]]]] = {
    "throughput": {
        "one-output": partial(throughput.measure, throughput.ONE_OUTPUT),
        "piglit": throughput.against_piglit,
        "lit": partial(throughput.measure, throughput.THREE_OUTPUTS),
        "skinned": partial(throughput.measure, throughput.SKINNING),
        "functions": functions.measure,
    },
    "latency": {
        "passing": latency.passing,
        "failing": latency.failing,
        "project": latency.project,
        "undefined": undefined.measure,
        "cache": caching.measure,
        "real": real_time.measure,
    },
    "scale": {
        "cores": scale.cores,
        "drivers": scale.drivers,
        "shaders": scale.shaders,
        "fix": fixing.measure,
        "search": search.measure,
        "length": scale.length,
        "vertices": scale.vertices,
        "trace": tracing.measure,
    },
}
_HEAD = "| What | Ratio | Target | Measured |\n| --- | ---: | --- | --- |"


def row(figure: Figure) -> str:
    """In Markdown, as docs/evidence.md has it."""
    ratio = "" if figure.value is None else f"{figure.value:.2f}"
    target = f"at least {figure.at_least:g}" if figure.at_least else ""
    target += f"at most {figure.at_most:g}" if figure.at_most < float("inf") else ""
    target += ": **missed**" if figure.missed else ""
    return f"| {figure.name.strip()} | {ratio} | {target} | {figure.measured} |"


def main() -> int:
    known = [name for group, parts in GROUPS.items() for name in (group, *parts)]
    parser = ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PART", help=", ".join(known))
    parser.add_argument("--quick", action="store_true", help="a rough figure, from less work")
    parser.add_argument(
        "--shaders", nargs="+", type=Path, metavar="FOLDER", help="for the part `undefined`"
    )
    text = "holds a checkout of each repository of benchmarks/real/, as OWNER+NAME"
    parser.add_argument("--real", type=Path, metavar="FOLDER", help=text)
    text = "the git revision to time the real shaders against (default: release 0.2.1)"
    parser.add_argument("--baseline", default=real_time.BASELINE, metavar="REV", help=text)
    names = set(parser.parse_args(namespace=options).names)
    if unknown := names - set(known):
        parser.error(f"there is no part {unknown.pop()}; there are {', '.join(known)}")
    os.environ |= {"MESA_SHADER_CACHE_DISABLE": "true", "LIBGL_ALWAYS_SOFTWARE": "1"}
    os.environ["GLSL_HARNESS_NO_CACHE"] = "1"
    # As pip does on installing; numpy and moderngl have had it done.
    compileall.compile_dir(Path(harness.__file__).parent, quiet=1)
    print(_HEAD)
    missed = False
    for group, parts in GROUPS.items():
        for name, measure in parts.items():
            for figure in measure() if not names or names & {group, name} else ():
                print(row(figure), flush=True)
                missed |= figure.missed
    return int(missed)


sys.exit(main())
