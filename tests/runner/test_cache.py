"""The cache of results: each thing that a result depends on is changed in turn."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import pytest

import harness
from harness.base.errors import DriverCrashError, DriverTimeoutError
from harness.base.settings import Settings
from harness.base.watching import watching
from harness.cli.caching import cache_for
from harness.cli.main import _parser
from harness.cli.options import settings_of
from harness.project.discover import find
from harness.runner import batch, tasks
from harness.runner.cache import identity, surroundings
from harness.runner.cache.results import Cache
from harness.runner.cache.store import Store
from harness.runner.pool import Pool
from harness.runner.process import Worker

SMALL = Settings(matrices=2, vertices=4)
SHADER = """\
#version 330 core
#include "near.glsl"
#include "far.glsl"
uniform mat4 matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = turned(matrix) * normal * SIGN; }
"""
SPEC = """\
shader = "a.vert"
inputs = { matrix = "model", normal = "normal" }
outputs = { world_normal = "normal in world" }
"""
RIGHT = "mat3 turned(mat4 m) { return transpose(inverse(mat3(m))); }\n"
BROKEN = "misspelt\n"
PROJECT = {
    "glsl-harness.toml": 'include-dirs = ["lib"]\n',
    "src/a.vert": SHADER,
    "src/a.frag": "#version 330 core\nout vec4 colour;\nvoid main() { colour = vec4(1); }\n",
    "src/a.harness.toml": SPEC,
    "lib/near.glsl": RIGHT,
    "deep/down/far.glsl": "#define SIGN 1.0\n",
    "other/far.glsl": BROKEN,
    ".gitignore": "other\n",
}


@pytest.fixture(scope="module")
def pool(need):
    need("llvmpipe")
    with Pool() as pool:
        yield pool


@pytest.fixture
def project(tmp_path, write, monkeypatch):
    for name, text in PROJECT.items():
        write(f"project/{name}", text)
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project"


@pytest.fixture
def run(pool, project, tmp_path, monkeypatch):
    """Check the project's shader as a new command would. Gives the check, and if it was a hit."""

    def run(settings=SMALL, driver="llvmpipe", pool=pool):
        # It differs between a test and its set-up, which would make every result look new.
        monkeypatch.delenv("PYTEST_CURRENT_TEST", raising=False)
        cache = Cache(Store(tmp_path / "cache"))
        found = find([project / "src/a.vert"])
        [check] = batch.run_found(pool, [driver], found, settings, cache=cache).checks
        return check, cache.hits == 1

    return run


@pytest.fixture
def kept(run):
    """A passing check, which is in the cache."""
    check, is_hit = run()
    assert (check.verdict, is_hit) == ("pass", False)
    assert run() == (check, True)
    return check


FILE_CHANGES = {
    "the shader": ("src/a.vert", SHADER.replace("* SIGN", "* SIGH")),
    "the spec": ("src/a.harness.toml", SPEC.replace("in world", "in wurld")),
    "the configuration": ("glsl-harness.toml", 'include-dirs = ["lib"]\ndefines = {m = 1}\n'),
    "a nearer configuration": ("src/glsl-harness.toml", "defines = {m = 1}\n"),
    "an include": ("lib/near.glsl", RIGHT.replace("inverse", "inverze")),
    "an include that was searched for": ("deep/down/far.glsl", "#define SIGN 1.x\n"),
    "a file that shadows an include": ("src/near.glsl", BROKEN),
    "a second file for a search to find": ("new/folder/far.glsl", BROKEN),
    "what git ignores": (".gitignore", "deep\n"),
}


@pytest.mark.parametrize(("name", "text"), FILE_CHANGES.values(), ids=FILE_CHANGES)
def test_a_changed_file_gives_a_new_result(run, kept, write, project, name, text):
    dates = (project / name).stat() if (project / name).exists() else None
    path = write(f"project/{name}", text)
    if dates:
        os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    check, is_hit = run()
    assert (check.verdict, is_hit) == ("error", False)


def test_a_missing_include_is_found_once_it_is_there(run, project):
    (project / "lib/near.glsl").unlink()
    missing, _ = run()
    assert run() == (missing, True)
    (project / "deep/near.glsl").write_text(RIGHT)
    assert run()[0].verdict == "pass"


