"""Fixing a shader in a host string: the host stays valid, and yields the mended shader."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.base.errors import HarnessError
from harness.base.rewriting import Splice, spliced
from harness.glsl.hosts import embedded_shaders
from tests.diagnosis.host_strings import COUNT, KINDS, MACRO, doubled, plain, python, stringified

HOSTS = Path(__file__).parent / "hosts"
SEED = 21
# GLSL 1.20 has no inverse(), so the fix must bring a function, with its braces and commas.
SHADER = """\
#version 120
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
uniform vec3 lights[{count}];
attribute vec3 aPos;
attribute vec3 aNormal;
varying vec3 vNormal;
#ifdef TANGENTS
attribute vec3 aTangent;
varying vec3 vTangent;
#endif
void main(){opening}{{
{body}
{margin}gl_Position = projection * view * model * vec4(aPos, 1.0);
}}
"""
# The wrong normal, and the right tangent that stands in the inactive branch beside it.
APART = [
    ("vNormal = mat3(model) * aNormal;", "vTangent = mat3(model) * aTangent;"),
    ("vNormal = (model * vec4(aNormal, 0.0)).xyz;", "vTangent = mat3(model) * aTangent;"),
]
SHARING = ("mat3 m = mat3(model);\nvNormal = m * aNormal;", "vTangent = m * aTangent;")


def shader_of(chance, normal, tangent):
    margin = chance.choice(["", "  ", "    "])
    body = "\n".join(margin + line for line in normal.split("\n"))
    body += f"\n#ifdef TANGENTS\n{margin}{tangent}\n#endif"
    opening = chance.choice([" ", "\n"])
    return SHADER.format(count=COUNT, opening=opening, body=body, margin=margin)


def outputs(shader, folder, model, vectors):
    path = folder / "yielded.vert"
    path.write_text(shader.replace("#version 120", "#version 120\n#define TANGENTS"))
    uniforms = {"model": model, "view": np.eye(4), "projection": np.eye(4)}
    attributes = dict.fromkeys(("aPos", "aNormal", "aTangent"), vectors)
    return harness.run(path, attributes, uniforms, driver="llvmpipe")


def assert_mended_without_harm(run_fix, folder, kind, shader, line_end="\n"):
    suffix, write, read = KINDS[kind]
    path = folder / f"app{suffix}"
    before = read(write(shader))
    path.write_text(write(shader), newline=line_end)
    done = run_fix(path)
    assert (done.status, done.out.splitlines()[-1]) == (0, "Fixed 1 finding in 1 file."), done.out
    after = read(path.read_text())
    numbers = np.random.default_rng(SEED)
    model, vectors = np.eye(4), numbers.normal(size=(8, 3))
    model[:3] += numbers.uniform(-0.4, 0.4, size=(3, 4))
    old, new = (outputs(each, folder, model, vectors) for each in (before, after))
    assert np.allclose(new["vNormal"], vectors @ np.linalg.inv(model[:3, :3]), atol=1e-4)
    for name in ("vTangent", "gl_Position"):
        assert np.allclose(new[name], old[name], atol=1e-5), after


@pytest.mark.parametrize("kind", KINDS)
def test_the_host_stays_valid_and_the_inactive_branch_as_it_was(run_fix, tmp_path, kind):
    chance = random.Random(f"{SEED} {kind}")
    shader = shader_of(chance, *chance.choice(APART))
    assert_mended_without_harm(run_fix, tmp_path, kind, shader, chance.choice(["\n", "\r\n"]))


@pytest.mark.parametrize("kind", random.Random(SEED).sample(sorted(KINDS), 4))
def test_an_inactive_branch_that_shares_the_matrix_stays_as_it_was(run_fix, tmp_path, kind):
    shader = shader_of(random.Random(f"{SEED} {kind}"), *SHARING)
    assert_mended_without_harm(run_fix, tmp_path, kind, shader)


@pytest.mark.parametrize("kind", ["format-lines", "c#-lines", "rust-format"])
def test_a_template_is_known_though_the_brace_of_main_stands_apart(run_fix, tmp_path, kind):
    shader = shader_of(random.Random(SEED), *APART[0])
    shader = re.sub(r"main\(\)\s", "main() // It begins here.\n", shader).replace(COUNT, "4")
    assert_mended_without_harm(run_fix, tmp_path, kind, shader)


@pytest.mark.parametrize(
    ("case", "read"),
    [
        ("f-string.py", lambda text: python(text + "vs = VS")),
        ("stringified.cpp", stringified),
    ],
)
def test_the_shader_that_the_host_yields_passes(run_fix, write, case, read):
    path = write(case, (HOSTS / f"{case}.in").read_text())
    assert run_fix(".").status == 0
    yielded = write("yielded.vert", read(path.read_text()))
    assert run_fix(yielded)[:2] == (0, "Nothing was changed.\n")


@pytest.mark.parametrize("kind", ["xml", "xhtml"])
def test_an_expression_with_entities_is_read_and_mended(run_fix, tmp_path, kind):
    normal = "vNormal = (model * vec4(aPos.x < 1e9 && aPos.y > -1e9 ? aNormal : aPos, 0.0)).xyz;"
    shader = shader_of(random.Random(SEED), normal, APART[0][1])
    assert_mended_without_harm(run_fix, tmp_path, kind, shader)


@pytest.mark.parametrize(
    ("suffix", "text", "code"),
    [
        (".xml", "<vertex>@a &lt; b &amp;&#38; c &#x3e; d</vertex>", "a < b && c > d"),
        (".xml", "<vertex>@&amp;lt;</vertex>", "&lt;"),
        (".xml", "<vertex>@a &lt; <![CDATA[b &lt; c]]> &gt; d</vertex>", "a < b &lt; c > d"),
        (".xml", "<vertex>@a < b && c</vertex>", "a < b && c"),
        (".shader", "<vertex>@a &lt; b</vertex>", "a < b"),
        (".html", '<script type="x-shader/x-vertex">@a &lt; b</script>', "a &lt; b"),
    ],
)
def test_entities_are_decoded_where_the_markup_has_them(suffix, text, code):
    main = "void main() { gl_Position = p; }"
    [shader] = embedded_shaders(text.replace("@", main), suffix)
    assert shader.text.strip() == main + code


def test_an_edit_that_the_host_cannot_take_is_shown_and_not_made(run_fix, write):
    """The normal needs a copy of the function, and the field in it would be one too many."""
    shader = """\
