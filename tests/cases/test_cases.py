"""Each shader here stands for a kind of trap. Its last line gives the model-labelled outcome."""

import re
from pathlib import Path

import pytest

from harness.report.terminal import shader_text
from tests.running import rules_of, stored_check

HERE = Path(__file__).parent
CASES = sorted(HERE.glob("*/*.vert"))
# The outcomes that each label allows. A shader that passes with a warning has the outcome "warn".
OUTCOMES = {
    "pass": {"pass"},
    "warn": {"warn"},
    "fail": {"fail"},
    "not-green": {"fail", "warn", "error"},
    "not-red": {"pass", "warn", "error"},
}
# What the run must say, where the verdict alone could come about for a poor reason.
SAYS = {
    "error-that-says-warning": "vert:11: error: `warningScale' undeclared",
    "version-not-first": "refuse a #version below",
    "wrong-line-for-column": "vert:7: ",
    "block-lacks-view": "view",
    "builtin-lacks-projection": "gl_Position is never projected",
    "light-view-as-view": "lightView",
    "mvp-named-view": '"projection * view * model"',
    "only-a-copy-checked": "none of its transforms can be checked",
    "other-side-of-switch": "useSkinning = 0",
    "position-from-normal": "fragPos",
    "position-never-written": "gl_Position is never written",
    "sorted-weights": "sorted-weights = true",
    "world-position-is-clip": "FragPos is in clip space",
    "flip-y": "y is flipped",
    "shadow-wrong": "lightSpaceMatrix takes a position in object space",
    "view-vector": "viewDir",
    "full-screen": "no 3D transform",
    "fix-follows-the-lighting": "+ normal = transpose(inverse(mat3(model))) * aNormal;",
    "read-before-written": "vert:15: worldNormal is read before it is written",
}
# The rule that names the cause.
RULE = {
    "clip-before-instance": "outputs-disagree",
    "fog-takes-model-twice": "applied-twice",
    "frame-in-rows": "missing-inverse-transpose",
    "grid-from-vertex-id": "outputs-disagree",
    "husky": "missing-matrix",
    "not-renormalised": "not-renormalized",
    "pow-of-a-negative": "outside-domain",
    "varying-renamed": "unmatched-varying",
    "view-in-both-stages": "applied-twice",
    "view-normal-world-light": "mixed-spaces",
    "light-in-object-space": "mixed-spaces",
    "light-matrix-first": "wrong-order",
    "model-twice": "applied-twice",
    "palette-overrun": "index-out-of-range",
    "shadow-matrix-holds-model": "missing-matrix",
    "tangent-from-normal": "wrong-attribute",
    "three-of-four-weights": "missing-inverse-transpose",
    "tint-is-no-sky": "missing-translation",
    "vectors-in-two-spaces": "mixed-spaces",
    "view-translation-as-eye": "mixed-spaces",
    "wind-reversed-product": "transposed-matrix",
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
def test_a_case_comes_out_as_labelled(need, path):
    need("llvmpipe")
    [label] = re.findall(r"// expect: ([\w-]+)", path.read_text())
    check = stored_check(path)
    text = shader_text([check])
    outcome = "warn" if check.verdict == "pass" and check.warnings else check.verdict
    assert outcome in OUTCOMES[label], text
    assert "a fault in glsl-harness" not in text
    assert SAYS.get(path.stem, "") in text, text
    if path.stem in RULE:
        assert RULE[path.stem] in rules_of([*check.findings, *check.warnings]), text
    assert CHECKS.get(path.stem, set()) <= {output.name for output in check.outputs}, text
