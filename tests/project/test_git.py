"""A search leaves out what git ignores, and nothing else."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from harness.project.discover import find

FILES = [
    f"{folder}{name}.vert"
    for folder in ("", "a/", "b/", "a/b/", "a/a/", "b/a/b/", "gen/")
    for name in ("x", "y")
]
PATTERNS = (
    *("*", "*/", "/*", "**", "a", "a/", "/a", "a/*", "a/**", "a/**/", "**/b", "**/b/**", "a/b"),
    *("b/", "*.vert", "x.vert", "/y.vert", "a/*.vert", "*/x.vert", "[ab]", "gen", "a/**/y.vert"),
)


@pytest.fixture
def git(missing, project):
    if not shutil.which("git"):
        missing("git is not installed")
    own = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}

    def git(*arguments):
        command = ["git", "-c", "user.name=A", "-c", "user.email=a@example.com", *arguments]
        return subprocess.run(command, check=True, env=own, capture_output=True, text=True).stdout

    return git


def found(folder="."):
    return {Path(os.path.relpath(t.path)).as_posix() for t in find([Path(folder)]).targets}


@pytest.mark.parametrize("seed", range(4))
def test_random_rules_leave_out_what_git_does(seed, git, project, glsl_texts):
    project(dict.fromkeys(FILES, glsl_texts.plain))
    git("init")
    rng = random.Random(seed)

    def rules(most):
        chosen = rng.sample(PATTERNS, rng.randint(0, most))
        return "\n".join(rng.choice(("", "", "!")) + pattern for pattern in chosen)

    for _ in range(100):
        files = {".gitignore": rules(5), "a/.gitignore": rules(2)}
        project(files)
        kept = set(git("ls-files", "--others", "--exclude-standard", "*.vert").split())
        # If git ignores every shader in a folder, they are all checked.
        assert found() == (kept or set(FILES)), files
        below = {name for name in kept if name.startswith("a/b/")}
        assert found("a/b") == (below or {"a/b/x.vert", "a/b/y.vert"}), files
        assert not find([Path("a/b")]).passed_over.keys() - {"ignored by git"}


def test_an_allow_list_needs_no_repository(git, project, glsl_texts):
    project(dict.fromkeys(["a.vert", "src/deep/b.vert", "src/c.vs"], glsl_texts.plain))
    project({".gitignore": "/*\n!/a.vert\n!/src\nsrc/**\n!src/**/\n!src/**/*.vert"})
    assert found() == {"a.vert", "src/deep/b.vert"}
    assert not os.path.exists(".git")


@pytest.fixture
def tracked(git, project, glsl_texts):
    """A repository that tracks one of the two shaders in an ignored folder."""
    project(dict.fromkeys(["r/a.vert", "r/bin/b.vert", "r/bin/c.vert"], glsl_texts.plain))
    project({"r/.gitignore": "bin/"})
    git("init", "r")
    git("-C", "r", "add", "-f", ".gitignore", "a.vert", "bin/b.vert")
    return {"r/a.vert", "r/bin/b.vert"}


@pytest.mark.parametrize("option", ["--index-version=4", "--split-index"])
def test_a_tracked_file_is_found_in_any_kind_of_index(option, tracked, git):
    git("-C", "r", "update-index", option)
    assert found("r") == tracked


def test_a_tracked_file_is_found_in_a_worktree(tracked, git):
    git("-C", "r", "commit", "-m", "Add shaders")
    git("-C", "r", "worktree", "add", "../w")
    assert found("w") == {"w/a.vert", "w/bin/b.vert"}


def test_a_nested_repository_has_rules_of_its_own(tracked, git, project, monkeypatch):
    project({".gitignore": "a.vert"})
    git("init")
    monkeypatch.setenv("GIT_DIR", os.path.abspath(".git"))  # as in a hook
    assert found() == tracked


def test_a_tracked_file_is_found_below_a_package_in_the_repository(tracked, project):
    project({"r/bin/pyproject.toml": "", "r/bin/.gitignore": "b.vert"})
    assert found("r/bin") == {"r/bin/b.vert", "r/bin/c.vert"}


def test_git_runs_no_program_that_the_repository_names(tracked, git, tmp_path):
    git("-C", "r", "config", "core.fsmonitor", f"touch '{tmp_path / 'ran'}'; false")
    assert found("r") == tracked
    assert not os.path.exists("ran")


def test_without_git_nothing_is_ignored_and_the_search_says_so(tracked, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert found("r") == {*tracked, "r/bin/c.vert"}
    [note] = find([Path("r")]).notes
    assert "it is not installed" in note


def test_nothing_is_ignored_in_a_repository_that_git_cannot_read(tracked, project):
    project({"r/.git/index": "damaged"})
    assert found("r") == {*tracked, "r/bin/c.vert"}
    [note] = find([Path("r")]).notes
    assert "index" in note
