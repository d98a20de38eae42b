"""Shaders that are embedded in web pages and in programs."""

import re
from pathlib import Path

import pytest

from harness.base.errors import HarnessError
from harness.glsl.hosts import embedded_shaders
from harness.glsl.tokens import strip_comments


def each_line(template, glue=""):
    return lambda text: glue.join(template.format(line) + "\n" for line in text.splitlines())


def whole(text):
    return text


def doubled(text):
    return re.sub("[{}]", r"\g<0>\g<0>", text)


# The file, with @ for the shader; how the shader is written there; and its label.
HOSTS = {
    "page.html": (
        "<!-- <script>x</script> -->\n<p>It's\n"
        '<script id="lit" type="x-shader/x-vertex">@</script>',
        whole,
        "lit",
    ),
    "module.html": (
        '<p>`\n<script type="module">\nconst lit = /* glsl */ `@`;</script>',
        whole,
        "lit",
    ),
    "app.js": (
        "// it's `\nconst tick = /`/, n = `${{a: `x`}.a}`;\nmake({ lit: glsl`@` });",
        whole,
        "lit",
    ),
    "app.ts": ("export const lit: string = `@`;", whole, "lit"),
    "list.js": ('var lit = [\n@].join("\\n");', each_line('  "{}",'), "lit"),
    "sum.js": ("var lit =\n@  '';", each_line("  '{}\\n' +"), "lit"),
    "app.py": (
        "# it's\nctx.program(\n    vertex_shader='''@''',\n    x='main')",
        whole,
        "vertex_shader",
    ),
    "format.py": ('LIT = f"""@"""', doubled, "LIT"),
    "raw.cpp": ('char q = \'"\';\nconst std::string lit = R"glsl(@)glsl";', whole, "lit"),
    "lines.c": ("static const char lit[] =\n@;", each_line('    "{}\\n" // next'), "lit"),
    "macro.cpp": ("auto lit = GLSL(330 core,\n@);", lambda text: text[18:], "lit"),
    "App.java": ('String lit = """\n@""";', whole, "lit"),
    "Join.java": ('String lit = String.join("\\n",\n@);', each_line('"{}"', ","), "lit"),
    "App.cs": ('const string Lit = \0"@";', whole, "Lit"),
    "main.rs": ('const LIT: &\'static str = r#"@"#;', whole, "LIT"),
    "main.go": ("var lit = `@`", whole, "lit"),
    "added.cpp": ("std::string lit;\n@", each_line('lit += "{}\\n";'), "shader"),
    "stream.cpp": ("out\n@;", each_line('  << "{}" << std::endl'), "shader"),
    "pushed.js": ("const src = [];\n@", each_line('src.push("{}");'), "shader"),
    "quoted.h": ("auto lit = QUOTE(@);", lambda text: text.replace("core\n", "core\\n "), "lit"),
    "format.rs": ('let lit = format!("@");', doubled, "shader"),
    "main.lua": ("-- it's\nlocal lit = [[@]]", whole, "lit"),
    "main.zig": ("const lit =\n@;", each_line("    \\\\{}"), "lit"),
    "main.nim": ('const lit = """@"""', whole, "lit"),
    "listing.txt": ('const char *lit = R"(@)";', whole, "lit"),
    "material.xml": ("<shader>\n<vertex><![CDATA[@]]></vertex>\n</shader>", whole, "vertex"),
}


def host_text(name, shader):
    template, written, _ = HOSTS[name]
    return template.replace("@", written(shader)).replace("\0", "@")


@pytest.mark.parametrize("name", HOSTS)
def test_each_kind_of_host_file(name, project, run, glsl_texts):
    text = host_text(name, glsl_texts.broken)
    project({name: text})
    line = text[: text.index("mistyped")].count("\n") + 1
    [(label, check)] = run().checks.items()
    assert label == f"{name}:{HOSTS[name][2]}"
    assert check.message.startswith(f"{name}:{line}: error: `mistyped' undeclared")
    [shader] = embedded_shaders(text, Path(name).suffix)
    assert strip_comments(shader.text).split() == glsl_texts.broken.split()


