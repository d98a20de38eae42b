"""Which drivers a run takes, and what it says about those that do not start.

A driver is taken away as it would be on a real machine: by hiding its library or program.
"""

import json
import re

import pytest

NO_BROWSER = {"GLSL_HARNESS_CHROMIUM": "no-such-browser", "DISPLAY": ""}
MESA = ["llvmpipe", "osmesa", "softpipe", "zink", "gles"]


@pytest.fixture
def without(write, tmp_path):
    """An environment in which the loader cannot load these libraries."""

    def without(*libraries):
        for name in libraries:
            write(f"libraries/{name}", "")
        return NO_BROWSER | {"LD_LIBRARY_PATH": str(tmp_path / "libraries")}

    return without


@pytest.fixture
def check(cli, normal_shader):
    shader = normal_shader("a.vert")
    return lambda *options, env=None: cli("check", shader, "--matrices=2", *options, env=env)


def test_the_default_is_the_best_that_starts(need, check, without):
    need("llvmpipe", "osmesa")
    assert "\nllvmpipe: " in check().stdout
    done = check(env=without("libEGL.so.1"))
    assert done.returncode == 0
    assert "\nosmesa: " in done.stdout


def test_the_environment_does_not_swap_one_driver_for_another(need, check):
    need("llvmpipe")
    assert "\nllvmpipe: llvmpipe" in check(env={"GALLIUM_DRIVER": "softpipe"}).stdout


@pytest.mark.slow
def test_all_takes_those_present_and_lists_the_rest(need, check, tmp_path):
    need(*MESA)
    done = check("--driver=all", "--json=run.json", env=NO_BROWSER)
    record = json.loads((tmp_path / "run.json").read_text())
    assert done.returncode == 0
    assert [name for name in record["drivers"] if "egl:" not in name] == MESA
    assert {"native", "webgl"} <= set(record["absent"])
    assert re.search("webgl: left out: .*chromium", done.stdout)


@pytest.mark.sampled
@pytest.mark.parametrize("others", [[], ["--driver=llvmpipe"], ["--driver=all"]])
def test_a_named_driver_that_is_missing_is_an_error(others, check, without):
    done = check("--driver=osmesa", *others, env=without("libOSMesa.so.8"))
    assert done.returncode == 2
    assert re.search("driver 'osmesa' does not start: .*libosmesa6", done.stderr)


@pytest.mark.slow
def test_with_no_gl_library_the_packages_are_named(check, cli, without):
    bare = without("libEGL.so.1", "libGL.so.1", "libOSMesa.so.8")
    checked, listed = check(env=bare), cli("drivers", env=bare)
    assert checked.returncode == listed.returncode == 2
    assert "no OpenGL driver starts" in checked.stderr
    for package in ("libegl1", "libgl1", "libosmesa6", "mesa-vulkan-drivers", "chromium"):
        assert package in checked.stderr
        assert package in listed.stdout


@pytest.mark.slow
def test_drivers_lists_what_is_here_and_why_the_rest_is_not(need, cli):
    need(*MESA)
    done = cli("drivers", env=NO_BROWSER)
    rows = {line.split()[0]: line for line in done.stdout.splitlines()}
    assert done.returncode == 0
    assert all(rows[name].split()[1] == "ready" for name in [*MESA, "egl:0"])
    assert re.search("missing .*display", rows["native"])
    assert re.search("missing .*chromium", rows["webgl"])


def test_a_program_that_is_no_browser_is_reported(need, check):
    need("webgl")
    done = check("--driver=webgl", env={"GLSL_HARNESS_CHROMIUM": "false"})
    assert done.returncode == 2
    assert "driver 'webgl' does not start" in done.stderr


def test_a_mistyped_driver_gets_the_nearest_name(check):
    done = check("--driver=sofpipe")
    assert done.returncode == 2
    assert "did you mean 'softpipe'?" in done.stderr
