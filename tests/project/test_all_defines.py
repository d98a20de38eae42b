"""What a run says of the branches that it leaves out, and how --all-defines visits them."""

import itertools
import shlex
from pathlib import Path

import pytest

from harness.api import shared_pool
from harness.base.errors import HarnessError
from harness.base.settings import Settings
from harness.project.combinations import MAX_COMBINATIONS
from harness.project.discover import discover
from harness.runner.all_defines import every_combination

CASE = (Path(__file__).parent / "branches" / "behind-ifdef.vert").read_text("utf-8")
SMALL = ["--driver=llvmpipe", "--matrices=4", "--vertices=8", "--jobs=1"]


def shader(body, top="", version="#version 330 core"):
    """With no `top`, the body begins on line 6."""
    return (
        f"{version}\nuniform mat4 mvp; in vec3 position; out float shade;\n{top}\nvoid main() {{\n"
        f"shade = 0.0;\n{body}\ngl_Position = mvp * vec4(position, 1.0);\n}}\n"
    )


def under(*tests):
    """Code of its own under each test."""
    return "\n".join(f"#if {test}\nshade += {n}.5;\n#endif" for n, test in enumerate(tests))


class Plan:
    """What the planner makes of a.vert. Nothing is checked, which keeps these tests quick."""

    def __init__(self, **settings):
        workers, chosen = [shared_pool().worker("llvmpipe")], Settings(**settings)
        targets = every_combination(workers, discover([Path("a.vert")]), chosen, max)
        self.parts = [target.part for target in targets]
        self.notes = "\n".join(targets[0].remarks.notes)
        self.warnings = targets[0].remarks.warnings


@pytest.fixture
def plan(project, need):
    def plan(text, configuration="", others=None, **settings):
        need("llvmpipe")
        project({"a.vert": text, "glsl-harness.toml": configuration, **(others or {})})
        return Plan(**settings)

    return plan


def test_a_run_names_the_macro_that_it_left_off(project, run):
    project({"a.vert": CASE})
    done = run()
    assert done.status == 0
    assert "left out the code under WITH_NORMALS; --all-defines checks it" in done.text
    assert "left out the code" not in run(defines=(("WITH_NORMALS", "1"),)).text


def test_it_names_only_the_macros_that_a_host_sets(project, run):
    top = (
        "#ifndef GUARD\n#define GUARD\nfloat f() { return 1.0; }\n#endif\n"
        "#ifndef PI\n#define PI 3.14\n#endif\n#ifdef SUN\n#define LIT\n#endif"
    )
    tests = ["defined GL_ES && defined PHONE", "__VERSION__ < 130", "defined FRAGMENT", "0"]
    project({"a.vert": shader(under(*tests, "defined LIT", "N > 2"), top)})
    assert "left out the code under SUN, N; " in run().text


def test_a_finding_gives_its_options_and_its_command_repeats_it(project, cli):
    project({"a.vert": CASE})
    done = cli("check", "a.vert", "--all-defines", "-v", *SMALL)
    assert done.returncode == 1
    assert "[missing-inverse-transpose]\n  With -DWITH_NORMALS.\n" in done.stdout
    assert "visited 2 of 2 branches in 2 combinations" in done.stdout
    [command] = [line for line in done.stdout.splitlines() if line.startswith("  repeat")]
    assert cli(*shlex.split(command)[2:]).returncode == 1


def test_fix_mends_a_branch(project, cli):
    project({"a.vert": CASE})
    assert cli("fix", "a.vert", "--all-defines", *SMALL).returncode == 0
    assert "transpose(inverse(mat3(model)))" in Path("a.vert").read_text("utf-8")


@pytest.mark.parametrize(
    ("top", "test", "part"),
    [
        ("", "N > 2", "[N=3]"),
        ("", "N < 0", "[N=-1]"),
        ("#define FLAT 7", "MODE == FLAT", "[MODE=7]"),
        ("", "(BITS & 2) != 0 && (BITS & 0x10) != 0", "[BITS=18]"),
        ("#define HAS(bit) ((BITS >> bit) & 1)", "HAS(3)", "[BITS=8]"),
        ("#ifndef N\n#define N 2\n#endif", "N >= 8", "[N=8]"),
        ("#if defined(A) && B > 1\n#define BOTH\n#endif", "defined BOTH", "[A,B=2]"),
        ("#define SUM \\\n (A + B)", "SUM == 1 && !A", "[B]"),
        ("#if defined A && !defined B\n#error A needs B\n#endif", "defined A", "[A,B]"),
        ("#ifdef A\nuniform float a[COUNT];\n#endif", "defined A", "[A,COUNT=4]"),
    ],
)
def test_it_finds_the_defines_that_a_test_needs(plan, top, test, part):
    done = plan(shader(under(test), top))
    assert (done.parts, done.warnings) == (["", part], [])
    assert "not visited" not in done.notes


