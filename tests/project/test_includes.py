"""Includes that lie elsewhere, three.js's chunks and declarations, and what is missing."""

import shlex

import pytest

CAMERA = "uniform mat4 mvp;\n"
CHUNKS = "node_modules/three/src/renderers/shaders/ShaderChunk"
PLACED = "gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);"


def including(argument):
    return (
        f"#version 330 core\n#include {argument}\nin vec3 position;\n"
        "void main() { gl_Position = mvp * vec4(position, 1.0); }"
    )


@pytest.mark.parametrize(
    "argument",
    [
        *('"camera.glsl"', "'camera.glsl'", "<lib/camera>", '"../../moved/lib/camera.glsl"'),
        *('":lib/camera.glsl"', '"res://engine/lib/camera.glsl"', '"@/lib/Camera.glsl";'),
    ],
)
def test_an_include_is_found_elsewhere_and_the_run_says_where(argument, project, run):
    project({"game/a.vert": including(argument), "engine/lib/camera.glsl": CAMERA})
    [check] = run("game/a.vert").checks.values()
    assert check.verdict == "pass"
    assert any(note.endswith("at engine/lib/camera.glsl") for note in check.notes)


def test_of_two_files_that_fit_neither_is_taken(project, run):
    project({"a.vert": including('"camera.glsl"'), "b.vert": including('"new/camera.glsl"')})
    project({"x/old/camera.glsl": "uniform mat3 mvp;", "x/new/camera.glsl": CAMERA})
    both = run()
    assert both.verdicts == {"a.vert": "error", "b.vert": "pass"}
    assert "any of x/new/camera.glsl, x/old/camera.glsl" in both.checks["a.vert"].message
    project({".gitignore": "old/"})
    assert run().status == 0


def test_the_repeated_command_finds_the_include_too(project, run, tmp_path, monkeypatch):
    project({"p/game/a.vert": including('"camera.glsl"'), "p/lib/camera.glsl": CAMERA, "w/x": ""})
    monkeypatch.chdir("w")
    [check] = run(tmp_path / "p").checks.values()
    assert shlex.split(check.command)[-1] == f"-I{tmp_path / 'p'}"
    assert run(tmp_path / "p/game/a.vert").status == 2
    assert run(tmp_path / "p/game/a.vert", include_dirs=(tmp_path / "p",)).status == 0


def test_an_include_in_dead_code_does_not_change_the_digest(project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain + '#ifdef FOG\n#include "fog.glsl"\n#endif'})
    before = run().record.results
    project({"lib/fog.glsl": "float fog;"})
    assert run().record.results == before


def test_a_missing_include_or_macro_is_named_once(project, run, glsl_texts):
    for index, name in enumerate("abc"):
        blank = "\n" * index
        project({f"{name}/needs.vert": blank + including('"none.glsl"')})
        project({f"{name}/skin.vert": f"{glsl_texts.plain}{blank}uniform mat4 bones[MAX_BONES];"})
    text = run().text
    assert text.count("cannot find the include 'none.glsl'") == 1
    assert text.count("the macro MAX_BONES is not defined") == 1
    assert all(f"{name}/{shader}.vert" in text for name in "abc" for shader in ("needs", "skin"))


def test_a_mistyped_name_is_not_taken_for_a_macro(project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain.replace("mvp", "MVP").replace("position,", "postion,")})
    assert "`postion' undeclared" in run().text