def test_a_link_that_is_moved_gives_a_new_result(run, project, write):
    (project / "lib").rename(project / ".one")
    write("project/.two/near.glsl", RIGHT.replace("inverse", "inverze"))
    (project / "lib").symlink_to(".one")
    assert run()[0].verdict == "pass"
    (project / "lib").unlink()
    (project / "lib").symlink_to(".two")
    assert run()[0].verdict == "error"


def test_what_does_not_bear_on_a_result_leaves_it_in_the_cache(run, kept, write, monkeypatch):
    write("project/deep/down/unrelated.glsl", BROKEN)
    write("project/src/a.vert", SHADER)
    monkeypatch.setenv("GIT_INDEX_FILE", ".git/index")
    assert run() == (kept, True)


def test_every_setting_is_in_the_key(run, kept, project):
    changes = {
        "seed": 1,
        "matrices": 3,
        "vertices": 5,
        "timeout": 31.0,
        "defines": (("FOG", "1"),),
        "include_dirs": (Path("deep"),),
        "strict": True,
        "valid_for": ("rigid",),
        "repeat": 2,
        "all_defines": True,
        "recording": True,
        "ignore": ("missing-return",),
        "fail_on": ("warning",),
        "texts": ((project / "lib/near.glsl", BROKEN),),
    }
    assert changes.keys() == {field.name for field in fields(Settings)}
    assert [name for name, to in changes.items() if run(replace(SMALL, **{name: to}))[1]] == []


def test_the_working_folder_is_in_the_key(run, kept, monkeypatch):
    monkeypatch.chdir("src")
    check, is_hit = run()
    assert not is_hit
    assert "check a.harness.toml" in check.command


@pytest.mark.parametrize("variable", ["GALLIVM_PERF", "force_glsl_version"])
def test_the_environment_is_in_the_key(run, kept, monkeypatch, variable):
    monkeypatch.setenv(variable, "130")
    assert not run()[1]


def test_the_release_and_the_packages_are_in_the_key(run, kept, monkeypatch, write, tmp_path):
    monkeypatch.setattr(surroundings, "__version__", "99")
    assert not run()[1]
    write("site/numpy-99.dist-info/METADATA", "")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "site")])
    assert not run()[1]


def test_the_source_of_the_package_is_in_the_key(run, monkeypatch, write):
    own = write("package/runner/cache/surroundings.py", "")
    write("package/verdict/judge.py", "old")
    monkeypatch.setattr(surroundings, "__file__", str(own))
    assert [run()[1], run()[1]] == [False, True]
    write("package/verdict/judge.py", "newer")
    assert not run()[1]


def test_each_driver_has_its_own_results(run, kept, need):
    need("softpipe")
    check, is_hit = run(driver="softpipe")
    assert (check.driver, is_hit) == ("softpipe", False)


def test_the_settings_files_of_a_driver_are_in_the_key(run, monkeypatch, write, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert [run()[1], run()[1]] == [False, True]
    write(".drirc", "<driconf/>")
    assert not run()[1]


def test_a_hit_starts_no_driver_until_one_of_its_libraries_changes(
    run, pool, tmp_path, monkeypatch
):
    loaded = pool.worker("llvmpipe").call(tasks.list_libraries, timeout=30)
    [library] = [path for path in loaded if "libEGL_mesa" in path]
    (tmp_path / "lib").mkdir()
    copy = shutil.copy(library, tmp_path / "lib/libEGL_mesa.so.0")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path / "lib"))

    def hit_and_start():
        with Pool() as own:
            return run(pool=own)[1], own.worker("llvmpipe").pid is not None

    assert hit_and_start() == (False, True)
    assert hit_and_start() == (True, False)
    with open(copy, "ab") as file:
        file.write(b"a new build")
    assert hit_and_start() == (False, True)


def test_a_driver_that_may_be_hardware_is_always_asked(need, pool, tmp_path):
    need("egl:0")
    store = Store(tmp_path)
    assert identity.identify(pool.worker("egl:0"), store, "")
    assert not identity.recall("egl:0", store, "")


@pytest.mark.parametrize("error", [DriverCrashError, DriverTimeoutError])
def test_a_crash_or_a_hang_is_not_kept(run, monkeypatch, error):
    call = Worker.call

    def failing(worker, task, *arguments, **options):
        if task is tasks.check_watched:
            raise error("it stopped")
        return call(worker, task, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Worker, "call", failing)
        assert run()[0].verdict in ("crash", "timeout")
    assert run()[0].verdict == "pass"


