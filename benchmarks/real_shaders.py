"""Score the verdicts on real shaders against the labels in benchmarks/real/*.toml.

FOLDER holds a checkout of each listed repository, at its commit, as FOLDER/OWNER+NAME.
The exit status is 1 if a verdict is wrong, and 2 if nothing could be scored.
"""

import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError

from benchmarks.common import COMMAND, HERE
from harness.record.storage import load_record
from harness.report.wording import printable

# A label, or an answer, by the exit status that means it.
ANSWERS = ("pass", "fail", "ask")


class Entry(NamedTuple):
    """One labelled shader of a list."""

    repository: str
    commit: str
    path: str
    label: str
    reason: str = ""
    options: Sequence[str] = ()  # -D and -I words; folders are relative to the checkout

    def checkout(self, folder: Path) -> Path:
        return folder / self.repository.replace("/", "+")


class Outcome(NamedTuple):
    """What the command made of an entry."""

    entry: Entry
    answer: str  # one of ANSWERS, or "crash" for a run that ended in any other way
    has_fix: bool
    said: str

    @property
    def kind(self) -> str:
        if self.answer == self.entry.label:
            return "right"
        return "question" if self.answer == "ask" else "wrong"


def read_list(path: Path) -> list[Entry]:
    try:
        tables = tomlkit.parse(path.read_text(encoding="utf-8")).unwrap().get("shader", [])
        entries = [Entry(**table) for table in tables]
    except (OSError, TOMLKitError, TypeError) as error:
        raise ValueError(f"{path}: not a list of [[shader]] entries: {error}") from None
    for entry in entries:
        if entry.label not in ANSWERS:
            raise ValueError(f"{path}: the label of {entry.path} is not one of {ANSWERS}")
    return entries


def run(folder: Path, entry: Entry) -> Outcome:
    """One whole command for each shader, from the root of its checkout, as its author would."""
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch) / "run.json"
        command = [*COMMAND, f"./{entry.path}", *entry.options, "--jobs=1", f"--json={saved}"]
        done = subprocess.run(
            command, cwd=entry.checkout(folder), capture_output=True, text=True, errors="replace"
        )
        checks = load_record(saved).checks if saved.exists() else []
    findings = [finding for check in checks for finding in check.findings]
    crashed = "Traceback" in done.stderr or any(
        check.verdict in ("crash", "timeout") or "a fault in glsl-harness" in check.message
        for check in checks
    )
    answer = "crash" if crashed or done.returncode not in (0, 1, 2) else ANSWERS[done.returncode]
    texts = [*(f.text for f in findings), *(c.message for c in checks), done.stderr]
    said = next(filter(None, texts), "").strip().partition("\n")[0]
    return Outcome(entry, answer, any(finding.fix for finding in findings), said)


def score(name: str, outcomes: list[Outcome]) -> str:
    def share(part: Sequence[Outcome], whole: Sequence[Outcome]) -> str:
        return f"{len(part)} of {len(whole)} ({len(part) / len(whole):.0%})"

    lines = [f"{name}:"]
    titles = {"right": "right verdicts", "question": "questions", "wrong": "wrong verdicts"}
    for kind, title in titles.items():
        own = [outcome for outcome in outcomes if outcome.kind == kind]
        lines.append(f"  {title}: {share(own, outcomes)}")
        for entry, answer, _, said in own if kind != "right" else ():
            lines.append(f"    {entry.repository} {entry.path}: {answer}, labelled {entry.label}")
            lines += [f"      {text}" for text in (entry.reason, said) if text]
    if caught := [o for o in outcomes if o.answer == o.entry.label == "fail"]:
        fixed = [outcome for outcome in caught if outcome.has_fix]
        lines.append(f"  failing shaders with a verified fix: {share(fixed, caught)}")
    return "\n".join(lines)


def main() -> int:
    parser = ArgumentParser("python -m benchmarks.real_shaders", description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("lists", metavar="LIST", type=Path, nargs="*", help="by default, all")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    paths = options.lists or sorted((HERE / "real").glob("*.toml"))
    try:
        lists = {path.stem: read_list(path) for path in paths}
    except ValueError as error:
        parser.error(str(error))
    scored: list[Outcome] = []
    for name, entries in lists.items():
        present = [e for e in entries if (e.checkout(options.folder) / e.path).is_file()]
        with ThreadPoolExecutor(max(1, options.jobs)) as pool:
            outcomes = list(pool.map(partial(run, options.folder), present))
        print(printable(score(name, outcomes) if outcomes else f"{name}:"))
        for entry in entries:
            if entry not in present:
                print(printable(f"  not found: {entry.repository}@{entry.commit} {entry.path}"))
        scored += outcomes
    return int(any(outcome.kind == "wrong" for outcome in scored)) if scored else 2


if __name__ == "__main__":
    sys.exit(main())
