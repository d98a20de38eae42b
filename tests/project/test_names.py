"""A shader's name in a record is the same with and without .git."""

import shutil

import pytest

from harness.record.compare import compare

FILES = ("assets/shaders/lit.vert", "shaders/sky.vert", "src/gfx/grid.vert")
NAMES = ["assets/shaders/lit.vert", "sky.vert", "src/gfx/grid.vert"]


@pytest.mark.parametrize("paths", [["."], ["assets/shaders", "shaders", "src"], FILES])
def test_from_the_top_of_the_project(paths, project, names):
    project(dict.fromkeys([*FILES, ".git/HEAD"], ""))
    assert names(*paths) == NAMES
    shutil.rmtree(".git")
    assert names(*paths) == NAMES


def test_from_any_folder_of_a_checkout(project, names, monkeypatch):
    project(dict.fromkeys([*FILES, ".github/workflows/ci.yml"], ""))
    monkeypatch.chdir("assets/shaders")
    assert names("lit.vert") == NAMES[:1]


def test_a_baseline_that_has_the_short_name_still_matches(project, run, glsl_texts, monkeypatch):
    project({FILES[0]: glsl_texts.plain})
    new = run("assets/shaders")
    monkeypatch.chdir("assets/shaders")
    old = run()
    old.record.harness = "0.1.0"
    assert (list(old.checks), list(new.checks)) == (["lit.vert"], NAMES[:1])
    comparison = compare(old.record, new.record)
    assert (comparison.changes, comparison.exit_status(fail_on_drift=True)) == ([], 0)


def test_a_baseline_does_not_miss_a_shader_that_git_ignores(project, run, glsl_texts):
    project(dict.fromkeys(["a.vert", "build/b.vert"], glsl_texts.plain))
    old = run()
    old.record.harness = "0.1.0"
    project({".gitignore": "build"})
    new = run()
    assert (len(old.checks), len(new.checks)) == (2, 1)
    assert compare(old.record, new.record).exit_status() == 0
