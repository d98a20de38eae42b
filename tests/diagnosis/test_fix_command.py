"""`glsl-harness fix` and the user's files: what it writes, and what it leaves alone."""

import codecs
import difflib
import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from harness.base.errors import HarnessError
from harness.diagnosis import telling
from harness.diagnosis.mending.patch import Change
from harness.runner import batch, fixing
from harness.runner.fixing import Fixing

WRONG, RIGHT = "mat3(model) * normal", "transpose(inverse(mat3(model))) * normal"
SHADER = f"""\
#version 330 core
// Façade
uniform mat4 model, view, projection;
in vec3 position, normal;
out vec3 worldNormal;
void main() {{
\t/* é */ worldNormal = {WRONG};  // kept
\tgl_Position = projection * view * model * vec4(position, 1.0);
}}"""
WEBGL1 = [
    "uniform mat4 model, view, projection;",
    "attribute vec3 position, normal;",
    "varying vec3 worldNormal;",
    "void main() {",
    f"    worldNormal = {WRONG};",
    "    gl_Position = projection * view * model * vec4(position, 1.0);",
    "}",
]
# The function takes no vector, so its fix is an edit of the include.
INCLUDE = "vec3 toWorld() { return mat3(model) * DIRECTION; }\n"
MENDED_INCLUDE = INCLUDE.replace("mat3(model)", "transpose(inverse(mat3(model)))")
USER = """\
#version 330 core
uniform mat4 model, view, projection;
in vec3 position, {0};
out vec3 world{1};
#define DIRECTION {0}
#include "common.glsl"
void main() {{
    world{1} = toWorld();
    gl_Position = projection * view * model * vec4(position, 1.0);
}}
"""