def test_no_memo_hides_a_file_from_the_next_check(pool, project):
    # Only the reading of the configuration, which is remembered, probes this folder itself.
    (project / "spare").mkdir()
    (project / "glsl-harness.toml").write_text('include-dirs = ["lib", "spare"]')
    [target] = find([project / "src/a.vert"]).targets
    arguments = (tasks.check_watched, "llvmpipe", target, SMALL)
    first, second = (pool.worker("llvmpipe").call(*arguments, timeout=30)[1] for _ in range(2))
    assert first == second
    assert ("kind", str(project / "spare")) in second


def test_the_modules_that_find_files_use_no_memo_that_a_watch_cannot_see_through():
    modules = (Path(harness.__file__).parent / "project").rglob("*.py")
    plain_memo = re.compile(r"@(functools\.)?(lru_)?cache\b")
    assert [path.name for path in modules if plain_memo.search(path.read_text("utf-8"))] == []


def test_a_watch_is_incomplete_if_a_file_changes_or_a_program_runs(write):
    path, other = write("a.vert", "old"), write("b.vert", "old")
    with watching() as steady:
        path.read_text()
    with watching() as replaced:
        path.read_text()
        other.replace(path)
    with watching() as launching:
        subprocess.run([sys.executable, "-V"], check=True)
    assert [each.is_complete for each in (steady, replaced, launching)] == [True, False, False]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b'"pass"', b'"fail"').replace(b"llvmpipe", b"llvmpope"),
        lambda data: b"\xff\0",
        lambda data: b"7",
    ],
    ids=["cut short", "altered", "binary", "another shape"],
)
def test_damage_changes_no_result(run, kept, tmp_path, damage):
    for path in (tmp_path / "cache").glob("*.json"):
        path.write_bytes(damage(path.read_bytes()))
    assert run() == (kept, False)
    assert run() == (kept, True)


def test_a_cache_that_cannot_be_written_changes_no_result(run, kept, tmp_path):
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").write_text("in the way")
    assert run() == (kept, False)


def test_the_store_drops_what_has_gone_unused_for_longest(tmp_path):
    store, keys = Store(tmp_path, max_bytes=25_000), [f"{n:032x}" for n in range(4)]
    for age, key in enumerate(keys):
        store.put(key, "x" * 10_000)
        os.utime(tmp_path / f"{key}.json", (age, age))
    store.get(keys[0])
    store.trim()
    assert [key for key in keys if store.get(key)] == [keys[0], keys[3]]
    assert (tmp_path / ".gitignore").read_text() == "*\n"


@pytest.fixture
def command(cli, need, tmp_path):
    need("llvmpipe")
    caching = {"GLSL_HARNESS_NO_CACHE": "", "XDG_CACHE_HOME": str(tmp_path / ".cache")}
    return lambda *words: cli(*words, "--matrices=2", "--vertices=4", env=caching)


def test_the_command_says_the_same_from_the_cache(command, normal_shader, write, tmp_path):
    # Its include is searched for, which the second run must do again by itself.
    write("deep/er/far.inc", "world_normal = normal * inverse(mat3(matrix));")
    normal_shader("right.vert", '\n#include "far.inc"\n')
    wrong = normal_shader("wrong.vert", "wrong")
    first, second = command("check", "."), command("check", ".")
    said = "2 of 2 results came from the cache; --no-cache turns it off.\n"
    assert (second.returncode, second.stdout) == (1, first.stdout + said)
    assert list((tmp_path / ".cache/glsl-harness").glob("*.json"))

    preview, fixed = command("fix", ".", "--diff"), command("fix", ".")
    assert "2 of 3 results came from the cache" in preview.stderr
    assert "3 of 3 results came from the cache" in fixed.stdout
    assert "inverse" in wrong.read_text()
    after = command("check", ".")
    assert after.returncode == 0
    assert "1 of 2 results came from the cache" in after.stdout


@pytest.mark.parametrize("option", ["--no-cache", "--json=run.json", "--html=a.html", "--repeat=2"])
def test_some_options_go_without_the_cache(option, monkeypatch, tmp_path):
    def uses_cache(*words):
        options = _parser().parse_args(["check", *words])
        return cache_for(options, settings_of(options)) is not None

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("GLSL_HARNESS_NO_CACHE")
    assert uses_cache()
    assert not uses_cache(option)
