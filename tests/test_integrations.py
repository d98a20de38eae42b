"""The hook, the CI job and the set-up that the project gives its users."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
# The oldest major version of each action that the manual may name.
ACTIONS = {
    "actions/checkout": 7,
    "actions/upload-artifact": 7,
    "github/codeql-action/upload-sarif": 4,
}


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_hook_runs_though_a_commit_only_deletes():
    assert "\n  always_run: true\n" in read(".pre-commit-hooks.yaml")


def test_the_tutorials_job_has_git_before_its_checkout():
    before_checkout = read("docs/tutorial.md").partition("uses: actions/checkout")[0]
    assert re.search(r"apt-get install -y .*\bgit\b", before_checkout)


def test_the_manual_names_current_actions():
    used = re.findall(r"uses: (\S+)@v(\d+)", read("docs/tutorial.md") + read("docs/projects.md"))
    assert {name for name, _ in used} == ACTIONS.keys()
    assert all(int(version) >= ACTIONS[name] for name, version in used)


def test_arm_linux_is_told_what_compiles_moderngl():
    for name in ("README.md", "docs/tutorial.md", "docs/drivers.md", "scripts/setup.sh"):
        assert "g++ python3-dev" in read(name), name
