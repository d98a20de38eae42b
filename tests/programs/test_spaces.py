"""Geometric types through the later stages, and what those decide of the vertex shader."""

import re

import pytest

from harness.report.terminal import shader_text
from tests.running import SMALL, rules_of

WORLD_NORMAL = "normalize(transpose(inverse(mat3(model))) * normal)"
IN_VIEW = (WORLD_NORMAL, "normalize(transpose(inverse(mat3(view * model))) * normal)")
WITH_VIEW = ("uniform vec3", "uniform mat4 view, model;\nuniform vec3")
FRAME = (
    *(
        "position, normal",
        "position, normal, tangent",
        "worldPos, vNormal;",
        "worldPos; out mat3 tbn;",
    ),
    f"vNormal = {WORLD_NORMAL};",
    f"vec3 n = {WORLD_NORMAL}, t = normalize(mat3(model) * tangent); "
    "tbn = mat3(t, cross(n, t) * sign(determinant(mat3(model))), n);",
)


def mapped(product):
    texel = "(texture(bumps, worldPos.xy).xyz * 2.0 - 1.0)"
    declared = ("worldPos, vNormal;", "worldPos; in mat3 tbn; uniform sampler2D bumps;")
    return (*declared, "normalize(vNormal)", f"normalize({product.format(texel)})")


