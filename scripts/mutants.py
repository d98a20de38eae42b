"""Mutate each catalogue shader, and count how many mutants the harness catches.

The harness and exact arithmetic each judge every mutant. The run fails where they disagree.
"""

import argparse
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from equivalence import Original
from exact_glsl import with_body
from mutation import Mutant, mutants

from harness.base.errors import HarnessError
from harness.base.files import write_text
from harness.base.settings import Settings
from harness.binding.rig import Rig
from harness.drivers.interface import Driver
from harness.project.discover import catalogue, discover
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.runner.pool import Pool
from harness.runner.process import Worker
from harness.scenes.cells import cells
from harness.verdict.claims import Claims
from harness.verdict.survey import Survey

# By whether the harness failed it, and whether it is equivalent.
OUTCOMES = {
    (True, False): "caught",
    (False, True): "equivalent",
    (False, False): "survived",
    (True, True): "false alarm",
}
NOT_COMPILED = "not compiled"
COLUMNS = (*OUTCOMES.values(), NOT_COMPILED)
FAULTS = ("survived", "false alarm")
# Equal on paper, yet rightly failed. With w = 1 on the light, the camera's translation enters the
# product and cancels again, at a cost in accuracy. A bound wide enough for that misses a skew.
LESS_ACCURATE = {"lighting/clip.vert": "dot(clip_normal, camera * vec4(light, 1.0));"}


def fails(
    driver: Driver, progress: Callable[[float], None], path: Path, settings: Settings
) -> bool | None:
    """Whether a claimed family fails; None if it does not compile. Runs in the driver's process.

    This is `check` without the diagnosis, and stopping at the first failure.
    """
    try:
        shader = open_shader(driver, Target(path), settings)
    except HarnessError:
        return None
    with np.errstate(all="ignore"), shader:
        survey = Survey(Rig(shader.spec, shader), settings)
        claims = Claims(shader.spec, survey.rig.subjects)
        for cell in filter(claims.holds, cells(claims.valid)):
            survey.run([cell], progress)
            if any(tally.status == "fail" for tally in survey.rows[-1].tallies.values()):
                return True
    return False


def outcomes(worker: Worker, path: Path, settings: Settings) -> Iterator[tuple[Mutant, str]]:
    try:
        original = Original(path)
        changed = mutants(original.program, original.trial(0)[1])
    except (SyntaxError, ValueError, LookupError, NotImplementedError) as error:
        raise HarnessError(f"{path}: exact arithmetic cannot follow it: {error}") from None
    with tempfile.TemporaryDirectory() as folder:

        def failed(mutant: Mutant) -> bool | None:
            copy = Path(folder, path.name)
            write_text(copy, with_body(original.source, mutant.body))
            return worker.call(fails, copy, settings, timeout=settings.timeout)

        if failed(Mutant("", original.program)) is not False:
            raise HarnessError(f"{path}: it does not pass unchanged, so its mutants prove nothing")
        for mutant in changed:
            if (result := failed(mutant)) is None:
                yield mutant, NOT_COMPILED
            else:
                yield mutant, OUTCOMES[result, original.is_equivalent(mutant.program)]


def table(counts: Counter[tuple[str, str]]) -> str:
    kinds = sorted({kind for kind, _ in counts})
    rows: dict[str, Sequence[object]] = {"mutation": COLUMNS}
    rows |= {kind: [counts[kind, column] for column in COLUMNS] for kind in kinds}
    rows["all"] = [sum(counts[kind, column] for kind in kinds) for column in COLUMNS]
    return "\n".join(
        f"{label:30}" + "".join(f"{cell:>14}" for cell in row) for label, row in rows.items()
    )


def _is_less_accurate(name: str, mutant: Mutant) -> bool:
    return name in LESS_ACCURATE and mutant.body.endswith(LESS_ACCURATE[name])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="default: the catalogue")
    parser.add_argument("--driver", help="default: the best one that starts")
    parser.add_argument("--matrices", type=int, default=Settings.matrices)
    parser.add_argument("--vertices", type=int, default=Settings.vertices)
    parser.add_argument("--list", action="store_true", help="show the equivalent mutants too")
    options = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    try:
        settings = Settings(matrices=options.matrices, vertices=options.vertices)
        with Pool() as pool:
            worker = pool.worker(pool.select(filter(None, [options.driver])).present[0])
            for target in discover(options.paths or [catalogue()]):
                for mutant, outcome in outcomes(worker, target.path, settings):
                    if outcome == "false alarm" and _is_less_accurate(target.name, mutant):
                        print(f"equivalent, but less accurate: {target.name}: {mutant.body}")
                        outcome = "caught"
                    counts[mutant.kind, outcome] += 1
                    if outcome in FAULTS or (options.list and outcome != "caught"):
                        print(f"{outcome}: {target.name}: {mutant.body}", flush=True)
    except HarnessError as error:
        print(error, file=sys.stderr)
        return 2
    print(table(counts))
    seen = {outcome for _, outcome in counts}
    return 1 if seen & set(FAULTS) else 0 if "caught" in seen else 2


if __name__ == "__main__":
    import mutants as importable  # a worker finds `fails` by its module's name

    sys.exit(importable.main())
