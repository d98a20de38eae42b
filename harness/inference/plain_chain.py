"""Whether the data flow into gl_Position has the shape that a right shader's has."""

from itertools import pairwise

from ..glsl.paths import Path
from ..glsl.values import Value, inputs_of, upstream
from .matrix_names import MODEL, PROJECTION, VIEW, Stretch
from .outcome import Outcome
from .readings import Reading

_MODEL = Stretch(MODEL, MODEL)


def has_plain_chain(best: Outcome) -> bool:
    """Whether gl_Position comes from the position, through each matrix once and in order."""
    reading, module = best.reading, best.trial.rig.shader.module
    value = module.output("gl_Position")
    if value is None:
        return bool(module.problem) or not best.wrong_positions
    positions = [key for key in reading.inventory.quantities if reading.kind_of(key) == "position"]
    if positions and positions[0] not in inputs_of([value]):
        return False
    paths = module.paths.to(value)
    own = [path for path in paths if path.source in positions]
    # A billboard's corner is a weight for the camera's axes, and its centre takes the plain path.
    has_axes = any(v.op == "index" and v.operands[0].type.is_matrix for v in upstream(value))
    return any(_is_plain(path, reading, value) for path in (paths if has_axes else own or paths))


def _is_plain(path: Path, reading: Reading, drawn: Value) -> bool:
    steps = [(step, stretch) for step in path.steps if (stretch := reading.stretch_of(step.key))]
    backwards = (
        step.inverted != stretch.inverted
        or step.transposed ^ stretch.transposed ^ reading.row_major
        for step, stretch in steps
        if step.key not in reading.inventory.columns
    )
    in_order = all(a.last < b.first for (_, a), (_, b) in pairwise(steps))
    left_out = [
        stage
        for stage in (MODEL, VIEW, PROJECTION)
        if reading.covers(stage) and not any(stretch.covers(stage) for _, stretch in steps)
        if not (stage == MODEL and _takes_the_origin(reading, drawn))
    ]
    return bool(steps) and in_order and not any(backwards) and not left_out


def _takes_the_origin(reading: Reading, drawn: Value) -> bool:
    """Whether the model's translation is taken by itself, as a billboard's centre is."""
    return any(
        value.operands[1].number == 3 and reading.stretch_of(value.operands[0].name) == _MODEL
        for value in upstream(drawn)
        if value.op == "index" and value.operands[0].op == "input"
    )