@pytest.mark.parametrize("name", ["page.html", "app.ts", "app.py", "raw.cpp"])
def test_a_mistake_is_reported_at_the_line_of_the_host_file(name, project, run, glsl_texts):
    text = host_text(name, glsl_texts.wrong)
    project({name: text})
    line = text[: text.index("worldNormal =")].count("\n") + 1
    check = run().checks[f"{name}:{HOSTS[name][2]}"]
    assert check.verdict == "fail"
    assert f"{name}:{line}:" in check.findings[0].text


def test_an_embedded_shader_has_the_results_of_the_same_one_in_a_file(project, run, glsl_texts):
    project({name: host_text(name, glsl_texts.right) for name in ("list.js", "format.py")})
    project({"a.vert": glsl_texts.right})
    checks = run().checks.values()
    assert [check.verdict for check in checks] == ["pass"] * 3
    assert len({str([r.digests for r in check.results]) for check in checks}) == 1


def test_one_shader_of_a_file_is_named_by_its_label_or_by_a_line(project, names, run, glsl_texts):
    project({"a.js": f"a({{vs: `{glsl_texts.plain}`}});\nb({{vs: `{glsl_texts.broken}`}});"})
    assert names("a.js") == ["a.js:vs", "a.js:vs#2"]
    assert names("a.js:vs#2") == names("a.js:7") == ["a.js:vs#2"]
    broken = run("a.js").checks["a.js:vs#2"]
    assert broken.message.startswith("a.js:9: ")
    with pytest.raises(HarnessError, match=r"did you mean 'a\.js:vs'"):
        names("a.js:vz")


def test_a_label_stays_when_the_file_grows(project, names, glsl_texts):
    project({"a.py": f"\n\nother = 'main'\nlit = '''{glsl_texts.plain}'''"})
    assert names() == ["a.py:lit"]


def test_constants_and_imports_are_put_in(project, run, glsl_texts):
    body = glsl_texts.plain.replace("uniform mat4 mvp;", "${camera}\n${place}\nvec3 a[${COUNT}];")
    body = body.replace("mvp * vec4(position, 1.0)", "placed(position)")
    project(
        {
            "camera.js": "export default /* glsl */ `uniform mat4 mvp;`;",
            "a.js": "import camera from './camera';\nconst COUNT = 2;\n"
            f"const place = 'vec4 placed(vec3 p) {{ return mvp * vec4(p, 1.0); }}';\nvs = `{body}`",
        }
    )
    assert run().verdicts == {"a.js:vs": "pass"}


def test_what_only_the_running_program_knows_is_asked_for(project, run, glsl_texts):
    body = glsl_texts.wrong.replace("mat3(model)", "${options.turn}")
    project({"a.js": f"let turn = 'mat3(1.0)';\nturn += x;\nvs = `{body}`; run(rm);"})
    assert "a.js:10: 'options.turn' is put into the shader as" in run().checks["a.js:vs"].message
    assert run(defines=(("turn", "mat3(model)"),)).verdicts == {"a.js:vs": "fail"}


def test_moderngl_registers_its_includes_in_the_program(project, run, glsl_texts):
    body = glsl_texts.plain.replace("uniform mat4 mvp;", '#include "camera"')
    project({"a.py": f"ctx.includes['camera'] = '''\nuniform mat4 mvp;'''\nvs = '''{body}'''"})
    assert run().verdicts == {"a.py:vs": "pass"}


def test_a_string_may_hold_its_own_spec(project, run, glsl_texts):
    def with_spec(spec):
        project({"a.js": f"\nvs = `{glsl_texts.wrong}/* harness\n{spec}\n*/`"})
        return run().checks["a.js:vs"]

    assert with_spec('valid-for = "similarity"').verdict == "pass"
    assert with_spec('valid-for = "afine"').message.startswith("a.js:13: unknown domain")