@pytest.mark.parametrize(
    ("mark", "encoding", "line_end"),
    [
        (b"", "utf-8", "\r\n"),
        (codecs.BOM_UTF8, "utf-8", "\n"),
        (b"", "latin-1", "\r\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
    ],
)
def test_every_other_byte_stays(run_fix, tmp_path, mark, encoding, line_end):
    def encoded(text):
        return mark + text.replace("\n", line_end).encode(encoding)

    path = tmp_path / "a.vert"
    path.write_bytes(encoded(SHADER))
    path.chmod(0o640)
    assert run_fix(path).status == 0
    assert path.read_bytes() == encoded(SHADER.replace(WRONG, RIGHT))
    assert path.stat().st_mode & 0o777 == 0o640
    assert [each.name for each in tmp_path.iterdir()] == ["a.vert"]


def test_new_lines_end_as_the_others_do_and_a_second_run_changes_nothing(run_fix, tmp_path):
    path = tmp_path / "a.vert"
    path.write_bytes("\r\n".join(["#version 100", *WEBGL1, ""]).encode())
    assert run_fix(path).status == 0
    fixed, written = path.read_bytes(), path.stat().st_mtime_ns
    assert b"inverse(" not in fixed
    assert fixed.count(b"\n") == fixed.count(b"\r\n") > len(WEBGL1) + 1
    again = run_fix(path)
    assert (again.status, again.out) == (0, "Nothing was changed.\n")
    assert (path.read_bytes(), path.stat().st_mtime_ns) == (fixed, written)


def test_the_diff_changes_nothing_and_applies(need, tmp_path):
    need("llvmpipe")
    path, data = tmp_path / "a b.vert", SHADER.replace("\n", "\r\n").encode("latin-1")
    path.write_bytes(data)
    command = [sys.executable, "-m", "harness", "fix", "--diff", path.name, "--matrices=4"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert (done.returncode, path.read_bytes()) == (1, data)
    subprocess.run(["git", "apply"], cwd=tmp_path, input=done.stdout, check=True)
    assert path.read_bytes() == data.replace(WRONG.encode(), RIGHT.encode())


@pytest.mark.parametrize("moment", ["before", "after"])
def test_a_file_that_changed_meanwhile_is_left_alone(run_fix, write, monkeypatch, moment):
    path, run = write("a.vert", SHADER), Fixing.run

    def run_while_the_user_saves(self):
        if moment == "after":
            run(self)
        path.write_text(SHADER + "// mine", encoding="utf-8")
        if moment == "before":
            run(self)

    monkeypatch.setattr(Fixing, "run", run_while_the_user_saves)
    with pytest.raises(HarnessError, match=r"a\.vert: it changed meanwhile"):
        run_fix(path)
    assert path.read_text(encoding="utf-8") == SHADER + "// mine"


def test_an_output_that_fails_anew_is_not_edited_twice(run_fix, write, monkeypatch):
    path, edited = write("a.vert", SHADER), fixing._edited

    def spoil_the_first_edit(files, edits):
        monkeypatch.setattr(fixing, "_edited", edited)
        spoilt = [replace(edit, new=edit.new.replace("transpose", "")) for edit in edits]
        assert spoilt != edits
        return edited(files, spoilt)

    monkeypatch.setattr(fixing, "_edited", spoil_the_first_edit)
    done = run_fix(path)
    assert (done.status, path.read_text(encoding="utf-8")) == (1, SHADER)
    assert "a whole new check of it does not pass" in done.out


def test_one_read_only_file_stops_every_write(run_fix, write):
    paths = [write(name, SHADER) for name in ("a.vert", "b.vert")]
    paths[1].chmod(0o444)
    with pytest.raises(HarnessError, match=r"b\.vert: it is read-only"):
        run_fix(*paths)
    assert {path.read_text(encoding="utf-8") for path in paths} == {SHADER}


def test_a_link_stays_a_link(run_fix, write, tmp_path):
    real, link = write("real/a.vert", SHADER), tmp_path / "a.vert"
    link.symlink_to(real)
    assert run_fix(link).status == 0
    assert link.is_symlink()
    assert RIGHT in real.read_text(encoding="utf-8")


def test_hard_links_stay_one_file_even_if_both_are_checked(run_fix, write, tmp_path):
    path, link = write("a.vert", SHADER), tmp_path / "b.vert"
    os.link(path, link)
    done = run_fix(".")
    assert (done.status, done.out.splitlines()[-1]) == (0, "Fixed 1 finding in 1 file.")
    assert path.samefile(link)
    assert link.read_text(encoding="utf-8") == SHADER.replace(WRONG, RIGHT)
    assert sorted(tmp_path.iterdir()) == [path, link]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_file_keeps_its_owner(run_fix, write):
    path = write("a.vert", SHADER)
    os.chown(path, 1234, 5678)
    os.utime(path, (0, 0))
    assert run_fix(path).status == 0
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)
    assert path.stat().st_mtime > 0


@pytest.mark.parametrize("pattern", ["vendor/", "common.glsl", "/vendor/*.glsl"])
@pytest.mark.parametrize("is_linked", [False, True])
def test_an_include_that_is_excluded_stays(run_fix, write, tmp_path, pattern, is_linked):
    write("glsl-harness.toml", f'exclude = ["{pattern}"]\ninclude-dirs = ["vendor"]')
    include = write("vendor/common.glsl", INCLUDE)
    if is_linked:
        (tmp_path / "common.glsl").symlink_to(include)
    write("a.vert", USER.format("normal", "Normal"))
    own = write("b.vert", SHADER)
    done = run_fix(".")
    assert (done.status, include.read_text()) == (1, INCLUDE)
    assert "not fixed: a.vert: the configuration excludes" in done.out
    assert RIGHT in own.read_text(encoding="utf-8")


def test_a_shader_in_an_excluded_folder_stays_even_if_it_is_named(run_fix, write):
    write("glsl-harness.toml", 'exclude = ["vendor/"]')
    write("vendor/glsl-harness.toml", "")
    path = write("vendor/a.vert", SHADER)
    done = run_fix(path)
    assert (done.status, path.read_text(encoding="utf-8")) == (1, SHADER)
    assert "the configuration excludes vendor/a.vert" in done.out


@pytest.fixture
def checked(monkeypatch):
    """The name of a shader for each time that it is checked."""
    names, check_one = [], batch.check_one

    def counting(worker, target, *rest):
        names.append(target.name)
        return check_one(worker, target, *rest)

    monkeypatch.setattr(batch, "check_one", counting)
    return names


def script_of(shaders):
    return "".join(f"const vs{n} = `{shader}`;\n" for n, shader in enumerate(shaders))


@pytest.mark.parametrize("count", [2, 20])
def test_each_of_many_shaders_in_a_file_is_checked_twice(run_fix, write, checked, count):
    path = write("app.js", script_of([SHADER] * count))
    assert run_fix(path).status == 0
    assert path.read_text(encoding="utf-8") == script_of([SHADER.replace(WRONG, RIGHT)] * count)
    assert len(checked) == 2 * count


def test_a_fix_that_is_refused_costs_the_others_one_more_check(run_fix, write, checked):
    include = write("common.glsl", INCLUDE)
    sharing = [USER.format("normal", "Normal")] * 4 + [USER.format("tangent", "Tangent")]
    path = write("app.js", script_of([*sharing, *[SHADER] * 4]))
    done = run_fix(path)
    assert (done.status, include.read_text()) == (1, INCLUDE)
    assert done.out.count("with the edit to common.glsl, app.js:vs4 would not pass") == 4
    assert path.read_text(encoding="utf-8").count(RIGHT) == 4
    assert max(map(checked.count, checked)) <= 3


def test_many_shaders_that_each_need_an_edit_beside_a_shared_one(run_fix, write, checked):
    include = write("common.glsl", INCLUDE)
    shader = USER.format("normal", "Normal").replace("out vec3", "out vec3 worldPosition,")
    no_translation = "worldPosition = (model * vec4(position, 0.0)).xyz;\n"
    shader = shader.replace("gl_Position", f"{no_translation}gl_Position")
    done = run_fix(write("app.js", script_of([shader] * 10)))
    assert (done.status, include.read_text()) == (0, MENDED_INCLUDE), done.out
    assert len(checked) <= 3 * 10


def test_a_finding_compares_only_the_lines_that_its_fix_spans(write, monkeypatch):
    text, compared, matcher = script_of([SHADER] * 50), [], difflib.SequenceMatcher
    start = text.index(WRONG, len(text) // 2)

    def counting(junk, old, new, **options):
        compared.append(len(old))
        return matcher(junk, old, new, **options)

    monkeypatch.setattr(difflib, "SequenceMatcher", counting)
    change = Change(write("app.js", text), start, start + len(WRONG), RIGHT)
    assert len(telling._difference([change])) == 2
    assert compared == [1]


def test_a_shared_include_is_mended_once(run_fix, write):
    include = write("common.glsl", INCLUDE)
    users = [write(name, USER.format("normal", "Normal")) for name in ("a.vert", "b.vert")]
    done = run_fix(*users)
    assert (done.status, done.out.splitlines()[-1]) == (0, "Fixed 1 finding in 1 file.")
    assert include.read_text() == MENDED_INCLUDE
    assert {user.read_text() for user in users} == {USER.format("normal", "Normal")}


def test_an_include_that_another_shader_needs_as_it_is_stays(run_fix, write):
    include = write("common.glsl", INCLUDE)
    users = [write("a.vert", USER.format("normal", "Normal"))]
    users.append(write("b.vert", USER.format("tangent", "Tangent")))
    done = run_fix(*users)
    assert (done.status, include.read_text()) == (1, INCLUDE)
    assert "with the edit to common.glsl, b.vert would not pass" in done.out


def test_an_included_function_that_takes_a_vector_stays_and_its_callers_are_mended(run_fix, write):
    function = "vec3 toWorld(vec3 v) { return mat3(model) * v; }\n"
    include, user = write("common.glsl", function), USER.replace("toWorld()", "toWorld({0})")
    wrong = [write(name, user.format("normal", "Normal")) for name in ("a.vert", "b.vert")]
    right = write("c.vert", user.format("tangent", "Tangent"))
    done = run_fix(*wrong, right)
    assert (done.status, done.out.splitlines()[-1]) == (0, "Fixed 2 findings in 2 files.")
    assert (include.read_text(), right.read_text()) == (function, user.format("tangent", "Tangent"))
    for path in wrong:
        assert "return transpose(inverse(mat3(model))) * v;" in path.read_text()
        assert "worldNormal = toWorldNormal(normal);" in path.read_text()


HOSTS = {
    "app.js": "const vs = `\n{}\n`;\nconst after = 1;\n".format("\n".join(WEBGL1)),
    "list.js": "var vs = [\n{}\n].join('\\n');\n".format(",\n".join(f"  '{s}'" for s in WEBGL1)),
    "main.cpp": "const char *vs =\n{};\n".format("\n".join(f'    "{s}\\n"' for s in WEBGL1)),
    "one.c": 'const char *vs = "#version 120\\n{}";\n'.format("\\n".join(WEBGL1)),
    "page.html": '<script id="vs" type="x-shader/x-vertex">\n{}\n</script>\n'.format(
        "\n".join(WEBGL1)
    ),
    "app.py": f'VERTEX = """\\\n{SHADER}\n"""\n',
}


@pytest.mark.sampled
@pytest.mark.parametrize("name", HOSTS)
def test_a_shader_in_a_host_file_is_mended_in_place(run_fix, write, name):
    path = write(name, HOSTS[name])
    done = run_fix(path)
    assert (done.status, done.out.splitlines()[-1]) == (0, "Fixed 1 finding in 1 file."), done.out
    old, new = HOSTS[name].splitlines(), path.read_text(encoding="utf-8").splitlines()
    assert (new[0][:20], new[-1][-20:]) == (old[0][:20], old[-1][-20:])
    if name in ("list.js", "main.cpp", "one.c"):  # a string literal cannot hold a line end
        assert len(new) == len(old)


def test_vulkans_names_stay(run_fix, write):
    text = """\
        #version 450
        layout(set = 0, binding = 0) uniform Scene { mat4 projection, view, model[4]; } ubo;
        layout(location = 0) in vec3 position;
        layout(location = 1) in vec3 normal;
        layout(location = 0) out vec3 worldNormal;
        void main() {
            worldNormal = mat3(ubo.model[gl_InstanceIndex]) * normal;
            vec4 world = ubo.model[gl_InstanceIndex] * vec4(position, 1.0);
            gl_Position = ubo.projection * ubo.view * world;
        }
        """
    path = write("a.vert", text)
    assert run_fix(path).status == 0
    assert "inverse(mat3(ubo.model[gl_InstanceIndex]))" in path.read_text()


def test_what_no_edit_mends_is_said_in_words(run_fix, normal_shader):
    path = normal_shader("a.vert", "world_normal = (mat3(matrix) * normal).zxy;")
    before, done = path.read_bytes(), run_fix(path)
    assert (done.status, path.read_bytes()) == (1, before)
    assert "No edit was found" in done.out
    assert done.out.endswith("Nothing was changed. Left to mend by hand: 1.\n")


def test_the_record_and_sarif_hold_the_place_and_the_fix(cli, need, write, tmp_path):
    need("llvmpipe")
    write("a.vert", SHADER)
    cli("check", "a.vert", "--matrices=4", "--json=run.json", "--sarif=run.sarif")
    record, log = (json.loads((tmp_path / n).read_bytes()) for n in ("run.json", "run.sarif"))
    [finding], [result] = record["checks"][0]["findings"], log["runs"][0]["results"]
    [edit], [change] = finding["fix"], result["fixes"][0]["artifactChanges"]
    assert (finding["file"], finding["line"], edit["file"]) == ("a.vert", 7, "a.vert")
    [replacement] = change["replacements"]
    region, line = replacement["deletedRegion"], SHADER.split("\n")[6]
    assert region["startLine"] == region["endLine"] == edit["line"] == 7
    before, after = line[: region["startColumn"] - 1], line[region["endColumn"] - 1 :]
    assert before + edit["old"] + after == line
    assert before + replacement["insertedContent"]["text"] + after == line.replace(WRONG, RIGHT)
