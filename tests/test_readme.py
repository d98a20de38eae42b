"""The manual's commands print what it says they do, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = {
    page: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
}
README, TUTORIAL = PAGES[ROOT / "README.md"], PAGES[ROOT / "docs" / "tutorial.md"]
# A fenced block's language and text, after the name of its file if the page says to save it.
BLOCK = re.compile(r"(?:this\s+as\s+`(\S+)`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


class Reader:
    """Does as a page says, in a folder of its own."""

    def __init__(self, folder):
        self.folder, self.status = folder, None
        # What the pages show is the same in a smaller run, which is much quicker.
        self.options = "--matrices=4 --vertices=16 --jobs=1"

    def follow(self, page):
        """Save the page's files and run its console blocks. Gives the number of commands."""
        commands = 0
        for file, language, text in BLOCK.findall(page):
            if file:
                (self.folder / file).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / file).write_text(text, encoding="utf-8")
            elif language == "console":
                for entry in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                    command, _, shown = entry.partition("\n")
                    printed = self.run(command)
                    assert matches(shown, printed), f"$ {command}\n{printed}"
                    commands += 1
        return commands

    def run(self, command):
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        command = re.sub(r"glsl-harness (check|fix)", rf"\g<0> {self.options}", command)
        done = subprocess.run(
            ["sh", "-c", command.replace("$?", str(self.status))],
            cwd=self.folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            encoding="utf-8",
        )
        assert "Traceback" not in done.stderr
        self.status = done.returncode
        return done.stdout


def matches(shown, printed):
    """A line of three dots stands for any lines, and three dots within a line for any text."""
    pattern = ""
    for line in shown.splitlines():
        parts = map(re.escape, line.split("..."))
        pattern += r"(?:.*\n)*?" if line == "..." else ".*".join(parts) + "\n"
    return bool(re.fullmatch(pattern, printed))


def blocks(page, language):
    return [text for _, own, text in BLOCK.findall(page) if own == language]


def prose(page):
    return BLOCK.sub("", page)


def anchors(page):
    """As GitHub makes them of headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def reader(need, tmp_path):
    need("llvmpipe")
    return Reader(tmp_path)


def test_only_dots_stand_for_other_output():
    assert matches("a ...\n...\nc\n", "a b\n\nb\nc\n")
    assert not any(matches("a ...\nc\n", printed) for printed in ("a \nb\nc\n", "a \nc\nd\n"))


def test_the_readme_runs_as_printed(reader, monkeypatch):
    reader.options = ""
    shutil.copytree(ROOT / "examples", reader.folder / "examples")
    assert blocks(README, "glsl") == [(ROOT / "examples" / "lit.vert").read_text()]
    assert (reader.follow(README), reader.status) == (3, 1)
    monkeypatch.chdir(reader.folder)
    [example] = blocks(README, "python")
    exec(example, {})


@pytest.mark.slow
def test_the_readmes_commands_mend_a_project(reader, write):
    write("assets/lit.vert", blocks(README, "glsl")[0])
    check, fix = re.findall(r"^glsl-harness .*", README, re.MULTILINE)
    for command, status in ((check, 1), (fix, 0), (check, 0)):
        printed = reader.run(command)
        assert reader.status == status, printed
    targets = re.findall(r"^make (\w+)", README, re.MULTILINE)
    assert targets == ["check", "test"]
    assert all(f"\n{target}:" in (ROOT / "Makefile").read_text() for target in targets)


def test_the_tutorial_ends_in_a_green_job_that_can_turn_red(reader):
    (reader.folder / ".git").mkdir()
    assert reader.follow(TUTORIAL) > 10
    (reader.folder / ".git").rmdir()  # a checkout in a container that has no git lacks it
    [workflow] = blocks(TUTORIAL, "yaml")
    *steps, review = re.findall(r"\.venv/bin/(glsl-harness .*)", workflow)
    job = " && ".join(steps)
    assert "no change" in reader.run(job)
    assert reader.status == 0
    git = "git -c user.name=A -c user.email=a@example.com -c commit.gpgsign=0"
    reader.run(f"git init && git add . && {git} commit -m Base && git branch origin/base")
    (reader.folder / "shaders" / "skinned.vert").unlink()
    assert "Missing results" in reader.run(job)
    assert reader.status == 1
    assert "skinned.vert: it has gone" in reader.run(f"GITHUB_BASE_REF=base; {review}")


@pytest.mark.parametrize(
    ("name", "status"), [("diagnosis.md", 0), ("diff.md", 0), ("formulas.md", 1)]
)
def test_a_pages_example_runs_as_printed(reader, name, status):
    assert reader.follow(PAGES[ROOT / "docs" / name])
    assert reader.status == status


@pytest.mark.slow
def test_the_odd_driver_is_the_one_that_the_manual_names(reader, need):
    need("softpipe", "webgl")
    page = PAGES[ROOT / "docs" / "regression-checks.md"]
    assert reader.follow(re.sub(r"[\d,]+ ULP on", "... ULP on", page)) == 2


def test_every_link_leads_to_a_file_and_a_heading():
    links = [
        (page, link)
        for page, text in PAGES.items()
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`.*?`", "", prose(text)))
    ]
    assert len(links) > 100
    broken = []
    for page, link in links:
        name, _, anchor = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        if not target.exists() or (anchor and anchor not in anchors(PAGES.get(target, ""))):
            broken.append(f"{page.name}: {link}")
    assert not broken, "\n".join(broken)


def test_every_file_of_the_project_that_is_named_exists():
    named = r"\b(?<![/.-])(?:harness|scripts|tests|benchmarks|examples)/[\w/*.-]*\w"
    paths = [(page.name, path) for page, text in PAGES.items() for path in re.findall(named, text)]
    assert len(paths) > 20
    assert [(page, path) for page, path in paths if not any(ROOT.glob(path))] == []


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\((docs/\S+\.md)\)", README.partition("## Manual")[2]))
    assert listed == {f"docs/{page.name}" for page in ROOT.glob("docs/*.md")}
