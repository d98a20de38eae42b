"""scripts/mutants.py, its judges, and the sample of the mutants that CI runs."""

import diff_mutants
import mutants
import pytest
import verdicts
from bodies import module_of, with_body
from crew import SETS
from mutation import Mutant
from mutation import mutants as mutants_of

import harness
from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import catalogue

SMALL = Settings(matrices=8, vertices=32)


@pytest.fixture
def run(capsys):
    """The script's exit status, its output, and the last row of its table."""

    def run(*arguments):
        status = mutants.main(["--driver=llvmpipe", "--jobs=1", *map(str, arguments)])
        said = "".join(capsys.readouterr())
        rows = [line.split()[1:] for line in said.splitlines() if line.startswith("all ")]
        totals = [dict(zip(mutants.COLUMNS, map(int, row), strict=True)) for row in rows]
        return status, said, totals[-1] if totals else {}

    return run


def outcome(path, text, kind="by hand"):
    assert text != path.read_text(encoding="utf-8")
    worker, mutant = shared_pool().worker("llvmpipe"), Mutant(kind, 0, "", text)
    return worker.call(verdicts.judge, path, SMALL, mutant, timeout=SMALL.timeout)


def test_every_wrong_mutant_in_a_sample_of_the_catalogue_is_caught(run):
    status, said, totals = run("--only=catalogue", "--sample=60")
    assert sum(totals.values()) == 60, said
    assert totals["caught"] == sum(totals[each] for each in mutants.WRONG) > 45, said
    assert (status, totals["doubted"]) == (0, 0), said


@pytest.mark.slow
def test_a_sample_with_no_spec_is_caught_as_often_as_was_measured(run):
    status, said, totals = run("--only=realistic", "--sample=60", "--matrices=8", "--vertices=32")
    wrong = sum(totals[each] for each in mutants.WRONG)
    assert (status, sum(totals.values()), totals["doubted"]) == (0, 60, 0), said
    # Of 55 wrong ones, 65% were caught and 15% passed. The margins are five mutants each.
    assert totals["caught"] / wrong >= 0.56, said
    assert totals["passed"] / wrong <= 0.24, said
    assert f"of {wrong} wrong mutants: {totals['caught']} caught" in said


def test_diff_tells_a_sample_of_the_mutants_from_their_originals(capsys):
    status = diff_mutants.main(["--driver=llvmpipe", "--jobs=1", "--sample=12"])
    said = capsys.readouterr().out
    assert (status, said.count("caught (100.0%)")) == (0, 2), said


def test_there_are_enough_realistic_shaders_and_none_has_a_spec():
    texts = [path.read_text(encoding="utf-8") for path in SETS["realistic"].glob("*.vert")]
    assert len(texts) >= 30
    assert not any("harness" in text for text in texts)


@pytest.mark.parametrize(
    ("kind", "code"),
    [
        ("drop a matrix", "viewProjection * vec4(aPos, 1.0)"),
        ("swap operands", "(skin * model)"),
        ("use another matrix", "model * viewProjection"),
        ("change a swizzle", "aWeights.x * bones[aJoints.y]"),
        ("change an index", "aWeights.x * bones[0]"),
        ("use another attribute", "vec4(aNormal, 1.0)"),
    ],
)
def test_the_usual_slips_are_among_the_mutations(kind, code):
    text = (SETS["realistic"] / "skin-matrix.vert").read_text(encoding="utf-8")
    assert any(m.kind == kind and code in m.code for m in mutants_of(module_of(text), text))


@pytest.mark.slow
def test_a_hole_in_the_scenes_fails_the_run(run):
    # A single matrix has a single camera, and so few points cannot try every side of the frustum.
    status, said, totals = run(catalogue() / "pipeline/inside.vert", "--matrices=1", "--vertices=1")
    assert status == 1
    assert sum(line.startswith("missed") for line in said.splitlines()) == totals["missed"] > 0


def test_a_shader_that_fails_unchanged_is_refused(run, write):
    text = (catalogue() / "points/matrix.vert").read_text(encoding="utf-8")
    status, said, _ = run(write("wrong.vert", text.replace("matrix * point", "point * matrix")))
    assert status == 2
    assert "does not pass unchanged" in said


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "body", "expected"),
    [
        ("normals/orthogonal-exact", "world_normal = normal * inverse(matrix);", "equivalent"),
        ("normals/orthogonal-exact", "world_normal = 2.0 * matrix * normal;", "caught"),
        ("normals/orthogonal", "world_normal = 2.0 * mat3(matrix) * normal;", "equivalent"),
        ("normals/orthogonal", "world_normal = -mat3(matrix) * normal;", "caught"),
        ("normals/in-shader", "world_normal = normal * inverse(mat3(matrix));", "equivalent"),
        ("normals/in-shader", "world_normal = mat3(matrix) * normal;", "caught"),
        ("normals/cofactor", "world_normal = normal * inverse(matrix);", "caught"),
        ("points/matrix", "world_point = vec4(vec3(matrix * point), 1.0);", "caught"),
        ("points/matrix", "world_point = matrix * point * 1.00005;", "caught"),
        ("points/matrix", "world_point = matrix / point;", "not run"),
        ("backface/view", "facing = 3.0 * dot(plane, inverse_model_view[3]);", "equivalent"),
        ("backface/view", "facing = (plane * inverse_model_view).z;", "caught"),
    ],
)
def test_equivalence_follows_the_claim_and_its_domain(name, body, expected):
    path = catalogue() / f"{name}.vert"
    assert outcome(path, with_body(path.read_text(encoding="utf-8"), body)) == (expected, "")


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("clip/depth-bias", "z - bias", "z + bias", ("allowed", "gl_Position")),
        ("clip/depth-bias", "z - bias *", "z -", ("caught", "")),
        ("clip/logarithmic-depth", "* scale -", "-", ("allowed", "gl_Position")),
        ("clip/sky-box", "point, 1.0", "point, 0.0", ("allowed", "gl_Position")),
        ("pipeline/premultiplied", "* point", "* point * vec4(1, 1, 1.001, 1)", ("caught", "")),
    ],
)
def test_only_a_claimed_convention_leaves_the_depth_open(name, old, new, expected):
    path = catalogue() / f"{name}.vert"
    assert outcome(path, path.read_text(encoding="utf-8").replace(old, new)) == expected


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "old", "new", "expected", "status"),
    [
        ("lit-world", "view * vec4", "view * model * vec4", ("caught", ""), 1),
        ("clip-plane", "view * world", "view * clipPlane", ("stopped", "question"), 2),
        (
            "clip-plane",
            "projection * view",
            "transpose(projection) * view",
            ("warned", "row-major"),
            0,
        ),
        ("lit-world", "= aTexCoords", "= aTexCoords.yx", ("passed", "TexCoords"), 0),
        ("light-diffuse", "0.1 +", "1.0 +", ("passed", "lighting"), 0),
        ("light-diffuse", "transpose(inverse(mat3(model)))", "mat3(model)", ("caught", ""), 1),
        (
            "block-camera",
            "projection * seen",
            "seen * transpose(projection)",
            ("equivalent", ""),
            0,
        ),
    ],
)
def test_an_outcome_with_no_spec_is_that_of_a_whole_check(write, name, old, new, expected, status):
    path = SETS["realistic"] / f"{name}.vert"
    text = path.read_text(encoding="utf-8").replace(old, new)
    assert outcome(path, text) == expected
    results = harness.check(write(path.name, text), driver="llvmpipe", matrices=8, vertices=32)
    assert results.exit_status == status
    assert (": warning: " in str(results)) == (expected[0] == "warned")
