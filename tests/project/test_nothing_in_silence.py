"""Shaders that a search could overlook, mistakes that it could excuse, and chunks in modules."""

from pathlib import Path

import numpy as np
import pytest

import harness
from harness.project.discover import find

HEAD = "#version 330 core\nuniform mat4 mvp;\nin vec3 position;\n"
PLACE = "void place() { gl_Position = mvp * vec4(position, 1.0); }\n"
CALLING = '#include "place.glsl"\nvoid main() { place(); }\n'
INDIRECT = {
    "a function": {"m.glsl": HEAD + CALLING, "lib/place.glsl": PLACE},
    "any name": {"m.geometry_pass.glsl": HEAD + CALLING, "place.glsl": PLACE},
    "any suffix": {"m.fx": HEAD + CALLING, "place.glsl": PLACE},
    "two includes deep": {"m.glsl": HEAD + CALLING, "place.glsl": "#include <p.h>", "p.h": PLACE},
    "a macro": {
        "m.glsl": HEAD + CALLING,
        "place.glsl": "#define place() gl_Position = mvp * vec4(position, 1.0)",
    },
    "a statement": {
        "m.glsl": HEAD + 'void main() {\n#include "place.glsl"\n}',
        "place.glsl": "gl_Position = mvp * vec4(position, 1.0);",
    },
    "main too": {
        "m.glsl": HEAD + '#include "body.glsl"',
        "body.glsl": CALLING,
        "place.glsl": PLACE,
        "glsl-harness.toml": 'exclude = "body.glsl"',
    },
    "an out parameter": {
        "m.glsl": HEAD + "void f(out vec4 p) { p = mvp * vec4(position, 1.0); }\n"
        "void main() { f(gl_Position); }"
    },
    "a string": {"m.js": f"const water = `{HEAD}{CALLING}`;", "place.glsl": PLACE},
}


@pytest.mark.parametrize("files", INDIRECT.values(), ids=list(INDIRECT))
def test_a_shader_that_reaches_gl_position_indirectly_is_checked(files, project, run):
    project(files)
    [(name, verdict)] = run(strict=True).verdicts.items()
    assert (name.startswith("m."), verdict) == (True, "pass")
    assert run(name).status == 0


def test_other_stages_that_share_the_include_are_not_taken(project, names):
    painting = '#include "place.glsl"\nout vec4 c;\nvoid main() { c = vec4(1.0); }'
    project({"m.glsl": HEAD + CALLING, "place.glsl": PLACE, "paint.glsl": painting})
    project({"lines.glsl": CALLING.replace("place();", "place(); EmitVertex();")})
    project({"a.frag": CALLING, "b.js": f"const paint = `{painting}`;"})
    assert names() == ["m.glsl"]


def test_a_file_that_only_a_missing_include_could_tell_about_is_counted(project, glsl_texts):
    project({"a.vert": glsl_texts.plain, "m.glsl": HEAD + CALLING})
    assert find([Path()]).passed_over == {
        "shader of unknown stage, whose includes cannot be read": 1
    }


def test_each_pattern_that_fits_no_shader_is_named_if_the_search_covered_it(project, glsl_texts):
    files = '["s/a.vert", "s/typo.vert", "t/*.vert", "lib.glsl", "!s/none.vert", "*.vert"]'
    project({"s/a.vert": glsl_texts.plain, "s/lib.glsl": PLACE})
    project({"glsl-harness.toml": f'[[overrides]]\nfiles = {files}\nvalid-for = "rigid"'})

    def idle(path):
        return [note.split("'")[1] for note in find([Path(path)]).notes]

    assert idle(".") == ["s/typo.vert", "t/*.vert", "lib.glsl"]
    assert idle("s") == ["s/typo.vert"]
    assert idle("s/a.vert") == []


