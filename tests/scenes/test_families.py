"""Every family is what its name says, and so are the examples that failures are shrunk to."""

from types import SimpleNamespace

import numpy as np
import pytest

from harness.base.arrays import as_received
from harness.model.families import DOMAINS, FAMILIES, families_in, in_words
from harness.model.matrices import spoken

each_family = pytest.mark.parametrize("name", FAMILIES)
CLOSE = 1e-6  # room for rounding to float32


def sample(name, count=500):
    return as_received(FAMILIES[name].generate(np.random.default_rng(0), count))


def examples(name):
    return as_received(np.array([spoken(text) for text in FAMILIES[name].examples]))


def traits(matrices):
    linear = matrices[:, :3, :3]
    largest, _, smallest = np.linalg.svd(linear, compute_uv=False).T
    gram = linear.swapaxes(1, 2) @ linear
    lengths = np.sqrt(np.einsum("nii->ni", gram))
    with np.errstate(all="ignore"):
        cosines = gram / lengths[:, :, None] / lengths[:, None] - np.eye(3)
        condition = largest / smallest
    return SimpleNamespace(
        scale=largest,
        condition=condition,
        skew=np.abs(cosines).max(axis=(1, 2)),
        det=np.linalg.det(linear),
        shift=np.linalg.norm(matrices[:, :3, 3], axis=1),
        turned=np.abs(linear - np.eye(3)).max(axis=(1, 2)) > 0.1,
        affine=(matrices[:, 3] == [0, 0, 0, 1]).all(axis=1),
        rank=np.linalg.matrix_rank(linear, tol=largest * 1e-7),
    )


def narrowest_domain(matrices):
    m = traits(matrices)
    similar = m.affine & (m.condition < 1 + CLOSE)
    orthogonal = similar & (np.abs(m.scale - 1) < CLOSE)
    tests = [m.rank < 3, orthogonal & (m.det > 0), orthogonal, similar, m.affine]
    return set(np.select(tests, [None, *DOMAINS[:4]], DOMAINS[4]))


# What sets each family apart within its domain.
MARKS = {
    "translation": lambda m: ~m.turned & (m.shift > 0.5) & (m.shift < 20),
    "rotation": lambda m: m.turned & (m.shift == 0),
    "pose": lambda m: m.turned & (m.shift > 0.5) & (m.shift < 20),
    "far": lambda m: (m.shift > 5e4) & (m.shift < 1.5e5),
    "mirror": lambda m: m.det < 0,
    "uniform-scale": lambda m: (m.det > 0) & (np.abs(np.abs(np.log2(m.scale)) - 1.15) < 0.86),
    "tiny": lambda m: (m.det > 0) & (np.abs(np.log10(m.scale) + 3) < 1 + CLOSE),
    "huge": lambda m: (m.det > 0) & (np.abs(np.log10(m.scale) - 3) < 1 + CLOSE),
    "nonuniform-scale": lambda m: (m.det > 0) & (m.skew < CLOSE) & (abs(m.condition - 3.5) < 2),
    "shear": lambda m: (m.det > 0) & (m.skew > 0.1) & (m.condition < 20),
    "mirrored-shear": lambda m: (m.det < 0) & (m.skew > 0.1) & (m.condition < 20),
    "ill-conditioned": lambda m: (m.det > 0) & (np.abs(np.log10(m.condition) - 2.5) < 1.501),
    "perspective": lambda m: ~m.affine,
    "singular": lambda m: m.affine & (m.rank == 2),
}


@pytest.mark.parametrize("matrices", [sample, examples])
@each_family
def test_a_family_is_in_its_domain_and_in_no_narrower_one(name, matrices):
    assert narrowest_domain(matrices(name)) == {FAMILIES[name].domain}


@pytest.mark.parametrize("matrices", [sample, examples])
@each_family
def test_a_matrix_has_the_marks_of_its_own_family_alone(name, matrices):
    found = traits(matrices(name))
    assert MARKS[name](found).all()
    rivals = [n for n in FAMILIES if n != name and FAMILIES[n].domain == FAMILIES[name].domain]
    assert [rival for rival in rivals if MARKS[rival](found).all()] == []


@pytest.mark.parametrize(
    ("name", "trait", "extreme"),
    [("tiny", "scale", 1e-4), ("huge", "scale", 1e4), ("ill-conditioned", "condition", 1e4)],
)
def test_even_one_matrix_reaches_the_extreme(name, trait, extreme):
    assert getattr(traits(sample(name, 1)), trait) == pytest.approx([extreme], rel=1e-3)


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "translation"])
def test_no_matrix_is_symmetric_by_accident(name):
    linear = sample(name)[:, :3, :3]
    asymmetry = np.abs(linear - linear.swapaxes(1, 2)).max(axis=(1, 2))
    assert (asymmetry > 0.01 * np.abs(linear).max(axis=(1, 2))).all()


def test_each_axis_is_flattened_in_turn():
    flattened = ~sample("singular", 3)[:, :3, :3].any(axis=1)
    assert np.array_equal(flattened, np.eye(3, dtype=bool))


@pytest.mark.parametrize(
    ("text", "image"),
    [
        ("translate(1, -2, 0.5)", [2, 0, 3.5, 1]),
        ("scale(2)", [2, 4, 6, 1]),
        ("scale(-1, 1, 0)", [-1, 2, 0, 1]),
        ("rotate(90°, z)", [-2, 1, 3, 1]),
        ("rotate(90°, x)", [1, -3, 2, 1]),
        ("shear(z += x)", [1, 2, 4, 1]),
        ("perspective(w += 0.5 z)", [1, 2, 3, 2.5]),
        ("translate(1, 0, 0) * rotate(90°, z)", [-1, 1, 3, 1]),
    ],
)
def test_a_spoken_matrix_does_what_it_says(text, image):
    assert (spoken(text) @ [1, 2, 3, 1]).tolist() == image


def test_each_domain_holds_the_ones_before_it():
    assert families_in(["orthogonal"]) == ("translation", "rotation", "pose", "far", "mirror")
    assert families_in(["singular", "shear"]) == ("shear", "singular")
    assert set(FAMILIES) - set(families_in(["projective"])) == {"singular"}


def test_families_are_put_in_words_by_their_widest_domain():
    assert [in_words(families_in([domain])) for domain in DOMAINS] == [[d] for d in DOMAINS]
    assert in_words(families_in(["rigid", "shear"])) == ["rigid", "shear"]
    assert in_words(["translation", "rotation", "pose"]) == ["translation", "rotation", "pose"]
    assert in_words(["translation", "rotation", "pose"], undecided=["far"]) == ["rigid"]
