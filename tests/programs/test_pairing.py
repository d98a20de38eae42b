"""Which later stages a vertex shader is paired with. A renamed varying shows that one was."""

import json

import pytest

from harness.glsl.pipeline import CONTROL, EVALUATION, split_name
from harness.report.terminal import shader_text
from tests.running import rules_of


@pytest.fixture
def renamed(lit):
    return lit.fragment.replace("vNormal", "vNormal2")


def assert_fails_on_it(check, how):
    assert (check.verdict, rules_of(check.findings)) == ("fail", ["unmatched-varying"]), (
        shader_text([check])
    )
    assert any(note.startswith("paired with") and how in note for note in check.notes)


@pytest.mark.parametrize(
    ("vertex", "fragment"),
    [
        ("a.vert", "a.frag"),
        ("a.vs.glsl", "a.fs.glsl"),
        ("a_v.glsl", "a_f.glsl"),
        ("LitVertexShader.glsl", "LitFragmentShader.glsl"),
        ("vertex.vert", "fragment.frag"),
        ("geometry-pass.vert", "geometry-pass.frag"),
        ("vertex/a.glsl", "fragment/a.glsl"),
    ],
)
def test_by_stem(lit, renamed, vertex, fragment):
    other = fragment.replace(".", "_other.", 1)
    check = lit.check({vertex: lit.vertex, fragment: renamed, other: lit.fragment})
    assert_fails_on_it(check, "by its name")


@pytest.mark.parametrize(
    "form",
    [
        "#type vertex\n#version 330 core\n{}#type fragment\n#version 330 core\n{}",
        "#version 330 core\n#ifdef VERTEX_SHADER\n{}#endif\n#ifdef FRAGMENT_SHADER\n{}#endif\n",
        "#version 330 core\n#ifdef VERTEX\n{}#else\n{}#endif\n",
        "#version 330 core\n{}#version 330 core\n{}",
    ],
)
def test_in_the_same_file(lit, renamed, form):
    vertex, right, wrong = (text.partition("\n")[2] for text in (lit.vertex, lit.fragment, renamed))
    assert_fails_on_it(lit.check({"a.glsl": form.format(vertex, wrong)}), "in the same file")
    check = lit.check({"a.glsl": form.format(vertex, right)})
    assert (check.verdict, check.warnings) == ("pass", [])


def test_the_strings_of_a_host_file_go_by_its_calls(lit, renamed):
    host = f'VS = """{lit.vertex}"""\nFS = """{lit.fragment}"""\nOTHER = """{renamed}"""\n\n\n\n'
    check = lit.check({"app.py": host + "ctx.program(vertex_shader=VS, fragment_shader=OTHER)\n"})
    assert_fails_on_it(check, "as the host's call says")
    assert check.findings[0].line == 22
    assert lit.check({"app.py": host}).verdict == "pass"


@pytest.mark.parametrize(
    ("name", "stage"),
    [
        ("tessellation_control_shader", CONTROL),
        ("TessEvalShader", EVALUATION),
        ("tess_ctrl", CONTROL),
    ],
)
def test_a_stage_may_take_two_words(name, stage):
    assert split_name(name) == (stage, (), ())


def test_a_call_overrules_a_stem(lit, renamed):
    files = {"s/a.vert": lit.vertex, "s/a.frag": renamed, "s/b.frag": lit.fragment}
    call = 'Shader s(path("s/a.vert").c_str(),\n  path("s/b.frag").c_str());\n'
    assert lit.check(files | {"main.cpp": call}).verdict == "pass"
    assert_fails_on_it(lit.check({"main.cpp": f"// {call}"}, "s/a.vert"), "by its name")


def test_each_call_is_a_program_of_its_own(lit, renamed):
    files = {"a.vert": lit.vertex, "b.frag": lit.fragment, "c.frag": renamed}
    check = lit.check(files | {"main.c": 'load("a.vert", "b.frag");\nload("a.vert", "c.frag");\n'})
    assert_fails_on_it(check, "c.frag")


def test_nothing_fails_on_a_guess(lit, renamed):
    host = 'vs = load("a.vert");\nfs = load("b.frag");\n'
    check = lit.check({"a.vert": lit.vertex, "b.frag": renamed, "main.c": host})
    assert (check.verdict, rules_of(check.warnings)) == ("pass", ["unmatched-varying"])
    assert "only guessed" in check.warnings[0].text


def test_two_candidates_are_named_and_neither_is_taken(lit, renamed):
    check = lit.check({"a.vert": lit.vertex, "a.frag": renamed, "a.fs": renamed})
    assert (check.verdict, check.warnings) == ("pass", [])
    assert any("a.frag or " in note and "link-with" in note for note in check.notes)


def test_link_with_settles_it(lit, renamed):
    def stating(*names):
        return lit.vertex + f"/* harness link-with = {json.dumps(names)} */\n"

    check = lit.check({"a.vert": stating("b.frag"), "a.frag": lit.fragment, "b.frag": renamed})
    assert_fails_on_it(check, "as link-with says")
    assert lit.check({"a.vert": stating(), "a.frag": renamed}).verdict == "pass"
    check = lit.check({"a.vert": stating("c.frag")})
    assert check.verdict == "error"
    assert "a.vert:10: link-with: there is no file" in check.message
    override = '[[overrides]]\nfiles = "a.vert"\nlink-with = "b.frag"\n'
    files = {"a.vert": lit.vertex, "a.frag": lit.fragment, "glsl-harness.toml": override}
    assert_fails_on_it(lit.check(files), "as link-with says")


def test_a_stage_in_between_may_be_another_programs_or_the_one_that_is_missing(lit, renamed):
    geometry = """#version 330 core
        layout(points) in; layout(points, max_vertices = 1) out;
        out vec3 vNormal2;
        void main() { vNormal2 = vec3(1); gl_Position = gl_in[0].gl_Position; EmitVertex(); }"""
    check = lit.check({"a.vert": lit.vertex, "a.frag": lit.fragment, "a.geom": geometry})
    assert (check.verdict, check.warnings) == ("pass", [])
    (lit.folder / "a.geom").rename(lit.folder / "b.stage")
    check = lit.check({"b.vert": lit.vertex, "b.frag": renamed})
    assert (check.verdict, rules_of(check.warnings)) == ("pass", ["unmatched-varying"])