MAIN = "void main() { gl_Position = mvp * vec4(position, 1.0); }\n"
MALFORMED = {
    "a missing semicolon": HEAD.replace("mvp;", "mvp") + MAIN,
    "the last semicolon": HEAD + MAIN.replace(";", ""),
    "a missing brace": HEAD + MAIN.replace("}", ""),
    "a missing parenthesis": HEAD + MAIN.replace("main()", "main("),
    "a missing assignment": HEAD + MAIN.replace("=", ""),
    "a mistyped keyword": HEAD.replace("uniform", "unifrom") + MAIN,
    "beside a capital": HEAD + MAIN.replace("{", "{ mat3 TBN;\nTBN = = mat3(1 % 2);"),
    "an open #if": HEAD + "#ifdef GL_core_profile\n" + MAIN,
}
INCOMPLETE = {
    "no version": HEAD.partition("\n")[2] + MAIN.replace("=", "= ="),
    **{
        mark: f"{HEAD}{mark}\n{MAIN}"
        for mark in ("${lights}", "{{ lights }}", "{% if a %}", "%s", "%lights%", "{lights}", "@a@")
    },
    "a macro": f"{HEAD}UNIFORMS(0)\n{MAIN}",
    "a type": f"{HEAD}uniform Light light;\n{MAIN}",
    "a type in lower case": f"{HEAD}uniform real small;\n{MAIN}",
}


@pytest.mark.parametrize("text", MALFORMED.values(), ids=list(MALFORMED))
def test_a_syntax_error_in_a_whole_shader_is_not_green(text, project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain, "m.glsl": text})
    done = run()
    assert done.status == 2, done
    assert done.checks["m.glsl"].message.startswith("m.glsl:")


@pytest.mark.parametrize("text", INCOMPLETE.values(), ids=list(INCOMPLETE))
def test_text_that_a_program_completes_is_only_listed(text, project, run, glsl_texts):
    project({"a.vert": glsl_texts.plain, "m.glsl": text})
    done = run()
    assert (done.status, done.verdicts["m.glsl"]) == (0, "error"), done


TWICE = "`\nfloat twice(float x) { return 2.0 * x; }\n`"
MODULES = {
    "named after its file": ("common", {"c/common.glsl.ts": f"export const common = {TWICE};"}),
    "the default": ("<common>", {"c/common.glsl.js": f"export default /* glsl */ {TWICE};"}),
    "its only GLSL": (
        '"c/common.glsl"',
        {"c/common.glsl.mjs": f"export const id = 'a';\nexport const code = {TWICE};"},
    ),
    "with a type": ("common", {"c/common.ts": f"export const common: string = {TWICE};"}),
    "by its built name": ('"./c/common.js"', {"c/common.ts": f"export default {TWICE};"}),
    "one of several": (
        "common",
        {"c/all.ts": f"export const fog = `float fog;`;\nexport const common = {TWICE};"},
    ),
    "beside other code of that name": (
        "common",
        {"common.ts": "export const n = 1;", "c/common.glsl.ts": f"export default {TWICE};"},
    ),
}


@pytest.mark.parametrize(("argument", "files"), MODULES.values(), ids=list(MODULES))
def test_an_include_comes_from_a_module(argument, files, project, run):
    using = f"#include {argument}\nfloat four(float x) {{ return twice(twice(x)); }}\n"
    project({"a.vert": HEAD + using + MAIN, "lib.glsl": using, **files})
    assert run().verdicts == {"a.vert": "pass"}
    assert harness.function(Path("lib.glsl"), "four", driver="llvmpipe")(np.float32(2)) == 8


def test_a_module_is_a_library_of_functions(project, need):
    need("llvmpipe")
    four = "`\n#include common\nfloat four(float x) { return twice(twice(x)); }\n`"
    project({"c/common.glsl.ts": f"export const common = {TWICE};"})
    project({"maths.glsl.ts": f"export const maths = {four};"})
    assert harness.function(Path("maths.glsl.ts"), "four", driver="llvmpipe")(np.float32(2)) == 8


def test_of_two_modules_that_fit_neither_is_taken(project, run):
    project({"a.vert": f"{HEAD}#include common\n{MAIN}"})
    project({f"{name}/common.glsl.ts": f"export default `float {name};`" for name in "bc"})
    assert "any of b/common.glsl.ts, c/common.glsl.ts" in run().text
