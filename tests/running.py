"""Small runs on llvmpipe, for tests that read a whole record and not only its verdict."""

import shutil
from functools import cache
from pathlib import Path

from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import Discovery, discover
from harness.runner import batch

TESTS = Path(__file__).parent
SIZES = {"matrices": 8, "vertices": 16}
SMALL = ["--driver=llvmpipe", "--jobs=1", *(f"--{name}={size}" for name, size in SIZES.items())]


def record_of(*paths, **settings):
    pool = shared_pool()
    found = Discovery(discover(paths))
    return batch.run_found(pool, ["llvmpipe"], found, Settings(**SIZES | settings), jobs=1)


def check_of(path, **settings):
    [check] = record_of(path, **settings).checks
    return check


@cache
def stored_check(path):
    """Of a file in the repository. Several tests share it, so none may change it."""
    return check_of(path)


def rules_of(findings):
    return sorted({finding.rule for finding in findings})


def copy_of(path, folder, text=None, name=None):
    """A shader in another folder, with whatever it may include."""
    folder.mkdir(parents=True, exist_ok=True)
    for included in path.parent.glob("*.inc"):
        shutil.copy(included, folder)
    copy = folder / (name or path.name)
    copy.write_text(text or path.read_text("utf-8"), encoding="utf-8")
    return copy