def test_each_side_of_a_chain_in_an_include_is_visited(plan):
    chain = (
        "#if MODE == 0\nshade = 1.0;\n#elif MODE == 3\nshade = 2.0;\n#else\nshade = 3.0;\n#endif"
    )
    done = plan(shader('#include "chain.glsl"'), others={"chain.glsl": chain})
    assert done.parts == ["", "[MODE=3]", "[MODE]"]


def test_the_same_text_is_checked_once(plan):
    assert plan(shader("#ifdef A\n#define UNUSED 1\n#endif\n#ifdef B\n#endif")).parts == [""]


def test_a_macro_that_the_user_gives_is_held_fixed(plan):
    done = plan(shader(under("N == 1", "N == 2", "defined A")), defines=(("N", "2"),))
    assert done.parts == ["", "[A]"]
    assert "not visited: no define reaches a.vert:6" in done.notes


def test_a_shader_may_insist_on_one_of_its_macros(plan):
    body = "#if defined A\nshade = 1.0;\n#elif defined B\nshade = 2.0;\n#else\n#error pick\n#endif"
    done = plan(shader(body))
    assert sorted(done.parts) == ["[A]", "[B]"]
    assert "visited 2 of 2 branches" in done.notes


def test_opengl_es_gets_a_value_for_each_macro_that_it_tests(plan):
    done = plan(shader(under("A > 0", "B > 0"), version="#version 300 es"))
    assert done.parts == ["[A=0,B=0]", "[A,B=0]", "[A=0,B]"]


def test_a_define_does_not_count_as_a_line_above_the_version(project, run):
    project({"a.vert": shader(under("defined A"), version="#version 300 es")})
    assert "#version below" not in run(all_defines=True).text


def test_the_other_stage_of_a_file_is_no_branch(plan):
    vertex = shader(under("defined A"), version="")
    fragment = "out vec4 colour;\nvoid main() { colour = vec4(1.0); }"
    text = f"#version 330\n#ifdef VS_BUILD\n{vertex}#endif\n#ifdef FS_BUILD\n{fragment}\n#endif\n"
    done = plan(text)
    assert (done.parts, done.warnings) == (["", "[A]"], [])
    assert "not visited" not in done.notes


def test_a_branch_is_reached_along_with_the_one_that_it_needs(plan):
    top = "#ifdef NORMALS\nin vec3 normal;\n#endif"
    done = plan(shader("#ifdef LIT\nshade = normal.z;\n#endif", top))
    assert (done.parts, done.warnings) == (["", "[NORMALS,LIT]"], [])


def test_a_branch_is_reached_without_the_one_that_it_clashes_with(plan):
    body = "#ifndef PLAIN\nfloat k = 1.0;\n#endif\n#ifdef A\nfloat k = 2.0;\n#endif"
    done = plan(shader(body))
    assert (done.parts, done.warnings) == (["", "[PLAIN,A]"], [])


@pytest.mark.parametrize(
    "code",
    [
        "shade = 1.0",
        "shade = (1.0;",
        "shade = positoin.x;",
        "shade = normalise(position).x;",
        "shade = forgotten;",
        "shade = position;",
        "flaot k = 1.0;",
    ],
)
def test_a_mistake_in_a_rare_branch_is_an_error(project, run, code):
    # A file that is found by its content alone must not get away with it either.
    project({"a.glsl": shader(f"#ifdef RARE\n{code}\n#endif\n{under('defined FINE')}")})
    done = run(all_defines=True)
    assert done.verdicts == {"a.glsl": "pass", "a.glsl[FINE]": "pass", "a.glsl[RARE]": "error"}
    assert done.status == 2
    assert "With -DRARE." in done.text
    assert "not visited: nothing compiles with a.glsl:6" in done.text


@pytest.mark.parametrize(
    ("top", "code"),
    [
        ("", "shade = FOG_DENSITY;"),
        ("", "shade = hook(position);"),
        ("float hook(vec3 p);", "shade = hook(position);"),
        ("", "shade = RARE.x + dot(RARE, position);"),
        ("", "Light light;"),
        ("", "HOOK(position) shade = 1.0;"),
        ("", "HOOK\nif (shade > 0.0) shade = 1.0;"),
        ("", "shade = fromTheHost;"),
        ("", '#include "generated.glsl"'),
    ],
)
def test_what_a_host_may_supply_is_only_a_warning(plan, top, code):
    host = {"app.js": "const header = `uniform ${type} fromTheHost;`;"}
    done = plan(shader(f"#ifdef RARE\n{code}\n#endif", top), others=host)
    assert done.parts == [""]
    assert [(each.rule, each.line) for each in done.warnings] == [("branch-not-compiled", 6)]


def test_a_guessed_size_excuses_no_syntax_error(plan):
    done = plan(shader("", "#if N > 0\nuniform float a\nuniform float b[N];\n#endif"))
    assert (done.parts, done.warnings) == (["", "[N=4]"], [])


