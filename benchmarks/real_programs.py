"""Score the pairing and the checks of whole programs against benchmarks/programs.toml.

Usage: python -m benchmarks.real_programs FOLDER, which holds each repository as OWNER+NAME.
"""

import os
import statistics
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit

from harness.base.settings import Settings
from harness.drivers import table
from harness.drivers.interface import Driver
from harness.project.discover import discover
from harness.project.opening import Opening, listing_for, open_shader
from harness.project.pairing import Partner, pairings_of
from harness.project.target import Target
from harness.record.results import Check
from harness.runner.outcome import check_shader

LABELS = Path(__file__).with_name("programs.toml")


def target_of(vertex: str) -> Target:
    file, _, name = vertex.partition(":")
    targets = discover([Path(file)])
    return next((each for each in targets if each.label == name), targets[0])


def pairing_outcome(program: dict[str, Any], target: Target) -> str:
    """Stages in one file are told apart by their names, where the label gives those."""
    spec = Opening(target, Settings()).spec
    found = pairings_of(spec, target.label, listing_for(target, spec)).programs
    labelled = [name.partition(":") for stages in program["others"] for name in stages]

    def is_labelled(partner: Partner) -> bool:
        names = [name for file, _, name in labelled if os.path.samefile(file, partner.text.file)]
        is_a_string = target.label and not partner.name.startswith("its ")
        return bool(names) and (partner.name in names or not is_a_string)

    if not found:
        return "not paired"
    is_right = all(is_labelled(partner) for each in found for partner in each.partners)
    return "paired" if is_right else "paired wrongly"


def timed(driver: Driver, target: Target, *opened: Any) -> tuple[Check, float]:
    start = time.process_time()
    check = check_shader(driver, lambda _: None, "llvmpipe", target, Settings(), *opened)
    return check, time.process_time() - start


def main(folder: Path) -> None:
    os.environ["MESA_SHADER_CACHE_DISABLE"] = "true"
    driver, counts, times = table.start("llvmpipe"), Counter[str](), []
    for program in tomlkit.loads(LABELS.read_text("utf-8")).unwrap()["programs"]:
        os.chdir(folder / program["repository"].replace("/", "+"))
        target = replace(target_of(program["vertex"]), search=1)
        paired = pairing_outcome(program, target)
        # A shader that is opened in any other way is checked alone.
        alone, least = timed(driver, target, lambda *arguments: open_shader(*arguments))
        whole, taken = timed(driver, target)
        counts.update([paired, f"{program['label']}: {alone.verdict} alone, {whole.verdict} whole"])
        if paired == "paired" and alone.outputs:
            times.append((taken, least))
        print(program["repository"], program["vertex"], program["label"], paired, whole.verdict)
        known = [each.text for each in (*alone.findings, *alone.warnings)]
        for finding in (*whole.findings, *whole.warnings):
            if finding.text not in known:
                print("   ", finding.text.partition("\n")[0])
    print(*(f"{count:3} {name}" for name, count in sorted(counts.items())), sep="\n")
    total = sum(taken for taken, _ in times) / sum(least for _, least in times)
    median = statistics.median(taken / least for taken, least in times)
    print(f"Over the vertex shader alone: {total:.2f} in all, and {median:.2f} at the median.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
