"""What other vendors and systems demand, enforced on real Mesa.

Mesa's own overrides serve where it has one. strict/sitecustomize.py enforces the other rules.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness.api import shared_pool
from harness.drivers import gl
from harness.project.discover import catalogue

LEGACY = catalogue() / "builtins" / "normal-matrix.vert"  # it reads gl_Normal, and no gl_Vertex
SMALL = ("--matrices=2", "--vertices=8")


@pytest.fixture
def strictly(need, cli):
    need("llvmpipe")

    def strictly(rule, *arguments, **environment):
        folders = [str(Path(__file__).with_name("strict")), os.environ.get("PYTHONPATH")]
        environment |= {"STRICT_RULE": rule, "PYTHONPATH": os.pathsep.join(filter(None, folders))}
        return cli("check", *arguments, *SMALL, env=environment)

    return strictly


@pytest.fixture
def display(missing):
    if not shutil.which("Xvfb"):
        missing("Xvfb is not installed")
    read, write = os.pipe()
    command = ["Xvfb", "-displayfd", str(write), "-nolisten", "tcp", "-screen", "0", "64x64x24"]
    with subprocess.Popen(command, pass_fds=[write], stderr=subprocess.DEVNULL) as server:
        os.close(write)
        try:
            with open(read) as pipe:
                yield f":{int(pipe.readline())}"
        finally:
            server.terminate()


def test_the_newest_version_is_asked_for(strictly, normal_shader):
    core = normal_shader("core.vert", spec='versions = ["450 core"]')
    compatibility = normal_shader("old.vert", spec='versions = ["450 compatibility"]')
    done = strictly("exact-version", core, compatibility, "--driver=llvmpipe")
    assert "2 passed" in done.stdout


def test_a_compatibility_draw_has_array_0(strictly):
    assert strictly("array-0", LEGACY, "--driver=llvmpipe").returncode == 0


def test_a_driver_that_draws_nothing_is_not_blamed_on_the_shader(strictly, normal_shader):
    done = strictly("no-draws", normal_shader("a.vert"), "--driver=llvmpipe")
    assert done.returncode == 2
    assert "the driver captured 0 of " in done.stdout
    assert "FAIL" not in done.stdout


def test_the_worker_loads_numpy_before_it_listens(strictly, normal_shader):
    assert strictly("stdin", normal_shader("a.vert"), "--driver=llvmpipe").returncode == 0


@pytest.mark.parametrize("rule", ["wgl", "exact-version"])
def test_native_runs_core_and_compatibility_shaders(rule, display, strictly, normal_shader):
    shaders = [
        normal_shader("a.vert", spec='versions = ["450 core"]'),
        normal_shader("b.vert", "wrong"),
    ]
    if rule == "wgl":
        shaders.append(LEGACY)
    done = strictly(rule, *shaders, "--driver=native", DISPLAY=display)
    assert "native: " in done.stdout
    assert f"{len(shaders) - 1} passed, 1 failed" in done.stdout


@pytest.mark.parametrize("es", ["3.0", "3.1"])
def test_a_device_with_no_desktop_gl_3_3_runs_es(es, need, cli, normal_shader):
    need("llvmpipe")
    [name] = [name for name, software in shared_pool().devices().items() if software]
    environment = {"MESA_GL_VERSION_OVERRIDE": "3.1", "MESA_GLES_VERSION_OVERRIDE": es}
    done = cli("check", normal_shader("a.vert"), f"--driver={name}", *SMALL, env=environment)
    assert f"OpenGL ES {es}" in done.stdout
    assert done.returncode == 0


def test_an_unlisted_gl_function_is_refused():
    with pytest.raises(AttributeError, match="glUniform5fv is not listed"):
        gl.Functions(loader=None).Uniform5fv  # noqa: B018


def test_a_block_is_listed_where_the_driver_lists_no_outputs(need, cli, write):
    need("llvmpipe")
    text = """\
        #version 330 core
        uniform mat4 model, viewProj; in vec3 aPos, aNormal;
        struct Frame { vec3 normal; }; out Surface { Frame frame; } surface;
        void main() {
            surface.frame.normal = mat3(model) * aNormal;
            gl_Position = viewProj * model * vec4(aPos, 1);
        }
    """
    macos = {
        "MESA_GL_VERSION_OVERRIDE": "4.1",
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_program_interface_query",
    }
    done = cli("check", write("a.vert", text), "--driver=llvmpipe", *SMALL, env=macos)
    assert "surface.frame.normal is not the normal in world" in done.stdout


def test_macos_says_why_it_skips_a_version(display, strictly, normal_shader):
    shaders = [
        normal_shader(f"{index}.vert", spec=f'versions = ["{version}"]')
        for index, version in enumerate(["330 core", "300 es", "130"])
    ]
    macos = {
        "DISPLAY": display,
        "MESA_GL_VERSION_OVERRIDE": "4.1",
        "MESA_GLSL_VERSION_OVERRIDE": "410",
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES3_compatibility",
    }
    done = strictly("macos", *shaders, "--driver=native", **macos)
    assert "1 passed, 2 skipped" in done.stdout
    for version in ("300 es", "130"):
        assert f"macOS has core GLSL 140 to 410, and not GLSL {version};" in done.stdout


def test_zink_starts_where_there_is_no_uname(need, strictly, normal_shader):
    need("zink")
    assert strictly("no-uname", normal_shader("a.vert"), "--driver=zink").returncode == 0
