"""Reducing a failure to the simplest matrix and vector that still fail on the real driver."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.outputs import Output
from ..binding.rig import Rig
from ..model.cameras import simple_projection
from ..model.families import FAMILIES
from ..model.matrices import scale, spoken
from ..model.stages import STAGES
from ..reference.formulas import source_kind
from ..scenes.cells import Cell, Part, make_scene
from ..scenes.scene import Scene
from ..scenes.setup import Setup
from ..scenes.vertices import unit
from .diagnose import Diagnosis, Sample, suspect_of
from .mistakes import MISTAKES
from .stand_ins import unchanged

IDENTITY = "identity"
_VIEWS = (IDENTITY, "translate(0, 0, -5)", "rotate(90°, y)", "translate(0, 0, -5) * rotate(30°, x)")
_VECTORS = (
    *((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)),
    *((1, 1, 1), (-1, 0, 0), (0, 0, -1), (1, 2, 3), (-3, -2, -1), (9, 0, 0)),
)
_MAX_CHOICES = 12


class Case(NamedTuple):
    """One failing vertex of a sample."""

    sample: Sample
    matrix: int
    vertex: int
    spoken: Mapping[str, str]  # each matrix as a person would say it; empty if none is simple


def shrink(cells: Sequence[Cell], worst: Sample, diagnosis: Diagnosis) -> Case:
    """The simplest failure in the failing rows `cells`, or else the worst case of the run."""
    index = np.unravel_index(worst.verdict.ratio.argmax(), worst.verdict.ratio.shape)
    original = Case(worst, int(index[0]), int(index[1]), {})
    finite = np.isfinite(worst.actual[:, original.matrix, original.vertex]).all()
    # A gross error says more than one that only just passes its bound.
    gross = max(1, min(100, float(worst.verdict.ratio.max()) / 10))
    shown_by, shortcut = MISTAKES[diagnosis.name].shown_by, diagnosis.suspect.shortcut
    # The example should show the mistake that is named, not a wrong length or shortcut beside it.
    lesser_faults = replace(suspect_of(worst), shortcut=shortcut).both(unchanged)
    second_best = None
    for sample, names in _trials(sorted(cells, key=lambda c: c.family != shown_by), worst):
        failed = sample.verdict.failed & (np.isfinite(sample.actual).all(axis=0) == finite)
        if not failed.any():
            continue
        telling = failed & (sample.verdict.ratio > gross)
        if sample.output.claim.kind == "facing":
            telling &= sample.actual[0] != 0
        if (shown_by or shortcut) and (loosely := sample.against(lesser_faults)):
            telling &= loosely.failed
        found = int((telling if telling.any() else failed).argmax())
        case = Case(sample, found, 0, names[found])
        if telling.any():
            return case
        second_best = second_best or case
    return second_best or original


def tripping_scale(like: Sample, subject: str) -> str:
    """The uniform scale nearest to 1 at which an output fails, as a phrase; or nothing."""
    rig, output = like.rig, like.output
    scales = np.array(sorted(10 ** (np.arange(-80, 81) / 20), key=lambda s: abs(np.log(s))))
    matrices = {subject: scale(scales[:, None]), "projection": simple_projection("symmetric")[1]}
    vectors = np.broadcast_to(np.array([1.0, 2, 3])[:, None, None], (3, len(scales), 1))
    sample = Sample(rig, output, partial(simple_scene, rig, output, matrices, vectors))
    failing = scales[sample.verdict.failed[:, 0]]
    if not len(failing):
        return ""
    way = "above" if failing[0] > 1 else "below"
    # The last scale that passes lies a twentieth of a decade nearer to 1.
    edges = (failing[0], failing[0] / 10 ** (np.sign(np.log(failing[0])) / 20))
    rounded = min((float(f"{edge:.2g}") for edge in edges), key=lambda x: len(f"{x:g}".strip("0.")))
    return f", once the {subject.replace('bones', 'bone')} matrix has a scale {way} {rounded:g}"


def _trials(cells: Sequence[Cell], like: Sample) -> Iterator[tuple[Sample, list[dict[str, str]]]]:
    """Batches of simple cases, with each one's matrices in words. The camera moves last."""
    rig, output = like.rig, like.output
    has_eye = output.claim.kind == "facing" or source_kind(rig.given, output.claim) == "eye"
    cameras = [_VIEWS] if has_eye else [_VIEWS[:1], _VIEWS[1:]]
    for views, choices in product(cameras, _choices(cells, rig.setup)):
        trials = list(product(views, rig.setup.cameras[::3], choices, _VECTORS))
        if not trials:
            continue
        names = [{**c, "view": view, "projection": camera} for view, camera, c, _ in trials]
        vectors = np.array([trial[-1] for trial in trials], float).T[..., None]
        matrices = _spoken_matrices(rig.setup.stages, names)
        yield Sample(rig, output, partial(simple_scene, rig, output, matrices, vectors)), names


def simple_scene(rig: Rig, output: Output, given: Mapping[str, Array], vectors: Array) -> Scene:
    """One vertex for each of `vectors`, which the claim's own input is set to."""
    setup, count = rig.setup, vectors.shape[1]
    blank = make_scene(setup, 0, Cell("", "", ({},)), Part(0, 0, count, 1))
    streams = _streams(source_kind(rig.given, output.claim), vectors)
    if setup.flat:
        streams["position"] = streams["position"] * np.array([1, 1, 0])[:, None, None]
    streams = {
        name: np.broadcast_to(data, (len(data), count, 1)).astype(np.float32)
        for name, data in streams.items()
    }
    return replace(blank.with_matrices(given), streams=streams)


def _spoken_matrices(chain: Sequence[str], names: Sequence[Mapping[str, str]]) -> dict[str, Array]:
    matrices = {}
    for name in chain:
        projects = STAGES[name].sample == "projection"
        texts = [chosen.get("projection" if projects else name, IDENTITY) for chosen in names]
        made = {
            text: simple_projection(text)[1] if projects else spoken(text) for text in set(texts)
        }
        matrices[name] = np.array([made[text] for text in texts])
    return matrices


def _choices(cells: Sequence[Cell], setup: Setup) -> Iterator[list[dict[str, str]]]:
    """Sets of spoken matrices to try, simplest first."""
    if any(FAMILIES[cell.family].domain == "rigid" for cell in cells):
        yield [{}]
    for cell in cells:
        for turn in cell.turns:
            examples = product(*(setup.examples(*pair) for pair in turn.items()))
            yield [dict(zip(turn, texts, strict=True)) for texts in islice(examples, _MAX_CHOICES)]


def _streams(kind: str, vectors: Array) -> dict[str, Array]:
    along = unit(vectors)
    # Perpendicular to it: a quarter turn about z, or for z itself the x axis.
    across = np.array([-along[1], along[0], np.zeros_like(along[0])])
    across[0] += ~across.any(axis=0)
    across = unit(across)
    normal, tangent = {
        "tangent": (across, along),
        "bitangent": (across, np.cross(along, across, axis=0)),
    }.get(kind, (along, across))
    constants = {
        "handedness": [1],
        "viewport": [0, 0, 800, 600],
        "depth range": [0, 1],
    }
    streams = {name: np.reshape(value, (-1, 1, 1)) for name, value in constants.items()}
    return streams | {
        "light": along if kind == "light" else np.reshape([1, 0, 0], (3, 1, 1)),
        "position": vectors,
        "direction": vectors,
        "normal": normal,
        "tangent": tangent,
    }
