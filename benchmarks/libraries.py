"""Count how many of the library functions in benchmarks/functions.txt can be called.

FOLDER holds a checkout of each listed repository, at its commit, as FOLDER/OWNER+NAME.
The exit status is 1 if under 90% can, and 2 if a file is missing.
"""

import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import harness
from benchmarks.common import HERE
from harness.report.wording import printable

_TARGET = 0.9
_CASES = 16


class Entry(NamedTuple):
    """One function of the list."""

    files: list[Path]  # those that its library expects to come before it, and then its own
    signature: str
    uniforms: dict[str, float]


def read_list(folder: Path) -> Iterator[Entry]:
    checkout, before = folder, list[Path]()
    for line in (HERE / "functions.txt").read_text(encoding="utf-8").splitlines():
        first, _, rest = line.strip().partition(" ")
        if not first or first == "#":
            continue
        if not line.startswith(" "):
            checkout, before = folder / first.replace("/", "+"), []
        elif first == "after":
            before = [checkout / name for name in rest.split()]
        else:
            own, (signature, *settings) = checkout / first, rest.split(" with ")
            files = [*(before[: before.index(own)] if own in before else before), own]
            pairs = (setting.split("=") for setting in settings)
            yield Entry(files, signature, {name: float(value) for name, value in pairs})


def call(entry: Entry) -> Any:
    text = "".join(f'#include "{file.resolve().as_posix()}"\n' for file in entry.files)
    function = harness.function(text if entry.files[1:] else entry.files[0], entry.signature)
    return function(*function.samples(_CASES, low=0, high=1), uniforms=entry.uniforms)


def main() -> int:
    parser = ArgumentParser("python -m benchmarks.libraries", description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    entries = list(read_list(parser.parse_args().folder))
    for missing in (file for entry in entries for file in entry.files if not file.is_file()):
        parser.error(printable(f"{missing}: no such file"))
    warnings.simplefilter("ignore")  # of other functions in the same file
    called = 0
    for entry in entries:
        try:
            call(entry)
            called += 1
        except harness.HarnessError as error:
            print(printable(f"{entry.signature}: {str(error).splitlines()[0]}"), flush=True)
    print(f"{called} of {len(entries)} could be called")
    return int(called < _TARGET * len(entries))


if __name__ == "__main__":
    sys.exit(main())
