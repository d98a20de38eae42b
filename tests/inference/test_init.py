import pytest

from harness.api import shared_pool
from harness.base.settings import Settings
from harness.runner.tasks import write_spec
from tests.inference.snippets import source
from tests.inference.test_inference import RIGHT, UNCLEAR, WRONG


@pytest.fixture
def init(write, need):
    def init(text):
        need("llvmpipe")
        shader = write("own.vert", source(text))
        spec = shared_pool().worker("llvmpipe").call(write_spec, shader, Settings(), timeout=60)
        return write("own.harness.toml", spec)

    return init


@pytest.mark.parametrize(
    "name",
    [
        *("blocks", "storage buffer", "instance rows", "row vectors", "transposed frame"),
        *("inputs beside the point", "a rotation by name", "no model", "packed w"),
    ],
)
def test_the_written_spec_passes_as_inference_did(init, checked, name):
    text, claims = RIGHT[name]
    check = checked(init(text))
    assert check.verdict == "pass", check
    assert claims.items() <= check.claims.items()
    assert "assumed" not in check.text


def test_the_written_spec_does_not_excuse_the_bug(init, checked):
    check = checked(init(WRONG["the model on a normal"][0]))
    assert check.diagnoses == {"Normal": "missing-inverse-transpose"}
    assert checked(init("CLIP Normal = aNormal;")).diagnoses == {"Normal": "missing-matrix"}


@pytest.mark.sampled
@pytest.mark.parametrize("name", [name for name, (_, rule) in UNCLEAR.items() if rule])
def test_doubts_are_written_down_in_a_spec_that_runs(init, checked, name):
    spec = init(UNCLEAR[name][0])
    assert "# DECIDE: " in spec.read_text()
    check = checked(spec)
    assert check.verdict in ("pass", "fail"), check


def test_init_keeps_defines_and_includes_and_never_overwrites(write, cli, need):
    need("llvmpipe")
    write("lib/place.glsl", "#ifdef PLACE\nvec4 place(vec3 p) { return vec4(p, PLACE); }\n#endif")
    text = source("#include <place.glsl>\n|gl_Position = mvp * place(aPos);")
    spec = write('é "x"/own.vert', text).with_name("own.harness.toml")
    arguments = ("init", spec.with_name("own.vert"), "-DPLACE=1.0", "-I", "lib")
    assert cli(*arguments).returncode == 0
    assert cli("check", spec.with_name("own.vert")).returncode == 0
    spec.write_text("mine")
    again = cli(*arguments)
    assert (again.returncode, spec.read_text()) == (2, "mine")
    assert "exists already" in again.stderr
