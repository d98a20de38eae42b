"""glsl-harness.toml, and [tool.glsl-harness] in pyproject.toml."""

from pathlib import Path

import pytest

import harness
from harness.base.errors import HarnessError
from harness.project import configuration

NAME = "glsl-harness.toml"
ODD_NAMES = """#version 330 core
uniform mat4 k1, k2;
in vec3 q, r;
out vec3 s;
#ifdef NEVER
uniform mat4 k3;
#endif
void main() { s = mat3(k1) * r; gl_Position = k2 * vec4(q, 1.0); }
"""


@pytest.mark.parametrize(
    "files",
    [
        {NAME: 'valid-for = "similarity"'},
        {NAME: '\ufeffVALID-FOR\xa0=\xa0"Similarity"\r\n'},
        {"pyproject.toml": '[project]\nname = "x"\n[tool.glsl-harness]\nvalid-for = "similarity"'},
    ],
)
def test_a_default_holds_for_every_shader_below(files, project, run, glsl_texts):
    project({"src/pyproject.toml": "[project]", "src/deep/a.vert": glsl_texts.wrong})
    assert run().status == 1
    project(files)
    assert run().status == 0
    assert harness.check("src/deep/a.vert", matrices=4, vertices=8)


def test_a_spec_beats_the_configuration_and_the_option_beats_both(project, run, glsl_texts):
    stated = glsl_texts.wrong + '/* harness\nvalid-for = "affine"\n*/'
    project({NAME: 'valid-for = "rigid"', "a.vert": glsl_texts.wrong, "b.vert": stated})
    assert run().verdicts == {"a.vert": "pass", "b.vert": "fail"}
    assert run(valid_for=("similarity",)).status == 0
    wider = run("a.vert", valid_for=("affine",))
    assert (wider.status, "--valid-for affine" in wider.checks["a.vert"].command) == (1, True)


def test_include_folders_defines_and_a_prelude(project, run, glsl_texts):
    text = 'include-dirs = ["lib/b"]\nprelude = """\n#include "camera.glsl"\n{}\n"""\n'
    text += "[defines]\nW = 1.0"
    shader = "in vec3 position;\nvoid main() { gl_Position = mvp * vec4(position, W); }"
    project({"lib/a/camera.glsl": "other", "lib/b/camera.glsl": "uniform mat4 mvp;"})
    project({NAME: text.format("#version 330 core"), "src/a.vert": shader})
    assert run().status == 0
    project({NAME: text.format("#version 330 core\nfloat f = unknown;")})
    assert f"{NAME}:5: error: `unknown' undeclared" in run().text


def test_later_overrides_beat_earlier_ones(project, run, glsl_texts):
    project(dict.fromkeys(["a.vert", "old/b.vert", "old/sheared/c.vert"], glsl_texts.wrong))
    overrides = (("old/", "rigid"), ("**/sheared/*.vert", "affine"))
    project(
        {NAME: "".join(f'[[overrides]]\nfiles = "{f}"\nvalid-for = "{v}"\n' for f, v in overrides)}
    )
    assert list(run().verdicts.values()) == ["fail", "pass", "fail"]


def test_exclusions_hold_for_a_search_and_not_for_what_is_named(project, names, glsl_texts):
    project(dict.fromkeys(["a.vert", "a_old.vert", "vendor/b.vert"], glsl_texts.plain))
    project({NAME: 'exclude = ["vendor", "*_old.vert"]'})
    assert names() == ["a.vert"]
    assert names("vendor", "a_old.vert") == ["vendor/b.vert", "a_old.vert"]


def test_a_shader_is_checked_under_each_set_of_defines(project, run, names, glsl_texts):
    switched = "\n#ifdef FAST\nmat3(model)\n#else\ntranspose(inverse(mat3(model)))\n#endif\n"
    project(
        {"a.vert": glsl_texts.wrong.replace("mat3(model)", switched), "b.vert": glsl_texts.plain}
    )
    project({NAME: '[[overrides]]\nfiles = "a.vert"\ndefines = [{}, {FAST = 1, N = 2}]'})
    found = run()
    assert found.verdicts == {"a.vert": "pass", "a.vert[FAST,N=2]": "fail", "b.vert": "pass"}
    assert "check 'a.vert[FAST,N=2]' " in found.checks["a.vert[FAST,N=2]"].command
    assert names("a.vert[FAST,N=2]") == ["a.vert[FAST,N=2]"]


