"""Shaders that compile only with their program's help, or only on a lenient driver."""

import pytest

SPEC = '/* harness\n[inputs]\nmvp = "projection * view * model"\nposition = "position"\n'
SPEC += '[outputs]\ngl_Position = "position in clip"\n*/'
# What is replaced in a wrong shader, and by what.
LENIENT = {
    "a slot": ("in vec3 normal", "layout(location = SLOT) in vec3 normal"),
    "a late extension": ("out vec3", "#extension GL_ARB_gpu_shader5 : enable\nout vec3"),
    "an unused extension": ("core\n", "core\n#extension GL_NV_command_list : require\n"),
    "a later version's feature": ("void main() {", "void main() { float f[2] = {1, 2};"),
    "an unknown version": ("330 core", "140 core"),
    "a reserved word": ("void main() {", "void main() { float input = 1.0;"),
    "words after #endif": ("out vec3", "#ifdef FOG\n#endif FOG\nout vec3"),
    "a macro defined twice": ("out vec3", "#define PI 3.14\n#define PI 3.1416\nout vec3"),
    "a flat input": ("in vec3 normal", "flat in vec3 normal"),
    "a fragment function": ("out vec3", "float edge(float x) { return fwidth(x); }\nout vec3"),
    "texture handles": (
        "330 core\n",
        "450\n#extension GL_ARB_bindless_texture : require\nbuffer B { sampler2D image; };\n",
    ),
    "two at once": ("out vec3", "#extension GL_ARB_gpu_shader5 : enable\nfloat filter;\nout vec3"),
}


@pytest.mark.parametrize(("old", "new"), LENIENT.values(), ids=list(LENIENT))
def test_what_other_drivers_allow_gets_a_verdict_and_a_warning(old, new, project, run, glsl_texts):
    project({"a.vert": glsl_texts.wrong.replace(old, new)})
    [check] = run().checks.values()
    assert [finding.diagnosis for finding in check.findings] == ["missing-inverse-transpose"]
    assert any(note.startswith("warning: a.vert:") for note in check.notes)
    assert run(strict=True).status == 2


def test_a_whole_spec_takes_the_shader_at_its_word(project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain + "float input;\n" + SPEC})
    assert "a.vert:5: error: illegal use of reserved word" in run().text


def test_glsl_es_is_held_to_its_version(project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain.replace("330 core", "300 es") + "float f = 1;"})
    assert run().verdicts == {"a.vert": "error"}


def test_a_real_mistake_behind_a_tolerated_one_is_the_one_reported(project, run, glsl_texts):
    project({"a.vert": glsl_texts.broken.replace("in vec3", "float input;\nin vec3")})
    assert run().checks["a.vert"].message.startswith("a.vert:5: error: `mistyped' undeclared")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.h", "#define THE_W 1\n"),
        ("a.cpp", 'source = "#define THE_W 1\\n" + source;'),
        ("a.js", "defines: { THE_W: 1, OTHER: 2 }"),
        ("a.py", "define('THE_W', 1)"),
    ],
)
def test_a_macro_takes_the_one_value_that_the_program_gives(name, text, project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain.replace("1.0", "THE_W"), f"src/{name}": text})
    found = run()
    assert (found.status, f"took THE_W = 1 from src/{name}:1" in found.text) == (0, True)
    project({"src/b.c": "int THE_W = 2;"})
    assert "the macro THE_W is not defined" in run().text


def test_headers_that_the_program_puts_first_are_found(project, run, glsl_texts):
    shader = glsl_texts.wrong.replace("uniform mat4 mvp;\n", "").replace("mvp * vec4", "placed")
    placing = "vec4 placed(vec3 p, float w) { return camera.mvp * vec4(p, w); }"
    project({"a.vert": shader, "lib/placing.glsl": placing})
    project({"main.cpp": 'auto header = "uniform Camera { mat4 mvp; } camera;";'})
    found = run()
    assert found.verdicts == {"a.vert": "fail"}
    assert "put lib/placing.glsl before it, for 'placed'" in found.text
    assert "put main.cpp before it, for 'camera'" in found.text


@pytest.mark.parametrize(
    "files",
    [
        {"other.glsl": "uniform mat4 mvp, more;"},
        {"b.frag": '#include "camera.glsl"'},
        {"camera.glsl": "uniform mat4 mvp; wrong"},
    ],
    ids=["two fit", "others include it", "it does not help"],
)
def test_otherwise_the_name_stays_undeclared(files, project, run, glsl_texts):
    shader = glsl_texts.plain.replace("uniform mat4 mvp;", "")
    project({"a.vert": shader, "camera.glsl": "uniform mat4 mvp;"} | files)
    assert run().checks["a.vert"].message.startswith("a.vert:4: error: `mvp' undeclared")
