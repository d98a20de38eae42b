"""Each driver is the one that it says it is, and says what it cannot do."""

import re

import harness
from harness.api import shared_pool
from harness.project.discover import catalogue

SMALL = {"matrices": 4, "vertices": 16}
IDENTITIES = {
    "llvmpipe": r"llvmpipe .*, 4\.\d \(Core Profile\) Mesa",
    "osmesa": r"llvmpipe .*, 4\.\d \(Core Profile\) Mesa",
    "softpipe": r"softpipe, \d\.\d \(Core Profile\) Mesa",
    "zink": r"zink .*llvmpipe.*, 4\.\d \(Core Profile\) Mesa",
    "gles": r"llvmpipe .*, OpenGL ES 3\.\d Mesa",
    "webgl": r"ANGLE .*SwiftShader.*, WebGL 2\.0 .*Chromium \d+",
}
ES_DRIVERS = ("gles", "webgl")
LEGACY = catalogue() / "builtins" / "normal-matrix.vert"


def statuses(results):
    return {result.status for result in results if result.expected or not result.family}


def test_a_driver_is_confirmed_by_its_renderer(driver):
    info = shared_pool().worker(driver).info
    assert re.match(IDENTITIES[driver], f"{info['renderer']}, {info['version']}")
    assert info["vendor"]


def test_a_driver_tells_right_from_wrong(driver, normal_shader):
    assert harness.check(normal_shader("right.vert"), driver=driver, **SMALL)
    wrong = harness.check(normal_shader("wrong.vert", "wrong"), driver=driver, **SMALL)
    assert wrong.exit_status == 1
    by_family = {result.family: result.status for result in wrong}
    assert (by_family["rotation"], by_family["shear"]) == ("pass", "fail")


def test_a_compile_error_names_the_line_on_every_compiler(driver, normal_shader):
    results = harness.check(normal_shader("broken.vert", "broken"), driver=driver)
    assert results.exit_status == 2
    assert re.search(r"broken\.vert:13: .*misspelt", results.results[0].reason)


def test_uniform_blocks_and_the_transpose_flag_work_everywhere(driver):
    names = ("std140.vert", "std140-row-major.vert", "row-major-flag.vert")
    results = harness.check(*(catalogue() / "memory" / n for n in names), driver=driver, **SMALL)
    assert results
    assert "skip" not in statuses(results)


def test_the_first_version_that_a_driver_has_is_used(driver, normal_shader):
    """The shader is right only as the version that the driver should choose."""
    wanted = 300 if driver in ES_DRIVERS else 330
    body = f"world_normal = float(__VERSION__ == {wanted}) * normal * inverse(mat3(matrix));"
    assert harness.check(normal_shader("a.vert", body), driver=driver, **SMALL)


def test_what_a_driver_cannot_do_is_a_skip_with_the_reason(driver):
    results = harness.check(LEGACY, driver=driver, **SMALL)
    if driver in ES_DRIVERS:
        [result] = results
        assert result.status == "skip"
        assert re.search(r"runs only GLSL.*, not \d+", result.reason)
        assert results.exit_status == 2, "a run of nothing but skips is not green"
    else:
        assert results
        assert statuses(results) >= {"pass"}


def test_a_skip_beside_a_pass_is_green(need, normal_shader):
    need("gles")
    results = harness.check(LEGACY, normal_shader("a.vert"), driver="gles", **SMALL)
    assert statuses(results) == {"skip", "pass"}
    assert results


def test_a_missing_extension_is_a_skip(need, write, normal_text):
    need("llvmpipe")
    text = normal_text().replace("*/\n", "*/\n#extension GL_EXT_not_invented : require\n")
    [result] = harness.check(write("a.vert", text), driver="llvmpipe")
    assert result.status == "skip"
    assert "GL_EXT_not_invented" in result.reason


def test_mediump_is_judged_by_mediump_bounds_only_on_es(driver, write):
    right = catalogue() / "normals" / "mediump.vert"
    results = harness.check(right, driver=driver)
    assert results
    assert ("judged by mediump bounds" in repr(results)) == (driver in ES_DRIVERS)

    def skewed(factor):
        text = right.read_text().replace("matrix * normal)", f"matrix * normal * {factor})")
        return harness.check(write("a.vert", text), driver=driver).exit_status

    assert skewed("vec3(1.0002, 1.0, 1.0)") == (0 if driver in ES_DRIVERS else 1)
    assert skewed("vec3(1.2, 1.0, 1.0)") == 1


def test_every_egl_device_is_listed_and_can_be_chosen(need, cli, normal_shader):
    need("llvmpipe")
    [name] = [name for name, software in shared_pool().devices().items() if software]
    done = cli("check", normal_shader("a.vert"), LEGACY, "--driver", name, "--matrices=2")
    assert done.returncode == 0
    assert f"\n{name}: llvmpipe" in done.stdout
    assert "2 passed" in done.stdout
    beyond = cli("check", "a.vert", "--driver=egl:99")
    assert beyond.returncode == 2
    assert "there is no EGL device 99" in beyond.stderr


def test_a_blocks_member_of_an_unknown_type_stays_zero(checked, write):
    text = """\
        #version 450 core
        #extension GL_ARB_gpu_shader_int64 : require
        struct Item { uint64_t handle; mat4 model; };
        layout(std430) buffer Items { Item items[]; };
        uniform mat4 viewProj; in vec4 position;
        void main() { gl_Position = viewProj * items[gl_InstanceID].model * position; }
    """
    check = checked(write("handle.vert", text), matrices=2)
    assert check.verdict == "pass", check
