"""Compiling and linking the later stages: what fails, and what a host could still make right."""

import pytest

from harness.report.terminal import shader_text
from tests.running import SMALL, record_of, rules_of

FAILS = {
    "a syntax error": ((), ("normalize(vNormal);", "normalize(vNormal)"), "does-not-compile"),
    "a misspelt variable": ((), ("dot(n,", "dot(nn,"), "does-not-compile"),
    "another type": (
        (),
        ("worldPos, vNormal", "worldPos; in vec4 vNormal", "(vNormal)", "(vNormal.xyz)"),
        "unmatched-varying",
    ),
    "never written": (
        ("out vec3 w", "out vec3 tint, w"),
        ("in vec3 w", "in vec3 tint, w", "0.0));", "0.0)) * tint.x;"),
        "unmatched-varying",
    ),
    "a uniform of two types": (
        (),
        ("lightPos;", "lightPos, view;", "0.0));", "0.0)) * view.x;"),
        "does-not-link",
    ),
}
WARNS = {
    "a macro": ((), ("0.0));", "0.0)) * GAIN;"), "does-not-compile"),
    "an include": ((), ("uniform", '#include "gone.glsl"\nuniform'), "does-not-compile"),
    "a function of another shader": (
        (),
        ("void main", "float gain();\nvoid main", "0.0));", "0.0)) * gain();"),
        "does-not-link",
    ),
    "written under a macro": (
        ("void main() {", "#ifdef TINT\nout vec3 tint;\n#endif\nvoid main() {"),
        ("in vec3 w", "in vec3 tint, w", "0.0));", "0.0)) * tint.x;"),
        "unmatched-varying",
    ),
}


@pytest.mark.parametrize("name", FAILS)
def test_what_no_host_can_mend_fails_in_the_later_stage(lit, name):
    vertex, fragment, rule = FAILS[name]
    check = lit.changed(vertex, fragment)
    assert (check.verdict, rules_of(check.findings)) == ("fail", [rule]), shader_text([check])
    assert check.findings[0].file.endswith("lit.frag")
    assert check.findings[0].line
    assert lit.changed(vertex, fragment, ignore=(rule,)).verdict == "pass"


@pytest.mark.parametrize("name", WARNS)
def test_what_a_host_may_supply_is_a_warning(lit, name):
    vertex, fragment, rule = WARNS[name]
    check = lit.changed(vertex, fragment)
    assert (check.verdict, rules_of(check.warnings)) == ("pass", [rule]), shader_text([check])


def test_an_input_that_is_never_read_needs_no_output(lit):
    check = lit.changed(fragment=("in vec3 w", "in vec3 spare, w"))
    assert (check.verdict, check.warnings) == ("pass", [])


@pytest.mark.parametrize(("location", "verdict"), [(1, "pass"), (2, "fail")])
@pytest.mark.parametrize("layout", ["", "layout(push_constant) uniform P { float gain; };"])
def test_locations_match_whatever_the_names_are(lit, layout, location, verdict):
    def placed(storage, name, at):
        first = f"layout(location = 0) {storage} vec3 worldPos;"
        return f"{first} layout(location = {at}) {storage} vec3 {name};{layout}"

    vertex = ("330", "450", "out vec3 worldPos, vNormal;", placed("out", "vNormal", 1))
    fragment = (
        "330",
        "450",
        "in vec3 worldPos, vNormal;",
        placed("in", "n0", location),
        "vNormal",
        "n0",
    )
    check = lit.changed(vertex, fragment)
    assert (check.verdict, check.warnings) == (verdict, []), shader_text([check])


def test_a_shader_with_no_transform_is_linked_and_evaluated(lit):
    vertex = (
        "#version 330\nin vec2 p; out vec2 uv; void main() { uv = p; gl_Position = vec4(p, 0, 1); }"
    )
    fragment = """#version 330
        in vec2 uv; out vec4 c;
        void main() { c = vec4(sqrt(-1.0 - uv * uv), 0, 1); }"""
    check = lit.check({"a.vert": vertex, "a.frag": fragment})
    assert (check.verdict, rules_of(check.warnings)) == ("error", ["outside-domain"])
    check = lit.check({"a.vert": vertex, "a.frag": fragment.replace("uv", "st")})
    assert (check.exit_status(), rules_of(check.findings)) == (1, ["unmatched-varying"])


def test_a_material_of_three_js_gets_its_fragment_prefix(lit):
    host = """const m = new THREE.ShaderMaterial({
      vertexShader: `varying vec2 vUv; void main() { vUv = uv;
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0); }`,
      fragmentShader: `uniform sampler2D map; varying vec2 %s;
        void main() { gl_FragColor = texture2D(map, %s) * cameraPosition.x; }` });"""
    check = lit.check({"m.js": host % ("vUv", "vUv")})
    assert (check.verdict, check.warnings) == ("pass", []), shader_text([check])
    assert rules_of(lit.check({"m.js": host % ("st", "st")}).findings) == ["unmatched-varying"]


def test_every_report_takes_a_finding_of_a_later_stage(lit, cli):
    lit.write({"lit.vert": lit.vertex, "lit.frag": lit.fragment})
    assert cli("check", ".", *SMALL, "--json=old.json").returncode == 0
    lit.write({"lit.frag": lit.fragment.replace("vNormal", "n2")})
    done = cli("check", ".", *SMALL, "--json=new.json", "--html=r.html", "--sarif=r.sarif")
    assert done.returncode == 1
    for name in ("r.html", "r.sarif"):
        assert "unmatched-varying" in (lit.folder / name).read_text("utf-8")
    assert cli("compare", "old.json", "new.json").returncode == 1


def test_all_defines_visits_the_branches_of_a_later_stage(lit):
    branch = "#ifdef FOG\ncolour *= 0.5\n#endif\n#ifdef TINT\ncolour.x = tint;\n#endif\n}"
    fragment = lit.edit(lit.fragment, ("}", branch, "out vec4", "in float tint; out vec4"))
    check = lit.check({"lit.vert": lit.vertex, "lit.frag": fragment})
    assert check.verdict == "pass"
    assert any("FOG, TINT" in note for note in check.notes)
    checks = record_of(lit.folder / "lit.vert", all_defines=True).checks
    failed = {each.shader: rules_of(each.findings) for each in checks if each.verdict == "fail"}
    assert failed == {
        "lit.vert[FOG]": ["does-not-compile"],
        "lit.vert[TINT]": ["unmatched-varying"],
    }
