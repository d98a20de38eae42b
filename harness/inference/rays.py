"""Questions about view, light and reflection vectors that no formula or law would fail."""

from collections.abc import Iterator

from ..binding.outputs import Output
from ..model.names import words
from ..model.quantities import Quantity
from ..spec.model import UNCHECKED
from .conventions import is_named_as_a_sky
from .derived_outputs import derived_claims
from .outcome import Outcome
from .output_names import read_output_name
from .questions import Question, quoted
from .spaces import mesh_paths_into, space_after

_SPACES = ("world", "view")
_TO_THE_ORIGIN = ("view vector", "view")


def lacking_an_end(outcome: Outcome, output: Output) -> Question | None:
    """A ray between the eye and the vertex needs both, unless the eye is the origin."""
    reading, rig, flow = outcome.reading, outcome.trial.rig, outcome.flow(output)
    module, member = rig.shader.module, output.key.removesuffix(".xyz").rpartition(".")[2]
    named = derived_claims(member, output.size, words(member), rig.given, ())
    rays = [c.claim for c in named if c.certain and c.claim.kind == "view vector"]
    rays = [Quantity("reflection vector", "world")] if flow.is_reflected else rays
    if not rays or reading.clip or reading.geometry or is_named_as_a_sky(rig.shader):
        return None
    final = module.values_to(output.variable.name)[-1]
    paths = mesh_paths_into(module, final, reading)
    is_in_world = {space_after(path, reading) for path in paths if path.steps} == {"world"}
    ends = {space_after(path, reading) for path in module.paths.to(final)}
    lit = {normal.claim.space for normal in _sure_normals(outcome)}
    is_apart = bool(lit and ends) and not ends & {*lit, "view", ""}
    is_per_object = flow.kinds == {"eye"} and not flow.ignores_the_model
    if "eye" in flow.kinds and "position" not in flow.kinds and not is_per_object:
        lacking = "vertex"
    elif flow.kinds == {"position"} and (is_apart or (is_in_world and "world" in words(member))):
        lacking = "eye"
    else:
        return None
    doubt = f"{output.key} is named as the {rays[0]}, but leaves out where the {lacking} is"
    return Question("outputs", output.key, doubt, quoted(UNCHECKED, rays[0]))


def rays_apart(best: Outcome) -> Iterator[Question]:
    """A ray is there to meet the normal, so they share a space unless a name says otherwise."""
    normals = _sure_normals(best)
    roles = (read_output_name(normal.variable) for normal in normals)
    if not normals or any(role and role.space for role in roles):
        return
    for ray in best.proposals.claimed.values():
        kind, space = ray.claim.kind, ray.claim.space
        is_ray = kind in ("view vector", "light vector") and space in _SPACES
        # In view space the view vector is only the position, which fog needs too.
        is_named = {"world", "space"} & set(words(ray.key)) or (kind, space) == _TO_THE_ORIGIN
        if is_ray and not is_named and all(space != normal.claim.space for normal in normals):
            other, meant = normals[0].key, normals[0].claim.space
            doubt = f"{ray.key} is in {space} space, but {other} beside it is in {meant} space"
            answers = quoted(ray.claim._replace(space=meant), ray.claim)
            yield Question("outputs", ray.key, doubt, answers)


def _sure_normals(outcome: Outcome) -> list[Output]:
    """None where the reading has had to choose between the world and the view."""
    reading = outcome.reading
    is_bare = any(stretch.open_ended for stretch in reading.stretches.values())
    is_chosen = is_bare and reading.can_reach_the_world
    if reading.lacks_view or (is_chosen and reading.inventory.engine.normal_matrix_end is None):
        return []
    return [o for o in outcome.outputs if o.claim.kind == "normal" and o.claim.space in _SPACES]
