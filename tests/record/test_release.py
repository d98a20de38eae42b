"""Records that earlier releases saved show no regression against a run of today's code.

records/release-0.1.json is that release's run of its catalogue and of inferred/, at the SIZES.
Shaders that came to inferred/ later are held only to the release itself, where git has it.
release-0.1-correct.json.gz is its run of correct/. release-0.2.1.json.gz is the run by commit
22c339a of the catalogue, with inferred/ and correct/ copied into it.
"""

import gzip
import io
import os
import shutil
import subprocess
import sys
import tarfile
from dataclasses import replace
from pathlib import Path

import pytest

from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import catalogue, discover
from harness.record.compare import compare
from harness.record.storage import load_record, loads
from harness.report.changes import comparison_text
from harness.runner import batch

HERE = Path(__file__).parent
COMMIT = "016b883"
SIZES = {"matrices": 4, "vertices": 8}
SAVED = load_record(HERE / "records" / "release-0.1.json")
# Every bone of a palette is sampled now, and each instance has a matrix of its own.
# Vertices that are pulled from a buffer are now fed too.
MAY_BE_RESAMPLED = ("skin", "bone", "instanc", "pulled")


@pytest.fixture(scope="module")
def new(need, tmp_path_factory):
    need("llvmpipe")
    folder = shutil.copytree(catalogue(), tmp_path_factory.mktemp("today") / "shaders")
    for name in ("inferred", "correct"):
        shutil.copytree(HERE / name, folder / name)
    targets = discover([folder])
    pool = shared_pool()
    return batch.run(pool, pool.select(["llvmpipe"]), targets, Settings(**SIZES, recording=True))


def on_the_shaders_of(old, new):
    names = {check.shader for check in old.checks}
    return replace(new, checks=[check for check in new.checks if check.shader in names])


def assert_same_samples(saved, new, *digests):
    """A comparison forgives a release for other samples, so this must see them."""
    results = {(result.shader, result.cell): result for result in new.results}
    adapted = {check.shader: check.adapted_digest for check in new.checks}
    for old in saved.results:
        now = results[old.shader, old.cell]
        assert old.digests["shader"] in (now.digests["shader"], adapted[old.shader]), old
        assert now.expected == old.expected, old
        if any(now.digests[name] != old.digests[name] for name in ("inputs", *digests)):
            assert any(word in old.shader for word in MAY_BE_RESAMPLED), old
        elif old.expected:
            assert now.status == old.status, old


def test_the_saved_record_has_the_same_shaders_samples_and_statuses(new):
    assert_same_samples(SAVED, new)


def test_the_saved_record_shows_no_change(new):
    comparison = compare(SAVED, on_the_shaders_of(SAVED, new))
    # Another Mesa, or another processor, may round differently.
    same_driver = SAVED.drivers == new.drivers
    assert comparison.exit_status(fail_on_drift=same_driver) == 0, comparison_text(comparison)
    assert comparison.compared > 1000
    assert not same_driver or not comparison.changes, comparison_text(comparison)


@pytest.mark.parametrize(("name", "shaders"), [("release-0.1-correct", 10), ("release-0.2.1", 130)])
def test_a_baseline_shows_no_regression(new, name, shaders):
    old = loads(gzip.decompress((HERE / "records" / f"{name}.json.gz").read_bytes()).decode(), name)
    comparison = compare(old, replace(on_the_shaders_of(old, new), harness="a later release"))
    assert len(old.checks) == len(comparison.new.checks) == shaders
    assert comparison.compared > 10 * shaders
    assert comparison.exit_status() == 0, comparison_text(comparison)

    # A comparison forgives a new release its weaker claims. What passed must need no forgiving.
    old.checks = [check for check in old.checks if check.verdict == "pass"]
    now = on_the_shaders_of(old, new)
    assert [check.shader for check in now.checks if check.exit_status()] == []
    if old.harness != "0.1.0":  # which recorded too little of what it claimed
        comparison = compare(old, replace(now, harness=old.harness))
        assert comparison.exit_status() == 0, comparison_text(comparison)


def test_the_release_itself_shows_no_change_on_this_machine(new, tmp_path):
    command = ["git", "-C", HERE.parents[1], "archive", COMMIT, "harness", "shaders"]
    archive = subprocess.run(command, capture_output=True).stdout if shutil.which("git") else b""
    if not archive:
        pytest.skip(f"this checkout has no commit {COMMIT}")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        for member in filter(tarfile.TarInfo.isfile, files):
            (tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / member.name).write_bytes(files.extractfile(member).read())
    shutil.copytree(HERE / "inferred", tmp_path / "shaders" / "inferred")
    folders = [f"shaders/{name}" for name in ("inferred", "memory", "lighting", "pipeline")]
    command = [sys.executable, "-m", "harness", "check", *folders, "--driver=llvmpipe"]
    command += [*(f"--{name}={size}" for name, size in SIZES.items()), "--json=old.json"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    old = load_record(tmp_path / "old.json")
    comparison = compare(old, on_the_shaders_of(old, new))
    assert old.harness == "0.1.0"
    assert_same_samples(old, new, "outputs")
    assert not comparison.changes, comparison_text(comparison)
    assert comparison.exit_status(fail_on_drift=True) == 0
