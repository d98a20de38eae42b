"""`glsl-harness diff` on files, folders and revisions."""

import subprocess

import pytest

from harness.cli.main import main

SHADER = """\
#version 330 core
#include "../lib/uv.glsl"
uniform mat4 mvp;
in vec3 position;
in vec2 uv;
out vec2 vUv;
void main() {
    vUv = mapped(uv);
    gl_Position = mvp * vec4(position, 1.0);
}
"""
PLAIN = "vec2 mapped(vec2 uv) { return uv; }\n"
FLIPPED = "vec2 mapped(vec2 uv) { return vec2(uv.x, 1.0 - uv.y); }\n"
WHOLE = SHADER.replace('#include "../lib/uv.glsl"\n', PLAIN)


@pytest.fixture
def diff(tmp_path, monkeypatch, capsys):
    """The exit status, and all that is printed."""

    def diff(*arguments, within="."):
        monkeypatch.chdir(tmp_path / within)
        status = main(["diff", "--driver=llvmpipe", *arguments])
        text = "".join(capsys.readouterr())
        assert not any(word in text for word in ("Traceback", "glsl-harness-", "a fault in")), text
        return status, text

    return diff


@pytest.fixture
def commit(tmp_path):
    def commit():
        author = ["-c", "user.name=A", "-c", "user.email=a@example.com", "-c", "commit.gpgsign=0"]
        for words in (["init", "-q"], ["add", "."], ["commit", "-q", "-m", "Add shaders"]):
            subprocess.run(["git", *author, *words], cwd=tmp_path, check=True)

    return commit


@pytest.fixture
def repository(write, commit):
    write("shaders/a.vert", SHADER)
    write("shaders/b.vert", WHOLE)
    write("lib/uv.glsl", PLAIN)
    commit()


def test_two_files(diff, write):
    write("a.vert", WHOLE)
    write("b.vert", WHOLE.replace(PLAIN, FLIPPED))
    status, text = diff("a.vert", "b.vert")
    assert (status, text.split("\n")[0]) == (1, "b.vert:2: vUv differs")
    same = diff("a.vert", "b.vert", "--output=gl_Position", "--exact")
    assert same == (0, "b.vert: the same to the last bit\n")


def test_two_folders_are_paired_by_path(diff, write):
    for name in ("old/same", "new/same", "old/deep/changed", "old/gone", "new/come"):
        write(f"{name}.vert", WHOLE)
    write("new/deep/changed.vert", WHOLE.replace(PLAIN, FLIPPED))
    status, text = diff("old", "new")
    assert status == 1
    for line in ("new/come.vert: it is new", "old/gone.vert: it has gone", "changed.vert:2: vUv"):
        assert line in text
    assert text.endswith("4 shaders: 1 the same, 3 different.\n")


def test_the_shaders_of_host_files_are_paired_by_name(diff, write):
    write("old.js", f"const sky = `{WHOLE}`;\nconst ground = `{WHOLE}`;\n")
    write("new.ts", f"const ground = `{WHOLE.replace(PLAIN, FLIPPED)}`;\nconst sky = `{WHOLE}`;\n")
    status, text = diff("old.js", "new.ts")
    assert (status, text.split("\n")[0]) == (1, "new.ts:2: vUv differs")
    assert "new.ts:sky: the same within rounding" in text


@pytest.mark.usefixtures("repository")
class TestAgainstARevision:
    def test_nothing_has_changed(self, diff):
        assert diff("--git", "HEAD") == (0, "2 shaders: 2 the same.\n")

    def test_the_revision_has_its_own_includes(self, diff, write):
        write("lib/uv.glsl", FLIPPED)
        status, text = diff("--git", "HEAD")
        assert (status, text.split("\n")[0]) == (1, "lib/uv.glsl:1: vUv differs")
        for paths in ([], ["a.vert"], ["../shaders"]):
            status, text = diff("--git", "HEAD", *paths, within="shaders")
            assert (status, "uv.glsl:1: vUv differs" in text) == (1, True), text

    def test_so_it_has_in_an_include_folder(self, diff, write, commit):
        write("shaders/a.vert", SHADER.replace('"../lib/uv.glsl"', "<uv.glsl>"))
        commit()
        write("lib/uv.glsl", FLIPPED)
        assert diff("--git", "HEAD", "-I", "lib", "shaders/a.vert")[0] == 1

    def test_a_file_that_came_or_went(self, diff, tmp_path):
        (tmp_path / "shaders/b.vert").rename(tmp_path / "shaders/c.vert")
        status, text = diff("--git", "HEAD")
        assert status == 1
        assert "HEAD:shaders/b.vert: it has gone" in text
        assert "shaders/c.vert: it is new" in text
        assert diff("--git", "HEAD", "shaders/b.vert") == (1, "HEAD:shaders/b.vert: it has gone\n")
        assert diff("--git", "HEAD", "shaders/c.vert") == (1, "shaders/c.vert: it is new\n")

    def test_a_shader_that_gains_a_spec_file_is_still_that_shader(self, diff, write):
        write("shaders/b.harness.toml", 'shader = "b.vert"\ninfer = true\n')
        assert diff("--git", "HEAD") == (0, "2 shaders: 2 the same.\n")

    def test_a_path_that_is_named_twice_is_compared_once(self, diff):
        assert "2 shaders: 2 the same" in diff("--git", "HEAD", "shaders", "shaders/a.vert")[1]

    def test_an_old_shader_that_does_not_compile(self, diff, write, commit):
        write("shaders/b.vert", WHOLE.replace("mapped(uv);", "missing;"))
        commit()
        write("shaders/b.vert", WHOLE)
        status, text = diff("--git", "HEAD", within="shaders")
        assert status == 2
        assert "HEAD:shaders/b.vert:8: error: `missing' undeclared" in text

    def test_an_old_include_that_is_missing(self, diff, write, commit, tmp_path):
        (tmp_path / "lib/uv.glsl").unlink()
        commit()
        write("lib/uv.glsl", PLAIN)
        status, text = diff("--git", "HEAD")
        assert (status, "HEAD:shaders/a.vert:2" in text) == (2, True), text

    def test_an_old_configuration_that_cannot_be_read(self, diff, write, commit):
        write("glsl-harness.toml", "not toml")
        commit()
        write("glsl-harness.toml", "")
        status, text = diff("--git", "HEAD")
        assert (status, "HEAD:glsl-harness.toml" in text) == (2, True), text

    @pytest.mark.parametrize(
        ("arguments", "cause"),
        [
            (["--git", "no-such"], "git has no revision 'no-such'"),
            (["--git="], "git has no revision ''"),
            (["--git", "HEAD", "missing.vert"], "missing.vert"),
            (["--git", "HEAD", "lib"], "lib"),
            (["shaders/a.vert"], "two files or folders"),
            (["shaders/a.vert", "shaders"], "two files or two folders"),
            (["shaders/a.vert", "missing.vert"], "missing.vert"),
        ],
    )
    def test_bad_input_exits_2_with_the_cause(self, diff, arguments, cause):
        status, text = diff(*arguments)
        assert (status, cause in text) == (2, True), text


def test_a_revision_needs_a_repository(diff, write):
    write("a.vert", WHOLE)
    status, text = diff("--git", "HEAD")
    assert (status, "not a git repository" in text) == (2, True), text
