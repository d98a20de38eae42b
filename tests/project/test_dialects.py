"""What a shader's own compiler or engine defines: `__LINE__`, Vulkan's macro, three.js's prefix."""

import numpy as np
import pytest

import harness

PLACED = "gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);"
RIGHT, WRONG = "transpose(inverse(mat3(model)))", "mat3(model)"


def line_shader(body):
    return f"// A remark.\n#version 330 core\nout float o;\n{body}"


LINES = {
    "after defines": (line_shader("void main() { o = __LINE__; }"), 4),
    "after an include": (line_shader('#include "lib.glsl"\nvoid main() { o = __LINE__; }'), 5),
    "in an include": (line_shader('#include "lib.glsl"\nvoid main() { o = there; }'), 2),
    "through macros": (
        line_shader('#define AT(x) (x + HERE)\n#include "lib.glsl"\nvoid main() {\no = AT(0); }'),
        7,
    ),
    "after #line": (line_shader("#line 100\n\nvoid main() { o = __LINE__; }"), 101),
    "in #elif": (
        line_shader(
            "void main() {\n#ifndef __LINE__\no = 0;\n#elif defined(__LINE__) && __LINE__ == 7\n"
            "o = 7;\n#endif\n}"
        ),
        7,
    ),
}


@pytest.mark.parametrize(("text", "number"), LINES.values(), ids=list(LINES))
def test_a_line_has_its_number_in_its_own_text(text, number, project, need):
    need("llvmpipe")
    library = "#pragma once\nconst int there = __LINE__;\n#define HERE __LINE__\n"
    project({"a.vert": text, "lib.glsl": library})
    assert harness.run("a.vert", defines={"A": 1, "B": 2})["o"] == number


def test_a_shader_in_a_string_counts_from_the_string(project, need):
    need("llvmpipe")
    text = line_shader("void main() { o = __LINE__; gl_Position = vec4(0); }")
    project({"a.py": f'import moderngl\n\nVERTEX = """{text}"""\n'})
    assert harness.run("a.py")["o"] == 4


def vulkan_shader(declarations, statements):
    return (
        f"#version 450\n{declarations}\nlayout(location = 0) in vec3 position;\n"
        "layout(location = 1) in vec3 normal; layout(location = 0) out vec3 worldNormal;\n"
        f"void main() {{\n{statements}\ngl_Position = viewProj * model * vec4(position, 1);\n}}"
    )


BLOCK = "layout(set = 0) uniform U { mat4 model, viewProj; };"
PORTABLE = f"#ifdef VULKAN\n{BLOCK}\n#else\nuniform mat4 model, viewProj;\n#endif"


def by_macro(vulkan, opengl):
    return (
        f"#if VULKAN >= 100\nworldNormal = {vulkan} * normal;\n"
        f"#else\nworldNormal = {opengl} * normal;\n#endif"
    )


def test_a_vulkan_shader_has_the_macro(project, run):
    demanding = f"#ifndef VULKAN\n#error\n#else\n{BLOCK}\n#endif"
    project({"right.vert": vulkan_shader(BLOCK, by_macro(RIGHT, WRONG))})
    project({"wrong.vert": vulkan_shader(BLOCK, by_macro(WRONG, RIGHT))})
    project({"demands.vert": vulkan_shader(demanding, by_macro(RIGHT, WRONG))})
    assert run().verdicts == {"right.vert": "pass", "wrong.vert": "fail", "demands.vert": "pass"}
    assert run("wrong.vert", defines=(("VULKAN", "0"),)).status == 0


def test_a_shader_for_both_apis_runs_its_opengl_side_unless_told(project, run):
    project({"a.vert": vulkan_shader(PORTABLE, by_macro(WRONG, RIGHT))})
    project({"broken.vert": vulkan_shader(PORTABLE, by_macro(RIGHT, "mistyped"))})
    assert run().verdicts == {"a.vert": "pass", "broken.vert": "error"}
    assert run(defines=(("VULKAN", "100"),)).verdicts == {"a.vert": "fail", "broken.vert": "pass"}


SHADOWS = {
    "a texture that is also read plainly": (
        "",
        "lit = texture(sampler2DShadow(map, s), vec3(0)) + texture(sampler2D(map, s), vec2(0)).x;",
    ),
    "through a parameter": (
        "float shade(texture2D t) { return texture(sampler2DShadow(t, s), vec3(0)); }",
        "lit = shade(map);",
    ),
    "in a macro": (
        "#if 0\nfloat idle;\n#endif\n#define SHADE(t) texture(sampler2DShadow(t, s), vec3(0))",
        "lit = SHADE(map);",
    ),
    "cubes and arrays": (
        "layout(set = 1) uniform textureCube cube; layout(set = 1) uniform texture2DArray maps;",
        "lit = texture(samplerCubeShadow(cube, s), vec4(1))"
        " + texture(sampler2DArrayShadow(maps, s), vec4(0));",
    ),
}


@pytest.mark.parametrize(("declared", "statement"), SHADOWS.values(), ids=list(SHADOWS))
def test_a_shadow_sampler_is_made_from_a_texture(declared, statement, project, run):
    declarations = (
        f"#extension GL_ARB_separate_shader_objects : enable\n{BLOCK}\n"
        "layout(set = 1) uniform texture2D map; layout(set = 1) uniform samplerShadow s;\n"
        f"layout(location = 1) out float lit;\n{declared}"
    )
    for name, turn in (("right.vert", RIGHT), ("wrong.vert", WRONG)):
        project({name: vulkan_shader(declarations, f"{statement} worldNormal = {turn} * normal;")})
    found = run()
    assert found.verdicts == {"right.vert": "pass", "wrong.vert": "fail"}, found
    assert found.checks["wrong.vert"].findings[0].fix