def test_a_program_with_no_shader_says_so(project, run):
    project({"a.js": 'console.log("gl_Position");'})
    assert "none of its strings is a whole vertex shader" in run("a.js").text


def test_a_shader_file_may_be_wrapped_as_a_raw_string(project, run, glsl_texts):
    project({"a.vert": f'R"({glsl_texts.wrong})"', "b.glsl": f'R""({glsl_texts.plain})""'})
    found = run()
    assert found.verdicts == {"a.vert": "fail", "b.glsl": "pass"}
    assert "a.vert:8:" in found.text


def test_a_docstring_that_quotes_a_shader_is_none(project, names, glsl_texts):
    quoted = f'"""For example:\n{glsl_texts.plain}"""\n'
    project({"a.py": f"{quoted}class A:\n {quoted} def f(self):\n  {quoted}", "a.vert": ""})
    assert names() == ["a.vert"]


SIZED = "uniform mat4 mvp; in vec3 position;\\nconst int N = @;\\nvoid main() {"
SIZED += "gl_Position = mvp * vec4(position, N - 1); }"
NUMBERS = {
    "a.js": "const N = 2;\nvs = `" + SIZED.replace("@", "${N}") + "`",
    "a.ts": "import { MAX_N } from './limits';\nvs = `" + SIZED.replace("@", "${MAX_N}") + "`",
    "a.cpp": 'int N = 2;\nauto vs = "' + SIZED.replace("@", '" + std::to_string(N) + "') + '";',
    "a.c": '#define TWO "2"\nchar *vs = "' + SIZED.replace("@", '" TWO "') + '";',
    "a.kt": 'val N = 2\nval vs = """' + SIZED.replace("@", "$N") + '"""',
}


@pytest.mark.parametrize("name", NUMBERS)
def test_a_number_that_the_program_spells_out_is_put_in(name, project, run):
    project({name: NUMBERS[name], "limits.ts": "export const MAX_N: number = 2;"})
    assert run().verdicts == {f"{name}:vs": "pass"}


def test_a_header_that_the_shader_can_do_without_is_left_out(project, run, glsl_texts):
    body = glsl_texts.wrong.replace("uniform mat4 model;", "${defines()}\nuniform mat4 model;")
    project({"a.js": f"vs = `{body}`"})
    found = run()
    assert (found.status, "left out 'defines()'" in found.text) == (1, True)
    assert run(strict=True).status == 2


@pytest.mark.parametrize(("old", "new"), [("in vec3", "${IN} vec3"), ("gl_P", "${move}\ngl_P")])
def test_a_qualifier_or_a_statement_is_never_left_out(old, new, project, run, glsl_texts):
    project({"a.js": f"vs = `{glsl_texts.plain.replace(old, new)}`"})
    assert "is put into the shader as the program runs" in run().checks["a.js:vs"].message


def test_a_list_of_whole_shaders_is_not_a_list_of_lines(project, run, glsl_texts):
    vertex = " ".join(glsl_texts.plain.splitlines()[1:])
    project({"a.js": f"vs = ['{vertex}', 'void main() {{ discard; }}'];"})
    assert run().verdicts == {"a.js:vs": "pass"}


def test_a_chunk_that_another_script_registers(project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain.replace("uniform mat4 mvp;", "#include <camera>")})
    project({"chunks.js": 'THREE.ShaderChunk["camera"] = `uniform mat4 mvp;`;'})
    found = run()
    assert (found.status, "found the include 'camera' in chunks.js" in found.text) == (0, True)


def test_a_choice_by_a_flag_is_taken_with_the_flag_off(project, run, glsl_texts):
    choice = "${this.exact ? 'transpose(inverse(mat3(model)))' : 'mat3(model)'}"
    project({"a.js": f"vs = `{glsl_texts.wrong.replace('mat3(model)', choice)}`"})
    found = run()
    assert (found.status, "took the program's 'this.exact' to be false" in found.text) == (1, True)