def test_a_shader_need_not_suit_every_branch_of_a_shared_include(plan):
    library = "float lit(\n#ifdef BUMPED\nmat3 frame\n#endif\n) { return 1.0; }"
    done = plan(shader("shade = lit();", '#include "lit.glsl"'), others={"lit.glsl": library})
    assert (done.parts, len(done.warnings)) == ([""], 1)


def test_the_warning_obeys_the_policy_and_its_advice_settles_it(project, run):
    project({"a.vert": shader("#ifdef FOG\nshade = DENSITY;\n#endif")})
    assert run(all_defines=True).status == 0
    assert run(all_defines=True, fail_on=("branch-not-compiled",)).status == 1
    for advice in ("defines = { DENSITY = 0.5 }", "exclude-defines = [{ FOG = true }]"):
        project({"glsl-harness.toml": advice})
        assert run(all_defines=True, fail_on=("warning",)).status == 0


def test_a_branch_with_no_transform_is_skipped(project, run, glsl_texts):
    flat, plain = (text.partition("\n")[2] for text in (glsl_texts.quad, glsl_texts.plain))
    project({"a.vert": f"#version 330 core\n#ifdef FLAT\n{flat}#else\n{plain}#endif\n"})
    assert run("a.vert", all_defines=True).verdicts == {"a.vert": "pass", "a.vert[FLAT]": "skip"}


def test_each_value_of_an_axis_is_tried(plan):
    axes = 'define-axes = { TINT = ["vec2(1)", "vec2(2)"], A = [false], ELSEWHERE = [1, 2] }'
    done = plan(shader(f"shade = TINT.x;\n{under('defined A')}"), axes)
    assert done.parts == ["[TINT=vec2(1)]", "[TINT=vec2(2)]"]


def test_a_value_of_an_axis_that_does_not_compile_is_an_error(project, run):
    axes = 'define-axes = { TINT = ["vec2(1)", 1] }'
    project({"a.vert": shader("shade = TINT.y;"), "glsl-harness.toml": axes})
    assert run(all_defines=True).verdicts == {
        "a.vert[TINT=vec2(1)]": "pass",
        "a.vert[TINT]": "error",
    }


def test_a_shader_that_compiles_only_with_a_define_gets_a_warning(plan):
    done = plan(shader("shade = normal.z;", "#ifdef NORMALS\nin vec3 normal;\n#endif"))
    assert done.parts == ["[NORMALS]"]
    assert "a.vert:8: warning: it compiles only with further defines" in done.warnings[0].text


def test_an_excluded_combination_is_avoided(plan):
    text = shader(under("defined A && (B || C)", "defined A && B == 2"))
    done = plan(text, "exclude-defines = [{ A = true, B = true }]")
    assert done.parts == ["", "[A,C]"]
    assert "not visited: the configuration excludes a.vert:9" in done.notes


def test_a_configured_set_stays_in_the_name_and_the_rest_become_options(project, run):
    project({"a.vert": CASE, "glsl-harness.toml": "defines = [{ N = 2 }]"})
    command = run(all_defines=True).checks["a.vert[N=2,WITH_NORMALS]"].command
    assert "'a.vert[N=2]'" in command
    assert command.endswith("-DWITH_NORMALS=1")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("define-axes = { A = 1 }", "a table of lists"),
        ("define-axes = { A = [] }", "a table of lists"),
        ('define-axes = { "1A" = [1] }', "not a macro name"),
        ("exclude-defines = [{}]", "none empty"),
        ("exclude-defines = [{ A = [1] }]", "a number or one line"),
        ("define-axis = {}", "did you mean 'define-axes'"),
    ],
)
def test_a_bad_key_gets_its_line_and_its_cause(project, names, line, cause):
    project({"a.vert": CASE, "glsl-harness.toml": f"\n{line}"})
    with pytest.raises(HarnessError, match=f"glsl-harness.toml:2: .*{cause}"):
        names()


def test_beyond_the_limit_combinations_are_joined(plan):
    done = plan(shader(under(*(f"defined M{n}" for n in range(MAX_COMBINATIONS + 3)))))
    assert len(done.parts) == MAX_COMBINATIONS
    assert "visited 103 of 103 branches" in done.notes


def test_what_cannot_be_joined_is_named(plan):
    pairs = itertools.product(range(1, 4), range(1, 35))
    done = plan(shader(under(*(f"A == {a} && B == {b}" for a, b in pairs))))
    assert len(done.parts) == MAX_COMBINATIONS
    assert "visited 99 of 102 branches" in done.notes
    assert "not visited: the limit of 100 combinations leaves out a.vert:" in done.notes


def test_conditions_beyond_the_solver_are_an_error_only_with_the_option(project, run):
    project({"a.vert": shader(under(" || ".join(f"defined M{n}" for n in range(260))))})
    assert run().status == 0
    done = run(all_defines=True)
    assert done.status == 2
    assert "over 250 macros" in done.text
