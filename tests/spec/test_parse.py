import pytest

from harness.base.errors import HarnessError
from harness.model.expressions import parse_expression
from harness.model.quantities import Quantity
from harness.spec.parse import load_spec

CLAIM = '[outputs]\nn = "normal in world"'


@pytest.fixture
def load(write):
    return lambda text: load_spec(write("a.vert", f"#version 330\n/* harness\n{text}\n*/\n"))


def test_every_key(write):
    shader = write("glsl/a.vert", "")
    spec = load_spec(
        write(
            "a.harness.toml",
            """
            shader = "glsl/a.vert"
            valid-for = { model = "affine", bones = ["rigid", "mirror"] }
            breaks-on = "shear"
            versions = ["330 core", 120]
            include-dirs = "glsl"
            [defines]
            LIGHTS = 4
            SKIN = true
            [upload]
            order = "row-major"
            transpose = true
            [inputs]
            Block.m = "transpose(inverse(view*model))"
            p = "position"
            tint = [1, 0.5, 0]
            [outputs]
            "tbn[2]" = "unit normal in view"
            uv = "unchecked"
            """,
        )
    )
    assert (spec.shader, spec.include_dirs) == (shader, (shader.parent,))
    assert spec.valid_for["bones"] == ("translation", "rotation", "pose", "far", "mirror")
    assert (spec.versions, spec.upload) == (("330 core", "120"), ("row-major", True))
    assert spec.defines == {"LIGHTS": "4", "SKIN": "1"}
    assert spec.inputs["Block.m"].span() == (("model", "view"), True, True)
    assert (str(spec.inputs["p"]), str(spec.inputs["tint"])) == (
        "position in object",
        "[1, 0.5, 0]",
    )
    assert (spec.outputs["tbn[2]"], spec.unchecked) == (Quantity("normal", "view", "unit"), ("uv",))


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (f'valid_for = "rigid"\n{CLAIM}', 3, "did you mean 'valid-for'?"),
        (f'breaks-on = ["sheer"]\n{CLAIM}', 3, "did you mean 'shear'?"),
        ('[outputs]\nn = "normla in world"', 4, "did you mean 'normal'?"),
        ('[outputs]\nn = "normal in wrold"', 4, "did you mean 'world'?"),
        ('[outputs]\nn = "normal"', 4, "a claim needs a space"),
        ('[outputs]\nn = "light in world"', 4, "can only be an input"),
        ('[outputs]\nn = "unchecked"', 3, "nothing to check"),
        (f'[inputs]\nm = "invers(model)"\n{CLAIM}', 4, "did you mean 'inverse'?"),
        (f'[inputs]\nm = "modle"\n{CLAIM}', 4, "did you mean 'model'?"),
        (f'[inputs]\nm = "__import__(os)"\n{CLAIM}', 4, "unknown name"),
        (f"[inputs]\nm = nan\n{CLAIM}", 4, "finite"),
        (f'{CLAIM}\nvalid-for = "rigid"', 5, "above the first [table]"),
        (f'versions = ["333"]\n{CLAIM}', 3, "unknown GLSL version"),
        (f'[upload]\norder = "rowmajor"\n{CLAIM}', 4, "did you mean 'row-major'?"),
        (f'[defines]\nA = "1\\n#error"\n{CLAIM}', 4, "one line"),
        (f"valid-for = rigid\n{CLAIM}", 3, "not valid TOML"),
        ('[inputs]\np = "position"', 2, "nothing to check"),
        (f'clip = ["fliped y"]\n{CLAIM}', 3, "did you mean 'flipped y'?"),
        (f'clip = ["far plane", "logarithmic depth"]\n{CLAIM}', 3, "cannot be combined"),
        (f'handedness = "keep"\n{CLAIM}', 3, "did you mean 'kept'?"),
        (f"max-error = 0\n{CLAIM}", 3, "a positive number"),
        (f'[max-error]\nn = "small"\n{CLAIM}', 4, "a positive number"),
        ('[outputs]\nn = "baking"', 4, "did you mean 'baking law'?"),
        ('[outputs]\nn = "baking law in world"', 4, 'write only "baking law"'),
        ('[outputs]\nn = "world-space normal"', 4, "did you mean 'normal in world'?"),
        ("[outputs]\nn = \u201cposition\u201d", 4, "quotes must be straight"),
        (f'inputs.a = "light view"\n{CLAIM}', 3, "did you mean 'light_view'?"),
        (f'inputs.a = "scale(instance"\n{CLAIM}', 3, "parentheses"),
        (f"geometry = true\n{CLAIM}", 3, "must be text in quotes"),
        (f"infer = true\nINFER = false\n{CLAIM}", 4, "given twice"),
        ('[OUTPUTS]\nn = "normla in world"', 4, "did you mean 'normal'?"),
        (f"{CLAIM}\n[[sides]]\ninputs.a = 1\n[[sides]]\n[sides.inputs]\na = 'modle'", 9, "'model'"),
        (f"{CLAIM}\n[[sides]]\ninputs.a = 1\n[[sides]]\ninput.a = 2", 8, "did you mean 'inputs'?"),
        (f"{CLAIM}\n[[sides]]", 5, "the inputs that select it"),
        (f"sides = 2\n{CLAIM}", 3, "a list of tables"),
        ("", 2, "the spec is empty"),
        (f"a = {'[' * 5000}{']' * 5000}", 2, "nests deeper than the limit"),
        (f"# {'x' * 70_000}", 2, "over the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_spec_names_the_line_and_the_cause(load, text, line, message):
    with pytest.raises(HarnessError) as error:
        load(text)
    assert f"a.vert:{line}: " in str(error.value)
    assert message in str(error.value)


def test_a_comment_with_stars_down_its_side(load):
    assert list(load(' * [outputs]\n * n = "normal in world"').outputs) == ["n"]


@pytest.mark.parametrize("text", ["(" * 20 + "model" + ")" * 20, " * ".join(["model"] * 20)])
def test_expressions_are_limited(text):
    with pytest.raises(HarnessError, match="at most 16"):
        parse_expression(text)


def test_our_words_are_read_in_any_case_and_the_shaders_names_are_not(load):
    text = """
        valid-for = { model = "affine" }
        camera = "perspective"
        versions = "300 es"
        clip = ["flipped y", "depth 0 to 1"]
        upload.order = "row-major"
        [inputs]
        M = "inverse(view * model)"
        R = "random"
        [outputs]
        N = "unit normal in world"
        L = "baking law"
        U = "unchecked"
    """
    assert load(text.upper()).statements() == load(text).statements()
    assert (list(load(text).inputs), load(text).laws) == (["M", "R"], ("L",))


def test_a_no_break_space_is_a_space(write):
    text = '/* harness\n * valid-for = "rigid"\n * [outputs]\n * n = "normal in world" */'
    pasted = load_spec(write("pasted.vert", text.replace(" ", "\u00a0")))
    assert pasted.statements() == load_spec(write("typed.vert", text)).statements()
    assert pasted.lines["outputs", "n"] == 4


def test_a_side_overrides_the_spec(load):
    spec = load(
        """
        inputs = { on = false, p = "position" }
        outputs = { a = "position in world", b = "baking law" }
        [[sides]]
        inputs.on = true
        outputs = { a = "unchecked", b = "position in view" }
        """
    )
    side = spec.on_side(spec.sides[0])
    assert side.statements() == [
        "inputs.on = 1",
        "inputs.p = position in object",
        "outputs.a = unchecked",
        "outputs.b = position in view",
    ]
    assert "sides.0.inputs.on = 1" in spec.statements()