#version 330 core
uniform mat4 model, view, projection;
in vec3 position, normal, tangent;
out vec3 worldNormal, worldTangent;
vec3 toWorld(vec3 v) {
    return mat3(model) * v; // Made for level @.
}
void main() {
    worldNormal = toWorld(normal);
    worldTangent = toWorld(tangent);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
"""
    text = 'vs = """{}""" % 4\n'.format(shader.replace(COUNT, "%d"))
    path = write("app.py", text)
    done = run_fix(path)
    assert (done.status, path.read_text()) == (1, text), done.out
    assert re.search(r"(?m)^ +\+ .*inverse\(", done.out)
    assert re.search(r"app\.py:\d+: the edit would change what the program fills", done.out)
    assert done.out.endswith("Nothing was changed. Left to mend by hand: 1.\n")


def edited_at_mark(name, text, new, escape):
    from harness.glsl.hosts.writing import confirm_edit, escaped_for_host

    at, text = text.index("^"), text.replace("^", "")
    splice = Splice(at, at, new)
    if escape:
        splice = splice._replace(new=escaped_for_host(Path(name), text, splice))
    confirm_edit(Path(name), text, [splice])
    return spliced(text, [splice])


@pytest.mark.parametrize("kind", KINDS)
def test_any_code_is_written_so_that_the_host_reads_it_back(kind):
    suffix, write, read = KINDS[kind]
    new = "int f(int a) {\n    return a < 2 && b[c[0]]>1 ? a % 3 : a;\n}\n"
    shader = "#version 120\nconst int n = @;\n^void main() { gl_Position = p[n % 2]; }\n"
    yielded = read(edited_at_mark(f"app{suffix}", write(shader), new, escape=True))
    assert "".join(yielded.split()) == "".join(plain(shader).replace("^", new).split())


MAIN = "void main() { ^ gl_Position = p; }"


@pytest.mark.parametrize(
    ("name", "text", "new", "cause"),
    [
        ("a.py", f'vs = f"""{doubled(MAIN)}"""', "{\n}", "must be escaped"),
        ("a.py", f'vs = """{doubled(MAIN)}""".format()', "{x}", "what the program fills"),
        ("a.py", f'vs = """{MAIN}"""', "\\N", "would not parse"),
        ("a.js", f"vs = `{MAIN}`", "`", "would end the string"),
        ("a.c", f"{MACRO}char *vs = GLSL(120, {MAIN});", "int a, b;", "a comma outside"),
        ("a.xml", f"<vertex>{MAIN}</vertex>", "a < b;", "must be escaped"),
        ("a.shader", f"<vertex>{MAIN}</vertex>", "a < b;", "would not parse"),
    ],
)
def test_an_edit_that_would_break_the_host_is_refused(name, text, new, cause):
    with pytest.raises(HarnessError, match=rf"{name}:\d: .*{cause}"):
        edited_at_mark(name, text, new, escape=False)
