"""What a search of a folder finds, leaves out and counts, and what that does to the exit status."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness.base.errors import HarnessError
from harness.project.discover import find

FRAGMENT = "#version 330\nout vec4 colour;\nvoid main() { colour = vec4(1.0); }"
GEOMETRY = "void main() { gl_Position = gl_in[0].gl_Position; EmitVertex(); }"


def test_shaders_are_found_by_their_content(project, names, glsl_texts):
    stages = f"#type vertex\n{glsl_texts.plain}\n#type geometry\n{GEOMETRY}"
    project(
        dict.fromkeys(["mesh_vs.glsl", "vertex.glsl", "a.fx", "sky.txt", "bare"], glsl_texts.plain)
        | {
            "both.glsl": stages,
            "utf16.glsl": glsl_texts.plain.encode("utf-16"),
            "split_vert.glsl": '#include "place.glsl"\nvoid main() { place(); }',
            "place.glsl": "void place() { gl_Position = vec4(0.0); }",
            "mesh_fs.glsl": FRAGMENT,
            "overview.glsl": FRAGMENT,
            "lines.glsl": GEOMETRY,
            "old.glsl": "// void main() { gl_Position = p; }",
            "README.md": glsl_texts.plain,
        }
    )
    assert names() == [
        *("a.fx", "bare", "both.glsl", "mesh_vs.glsl", "sky.txt", "split_vert.glsl"),
        *("utf16.glsl", "vertex.glsl"),
    ]


def test_dependencies_and_environments_are_left_out(project, names, glsl_texts):
    folders = ("src", "node_modules/three", "env/share", "conda/share", ".cache")
    project({f"{folder}/a.vert": glsl_texts.plain for folder in folders})
    project({"env/pyvenv.cfg": "", "conda/conda-meta/history": ""})
    assert names() == ["src/a.vert"]


def test_gitignore_is_read_as_git_reads_it(project, names, glsl_texts):
    files = ("a.vert", "build/a.vert", "src/build/b.glsl", "src/gen_a.vert", "src/gen_keep.vert")
    project(dict.fromkeys([*files, "src/top.vert", "top.vert"], glsl_texts.plain))
    project({".gitignore": "build/\n/top.vert\ngen_*\nbad\\\n!\n", "src/.gitignore": "!*keep*"})
    assert names() == ["a.vert", "src/gen_keep.vert", "src/top.vert"]
    assert names("src") == ["src/gen_keep.vert", "src/top.vert"]
    assert find([Path()]).ignored == ["top.vert", "build/a.vert", "src/gen_a.vert"]


def test_an_ignored_shader_is_checked_if_it_is_named_or_all_there_is(project, names, glsl_texts):
    project({".gitignore": "out/", "out/gen/a.vert": glsl_texts.plain})
    assert names() == ["out/gen/a.vert"]
    project({"b.vert": glsl_texts.plain, "out/gen/c.glsl": glsl_texts.plain})
    assert names() == ["b.vert"]
    assert names("out/gen") == ["out/gen/a.vert", "out/gen/c.glsl"]


def test_a_file_that_git_tracks_is_not_ignored(project, names, glsl_texts, missing):
    if not shutil.which("git"):
        missing("git is not installed")
    project(dict.fromkeys(["a.vert", "bin/b.vert", "bin/c.fx", "bin/d.vert"], glsl_texts.plain))
    project({".gitignore": "bin/"})
    own = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    subprocess.run(["git", "init", "-q"], check=True, env=own)
    subprocess.run(["git", "add", "-f", "a.vert", "bin/b.vert", "bin/c.fx"], check=True, env=own)
    assert names() == ["a.vert", "bin/b.vert", "bin/c.fx"]


def test_what_cannot_be_a_shader_is_passed_over_and_counted(project, glsl_texts, monkeypatch):
    packed = f"var s={glsl_texts.plain!r};" + "f(x);" * 5000
    project(
        {
            "a.vert": glsl_texts.plain,
            "huge.glsl": glsl_texts.plain + " " * 2**20,
            "bundle.js": packed,
            "spirv.vert": b"\x03\x02\x23\x07\0\0\1\0gl_Position",
            "program": b"\x7fELF\1\2\0\0" + glsl_texts.plain.encode(),
            "scene.lua": 'a = "void main() {"\nb = "gl_Position = p; }"',
            "lib/three.js": f"var REVISION = 1; var ShaderLib = {{}}; s = `{glsl_texts.plain}`",
            "locked/b.vert": glsl_texts.plain,
        }
    )
    os.symlink(".", "loop")
    os.symlink("self.vert", "self.vert")
    os.mkfifo("pipe.vert")
    listing = os.scandir

    def refusing(path):  # root can read any folder, whatever its mode
        if str(path).endswith("locked"):
            raise PermissionError
        return listing(path)

    monkeypatch.setattr(os, "scandir", refusing)
    found = find([Path()])
    assert [target.name for target in found.targets] == ["a.vert"]
    assert found.passed_over == {
        "huge file": 1,
        "minified file": 1,
        "binary file": 2,
        "file whose strings hold only parts of a shader": 1,
        "copy of three.js": 1,
        "unreadable folder": 1,
        "link": 2,
        "special file": 1,
    }


def test_an_empty_search_says_what_it_passed_over(project):
    project({"a.vert": b"\x03\x02\x23\x07\0\0\1\0"})
    with pytest.raises(HarnessError, match=r"nothing to check \(passed over: binary file: 1\)"):
        find([Path()])


def test_a_test_that_checks_its_own_shaders_is_left_to_do_so(project, names, glsl_texts):
    text = f'SHADER = """{glsl_texts.wrong}"""'
    project({"test_mine.py": f"import harness\n{text}", "test_other.py": text})
    assert names() == ["test_other.py:SHADER"]


def test_a_shader_with_no_transform_is_a_skip_in_a_folder_and_an_error_alone(
    project, run, glsl_texts
):
    hlsl = "float4 main(float3 p : POSITION) : SV_POSITION { return float4(p, 1); }"
    others = {"quad.vert": glsl_texts.quad, "part.vert": "vec3 f();", "hlsl.vs": hlsl}
    project(others)
    assert run().status == 2
    project({"a.vert": glsl_texts.plain})
    folder = run()
    assert (folder.status, folder.verdicts) == (
        0,
        {"a.vert": "pass"} | dict.fromkeys(others, "skip"),
    )
    assert "HLSL" in folder.checks["hlsl.vs"].message
    assert "no main()" in folder.checks["part.vert"].message
    assert run(strict=True).status == 2
    assert run("a.vert", "quad.vert").verdicts["quad.vert"] == "error"
    assert run(".", "quad.vert").status == 2


def test_a_shader_found_by_content_need_not_compile_but_must_be_right(project, run, glsl_texts):
    project({"broken.glsl": glsl_texts.broken})
    assert run().status == 2
    project({"a.vert": glsl_texts.plain})
    lenient = run()
    assert (lenient.status, "broken.glsl" in lenient.text) == (0, True)
    assert run(strict=True).status == run("a.vert", "broken.glsl").status == 2
    project({"mesh_vs.glsl": glsl_texts.wrong})
    assert run().status == 1