@pytest.mark.parametrize(
    "files",
    [
        {
            f"{CHUNKS}/begin_vertex.glsl.js": "export default /* glsl */`\nvec3 p = position;\n`;",
            f"{CHUNKS}/project_vertex.glsl.js": "export default `\n#if NUM_CLIPPING_PLANES > 0\n"
            f"clip();\n#endif\n{PLACED.replace('position', 'p')}`;",
        },
        {
            "vendor/three.module.js": 'var begin_vertex = "vec3 p = position;";\n'
            f'var project_vertex = "#if 1\\n{PLACED.replace("position", "p")}\\n#endif";'
        },
    ],
    ids=["installed", "copied"],
)
def test_three_js_chunks_come_from_the_projects_own_copy(files, project, run):
    shader = "void main() {\n#include <begin_vertex>\n${THREE.ShaderChunk.project_vertex}\n}"
    project({"src/a.js": f"vs = `{shader}`", "package.json": "{}"})
    missing = run(strict=True).text
    assert "'begin_vertex'; add its folder" in missing
    assert "install the project's npm packages" in missing
    project(files)
    found = run()
    assert found.verdicts == {"src/a.js:vs": "pass"}
    assert "took three.js's chunks from" in found.text


def test_without_three_js_its_usual_chunks_have_every_feature_off(project, run):
    def shader(turn, chunk="fog_vertex"):
        return (
            "#include <common>\nvarying vec3 vWorldNormal;\nvoid main() {\n"
            f"#include <begin_vertex>\n#include <project_vertex>\n#include <{chunk}>\n"
            f"vWorldNormal = {turn};\n}}"
        )

    right = "inverseTransformDirection(normalMatrix * normal, viewMatrix)"
    project({"right.vert": shader(right), "other.vert": shader(right, "own_chunk")})
    project({"wrong.vert": shader("transformDirection(normal, modelMatrix)")})
    found = run()
    assert found.verdicts == {"other.vert": "error", "right.vert": "pass", "wrong.vert": "fail"}
    assert "three.js is not installed" in found.text
    assert run("right.vert", defines=(("USE_SKINNING", "1"),)).status == 2


THREE = {
    "colour with alpha": (f"varying float a; void main() {{ a = color.a; {PLACED} }}", "pass"),
    "a local colour": (f"void main() {{ vec3 color = color * instanceColor; {PLACED} }}", "pass"),
    "instancing": (
        f"void main() {{ {PLACED.replace('* vec4', '* instanceMatrix * vec4')} }}",
        "pass",
    ),
    "instancing in the wrong order": (
        "void main() { gl_Position = projectionMatrix * instanceMatrix * modelViewMatrix"
        " * vec4(position, 1.0); }",
        "fail",
    ),
    "WebGL 1": (f"float round(float x) {{ return x; }} void main() {{ {PLACED} }}", "pass"),
    "a full-screen quad": ("void main() { gl_Position = vec4(position, 1.0); }", "skip"),
    "a grid made from uv": (
        f"void main() {{ {PLACED.replace('position, 1.0', 'uv, 0.0, 1.0')} }}",
        "pass",
    ),
    "not three.js": (
        "uniform mat4 mvp; void main() { gl_Position = mvp * position.xyzz; }",
        "error",
    ),
}


@pytest.mark.parametrize(("text", "verdict"), THREE.values(), ids=list(THREE))
def test_three_js_declarations(text, verdict, project, run):
    project({"a.vert": text})
    assert run().verdicts == {"a.vert": verdict}


def test_glslify_modules_keep_their_own_names(project, run):
    def module(name, body):
        helper = f"float factor() {{ return {body}; }}\n"
        function = f"vec3 {name}(vec3 p) {{ return p * factor(); }}\n"
        return f"{helper}{function}#pragma glslify: export({name})"

    shader = (
        "#pragma glslify: grow = require('sizes')\n#pragma glslify: shrink = require(./half)\n"
        "#pragma glslify: unused = require(absent)\n"
        "uniform mat4 mvp; attribute vec3 position;\n"
        "void main() { gl_Position = mvp * vec4(shrink(grow(position)), 1.0); }"
    )
    project({"a.vert": shader, "half.glsl": module("scale", "0.5")})
    project({"node_modules/sizes/index.glsl": module("scale", "2.0")})
    spec = '[inputs]\nmvp = "projection * view * model"\nposition = "position"\n[outputs]\n'
    project({"a.harness.toml": f'shader = "a.vert"\n{spec}gl_Position = "position in clip"'})
    assert run().status == 0
