"""Redo the tables at the end of docs/catalogue.md, from a real run of the catalogue."""

import sys
from collections.abc import Iterable
from pathlib import Path

from bodies import body_of, module_of

import harness
from harness.base.files import read_text, write_text
from harness.model.expressions import MatrixExpression
from harness.model.families import in_words
from harness.project.discover import catalogue
from harness.record.results import Result
from harness.spec.parse import load_spec

PAGE = Path(__file__).resolve().parent.parent / "docs" / "catalogue.md"
MARK = "<!-- The rest is written by scripts/catalogue_page.py. -->\n"
TITLES = {
    "points": "Points",
    "directions": "Directions and tangents",
    "normals": "Normals",
    "planes": "Planes",
    "lighting": "Lighting",
    "backface": "Back-face tests",
    "pipeline": "The pipeline",
    "clip": "Clip conventions",
    "camera-relative": "Far from the origin",
    "rays": "View, light and reflection vectors",
    "tangent-space": "Tangent space",
    "shadows": "Shadow coordinates",
    "stages": "Instances, quaternions and morphs",
    "skinning": "Skinning",
    "memory": "Memory order",
    "builtins": "Built-in matrices",
}
# One plain family for each step up. A wrong formula fails these by far more than any rounding,
# whereas what an unclaimed singular matrix gives is up to the driver.
_STEPS = ("pose", "mirror", "uniform-scale", "nonuniform-scale", "shear", "perspective")
_HEAD = "| variant | GLSL | matrices | result | holds for | breaks on |\n" + "| --- " * 6 + "|"


def page(old: str, results: Iterable[Result]) -> str:
    folders: dict[str, dict[str, list[Result]]] = {folder: {} for folder in TITLES}
    for result in results:
        folder = result.shader.partition("/")[0]
        folders.setdefault(folder, {}).setdefault(result.shader, []).append(result)
    lines = []
    for folder, shaders in folders.items():
        lines += ["", f"### {TITLES.get(folder, folder.capitalize())}", "", _HEAD]
        lines += [_row(name, shaders[name]) for name in sorted(shaders, key=lambda n: Path(n).stem)]
    return old[: old.index(MARK)] + MARK + "\n".join(lines) + "\n"


def _row(name: str, results: list[Result]) -> str:
    path = catalogue() / name
    source, spec = read_text(path), load_spec(path)
    types = {key.rpartition(".")[2]: each.type for key, each in module_of(source).members.items()}
    matrices = [
        f"`{types[variable]} {variable} = {value}`"
        for key, value in spec.inputs.items()
        if isinstance(value, MatrixExpression) and (variable := key.rpartition(".")[2])
    ]
    upload = [spec.upload.order or "", "transpose flag" * spec.upload.transpose]
    failed = [r for r in results if r.status == "fail" and (r.family in _STEPS or r.expected)]
    unproven = {r.family for r in results if r.status != "pass" or r.expected != "pass"}
    holds = ", ".join(in_words({str(r.family) for r in results if r.family not in unproven}))
    cells: list[Iterable[str]] = [
        [f"[{path.stem}](../shaders/{name})"],
        [f"`{line.strip()}`" for line in body_of(source).strip().splitlines()],
        [*matrices, ", ".join(filter(None, upload))],
        map(str, spec.outputs.values()),
        [holds, f"cameras: {', '.join(spec.cameras)}" * bool(spec.cameras)],
        [", ".join(dict.fromkeys(str(r.family) for r in failed))],
    ]
    return "| " + " | ".join("<br>".join(filter(None, cell)) for cell in cells) + " |"


def main() -> int:
    try:
        results = harness.check(catalogue())
        if not results:
            print(f"{results}\nThe catalogue does not pass, so the page stays.", file=sys.stderr)
            return results.exit_status
        write_text(PAGE, page(read_text(PAGE), results))
    except harness.HarnessError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
