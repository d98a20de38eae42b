"""What the shader does to the vertex on the way to gl_Position, going by the data flow."""

from ..binding.own_geometry import culling_places
from ..glsl.values import Value, inputs_of
from ..spec.model import Input
from .matrix_names import PROJECTION
from .outcome import Outcome


def culls_by_place(best: Outcome) -> bool:
    """Whether the shader drops a vertex for where the matrices put it, as beyond a distance."""
    module = best.trial.rig.shader.module
    tests = (value.operands[0] for value in module.values_to("gl_Position") if value.op == "choice")
    return bool(culling_places(module)) and any(map(best.reading.stretch_of, inputs_of(tests)))


def builds_a_matrix(best: Outcome) -> bool:
    """Whether the position first goes through a matrix that is made from unbound inputs."""
    reading, module = best.reading, best.trial.rig.shader.module
    drawn = best.proposals.claimed.get("gl_Position")
    paths = module.paths.to(module.output("gl_Position"))
    is_built = any(
        reading.kind_of(path.source) == "position" and path.steps and not path.steps[0].key
        for path in paths
    )
    has_others = len(best.outputs) > 1  # which could disagree with gl_Position
    return bool(drawn and is_built and has_others and best.trial.unbound_inputs(drawn))


def turns_a_normal(best: Outcome) -> bool:
    """Whether a normal goes through a matrix by itself, on the way to gl_Position."""
    reading, module = best.reading, best.trial.rig.shader.module
    for value in module.values_to("gl_Position"):
        paths = module.paths.to(value)
        if paths and all(p.steps and reading.kind_of(p.source) == "normal" for p in paths):
            return True
    return False


def inputs_after_projection(best: Outcome) -> set[str]:
    """Those that reach gl_Position by another way than through the vertex that is projected."""
    reading, module = best.reading, best.trial.rig.shader.module

    def is_projected(value: Value) -> bool:
        paths = [p for p in module.paths.to(value) if reading.kind_of(p.source) == "position"]
        stretches = (reading.stretch_of(key) for path in paths for key in path.matrices)
        return any(stretch.last == PROJECTION for stretch in stretches if stretch)

    reaching: dict[Value, set[str]] = {}
    for value in module.values_to("gl_Position"):
        own = {value.name} if value.op == "input" else set()
        is_first = is_projected(value) and not any(map(is_projected, value.operands))
        parts = () if is_first else (reaching[part] for part in value.operands)
        reaching[value] = own.union(*parts)
    # With no data flow to go by, any input may act there.
    return next(reversed(reaching.values()), set(reading.inventory.used))


def acting_later(best: Outcome, stage: int) -> dict[str, Input]:
    """The defaults that act on gl_Position after a stage's matrix, and so not on the mesh."""
    reading, module = best.reading, best.trial.rig.shader.module
    later: set[object] = set()
    keys: set[str] = set()
    for each in module.values_to("gl_Position"):
        stretch = reading.stretch_of(each.name) if each.op == "input" else None
        if (stretch and stretch.last >= stage) or not later.isdisjoint(each.operands):
            later.add(each)
            # What a matrix is applied to is the mesh. Whatever else meets the result comes later.
            applies = each.op == "*" and any(part.type.is_matrix for part in each.operands)
            parts = each.operands[1:] if each.op == "choice" else each.operands
            keys.update(() if applies else inputs_of(p for p in parts if p not in later))
    defaults = {module.key(feed.variable.name): feed.source for feed in best.trial.rig.defaults}
    return {key: source for key, source in defaults.items() if key in keys}
