"""Each shader here stands for a kind of trap. Its last line gives the model-labelled outcome."""

import re
from pathlib import Path

import pytest

HERE = Path(__file__).parent
CASES = sorted(HERE.glob("*/*.vert"))
VERDICTS = {
    "pass": {"pass"},
    "fail": {"fail"},
    "not-green": {"fail", "error"},
    "not-red": {"pass", "error"},
}
# What the run must say, where the verdict alone could come about for a poor reason.
SAYS = {
    "error-that-says-warning": "vert:11: error: `warningScale' undeclared",
    "version-not-first": "refuse a #version below",
    "wrong-line-for-column": "vert:7: ",
    "block-lacks-view": "view",
    "builtin-lacks-projection": "leaves out the projection",
    "light-view-as-view": "lightView",
    "mvp-named-view": '"projection * view * model"',
    "only-a-copy-checked": "nothing to check",
    "other-side-of-switch": "useSkinning = 0",
    "position-from-normal": "fragPos",
    "position-never-written": "gl_Position is never written",
    "sorted-weights": "sorted-weights = true",
    "world-position-is-clip": "FragPos is in clip space",
    "flip-y": "y is flipped",
    "shadow-wrong": "lightSpaceMatrix takes an object-space position",
    "view-vector": "viewDir",
    "full-screen": "no 3D transform",
}
# Outputs that a pass must have checked.
CHECKS = {
    "shadow-right": {"shadowCoord"},
    "light-space-matrix": {"fragPos_wS", "fragPos_tS", "fragPos_lS"},
    "tangent-space-right": {f"vs_out.Tangent{name}Pos" for name in ("Light", "View", "Frag")},
    "encoded-input": {"v_normal"},
    "encoded-output": {"vNormal"},
}


@pytest.mark.parametrize("path", CASES, ids=[f"{path.parent.name}/{path.stem}" for path in CASES])
def test_a_case_comes_out_as_labelled(checked, path):
    [label] = re.findall(r"// expect: ([\w-]+)", path.read_text())
    check = checked(path)
    assert check.verdict in VERDICTS[label], check
    assert "a fault in glsl-harness" not in check.text
    assert SAYS.get(path.stem, "") in check.text, check
    assert CHECKS.get(path.stem, set()) <= check.claims.keys(), check