def test_the_projects_names_hold_for_the_shaders_that_have_them(project, run, glsl_texts):
    meanings = {"k1": "model", "k2": "projection * view * model", "k3": "view"}
    meanings |= {"q": "position", "r": "normal"}
    inputs = "".join(f'{name} = "{meaning}"\n' for name, meaning in meanings.items())
    project({NAME: f'[inputs]\n{inputs}[outputs]\ns = "normal in world"'})
    project({"odd.vert": ODD_NAMES, "usual.vert": glsl_texts.right})
    found = run()
    assert found.verdicts == {"odd.vert": "fail", "usual.vert": "pass"}
    assert [f.diagnosis for f in found.checks["odd.vert"].findings] == ["missing-inverse-transpose"]


def test_a_domain_for_bones_does_not_trouble_a_shader_with_none(project, run, glsl_texts):
    project({NAME: 'valid-for = {model = "rigid", bones = "rigid"}', "a.vert": glsl_texts.wrong})
    assert run().status == 0


def test_the_configuration_chooses_the_drivers(project, run, glsl_texts, need):
    need("softpipe")
    project({NAME: 'drivers = ["SoftPipe"]', "a.vert": glsl_texts.plain})
    assert list(run().record.drivers) == ["softpipe"]


def test_the_catalogue_is_not_configured_by_a_project_that_it_is_installed_in(project, monkeypatch):
    project({NAME: "not toml", "env/catalogue/a.vert": ""})
    monkeypatch.setattr(configuration, "catalogue", Path("env/catalogue").absolute)
    assert configuration.Configurations().of_file("env/catalogue/a.vert") is None


BAD = {
    '\nvalidfor = "rigid"': ":2: unknown key 'validfor'; did you mean 'valid-for'?",
    'exlude = ["x"]': ":1: unknown key 'exlude'; did you mean 'exclude'?",
    '\n\nvalid-for = "afine"': ":3: unknown domain or family 'afine'; did you mean 'affine'?",
    'drivers = ["lvmpipe"]': ":1: unknown driver 'lvmpipe'; did you mean 'llvmpipe'?",
    'include-dirs = ["none"]': ":1: no such folder: none",
    "exclude = 3": ":1: 'exclude' must be text in quotes",
    "valid-for = rigid": ":1: the configuration is not valid TOML",
    "defines = [1]": ":1: 'defines' is a table, or a list of tables",
    '[inputs]\nm = "modle"': ":2: m: unknown quantity or matrix 'modle'; did you mean 'model'?",
    '[defines]\nA = 1\nexclude = ["x"]': ":3: exclude: the value of 'exclude' must be",
    '[[overrides]]\nvalid-for = "rigid"': ":1: an override must say which shaders it is for",
    '[[overrides]]\nfiles = "a"\n[[overrides]]\nfile = "b"': ":4: unknown key 'file'; did you mean",
    '[[overrides]]\nfiles = "a"\nexclude = "b"': ":3: 'exclude' holds for every file",
    '[overrides]\nfiles = "a"': ":1: write each override as [[overrides]]",
}


@pytest.mark.parametrize(("text", "message"), BAD.items())
def test_a_mistake_is_named_with_its_line(text, message, project, names, glsl_texts):
    project({NAME: text, "a.vert": glsl_texts.plain})
    with pytest.raises(HarnessError) as raised:
        names()
    assert str(raised.value).startswith(NAME + message)


def test_a_mistake_in_pyproject_has_that_files_line(project, names, glsl_texts):
    project({"pyproject.toml": "[project]\n\n[tool.glsl-harness]\ndriver = 1", "a.vert": ""})
    with pytest.raises(HarnessError, match=r"pyproject\.toml:4: .* did you mean 'drivers'"):
        names()