WRONG = {
    "a view normal and a world position": (IN_VIEW, (), "mixed-spaces"),
    "the model in both stages": (
        (),
        (*WITH_VIEW, "- worldPos", "- (model * vec4(worldPos, 1)).xyz"),
        "applied-twice",
    ),
    "a transposed frame": (FRAME, mapped("transpose(tbn) * {}"), "mixed-spaces"),
    "a frame that takes the light the wrong way": (
        FRAME,
        (*mapped("{}"), "normalize(lightPos - worldPos)", "tbn * normalize(lightPos - worldPos)"),
        "transposed-matrix",
    ),
    "a frame on the right": (FRAME, mapped("{} * tbn"), "mixed-spaces"),
}
RIGHT = {
    "the plain program": ((), ()),
    "a normal map": (FRAME, mapped("tbn * {}")),
    "a view normal that is taken back": (
        IN_VIEW,
        (*WITH_VIEW, "(vNormal)", "(vNormal * mat3(view))"),
    ),
    "a normal that the fragment stage transforms": (
        (WORLD_NORMAL, "normal"),
        (*WITH_VIEW, "(vNormal)", "(transpose(inverse(mat3(model))) * vNormal)"),
    ),
    "a face's normal": ((), ("(vNormal)", "(cross(dFdx(worldPos), dFdy(worldPos)))")),
    "a flat normal": (
        ("worldPos, vNormal", "worldPos; flat out vec3 vNormal"),
        ("worldPos, vNormal", "worldPos; flat in vec3 vNormal", "normalize(vNormal)", "vNormal"),
    ),
    "a normal that is divided by its length": (
        (),
        ("normalize(vNormal)", "vNormal / length(vNormal)"),
    ),
    "a normal matrix of the model": (
        (WORLD_NORMAL, "normalMatrix * normal", "in vec3", "uniform mat3 normalMatrix; in vec3"),
        (),
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_conflict_fails_with_what_was_drawn(lit, name):
    vertex, fragment, rule = WRONG[name]
    check = lit.changed(vertex, fragment)
    text = shader_text([check])
    assert (check.verdict, rules_of(check.findings), check.warnings) == ("fail", [rule], []), text
    before, after = re.findall(r"is (\([^)]*\))\.", check.findings[0].text)
    assert before != after
    assert check.findings[0].file.endswith("lit.frag")


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_program_passes_in_silence(lit, name):
    check = lit.changed(*RIGHT[name])
    assert (check.verdict, check.warnings) == ("pass", []), shader_text([check])


@pytest.mark.parametrize(("w", "rules"), [(0, ["missing-translation"]), (1, [])])
def test_a_light_that_is_taken_to_view_space_needs_its_translation(lit, w, rules):
    in_view = f"(view * vec4(lightPos, {w})).xyz - (view * vec4(worldPos, 1)).xyz"
    check = lit.changed(IN_VIEW, (*WITH_VIEW, "lightPos - worldPos", in_view))
    assert rules_of([each for each in check.warnings if each.file.endswith(".frag")]) == rules


def test_a_light_vector_is_shortened_too(lit):
    vertex = (
        "out vec3 w",
        "uniform vec3 lightPos; out vec3 toLight, w",
        "    gl_P",
        "toLight = normalize(lightPos - worldPos); gl_P",
    )
    fragment = ("in vec3 w", "in vec3 toLight, w", "normalize(lightPos - worldPos)", "toLight")
    [warning] = lit.changed(vertex, fragment).warnings
    assert warning.rule == "not-renormalized"
    assert re.search(r"toLight has \d\d% of their length", warning.text)


def test_an_output_that_nothing_reads_fails_only_if_a_spec_claims_it(lit):
    shortcut = (WORLD_NORMAL, "mat3(model) * normal")
    unread = ("normalize(vNormal)", "vec3(0, 1, 0)")
    assert lit.changed(shortcut).verdict == "fail"
    check = lit.changed(shortcut, unread)
    assert (check.verdict, rules_of(check.warnings)) == ("pass", ["missing-inverse-transpose"])
    behind_a_macro = (
        "normalize(vNormal);",
        "vec3(1);\n#ifdef LIT\nn = normalize(vNormal);\n#endif",
    )
    assert lit.changed(shortcut, behind_a_macro).verdict == "fail"
    claim = '/* harness infer = true\noutputs.vNormal = "normal in world" */\nvoid main'
    assert lit.changed((*shortcut, "void main", claim), unread).verdict == "fail"


@pytest.mark.parametrize("space", ["model", "view * model"])
def test_a_fix_leads_to_the_space_of_the_lighting(lit, cli, space):
    vertex = lit.edit(lit.vertex, (WORLD_NORMAL, "normal", "(model * v", f"({space} * v"))
    vertex = vertex.replace("view * vec4(worldPos", "view * model * vec4(position")
    texts = {"lit.vert": vertex, "lit.frag": lit.fragment}
    lit.write({name: text.replace("worldPos", "place") for name, text in texts.items()})
    assert cli("fix", "lit.vert", *SMALL).returncode == 0
    [line] = re.findall(r"vNormal = .*", (lit.folder / "lit.vert").read_text())
    assert "model" in line
    assert ("view" in line) == ("view" in space)


def test_a_quad_over_the_screen_is_in_clip_space(lit):
    vertex = """#version 330
        in vec3 position; out vec4 p;
        void main() { gl_Position = p = vec4(position, 1); }"""
    fragment = """#version 330
        uniform mat4 invViewProj; in vec4 p; out vec4 c;
        void main() { c = invViewProj * p; }"""
    check = lit.check({"sky.vert": vertex, "sky.frag": fragment})
    assert (check.findings, check.warnings) == ([], [])


@pytest.mark.parametrize("choice", ["isMapped ? l * tbn : l", "l * (isMapped ? tbn : mat3(1.0))"])
def test_a_switch_may_choose_the_space_in_both_stages(lit, choice):
    to_light = f"vec3 l = lightPos - worldPos; toLight = {choice}; gl_P"
    declared = "uniform bool isMapped; uniform vec3 lightPos; out vec3 toLight, w"
    vertex = (*FRAME, "out vec3 w", declared, "    gl_P", to_light)
    fragment = (
        *mapped("isMapped ? {} : tbn[2]"),
        *("in vec3 w", "uniform bool isMapped; in vec3 toLight, w"),
        *("lightPos - worldPos", "toLight"),
    )
    check = lit.changed(vertex, fragment)
    assert not [each for each in (*check.findings, *check.warnings) if each.file.endswith(".frag")]


def test_a_very_long_stage_is_only_linked(lit):
    calls = "".join(
        f"float f{n + 1}(float x) {{ return f{n}(x) + f{n}(-x); }}\n" for n in range(12)
    )
    functions = f"float f0(float x) {{ return x * x; }}\n{calls}void main"
    check = lit.changed(IN_VIEW, ("void main", functions, "0.0));", "0.0)) * f12(n.x);"))
    assert any("over the limit of 20,000 values" in note for note in check.notes), check.notes


MESH = """#version 400 core
    uniform mat4 model; in vec3 position;
    void main() { gl_Position = model * vec4(position, 1.0); }"""
GEOMETRY = """#version 400 core
    layout(points) in; layout(points, max_vertices = 1) out;
    uniform mat4 model, view, projection;
    void main() { gl_Position = CHAIN * gl_in[0].gl_Position; EmitVertex(); }"""
CONTROL = """#version 400 core
    layout(vertices = 3) out;
    void main() { gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position; }"""
EVALUATION = """#version 400 core
    layout(triangles) in;
    uniform mat4 model, view, projection;
    void main() {
        vec4 p = gl_TessCoord.x * gl_in[0].gl_Position + gl_TessCoord.y * gl_in[1].gl_Position;
        gl_Position = CHAIN * (p + gl_TessCoord.z * gl_in[2].gl_Position);
    }"""


@pytest.mark.parametrize(
    "stages", [{"a.geom": GEOMETRY}, {"a.tesc": CONTROL, "a.tese": EVALUATION}]
)
@pytest.mark.parametrize(
    ("chain", "rules"),
    [
        ("projection * view", []),
        ("projection * view * model", ["applied-twice"]),
        ("view * projection", ["missing-matrix", "wrong-order"]),
    ],
)
def test_types_pass_through_a_stage_that_projects(lit, stages, chain, rules):
    later = {name: text.replace("CHAIN", chain) for name, text in stages.items()}
    check = lit.check({"a.vert": MESH} | later)
    found = [each for each in check.warnings if not each.file.endswith(".vert")]
    assert rules_of(found) == rules, shader_text([check])
    assert rules or (check.verdict, check.warnings) == ("pass", [])


def test_diff_and_drift_cover_the_fragment_stage(lit, cli):
    cut = lit.edit(lit.fragment, ("    colour", "    if (n.x > 0.5) discard;\n    colour"))
    for folder, fragment in {
        "old": cut,
        "same": cut.replace("lightPos - worldPos", "-(worldPos - lightPos)"),
        "dimmer": cut.replace("0.0));", "0.0)) * 0.9;"),
        "cut": cut.replace("0.5", "0.6"),
    }.items():
        lit.write({f"{folder}/lit.vert": lit.vertex, f"{folder}/lit.frag": fragment})
    assert cli("diff", "old", "same").returncode == 0
    assert "lit.frag:8: colour differs" in cli("diff", "old", "dimmer").stdout
    assert "discard differs" in cli("diff", "old/lit.frag", "cut/lit.frag").stdout
    cli("check", "old", *SMALL, "--json=old.json")
    lit.write({"old/lit.frag": (lit.folder / "dimmer/lit.frag").read_text()})
    cli("check", "old", *SMALL, "--json=new.json")
    drift = cli("compare", "old.json", "new.json").stdout
    assert re.search(r"lit.frag: colour.*the fragment shader changed", drift), drift
