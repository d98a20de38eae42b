"""A failure in words: what the shader computes, how far off it is, and the line that mends it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from harness.arrays import Array
from harness.reference.formulas import Expected, source_kind
from harness.scenes.cameras import simple_projection
from harness.scenes.cells import TOGETHER, Cell
from harness.spec.quantities import KINDS, Quantity
from harness.verdict.diagnose import Sample, explains, suspect_of
from harness.verdict.glsl import CannotWriteError, Writer
from harness.verdict.judge import judge_one
from harness.verdict.mistakes import MISTAKES
from harness.verdict.shrink import IDENTITY, Case

# Inputs that are unit vectors are shown as the whole numbers that they point along.
_UNIT_KINDS = ("normal", "face normal", "tangent", "bitangent", "light")


def explain(diagnosis: str, case: Case, cells: Sequence[Cell], worst: Sample) -> str:
    rig, output = case.sample.rig, case.sample.output
    mistake, writer = MISTAKES[diagnosis], Writer(rig, output)
    answer = nearest_answer(case)
    mid = _at(answer.value.mid, case)
    actual = _at(case.sample.actual, case)
    error, bound = _error(case, answer, mid, actual)
    matrices = _matrices(case)
    under = f" under {_under(case, matrices)}" if case.spoken else ""
    what = mistake.what.format(**_fields(writer, worst, cells))
    finite = np.isfinite(actual).all()
    lines = [
        f"{rig.shader.place_of_write(output.variable.name)}: {output.key} is not "
        f"the {output.claim} [{diagnosis}]",
        f"  {what}. " + (f"It is {error}{under}." if finite else f"It is so{under or ' here'}."),
    ]
    try:
        statement = writer.statement()
        lines += [f"  {mistake.advice}:", f"      {statement}"]
        version = rig.shader.stages.version
        if "inverse(" in statement and version.number < (300 if version.es else 140):
            lines.append(f"  GLSL {version} has no inverse(), so pass that matrix in as a uniform.")
    except CannotWriteError as reason:
        lines.append(f"  {mistake.advice}: {reason}.")
    rows = [*matrices.items(), ("input", ", ".join(_inputs(case)))]
    rows += [("expected", _expected(answer, mid, actual, case)), ("actual", _numbers(actual))]
    rows += [("bound", bound), ("fails on", _families(cells, len(rig.subjects) > 1))]
    return "\n".join(lines + [f"  {label:9} {text}" for label, text in rows])


def nearest_answer(case: Case) -> Expected:
    """Of the conventions that the claim allows, the one that the shader comes closest to."""

    def distance(answer: Expected) -> tuple[bool, float]:
        undefined = not np.isfinite(_at(answer.value.mid, case)).all()
        return undefined, float(judge_one(case.sample.actual, answer).ratio[case.matrix].max())

    return min(case.sample.right_answers(), key=distance)


def _at(values: Array | float, case: Case) -> Array:
    shape = (*np.shape(values)[:-2], *case.sample.actual.shape[1:])
    return np.asarray(np.broadcast_to(values, shape)[..., case.matrix, case.vertex])


def _error(case: Case, answer: Expected, mid: Array, actual: Array) -> tuple[str, str]:
    """How far off the value is, and how far off it may be."""
    if answer.test == "sign":
        return "of the wrong sign", "only the sign is checked"
    if answer.test == "value":
        rad = _at(answer.value.rad, case)
        worst = int(np.nan_to_num(np.abs(actual - mid) / (rad + 1e-45), nan=np.inf).argmax())
        where = f" in {'xyzw'[worst]}" * (len(mid) > 1)
        return f"{abs(actual - mid)[worst]:.3g} units off{where}", f"{rad[worst]:.2g} units{where}"
    bound = float(_at(judge_one(case.sample.actual, answer).bound, case))
    vector = actual[: len(mid)]
    length = float(np.linalg.norm(vector))
    if not length:
        return "the zero vector", _degrees(bound)
    ends = vector / length, mid / np.linalg.norm(mid)
    angle = 2 * np.arctan2(np.linalg.norm(ends[0] - ends[1]), np.linalg.norm(ends[0] + ends[1]))
    if angle <= bound and answer.w is not None:
        w = float(_at(answer.w, case))
        if abs(actual[3] - w) > (allowed := bound * (abs(w) or length)):
            return f"{abs(actual[3] - w):.3g} units off in w", f"{allowed:.2g} units in w"
    if angle <= bound and answer.length is not None:
        allowed = bound + float(_at(answer.length, case))
        return f"of length {np.linalg.norm(vector[:3]):.7g}, not 1", f"{allowed:.2g} in length"
    return f"{_degrees(angle)} off", _degrees(bound)


def _degrees(radians: float) -> str:
    degrees = np.degrees(radians)
    text = np.format_float_positional(degrees, 2, fractional=False, trim="-")
    return f"{degrees:.0f}°" if degrees >= 10 else f"{text}°"


def _expected(answer: Expected, mid: Array, actual: Array, case: Case) -> str:
    if not np.isfinite(mid).all():
        return "any finite value: no right one exists here"
    if answer.test == "sign":
        return "above 0" if mid[0] > 0 else "below 0"
    if answer.test == "value":
        return _numbers(mid)
    # At the captured length, so that the two can be read against each other.
    length = np.linalg.norm(actual[:3])
    is_unit = answer.length is not None or not 0 < length < np.inf
    scaled = mid * (1 if is_unit else length) / (np.linalg.norm(mid[:3]) or 1)
    values = scaled if answer.w is None else np.append(scaled, _at(answer.w, case))
    return _numbers(values) + (", or any positive multiple" if answer.length is None else "")


def _numbers(values: Iterable[float], digits: int = 7) -> str:
    numbers = [float(value) for value in values]
    largest = max((abs(number) for number in numbers if np.isfinite(number)), default=0)
    # Not float64's noise about zero, and no -0.
    texts = [f"{0 if abs(n) <= largest * 1e-14 else n:.{digits}g}" for n in numbers]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def _matrices(case: Case) -> dict[str, str]:
    scene, rig = case.sample.scene, case.sample.rig
    crossed = suspect_of(case.sample).crossed
    shown = {}
    for name in scene.setup.chain:
        if case.spoken:
            text = case.spoken.get(name, IDENTITY)
            text = simple_projection(text)[0] if name == "projection" else text
            if (
                name in crossed
                if name == "projection"
                else text != IDENTITY or name == rig.subjects[0]
            ):
                shown[name] = text
        elif name in crossed:
            matrices = {name: scene.matrices[name][case.matrix]}
            if name == "bones":
                joints = sorted(map(int, _at(scene.stream("joints"), case)))
                matrices = {f"bones[{joint}]": matrices[name][joint] for joint in joints}
            for label, rows in matrices.items():
                shown[label] = f"\n{'':12}".join(_numbers(row, 9) for row in rows)
    return shown


def _under(case: Case, matrices: dict[str, str]) -> str:
    moved = {n: text for n, text in matrices.items() if text != IDENTITY and n != "projection"}
    if list(moved) == ["model"]:
        return moved["model"]
    return " and ".join(f"{name} = {text}" for name, text in moved.items()) or "the identity"


def _inputs(case: Case) -> list[str]:
    rig, claim = case.sample.rig, case.sample.output.claim
    needed = next(kinds for kinds in KINDS[claim.kind].needs if set(kinds) <= set(rig.given))
    extra = ["viewport", "depth range"] * (claim.space == "window") + ["eye"] * (
        claim.kind == "facing"
    )
    extra += ["joints", "weights"] * (not case.spoken)
    texts = []
    for kind in (kind for kind in (*needed, *extra) if kind in rig.given):
        value = _at(case.sample.scene.value(rig.given[kind]), case).astype(float)
        if kind == "position" and value[3] == 1:
            value = value[:3]
        if case.spoken and kind in _UNIT_KINDS:
            value = np.round(value / np.abs(value[np.abs(value) > 1e-6]).min(), 5)
        texts.append(f"{kind} {_numbers(value, 6 if case.spoken else 9)}")
    return texts


def _families(cells: Sequence[Cell], name_subjects: bool) -> str:
    by_subject: dict[str, list[str]] = {}
    for cell in cells:
        by_subject.setdefault(cell.subject, []).append(cell.family)
    if len(by_subject) > 1:
        by_subject.pop(TOGETHER, None)
    if not name_subjects:
        return ", ".join(*by_subject.values())
    labels = {TOGETHER: "all matrices together"}
    return "; ".join(f"{labels.get(s, s)}: {', '.join(names)}" for s, names in by_subject.items())


def _fields(writer: Writer, sample: Sample, cells: Sequence[Cell]) -> dict[str, str]:
    """What a mistake's description may name."""
    claim: Quantity = writer.output.claim
    subjects = dict.fromkeys(cell.subject for cell in cells if cell.subject != TOGETHER)
    fields = {
        "kind": claim.kind,
        "matrix": " and the ".join(subjects).replace("bones", "bone") or "model",
        "as_direction": "the matrix times the normal",
        "as_normal": f"the normal matrix times the {claim.kind}",
        "found_space": "",
    }
    kind = source_kind(writer.rig.given, claim)
    for field, as_normal in (("as_direction", False), ("as_normal", True)):
        with suppress(CannotWriteError):
            if kind in (claim.kind, "normal") and claim.kind != "plane" and claim.space != "clip":
                fields[field] = writer.carried(kind, claim.space or "world", as_normal=as_normal)
    suspect = suspect_of(sample)
    for space in KINDS[claim.kind].spaces[:5]:
        other = claim._replace(space=space)
        fits = space != claim.space and (space != "clip" or suspect.size == 4 or kind == "position")
        if fits and explains(suspect.answers(claim=other), [sample]):
            return fields | {"found_space": f": {space} space, not {claim.space}"}
    return fields
