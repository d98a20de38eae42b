"""The processor time of the real shaders in benchmarks/real/, against an earlier release's."""

import compileall
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import HERE, Figure, cost_of, options
from benchmarks.real_shaders import read_list

BASELINE = "22c339a"  # release 0.2.1

_TITLE = "real vertex shaders, over the baseline"
_QUICK_SHARE = 10


def measure() -> Iterator[Figure]:
    runs = list(_runs(options.real).items()) if options.real else []
    if not runs:
        yield Figure(_TITLE, "not measured: --real names no folder of their checkouts")
        return
    runs = runs[:: _QUICK_SHARE if options.quick else 1]
    with tempfile.TemporaryDirectory() as folder:
        baseline = _command(_unpacked(options.baseline, Path(folder)))
        commands = _command(HERE.parent, "benchmarks.alone"), baseline
        for command in commands:  # one that cannot start would look very fast
            cost_of(*command, "check", HERE / "lit.vert")
        # The two take turns, so that a busy spell hits them alike.
        times = [[_seconds(each, *place, paths) for each in commands] for place, paths in runs]
    now, then = sum(pair[0] for pair in times), sum(pair[1] for pair in times)
    count = sum(len(paths) for _, paths in runs)
    measured = f"{now:.1f} s against {then:.1f} s, for {count} shaders in {len(runs)} commands"
    yield Figure(_TITLE, measured, now / then, 0.6)
    (now, then), ((checkout, _), paths) = max(zip(times, runs, strict=True))
    measured = f"{now:.1f} s against {then:.1f} s, for {len(paths)} of {checkout.name}"
    yield Figure("the slowest of those commands", measured, now / then)


def _runs(folder: Path) -> dict[tuple[Path, tuple[str, ...]], list[str]]:
    """One command for the shaders of a checkout that take the same options."""
    runs: dict[tuple[Path, tuple[str, ...]], list[str]] = {}
    for path in sorted((HERE / "real").glob("*.toml")):
        for entry in read_list(path):
            checkout = entry.checkout(folder)
            if (checkout / entry.path).is_file():
                runs.setdefault((checkout, tuple(entry.options)), []).append(f"./{entry.path}")
    return runs


def _unpacked(revision: str, folder: Path) -> Path:
    command = ["git", "archive", "--format=zip", revision, "harness", "glsl_harness"]
    done = subprocess.run(command, cwd=HERE.parent, capture_output=True)
    if done.returncode:
        sys.exit(f"no baseline {revision}: {done.stderr.decode(errors='replace').strip()}")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    compileall.compile_dir(folder, quiet=1)
    return folder


def _command(tree: Path, module: str = "glsl_harness.cli.main") -> list[str]:
    """The command as a source tree has it. Its workers inherit the path."""
    start = f"import sys; sys.path[0] = sys.argv.pop(1); from {module} import main"
    return [sys.executable, "-c", f"{start}; sys.exit(main())", os.path.abspath(tree)]


def _seconds(start: list[str], checkout: Path, words: tuple[str, ...], paths: list[str]) -> float:
    command = (*start, "check", *paths, *words, "--jobs=1")
    return cost_of(*command, status=None, folder=checkout).processor
