"""GLSL as it is written, and files as they are saved."""

import codecs

import pytest

BODY = """
uniform mat4 model, mvp;
{attribute} vec3 position;
{attribute} vec3 normal;
{varying} vec3 worldNormal;
void main() {{
    vec3 x = model[0].xyz, y = model[1].xyz, z = model[2].xyz;
    worldNormal = {matrix} * normal;
    gl_Position = mvp * vec4(position, 1.0);
}}
"""
RIGHT = "mat3(cross(y, z), cross(z, x), cross(x, y)) * sign(dot(x, cross(y, z)))"
WRONG = "mat3(x, y, z)"
OLD, NEW = {"attribute": "attribute", "varying": "varying"}, {"attribute": "in", "varying": "out"}
CLEAN = "#version 330 core\n" + BODY.format(matrix=WRONG, **NEW)
STAGES = """#version 330
#if defined VERTEX_SHADER
{}
#elif defined FRAGMENT_SHADER
in vec3 worldNormal; out vec4 colour; void main() {{ colour = gl_FragCoord * worldNormal.x; }}
#endif"""
FORMS = {
    "no version, old": ("{}", OLD),
    "no version, new": ("{}", NEW),
    **{v: (f"#version {v}\n{{}}", OLD) for v in ("100", "110", "120", "150 compatibility")},
    **{
        v: (f"#version {v}\n{{}}", NEW)
        for v in ("130", "140", "410", "460 core", "300 es", "320 es")
    },
    "draw parameters": ("#version 460\nint base() {{ return gl_BaseInstance; }}\n{}", NEW),
    "a comment first": ("/* (c) */\n// more\n\n#version 300 es\n{}", NEW),
    "stages behind a define": (STAGES, NEW),
    "stages in sections": ("#type vertex\n#version 330\n{}\n#type fragment\n#version 330\nx", NEW),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("form", "qualifiers"), FORMS.values(), ids=list(FORMS))
def test_each_form_of_glsl(write, checked, form, qualifiers):
    right, wrong = (
        checked(write("shader.txt", form.format(BODY.format(matrix=matrix, **qualifiers))))
        for matrix in (RIGHT, WRONG)
    )
    assert right.verdict == "pass", right
    assert wrong.diagnoses == {"worldNormal": "missing-inverse-transpose"}, wrong


SAVED = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 with no bom": lambda text: text.encode("utf-16-le"),
    "latin-1": lambda text: text.replace("~", "é ü ©").encode("latin-1"),
    # The second byte of the last character is a backslash, which must not continue the comment.
    "shift-jis": lambda text: text.replace("~", "法線の表").encode("shift_jis"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.mark.sampled
@pytest.mark.parametrize("save", SAVED.values(), ids=list(SAVED))
def test_how_a_file_is_saved_changes_nothing(tmp_path, checked, save):
    def results(folder, save):
        folder.mkdir()
        (folder / "a b.vert").write_bytes(save(CLEAN.replace("{\n", "{ // ~\n")))
        (folder / "a.harness.toml").write_bytes(save('# ~\nshader = "a b.vert"\n'))
        return checked(folder / "a b.vert").results

    clean = results(tmp_path / "clean", str.encode)
    assert {result.status for result in clean} == {"pass", "fail"}
    assert results(tmp_path / "mes modèles", save) == clean


def test_nested_includes(write, checked, tmp_path):
    write("lib/maths/all.glsl", '#pragma once\n#include "body.glsl"')
    write("lib/maths/body.glsl", BODY.format(matrix="MATRIX", **NEW))
    shader = write("a.vert", "#version 330\n#include <maths/all.glsl>\n#include <maths/all.glsl>")
    settings = {"include_dirs": (tmp_path / "lib",)}
    assert checked(shader, defines=(("MATRIX", RIGHT),), **settings).verdict == "pass"
    assert (
        "body.glsl:8: worldNormal" in checked(shader, defines=(("MATRIX", WRONG),), **settings).text
    )


def test_a_compile_error_names_the_included_file_and_line(write, checked, driver):
    write("inner.glsl", "/* one\n two */\nfloat f() { return missing; }")
    write("outer.glsl", '\n#include "inner.glsl"')
    check = checked(
        write("a.vert", '#version 300 es\n#include "outer.glsl"\nvoid main() {}'), driver
    )
    assert check.verdict == "error"
    assert "inner.glsl:3: " in check.message
    assert "missing" in check.message


def test_an_include_that_is_switched_off_need_not_exist(write, checked):
    text = CLEAN.replace("\n", '\n#ifdef FOG\n#include "fog.glsl"\n#endif\n', 1)
    shader = write("a.vert", text)
    assert checked(shader).verdict == "fail"
    assert "a.vert:3: cannot find" in checked(shader, defines=(("FOG", "1"),)).message


BAD = {
    "cycle": ('#include "b.glsl"', "b.glsl:1: include cycle: a.vert -> b.glsl -> a.vert"),
    "missing": ('\n#include "none.glsl"', "a.vert:2: cannot find the include 'none.glsl'"),
    "too large": ('#include "double0.glsl"', "over the size limit"),
    "binary": ("\x03\x02#\x07\0\0\x01\0" * 40, "binary"),
    "empty": ("// nothing", "holds no GLSL"),
    "fragment": ("void main() {\ngl_FragColor = vec4(1.0); }", "a.vert:2: 'gl_FragColor' shows"),
    "modern fragment": (
        "#version 330\nin vec2 uv; uniform sampler2D t; out vec4 FragColor;\n"
        "void main() { FragColor = texture(t, uv); }",
        "fragment shader",
    ),
    "lit fragment": (
        "#version 330\nin vec3 Normal; in vec3 FragPos; uniform mat4 view; out vec4 FragColor;\n"
        "void main() { FragColor = vec4(mat3(view) * Normal, 1.0); }",
        "fragment shader",
    ),
    "a vertex shader's own error": (
        "void shade() { gl_FragColor = vec4(1.0); }\nvoid main() { gl_Position = missing; }",
        "a.vert:2: error: `missing' undeclared",
    ),
    "an engine's own include": ("#moj_import <none.glsl>", "cannot find the include 'none.glsl'"),
}


@pytest.mark.parametrize(("text", "message"), BAD.values(), ids=list(BAD))
def test_bad_input_names_its_cause(write, checked, text, message):
    write("b.glsl", '#include "a.vert"')
    for depth in range(25):
        write(f"double{depth}.glsl", f'#include "double{depth + 1}.glsl"\n' * 2)
    write("double25.glsl", "float x;")
    check = checked(write("a.vert", text))
    assert (check.verdict, message in check.message) == ("error", True), check
