"""What cannot change what a shader computes must not change its verdict or its findings' rules.

Each change is tried on a seeded sample of right, wrong and doubtful shaders.
"""

import json
import re
from random import Random

import pytest
from bodies import module_of

from harness.report.terminal import shader_text
from harness.rules.manual import WITH_EXAMPLES, example_path
from harness.rules.table import RULES, WARNING
from tests.inference.respellings import RESPELLINGS, local_array, uniform_array
from tests.running import SMALL, TESTS, check_of, copy_of, rules_of, stored_check

SEED = 0
FROM_EACH_GROUP = 2
HASH_SEEDS = ("1", "2")
FILE_NAMES = ["husky", "skybox", "shadow", "billboard", "water_instanced", "depth", "ui_sprite"]
IDLE_UNIFORMS = [
    "vec3 skyColor",
    "bool useShadow",
    "samplerCube skybox",
    "sampler2D shadowMap",
    "float time",
    "float outlineWidth",
    "vec2 billboardSize",
    "int instanceCount",
    "vec3 cameraPos",
]


def labelled(*labels):
    paths = (TESTS / "cases" / folder for folder in ("outputs", "trust", "types"))
    paths = sorted(path for folder in paths for path in folder.glob("*.vert"))
    return [p for p in paths if re.search(r"// expect: ([\w-]+)", p.read_text())[1] in labels]


def examples(level):
    return [example_path(name, "wrong") for name in WITH_EXAMPLES if RULES[name].level == level]


GROUPS = {
    "right": [*sorted(TESTS.glob("realistic/*.vert")), *labelled("pass", "not-red")],
    "wrong": [*examples("error"), *labelled("fail")],
    "doubtful": [*examples(WARNING), *labelled("warn", "not-green")],
}
# Mistakes that would be right in a sky box or in a shadow pass, so that a name might excuse them.
TEMPTING = [
    example_path("missing-matrix", "wrong"),
    TESTS / "cases" / "types" / "tint-is-no-sky.vert",
]
# Pairs that wider samples have shown to be hard.
PINNED = [
    (local_array, example_path("wrong-space", "wrong")),
    (uniform_array, example_path("translation-leak", "wrong")),
    (uniform_array, example_path("wrong-order", "wrong")),
]


def with_idle_uniforms(text, random):
    module = module_of(text)
    unused = [each for each in IDLE_UNIFORMS if each.split()[1] not in module.identifiers]
    lines = text.split("\n")
    first = module.origin(module.functions[0]).line - 1
    lines[first:first] = [f"uniform {each};" for each in random.sample(unused, len(unused))]
    return "\n".join(lines)


def changed(change, path):
    return change(path.read_text("utf-8"), Random(f"{SEED} {change.__name__} {path.name}"))


def sample(purpose, is_suitable=lambda path: True):
    random, paths = Random(f"{SEED} {purpose}"), []
    for group in GROUPS.values():
        suitable = filter(is_suitable, random.sample(group, len(group)))
        paths += [path for _, path in zip(range(FROM_EACH_GROUP), suitable, strict=False)]
    return paths


def sample_for(change):
    return sample(change.__name__, lambda path: changed(change, path) != path.read_text("utf-8"))


def outcome(check):
    return check.verdict, rules_of(check.findings), rules_of(check.warnings)


def assert_same_outcome(path, copy):
    before, after = stored_check(path), check_of(copy)
    story = "\n\n".join([shader_text([before]), copy.read_text("utf-8"), shader_text([after])])
    assert outcome(after) == outcome(before), story


def name_of(value):
    return getattr(value, "stem", None) or getattr(value, "__name__", None)


@pytest.fixture(autouse=True)
def _llvmpipe(need):
    need("llvmpipe")


@pytest.mark.parametrize(
    ("path", "name"),
    [(path, Random(f"{SEED} {path.name}").choice(FILE_NAMES)) for path in sample("names")]
    + [(path, name) for path in TEMPTING for name in FILE_NAMES[:5]],
    ids=name_of,
)
def test_the_name_of_the_file_changes_nothing(path, name, tmp_path):
    assert_same_outcome(path, copy_of(path, tmp_path / name, name=f"{name}.vert"))


@pytest.mark.parametrize(
    "path", list(dict.fromkeys([*sample_for(with_idle_uniforms), *TEMPTING])), ids=name_of
)
def test_idle_uniforms_change_nothing(path, tmp_path):
    assert_same_outcome(path, copy_of(path, tmp_path, changed(with_idle_uniforms, path)))


@pytest.mark.parametrize(
    ("respelling", "path"),
    list(dict.fromkeys([(each, p) for each in RESPELLINGS for p in sample_for(each)] + PINNED)),
    ids=name_of,
)
def test_a_respelling_changes_nothing(respelling, path, tmp_path, request):
    if (respelling, path.stem) == (uniform_array, "shadow-wrong"):
        reason = "only its name marks the light's matrix, and an array's element has none"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    assert_same_outcome(path, copy_of(path, tmp_path, changed(respelling, path)))


@pytest.mark.parametrize("respelling", RESPELLINGS, ids=name_of)
def test_each_respelling_finds_shaders_of_every_group(respelling):
    assert len(sample_for(respelling)) == FROM_EACH_GROUP * len(GROUPS)


def test_the_hash_seed_changes_no_check(cli, tmp_path):
    paths = [copy_of(path, tmp_path / "shaders") for path in sample("hash seeds")]
    runs = []
    for seed in HASH_SEEDS:
        done = cli("check", *paths, *SMALL, "--json=run.json", env={"PYTHONHASHSEED": seed})
        checks = json.loads((tmp_path / "run.json").read_text("utf-8"))["checks"]
        assert len(checks) == len(paths)
        runs.append((done.returncode, done.stdout, checks))
    assert all(run == runs[0] for run in runs)


@pytest.mark.parametrize("name", ["two-cameras", "vectors-in-two-spaces", "clip-before-instance"])
def test_the_hash_seed_does_not_change_what_init_writes(cli, tmp_path, name):
    specs = set()
    for seed in HASH_SEEDS:
        path = copy_of(TESTS / "cases" / "types" / f"{name}.vert", tmp_path / seed)
        cli("init", path, "--driver=llvmpipe", env={"PYTHONHASHSEED": seed})
        [spec] = path.parent.glob("*.harness.toml")
        specs.add(spec.read_text("utf-8"))
    assert len(specs) == 1, "\n".join(specs)
