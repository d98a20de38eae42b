"""Files that hold several stages."""

import pytest

FRAGMENT = "#version 330 core\nout vec4 colour;\nvoid main() { colour = gl_FragCoord; }\n"
FORMS = {
    "#shader": "#shader vertex\n{vertex}#shader fragment\n{fragment}",
    "the fragment stage first": "#fragment\n{fragment}#vertex\n{vertex}",
    "a pragma": "#pragma vertex\n{vertex}#pragma fragment\n{fragment}",
    "@start": "@start vertex\n{vertex}@start fragment\n{fragment}",
    "@vs and @end": "@ctype mat4 m\n@vs vs\n{vertex}@end\n@fs fs\n{fragment}@end\n@program p vs fs",
    "dashes": "-- Lit.VS\n{vertex}-- Lit.Blur\n{fragment}",
    "brackets": "[VERTEX_SHADER]\n{vertex}[/VERTEX_SHADER]\n[FRAGMENT_SHADER]\n{fragment}",
    "comments": "//#vertex\n{vertex}// Fragment shader\n{fragment}",
    "two #version lines": "{vertex}\n{fragment}",
    "any macro": "#if defined(VS_BUILD)\n{vertex}#elif defined(FS_BUILD)\n{fragment}#endif",
    "a macro's value": "#if MY_VERTEX_STAGE\n{vertex}#else\n{fragment}#endif",
    "a missing include in another stage": '#type vertex\n{vertex}#type pixel\n#include "none"',
}


@pytest.mark.parametrize("form", FORMS.values(), ids=list(FORMS))
def test_the_vertex_stage_is_found_and_keeps_its_lines(form, project, run, glsl_texts):
    text = form.format(vertex=glsl_texts.broken, fragment=FRAGMENT)
    project({"a.glsl": text})
    line = text[: text.index("mistyped")].count("\n") + 1
    assert run().checks["a.glsl"].message.startswith(f"a.glsl:{line}: error: `mistyped' undec")
    project({"a.glsl": form.format(vertex=glsl_texts.plain, fragment=FRAGMENT)})
    assert run().verdicts == {"a.glsl": "pass"}


def test_each_vertex_stage_is_a_shader_with_the_blocks_that_it_asks_for(project, run, glsl_texts):
    plain = glsl_texts.plain.replace("uniform mat4 mvp;", "@include_block camera")
    blocks = "@block camera\nuniform mat4 mvp;\n@end\n@block shading\nnot for it\n@end\n"
    project({"a.glsl": f"{blocks}@vs flat\n{plain}@end\n@vs lit\n{glsl_texts.wrong}@end"})
    assert run().verdicts == {"a.glsl:flat": "pass", "a.glsl:lit": "fail"}
    assert run("a.glsl:flat").status == 0


def test_a_macro_that_chooses_between_two_vertex_shaders_stays_undefined(project, run, glsl_texts):
    other = glsl_texts.plain.replace("#version 330 core\n", "")
    project({"a.vert": f"#ifdef PER_VERTEX\n{glsl_texts.broken}#else\n{other}#endif"})
    assert run().verdicts == {"a.vert": "pass"}