def material(declarations, statements):
    return f"{declarations}\nvarying float o;\nvoid main() {{\n{statements}\n{PLACED}\n}}"


def run_material(text, uniforms=None, **options):
    matrices = {"projectionMatrix": np.eye(4), "modelViewMatrix": np.eye(4)}
    return harness.run(text, {"position": [[0, 0, 0]]}, matrices | (uniforms or {}), **options)["o"]


@pytest.mark.parametrize("kind", ["sampler3D", "isampler2D", "usamplerCube", "sampler2DShadow"])
def test_three_js_gives_each_sampler_a_precision(kind, project, run):
    statement = "o = float(textureSize(map, 0).x);"
    project({"a.vert": material(f"uniform {kind} map;", statement)})
    assert run().verdicts == {"a.vert": "pass"}


def test_three_js_reads_a_plain_texture_at_high_precision(need):
    need("gles")
    text = material("uniform sampler2D map;", "o = texture2D(map, vec2(0.5)).x * 3.0;")
    assert run_material(text, {"map": [1e5, 0, 0, 0]}, driver="gles") == 3e5


def test_a_webgl_1_material_gets_no_precision_for_a_type_that_it_lacks(project, run):
    old = "float round(float x) { return x; }\n#ifdef VOLUME\nuniform sampler3D map;\n#endif"
    project({"a.vert": material(old, "o = 1.0;")})
    assert run().verdicts == {"a.vert": "pass"}


def test_three_js_defines_its_macros_and_a_shader_may_undo_them(need):
    need("llvmpipe")
    statements = "o = 0.0;\n#if defined(HAS_NORMAL) && defined(HIGH_PRECISION)\no = 1.0;\n#endif"
    assert run_material(material("", statements)) == 1
    assert run_material(material("#undef HAS_NORMAL", statements)) == 0
    assert run_material(material("", statements), defines={"HAS_NORMAL": 1}) == 1


def loop(body, end=3):
    return (
        f"o = 0.0;\n#pragma unroll_loop_start\nfor (int i = 1; i < {end}; i++) {{\n{body}\n}}\n"
        "#pragma unroll_loop_end"
    )


def test_three_js_unrolls_a_loop(need):
    need("llvmpipe")
    chosen = "#if UNROLLED_LOOP_INDEX > 1\no += w[ i ] * w_UNROLLED_LOOP_INDEX;\n#endif"
    text = material("uniform float w[4]; const float w_2 = 2.0, w_3 = 10.0;", loop(chosen, 4))
    assert run_material(text, {"w": [1, 2, 3, 4]}) == 46
    textures = material("uniform sampler2D maps[3];", loop("o += texture2D(maps[i], vec2(0)).x;"))
    assert run_material(textures, {"maps": [2, 0, 0, 0]}) == 4


def test_a_count_of_lights_bounds_an_unrolled_loop(need):
    need("llvmpipe")
    text = material("", loop("o += UNROLLED_LOOP_INDEX.0;", "NUM_DIR_LIGHTS"))
    assert run_material(text) == 0
    assert run_material(text, defines={"NUM_DIR_LIGHTS": 4}) == 6


def test_a_mistake_in_an_unrolled_loop_has_its_line_and_its_fix(project, run):
    body = "vNormal = mat3(modelViewMatrix) * normal; o += float(UNROLLED_LOOP_INDEX);"
    project({"a.vert": material("varying vec3 vNormal;", loop(body))})
    [finding] = run().checks["a.vert"].findings
    assert (finding.line, [edit.line for edit in finding.fix]) == (7, [7])


@pytest.mark.parametrize(
    ("statements", "says"),
    [
        (loop("o += float(i);"), "a.vert:7: error: `i' undeclared"),
        (loop("o += 1.0;", 10**9), "a.vert:6: with this loop unrolled, the shader is over"),
    ],
    ids=["a bare index", "too many rounds"],
)
def test_a_loop_that_cannot_be_unrolled_is_an_error(statements, says, project, run):
    project({"a.vert": material("", statements)})
    assert says in run().text


@pytest.mark.parametrize(
    ("declarations", "statement"),
    [
        ("#include <packing>", "o = 1.0;"),
        ("#include <common>", "o = pow3(2.0);"),
        ("#include <common>", "o = RECIPROCAL_PI2;"),
    ],
    ids=["chunk", "function", "macro"],
)
def test_what_three_js_would_supply_is_said_to_be_there(declarations, statement, project, run):
    project({"a.vert": material(declarations, statement)})
    assert "installing three.js supplies it" in run().checks["a.vert"].message


def test_three_js_is_not_offered_where_it_would_not_help(project, run, glsl_texts):
    project({"other.vert": glsl_texts.plain + "#include <common>\n"})
    assert "three.js" not in run("other.vert").text
    project({"a.vert": material("#include <own>", ""), "node_modules/three/package.json": "{}"})
    assert "installing three.js" not in run("a.vert").text


def test_what_is_predefined_or_unrolled_leaves_a_digest_as_it_was(project, run):
    statements = loop("o += w[i];") + "\n#ifdef HAS_NORMAL\no += texture2D(map, uv).x;\n#endif"
    project({"three.vert": material("uniform sampler2D map; uniform float w[3];", statements)})
    project({"vulkan.vert": vulkan_shader(BLOCK, by_macro(RIGHT, RIGHT))})
    digests = {name: check.digest for name, check in run().checks.items()}
    assert digests == {"three.vert": "8ba626a26faf8c09", "vulkan.vert": "3e1023f4008ebf6e"}
