"""scripts/mutants.py, its judges, and the sample of the mutants that CI runs."""

import mutants
import pytest
import verdicts
from bodies import module_of, with_body
from crew import SETS
from lawful import listed
from mutation import ANOTHER_ATTRIBUTE, Mutant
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


@pytest.mark.parametrize(
    ("name", "count", "sizes"),
    [("catalogue", 60, ()), ("realistic", 8, ("--matrices=8", "--vertices=32"))],
    ids=["catalogue", "realistic"],
)
def test_a_seeded_sample_has_no_false_alarm_and_no_miss(run, name, count, sizes):
    status, said, totals = run(f"--only={name}", f"--sample={count}", *sizes)
    assert sum(totals.values()) == count, said
    assert totals["caught"] + totals["asked"] > count / 2
    assert (status, totals["false alarm"], totals["survived"]) == (0, 0, 0), said


@pytest.mark.sampled
@pytest.mark.parametrize(("stem", "code"), sorted(listed(SETS["realistic"])))
def test_each_listed_mutant_exists_and_needs_its_entry(stem, code):
    path, worker = SETS["realistic"] / f"{stem}.vert", shared_pool().worker("llvmpipe")
    every = worker.call(verdicts.list_mutants, path, SMALL, True, timeout=SMALL.timeout)
    mutant = next(each for each in every if each.code == code)
    found = worker.call(verdicts.judge, path, SMALL, mutant, timeout=SMALL.timeout)
    assert found == ("lawful", "listed")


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
        (ANOTHER_ATTRIBUTE, "vec4(aNormal, 1.0)"),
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
    assert said.count("survived: pipeline/inside.vert") == totals["survived"] > 0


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
        ("clip/depth-bias", "z - bias", "z + bias", ("lawful", "convention")),
        ("clip/depth-bias", "z - bias *", "z -", ("caught", "")),
        ("clip/logarithmic-depth", "* scale -", "-", ("lawful", "convention")),
        ("clip/sky-box", "point, 1.0", "point, 0.0", ("lawful", "convention")),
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
        ("lit-world", "view * vec4", "view * model * vec4", ("asked", ""), 2),
        ("lit-world", "= aTexCoords", "= aTexCoords.yx", ("lawful", "surface"), 0),
        ("light-diffuse", "0.1 +", "1.0 +", ("lawful", "shading"), 0),
        ("light-diffuse", "transpose(inverse(mat3(model)))", "mat3(model)", ("caught", ""), 1),
        ("switch-instancing", "== 1", "!= 1", ("lawful", "switch"), 0),
        ("wave-flag", "sin(", "cos(", ("lawful", "mesh"), 0),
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
